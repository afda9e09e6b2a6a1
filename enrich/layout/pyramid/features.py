"""The 48 values of a region: four statistics of each of the twelve bands."""

import numpy as np
from numpy.typing import NDArray

from enrich.layout.pyramid.steerable import LEVELS, ORIENTATIONS, Floats, decompose
from index.images import Pixels

STATISTICS = 4
GREY_LEVELS = 8  # of the co-occurrence matrix
STRONGEST = 0.2  # a response this large is of the top grey level; black on white is 1
LEVEL_GAPS = np.abs(np.subtract.outer(range(GREY_LEVELS), range(GREY_LEVELS))).ravel()


def region_features(darkness: Pixels, numbers: NDArray[np.int32], count: int) -> Floats:
    """A row for each region of the map `numbers`: mean, deviation, energy and homogeneity, band after band.

    The page is decomposed once, and each region's statistics are taken under its own mask.
    """
    image = np.divide(np.where(numbers > 0, darkness, 0), 255, dtype=np.float32)
    columns = []
    for level, bands in enumerate(decompose(image)):
        owners = numbers[:: 2**level, :: 2**level]
        # Neighbours across that lie in one region. The bands' own mean is zero, so magnitudes are used.
        paired = (owners[:, :-1] == owners[:, 1:]) & (owners[:, 1:] > 0)
        regions = owners[:, 1:][paired].astype(np.intp) - 1
        for band in np.abs(bands):
            left, right = band[:, :-1][paired], band[:, 1:][paired]
            columns += [*_moments(left, regions, count), *_co_occurrence(left, right, regions, count)]
    return np.column_stack(columns).astype(np.float32)


def strongest_first(features: Floats) -> Floats:
    """Each region's orientations counted from its strongest, so that turned text looks like straight text."""
    bands = features.reshape(len(features), LEVELS, len(ORIENTATIONS), STATISTICS)
    strongest = bands[:, -1, :, 0].argmax(axis=1)  # the coarsest level follows the lines, not the strokes
    order = (strongest[:, None] + np.arange(len(ORIENTATIONS))) % len(ORIENTATIONS)
    return np.take_along_axis(bands, order[:, None, :, None], axis=2).reshape(features.shape)


def _moments(values: Floats, regions: NDArray[np.intp], count: int) -> tuple[NDArray[np.floating], ...]:
    sizes = np.maximum(np.bincount(regions, minlength=count), 1)
    mean, mean_square = (np.bincount(regions, power, count) / sizes for power in (values, values * values))
    return mean, np.sqrt(np.maximum(mean_square - mean**2, 0))


def _co_occurrence(
    left: Floats, right: Floats, regions: NDArray[np.intp], count: int
) -> tuple[NDArray[np.floating], ...]:
    """The energy and the homogeneity of each region's grey-level co-occurrence matrix."""
    cells = regions * GREY_LEVELS**2 + (quantise(left) * GREY_LEVELS + quantise(right))
    matrices = np.bincount(cells, minlength=count * GREY_LEVELS**2).reshape(count, GREY_LEVELS**2)
    shares = matrices / np.maximum(matrices.sum(axis=1, keepdims=True), 1)
    return (shares**2).sum(axis=1), shares @ (1 / (1 + LEVEL_GAPS**2))


def quantise(magnitudes: Floats) -> NDArray[np.uint8]:
    return np.minimum(magnitudes * (GREY_LEVELS / STRONGEST), GREY_LEVELS - 1).astype(np.uint8)
