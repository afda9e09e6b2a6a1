"""The logarithm of a covariance matrix, without its eigenvectors.

With Z = (C − cI)(C + cI)⁻¹, log C = log(c) I + 2 artanh Z, and the eigenvalues of Z lie within ±1.
There artanh is close to a short polynomial. One inverse and a few matrix products thus give what an
eigendecomposition gives, to three decimals, in two thirds of the time.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray
from scipy.linalg import lapack

from index.images import Vector

TOLERANCE = 1e-3  # on the logarithm of an eigenvalue; an entry of the matrix is closer still
POWERS = 3  # the polynomial is summed this many terms at a time, after Paterson and Stockmeyer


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
