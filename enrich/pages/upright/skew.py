"""How far a page leans: by its lines of type, and a plate also by its straight edges."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from enrich.text.analysis import PageAnalysis
from enrich.text.lines import Line
from index.images import Pixels, resize, to_grey

MIN_LENGTH = 12  # in letter heights; a shorter line's slope is mostly chance
MIN_LETTERS = 15  # that agree: one caption
AGREEMENT = 1.0  # degrees; the lines of a curled page differ by this much
MIN_AGREEING_SHARE = 0.6
MAX_SKEW = 15  # degrees
MIN_SKEW = 1.0  # degrees. Layout and OCR bear less, and resampling would only blur the page
MIN_EDGE_SKEW = 2.0  # degrees. A photograph is often mounted less askew than this on a level page
STEP = 0.5  # degrees, between the leans at which edges are tried
SHARPER_TO_TILT = 1.4  # edges overrule the type where they are so many times as sharp at their own lean
SHARPER_TO_STAY = 1.25  # or so many times as the page lies

SIDE = 500  # pixels, about; hatching and halftones turn to tone at this size
SCAN_EDGE = 0.03  # of each side, where the scanner's bed lies level however the page does
FAINTEST = 6  # grey levels, over two pixels
STRONGEST = 40  # an edge counts by its length, and no more for being blacker than this
MAX_POINTS = 4000  # a sample of this many shows a long edge as well as all do
ONE_WAY = 1.3  # the most that edges score where they line up in one direction only


def skew_to_mend(page: PageAnalysis) -> float:
    """Return a page's lean in degrees clockwise, or 0 where it is level enough or nothing tells."""
    is_plate, skew = not page.type_size, find_skew(page.chains)
    if skew is None and is_plate and not page.is_blank:  # its caption may run down the page, or be worn
        skew = find_skew(page.chains_down) or find_skew(page.lines)
    if skew is not None and abs(skew) < MIN_SKEW:
        return 0
    return _checked_by_edges(to_grey(page.pixels), skew or 0) if is_plate else skew or 0


def find_skew(lines: Sequence[Line]) -> float | None:
    """Return the lean of some lines in degrees clockwise, or None if they are few or disagree."""
    long = [line for line in lines if line.length >= MIN_LENGTH * line.size]
    if not long:
        return None
    angles = np.array([math.degrees(math.atan(line.slope)) for line in long])
    letters = np.array([len(line.letters) or line.length / line.size for line in long])
    weights = letters**2  # a long line is both likelier to be type and better measured
    agreeing = np.abs(angles - np.quantile(angles, 0.5, weights=weights, method="inverted_cdf")) < AGREEMENT
    if letters[agreeing].sum() < MIN_LETTERS or weights[agreeing].sum() < MIN_AGREEING_SHARE * weights.sum():
        return None
    skew = float(np.average(angles[agreeing], weights=weights[agreeing]))
    return skew if abs(skew) <= MAX_SKEW else None


def _checked_by_edges(grey: Pixels, skew: float) -> float:
    """Correct a plate's skew by its picture's edges, since it may have no type, or an uphill title."""
    leans = np.arange(-MAX_SKEW, MAX_SKEW + STEP, STEP)
    scores = sharpness(grey, leans)
    if scores.max() > SHARPER_TO_TILT * scores[np.abs(leans - skew) <= STEP].max():
        lean = float(leans[scores.argmax()])
        return lean if abs(lean) >= MIN_EDGE_SKEW else 0
    as_it_lies, levelled = np.interp((0, skew), leans, scores)
    return 0 if as_it_lies > SHARPER_TO_STAY * levelled else skew


def sharpness(grey: Pixels, leans: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each lean, in degrees clockwise, how many times as well as usual the edges line up at it.

    Those across and those down must both do so, as a rectangle's do, and a roof's or a horizon's do not.
    """
    small = _inner(grey)
    slopes = np.tan(np.radians(leans))
    across, down = _alignment(small, slopes), _alignment(small.T, -slopes)
    return np.minimum(np.sqrt(across * down), ONE_WAY * np.minimum(across, down))


def _inner(grey: Pixels) -> NDArray[np.int16]:
    """Return the page without the scan's own edges, reduced by a whole factor, which is fast."""
    factor = max(1, round(max(grey.shape) / SIDE))
    height, width = (max(3, int((1 - 2 * SCAN_EDGE) * side) // factor) for side in grey.shape)
    top, left = (round(SCAN_EDGE * side) for side in grey.shape)
    return resize(grey[top:, left:][: height * factor, : width * factor], width, height).astype(np.int16)


def _alignment(grey: NDArray[np.int16], slopes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sum the steps in tone along each slope. A straight edge's add up, where a texture's cancel."""
    steps = grey[2:] - grey[:-2]
    rows, columns = np.nonzero(np.abs(steps) > FAINTEST)
    stride = len(rows) // MAX_POINTS + 1
    rows, columns = rows[::stride], columns[::stride]
    weights = steps[rows, columns].clip(-STRONGEST, STRONGEST).astype(np.float64)
    levels = (rows - slopes[:, None] * columns + grey.shape[1]).astype(np.intp)  # none is negative
    sums = 1 + np.array([np.square(np.bincount(row, weights)).sum() for row in levels])
    return np.asarray(sums / np.median(sums))
