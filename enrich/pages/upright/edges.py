"""How far the straight edges on a plate lean: those of its picture, its frame and its paper."""

import numpy as np
from numpy.typing import NDArray

from index.images import Pixels, resize

SIDE = 500  # pixels, about; hatching and halftones turn to tone at this size
SCAN_EDGE = 0.03  # of each side, where the scanner's bed lies level however the page does
FAINTEST = 6  # grey levels, over two pixels
STRONGEST = 40  # an edge counts by its length, and no more for being blacker than this
MAX_POINTS = 4000  # a sample of this many shows a long edge as well as all do
ONE_WAY = 1.3  # the most that edges score where they line up in one direction only


def sharpness(grey: Pixels, leans: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each lean, in degrees clockwise, how many times as well as usual the edges line up at it.

    Those across and those down must both do so, as a rectangle's do, and a roof's or a horizon's do not.
    """
    small = _inner(grey)
    slopes = np.tan(np.radians(leans))
    across, down = _alignment(small, slopes), _alignment(small.T, -slopes)
    return np.minimum(np.sqrt(across * down), ONE_WAY * np.minimum(across, down))


def _inner(grey: Pixels) -> NDArray[np.int16]:
    """Without the scan's own edges, and reduced by a whole factor, which is fast."""
    factor = max(1, round(max(grey.shape) / SIDE))
    height, width = (max(3, int((1 - 2 * SCAN_EDGE) * side) // factor) for side in grey.shape)
    top, left = (round(SCAN_EDGE * side) for side in grey.shape)
    return resize(grey[top:, left:][: height * factor, : width * factor], width, height).astype(np.int16)


def _alignment(grey: NDArray[np.int16], slopes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sums the steps in tone along each slope. A straight edge's add up, where a texture's cancel."""
    steps = grey[2:] - grey[:-2]
    rows, columns = np.nonzero(np.abs(steps) > FAINTEST)
    stride = len(rows) // MAX_POINTS + 1
    rows, columns = rows[::stride], columns[::stride]
    weights = steps[rows, columns].clip(-STRONGEST, STRONGEST).astype(np.float64)
    levels = (rows - slopes[:, None] * columns + grey.shape[1]).astype(np.intp)  # none is negative
    sums = 1 + np.array([np.square(np.bincount(row, weights)).sum() for row in levels])
    return np.asarray(sums / np.median(sums))
