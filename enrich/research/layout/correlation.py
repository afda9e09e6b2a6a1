"""Training `correlation`: blocks drawn half from text and half from pictures, and an SVM fitted to them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.svm import SVC

from enrich.core.errors import UsageError
from enrich.core.regions import Kind
from enrich.layout.correlation import Correlation, DescribedBlocks, Floats, Svm, squared_distances
from enrich.research.labels import TOO_FEW_LABELS, Example, LabelledPage
from enrich.text.ink import Mask

TRAINING_BLOCKS = 4000
MIN_BLOCKS = 20  # of each class
PURE = 0.9  # the share of a block that must be of one class


PENALTIES = (4, 64, 4096)  # C; the last is that of Grana et al. (2016)
WIDTHS = (0.5, 2, 8)  # γ times the number of features, which are standardised
SEARCH_BLOCKS = 1500  # enough to choose C and γ by
SEARCH_FOLDS = 3


def block_classes(page: LabelledPage, blocks: DescribedBlocks) -> tuple[Mask, Mask]:
    """Which blocks are picture, and which text. Ornaments and stamps are neither: texture cannot tell."""

    def share_in(*kinds: Kind) -> NDArray[np.float64]:
        mask = page.mask(*kinds, shape=blocks.page.shape)
        return np.array([np.count_nonzero(mask[box.slices]) / box.area for box in blocks.boxes])

    return share_in(Kind.ILLUSTRATION) > PURE, share_in(
        Kind.ILLUSTRATION, Kind.ORNAMENT, Kind.STAMP
    ) < 1 - PURE


def sample_blocks(examples: Sequence[Example]) -> tuple[NDArray[np.float16], Mask, NDArray[Any]]:
    """Features, whether each is a picture's, and its book, in random order. Each page has about equal say."""
    random = np.random.default_rng(0)
    pools: dict[bool, list[tuple[int, float, str, NDArray[np.float16]]]] = {True: [], False: []}
    for page, blocks in examples:
        if Kind.ILLUSTRATION in page.labelled:
            for pool, members in zip(pools.values(), block_classes(page, blocks), strict=True):
                turns = enumerate(random.permutation(np.flatnonzero(members)))
                pool += [(turn, random.random(), page.book, blocks.features[row]) for turn, row in turns]
    size = min(TRAINING_BLOCKS // 2, *map(len, pools.values()))
    if size < MIN_BLOCKS:
        raise UsageError(TOO_FEW_LABELS)
    drawn = [entry for pool in pools.values() for entry in sorted(pool, key=lambda entry: entry[:2])[:size]]
    _, _, books, features = zip(*drawn, strict=True)
    order = random.permutation(2 * size)
    return np.array(features)[order], order < size, np.array(books)[order]


def _cross_validate(
    distances: Floats, is_picture: NDArray[np.bool_], books: NDArray[Any]
) -> tuple[float, float]:
    """The C and γ that class most blocks right in books that were left out."""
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


def fit_svm(features: NDArray[np.float16], is_picture: NDArray[np.bool_], books: NDArray[Any]) -> Svm:
    """The blocks must come in random order."""
    mean = features.mean(axis=0, dtype=np.float32)
    deviation = features.astype(np.float32).std(axis=0) + np.float32(1e-6)
    scaled = (features - mean) / deviation
    distances = squared_distances(scaled, scaled) / scaled.shape[1]
    few = slice(SEARCH_BLOCKS)
    penalty, width = _cross_validate(distances[few, few], is_picture[few], books[few])
    svc = SVC(C=penalty, kernel="precomputed").fit(np.exp(-width * distances), is_picture)
    return Svm(
        mean,
        deviation,
        features[svc.support_],
        svc.dual_coef_[0].astype(np.float32),
        np.array(svc.intercept_[0], np.float32),
        np.array(width / scaled.shape[1], np.float32),
    )


def fit_correlation(method: Correlation, examples: Sequence[Example]) -> Correlation:
    return replace(method, svm=fit_svm(*sample_blocks(examples)))
