"""The mAP of `fused` by pixels alone, on labels that its weights never saw, beside that of `dino`."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.core.cores import use_one_thread
from enrich.research.ranking.whitening import TRAINING_SETS, book_surfaces, fit_weights, read_samples
from index.fusion.description import condense
from index.fusion.scoring import Scoring
from index.precision import average_precision
from index.vectors import cosines

LEAST_MAP = {"landmarks": 0.88, "elements": 0.85, "element-photos": 0.92}
FOLDS = 4


def measure() -> Iterator[Figure]:
    use_one_thread()
    sets, surfaces = {name: read_samples(DATA, name) for name in LEAST_MAP}, book_surfaces(DATA)
    training = [sample for name in TRAINING_SETS for side in sets[name] for sample in side]
    # The two sets of elements share their labels, so a label is held out of both at once.
    labels = sorted({sample.label for _, gallery in sets.values() for sample in gallery})
    folds = [labels[start::FOLDS] for start in range(FOLDS)]
    fitted = [fit_weights([s for s in training if s.label not in fold], surfaces) for fold in folds]

    for name, (queries, gallery) in sets.items():
        truth = np.array([sample.label for sample in gallery])
        fused: list[float] = []
        for fold, weights in zip(folds, fitted, strict=True):
            unseen = [query for query in queries if query.label in fold]
            described = ([condense(sample.seen, weights) for sample in side] for side in (unseen, gallery))
            scores = Scoring().score_gallery(*described)
            fused += map(average_precision, (truth == query.label for query in unseen), scores)
        yield Figure(f"fused on {name}, mAP", fmean(fused), at_least=LEAST_MAP[name])

        scores = cosines(*([sample.seen.whole[0] for sample in side] for side in (queries, gallery)))
        plain = map(average_precision, (truth == query.label for query in queries), scores)
        yield Figure(f"class token on {name}, mAP", fmean(plain))
