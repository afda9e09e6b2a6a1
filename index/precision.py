"""How good a ranking is. Each function takes one query: which images are relevant, and their scores."""

import numpy as np
from numpy.typing import NDArray

from index.images import Vector

Floats = NDArray[np.float64]


def precision_and_recall(relevant: NDArray[np.bool_], scores: Vector) -> tuple[Floats, Floats]:
    """After each distinct score, from the best down. Tied images come together, so no order favours them."""
    order = np.argsort(-scores)
    ends = np.flatnonzero(np.diff(scores[order], append=np.nan) != 0)
    found = np.cumsum(relevant[order])[ends]
    return found / (ends + 1), found / found[-1]


def average_precision(relevant: NDArray[np.bool_], scores: Vector) -> float:
    precision, recall = precision_and_recall(relevant, scores)
    return float(precision @ np.diff(recall, prepend=0))


def interpolated_precision(relevant: NDArray[np.bool_], scores: Vector, recalls: Floats) -> Floats:
    """The best precision at each of these recalls or beyond, which can be averaged over queries."""
    precision, recall = precision_and_recall(relevant, scores)
    return np.maximum.accumulate(precision[::-1])[::-1][np.searchsorted(recall, recalls)]
