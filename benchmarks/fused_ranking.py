"""The `fused` ranker's accuracy by pixels alone, part by part, on labels that its weights never saw."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from benchmarks.figures import Figure
from benchmarks.fused.folds import Fold, folds, relevance
from benchmarks.fused.samples import SETS, Sample, retrieval_set
from enrich.core.cores import use_one_thread
from index.fusion.description import SCENE_SHARE, SUBJECT, Observation
from index.fusion.neighbours import Diffusion
from index.fusion.scoring import Scoring
from index.images import Vector
from index.precision import average_precision
from index.rankers.paper import GOLD, GoldRanker
from index.ranking import Description
from index.vectors import cosines

TARGETS = {"landmarks": (0.88, 0.95), "elements": (0.85, 0.88), "element-photos": (0.92, 0.95)}
GOLD_WEIGHT = 0.1

Scorer = Callable[[Fold, Sequence[Sample], Sequence[Sample]], Vector]  # queries by gallery
Results = dict[str, list[NDArray[np.float64]]]  # by set and fold: each query's precision and first result


def by_cosine(vector_of: Callable[[Fold, Observation], Vector]) -> Scorer:
    return lambda fold, *sides: cosines(*([vector_of(fold, s.seen) for s in side] for side in sides))


def by_scoring(scoring: Scoring, scene_share: float = SCENE_SHARE) -> Scorer:
    def describe(fold: Fold, sample: Sample) -> Description:
        return {**fold.describe(sample), SUBJECT: fold.weights.whiten(sample.seen.subject(scene_share))}

    return lambda fold, *sides: scoring.score_gallery(*([describe(fold, s) for s in side] for side in sides))


def with_gold(fold: Fold, *sides: Sequence[Sample]) -> Vector:
    gold_scores = cosines(*([_gold(sample) for sample in side] for side in sides))
    return by_scoring(Scoring())(fold, *sides) + GOLD_WEIGHT * gold_scores


@cache
def _gold(sample: Sample) -> Vector:
    return GoldRanker().describe(sample.pixels())[GOLD]


STEPS: dict[str, Scorer] = {
    "class token": by_cosine(lambda fold, seen: seen.whole[0]),
    "+ second view": by_cosine(lambda fold, seen: seen.subject(0)),
    "+ scene taken off": by_cosine(lambda fold, seen: seen.subject()),
    "+ centring and whitening": by_cosine(lambda fold, seen: fold.weights.whiten(seen.subject())),
    "+ neighbours": by_scoring(Scoring(patch_weight=0)),
    "+ patches = fused": by_scoring(Scoring()),
    "+ GOLD": with_gold,
}
CHOICES = [
    by_scoring(Scoring(patch_weight, replace(Diffusion(), neighbours=neighbours)), scene_share)
    for scene_share, patch_weight, neighbours in product((0, 0.4), (0, 1.5), (5, 8, 14))
]


def run(scorer: Scorer) -> Results:
    def judge(name: str, fold: Fold) -> NDArray[np.float64]:
        queries, gallery = fold.queries(name), retrieval_set(name).gallery
        rows = zip((relevance(q, gallery) for q in queries), scorer(fold, queries, gallery), strict=True)
        results = [(average_precision(right, scores), right[scores.argmax()]) for right, scores in rows]
        return np.reshape(results, (-1, 2))  # a fold may hold none of a set's labels

    return {name: [judge(name, fold) for fold in folds()] for name in SETS}


def chosen_on_other_folds(trials: Sequence[Results]) -> Results:
    """For each fold, the results of the constants that did best on the rest."""

    def merit(without: int, results: Results) -> float:
        return sum(np.vstack(parts[:without] + parts[without + 1 :]).mean() for parts in results.values())

    best = [max(trials, key=partial(merit, number)) for number in range(len(folds()))]
    return {name: [results[name][number] for number, results in enumerate(best)] for name in SETS}


def measure() -> Iterator[Figure]:
    use_one_thread()
    rows = {step: run(scorer) for step, scorer in STEPS.items()}
    rows["fused, constants chosen on other labels"] = chosen_on_other_folds([run(c) for c in CHOICES])
    for (step, results), name in product(rows.items(), SETS):
        targets = TARGETS[name] if step.endswith("fused") else (None, None)
        means = np.vstack(results[name]).mean(axis=0)
        for figure, mean, target in zip(("mAP", "first result right"), means, targets, strict=True):
            yield Figure(f"{step}: {name}, {figure}", float(mean), at_least=target)
