"""GOLD, the Gaussians of Local Descriptors, and the logarithm of a covariance matrix that it needs.

With Z = (C − cI)(C + cI)⁻¹, log C = log(c) I + 2 artanh Z, and the eigenvalues of Z lie within ±1.
There artanh is close to a short polynomial. One inverse and a few matrix products thus give what an
eigendecomposition gives, to three decimals, in two thirds of the time.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray
from scipy.linalg import lapack

from index.descriptors.pyramid import CELLS, REGIONS
from index.descriptors.sift import SIFT_LENGTH, dense_sift
from index.images import Pixels, Vector, to_grey
from index.vectors import power_normalise

TOLERANCE = 1e-3  # on the logarithm of an eigenvalue; an entry of the matrix is closer still
POWERS = 3  # the polynomial is summed this many terms at a time, after Paterson and Stockmeyer

RIDGE = 1e-3  # a flat or tiny region has a singular covariance, which has no logarithm

_ROWS, _COLUMNS = np.triu_indices(SIFT_LENGTH)
UPPER_TRIANGLE = _ROWS * SIFT_LENGTH + _COLUMNS
TRIANGLE_WEIGHTS = np.where(_ROWS == _COLUMNS, 1, np.sqrt(2)).astype(np.float32)  # keep the matrix's norm


def ridged_log(covariance: Vector, ridge: float) -> Vector:
    """log(covariance + ridge · I)."""
    identity = np.eye(len(covariance), dtype=np.float32)
    # The Frobenius norm bounds the eigenvalues: they lie within `ridge` and `ridge * spread`.
    spread = 2 ** math.ceil(math.log2(2 + np.linalg.norm(covariance) / ridge))
    centre = ridge * math.sqrt(spread)
    reach, terms = _series(spread)
    z = identity - 2 * centre * _inverse(covariance + (ridge + centre) * identity)
    y = (2 / reach**2) * (z @ z.T) - identity
    return z @ _polynomial(terms, y, identity) + math.log(centre) * identity


@cache
def _series(spread: int) -> tuple[float, Vector]:
    """How far z reaches from 0, and 2 artanh(z) / z as a polynomial in y = 2 (z / reach)² − 1."""
    reach = (spread**0.5 - 1) / (spread**0.5 + 1)

    def quotient(y: NDArray[Any]) -> NDArray[Any]:
        z = reach * np.sqrt((y + 1) / 2)
        return 2 * np.arctanh(z) / z

    series = Chebyshev.interpolate(quotient, 40).trim(TOLERANCE)
    terms = series.convert(kind=Polynomial).coef
    return reach, np.pad(terms, (0, -len(terms) % POWERS)).reshape(-1, POWERS).astype(np.float32)


def _inverse(matrix: Vector) -> Vector:
    factor, _ = lapack.spotrf(matrix.T, lower=True)
    half, _ = lapack.strtri(factor, lower=True, overwrite_c=True)
    return half.T @ half


def _polynomial(terms: Vector, y: Vector, identity: Vector) -> Vector:
    square = y @ y.T
    cube = square @ y
    *lower, total = np.tensordot(terms, np.stack([identity, y, square]), 1)
    for group in reversed(lower):
        total = total @ cube + group
    return total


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
