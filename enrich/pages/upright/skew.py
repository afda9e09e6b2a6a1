"""How far a page's lines of type lean."""

import math

import numpy as np

from enrich.pages.upright.lines import Line

MIN_LENGTH = 12  # in letter heights; a shorter line's slope is mostly chance
MIN_LETTERS = 15  # that agree: one caption
AGREEMENT = 1.0  # degrees; the lines of a curled page differ by this much
MIN_AGREEING_SHARE = 0.6
MAX_SKEW = 15  # degrees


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
