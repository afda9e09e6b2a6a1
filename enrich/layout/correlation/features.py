"""Local correlation features: 308 values from the autocorrelation of each square block."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

Floats = NDArray[np.float32]

BLOCK = 64  # pixels
REACH = BLOCK // 2  # shifts run from -REACH to REACH
DIRECTIONS = 180
HISTOGRAM = np.arange(DIRECTIONS)
ROW_SUMS = DIRECTIONS + np.arange(BLOCK)
COLUMN_SUMS = DIRECTIONS + BLOCK + np.arange(BLOCK)
FEATURES = DIRECTIONS + 2 * BLOCK


def block_features(blocks: Floats) -> Floats:
    """For each block: the directional histogram, then the row sums, then the column sums."""
    matrices = autocorrelation(blocks)
    matrices /= np.maximum(matrices[:, REACH, REACH, None, None], 1e-6)  # faint and black print alike
    square = matrices[:, :BLOCK, :BLOCK]  # the last row and column mirror the first
    return np.hstack([directional_histogram(matrices), square.sum(axis=2), square.sum(axis=1)])


def autocorrelation(blocks: Floats) -> Floats:
    """C(k, l) of each block at `[REACH + l, REACH + k]`, as the inverse transform of the power spectrum."""
    size = BLOCK + REACH  # the zeros that keep every wanted shift from wrapping round
    spectrum = fft.rfft2(blocks, (size, size))
    circular = fft.irfft2(spectrum.real**2 + spectrum.imag**2, (size, size))
    shifts = np.arange(-REACH, REACH + 1)
    return circular.take(shifts, axis=1).take(shifts, axis=2)


def directional_histogram(matrices: Floats) -> Floats:
    """The sum of C along each whole degree, in steps of one pixel."""
    return matrices.reshape(len(matrices), (BLOCK + 1) ** 2) @ _rays()


@cache
def _rays() -> sparse.csr_array:
    """How often each cell of the matrix is the nearest to a step along each direction."""
    degrees, radii = np.mgrid[:DIRECTIONS, 1 : REACH + 1].reshape(2, -1)
    across = np.rint(radii * np.cos(np.radians(degrees))).astype(int)
    down = np.rint(radii * np.sin(np.radians(degrees))).astype(int)
    cells = (REACH + down) * (BLOCK + 1) + REACH + across
    ones = np.ones(len(cells), np.float32)
    return sparse.csr_array((ones, (cells, degrees)), shape=((BLOCK + 1) ** 2, DIRECTIONS))
