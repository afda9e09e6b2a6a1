"""GOLD, the Gaussians of Local Descriptors."""

from dataclasses import dataclass

import numpy as np

from index.descriptors.matrix_log import ridged_log
from index.descriptors.pyramid import CELLS, REGIONS
from index.descriptors.sift import SIFT_LENGTH, dense_sift
from index.images import Pixels, Vector, to_grey
from index.vectors import power_normalise

RIDGE = 1e-3  # a flat or tiny region has a singular covariance, which has no logarithm

_ROWS, _COLUMNS = np.triu_indices(SIFT_LENGTH)
UPPER_TRIANGLE = _ROWS * SIFT_LENGTH + _COLUMNS
TRIANGLE_WEIGHTS = np.where(_ROWS == _COLUMNS, 1, np.sqrt(2)).astype(np.float32)  # keep the matrix's norm


@dataclass(frozen=True)
class Moments:
    """All that a Gaussian needs of a set of descriptors. Those of disjoint sets add up."""

    count: int
    total: Vector
    gram: Vector

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(self.count + other.count, self.total + other.total, self.gram + other.gram)


NOTHING = Moments(0, np.zeros(SIFT_LENGTH, np.float32), np.zeros((SIFT_LENGTH, SIFT_LENGTH), np.float32))


def gold(image: Pixels) -> Vector:
    """Describe a grey or RGB `uint8` image, at its own size, by one Gaussian of SIFT per pyramid region.

    >>> gold(np.zeros((48, 64), np.uint8)).shape
    (67072,)
    """
    _check(image)
    cells = _cell_moments(to_grey(image))
    regions = [sum((cells[cell] for cell in region), NOTHING) for region in REGIONS]
    return power_normalise(np.concatenate([_flat_gaussian(moments) for moments in regions]))


def _check(image: Pixels) -> None:
    if image.dtype != np.uint8 or image.ndim < 2 or image.shape[2:] not in ((), (3,)) or not image.size:
        raise ValueError(f"expected a grey or RGB uint8 image, not {image.dtype} of shape {image.shape}")


def _cell_moments(grey: Pixels) -> list[Moments]:
    cells = [NOTHING] * CELLS
    for tile, sift in dense_sift(grey):
        cells[tile.cell] += Moments(len(sift), np.ones(len(sift), np.float32) @ sift, sift.T @ sift)
    return cells


def _flat_gaussian(moments: Moments) -> Vector:
    """The mean, then the covariance in the space that is tangent at the identity."""
    mean = moments.total / max(moments.count, 1)
    scatter = moments.gram - moments.total[:, None] * mean
    covariance = np.asarray(scatter / max(moments.count - 1, 1), np.float32)
    return np.concatenate([mean, ridged_log(covariance, RIDGE).take(UPPER_TRIANGLE) * TRIANGLE_WEIGHTS])
