"""An RBF support vector machine, trained by scikit-learn and kept as plain arrays."""

from dataclasses import dataclass
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from enrich.layout.correlation.features import Floats

PENALTIES = (4, 64, 4096)  # C; the last is the paper's
WIDTHS = (0.5, 2, 8)  # γ times the number of features, which are standardised
SEARCH_BLOCKS = 1500  # enough to choose C and γ by
SEARCH_FOLDS = 3


@dataclass(frozen=True)
class Svm:
    mean: Floats
    deviation: Floats
    vectors: NDArray[np.float16]  # the support vectors, unscaled
    coefficients: Floats
    intercept: Floats
    gamma: Floats

    @classmethod
    def fit(cls, features: NDArray[np.float16], is_picture: NDArray[np.bool_], books: NDArray[Any]) -> Self:
        """The blocks must come in random order."""
        from sklearn.svm import SVC  # slow to import, and only training needs it

        mean = features.mean(axis=0, dtype=np.float32)
        deviation = features.astype(np.float32).std(axis=0) + np.float32(1e-6)
        scaled = (features - mean) / deviation
        distances = _squared_distances(scaled, scaled) / scaled.shape[1]
        few = slice(SEARCH_BLOCKS)
        penalty, width = _cross_validate(distances[few, few], is_picture[few], books[few])
        svc = SVC(C=penalty, kernel="precomputed").fit(np.exp(-width * distances), is_picture)
        return cls(
            mean,
            deviation,
            features[svc.support_],
            svc.dual_coef_[0].astype(np.float32),
            np.array(svc.intercept_[0], np.float32),
            np.array(width / scaled.shape[1], np.float32),
        )

    def margins(self, features: NDArray[np.float16]) -> Floats:
        """Above zero for a block of a picture, below for one of text."""
        blocks, vectors = ((rows - self.mean) / self.deviation for rows in (features, self.vectors))
        return np.exp(-self.gamma * _squared_distances(blocks, vectors)) @ self.coefficients + self.intercept


def _squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T, 0)


def _cross_validate(
    distances: Floats, is_picture: NDArray[np.bool_], books: NDArray[Any]
) -> tuple[float, float]:
    """The C and γ that class most blocks right in books that were left out."""
    from sklearn.svm import SVC

    folds = np.unique(books, return_inverse=True)[1] % SEARCH_FOLDS
    if any(len(set(is_picture[folds != fold])) < 2 or fold not in folds for fold in range(SEARCH_FOLDS)):
        folds = np.arange(len(books)) % SEARCH_FOLDS  # too few books: leave out blocks instead

    def blocks_right(choice: tuple[float, float]) -> int:
        penalty, width = choice
        kernel, right = np.exp(-width * distances), 0
        for tested in (folds == fold for fold in range(SEARCH_FOLDS)):
            svc = SVC(C=penalty, kernel="precomputed").fit(kernel[~tested][:, ~tested], is_picture[~tested])
            right += (svc.predict(kernel[tested][:, ~tested]) == is_picture[tested]).sum()
        return right

    return max(product(PENALTIES, WIDTHS), key=blocks_right)
