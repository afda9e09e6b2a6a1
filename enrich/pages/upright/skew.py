"""How far a page's lines of type lean."""

import math

import cv2
import numpy as np

from enrich.pages.upright.lines import Line
from enrich.pages.upright.study import Study
from index.images import Pixels

MIN_LENGTH = 12  # in letter heights; a shorter line's slope is mostly chance
MIN_LETTERS = 15  # that agree: one caption
AGREEMENT = 1.0  # degrees; the lines of a curled page differ by this much
MIN_AGREEING_SHARE = 0.6
MAX_SKEW = 15  # degrees
MIN_SKEW = 1.0  # degrees. Layout and OCR bear less, and resampling would only blur the page
SCAN_EDGE = 0.03  # of each side, where the scanner's bed lies level however the page does
STRIDE = 4  # pixels; over fewer, the grid of a bitonal scan would count as an edge
SHARPER = 1.5  # a picture's edges are so many times as sharp at their own lean


def skew_to_mend(study: Study, turn: int) -> float:
    """Degrees clockwise, or 0 where the page is level enough or nothing tells."""
    skew = find_skew(study.view(turn).lines)
    if skew is None:  # a plate's caption may run down the page
        skew = find_skew(study.view((turn + 90) % 180).lines)
    if skew is None or abs(skew) < MIN_SKEW:
        return 0
    # A title in handwriting may run uphill below a level photograph.
    return 0 if study.is_plate and _sharpness(study.ink, 0) > SHARPER * _sharpness(study.ink, skew) else skew


def find_skew(lines: list[Line]) -> float | None:
    """Degrees clockwise, or None where the lines are too few or disagree, as the names on a map do."""
    long = [line for line in lines if line.box.width >= MIN_LENGTH * line.height]
    if not long:
        return None
    angles = np.array([math.degrees(math.atan(line.slope)) for line in long])
    letters = np.array([len(line.letters) for line in long])
    weights = letters**2  # a long line is both likelier to be type and better measured
    agreeing = np.abs(angles - np.quantile(angles, 0.5, weights=weights, method="inverted_cdf")) < AGREEMENT
    if letters[agreeing].sum() < MIN_LETTERS or weights[agreeing].sum() < MIN_AGREEING_SHARE * weights.sum():
        return None
    skew = float(np.average(angles[agreeing], weights=weights[agreeing]))
    return skew if abs(skew) <= MAX_SKEW else None


def _sharpness(ink: Pixels, skew: float) -> float:
    """How abruptly the ink changes from row to row and column to column, once levelled by this much."""
    down, across = (round(SCAN_EDGE * side) for side in ink.shape)
    inner = ink[down:-down, across:-across]
    height, width = inner.shape
    levelling = cv2.getRotationMatrix2D((width / 2, height / 2), skew, 1)
    levelled = cv2.warpAffine(inner, levelling, (width, height), flags=cv2.INTER_NEAREST)
    profiles = (levelled.sum(axis, np.int64) for axis in (0, 1))
    return float(sum(np.square(profile[STRIDE:] - profile[:-STRIDE]).sum() for profile in profiles))
