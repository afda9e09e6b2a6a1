"""Table 1 of Grana et al. (2016): blocks classed by each part of the correlation features."""

from collections.abc import Sequence

import numpy as np

from enrich.core.regions import Kind
from enrich.layout.correlation import COLUMN_SUMS, HISTOGRAM, ROW_SUMS
from enrich.research.evaluation.layout.scores import Counts
from enrich.research.evaluation.layout.trials import Fold
from enrich.research.labels import Example
from enrich.research.layout.correlation import block_classes, fit_svm, sample_blocks

FEATURE_SETS = {
    "directions": HISTOGRAM,
    "directions + row sums": np.r_[HISTOGRAM, ROW_SUMS],
    "directions + column sums": np.r_[HISTOGRAM, COLUMN_SUMS],
    "directions + both": np.r_[HISTOGRAM, ROW_SUMS, COLUMN_SUMS],
}


def count_blocks(examples: Sequence[Example], folds: Sequence[Fold]) -> dict[str, Counts]:
    """Picture blocks classed as picture (TP) or as text (FN), and text blocks classed as picture (FP)."""
    counts = dict.fromkeys(FEATURE_SETS, Counts())
    for fold in folds:
        features, is_picture, books = sample_blocks(fold.training(examples))
        tested = [
            [blocks.features[members] for members in block_classes(page, blocks)]
            for page, blocks in examples
            if fold.holds(page) and Kind.ILLUSTRATION in page.labelled
        ]
        for name, columns in FEATURE_SETS.items():
            svm = fit_svm(features[:, columns], is_picture, books)
            for pictures, texts in tested:
                right, wrong = (int((svm.margins(rows[:, columns]) > 0).sum()) for rows in (pictures, texts))
                counts[name] += Counts(right, len(pictures) - right, wrong)
    return counts
