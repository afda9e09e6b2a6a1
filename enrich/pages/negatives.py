"""Recognising a microfilm negative.

A dark page alone proves nothing: night views, bindings and the black leaves of albums are dark too.
A negative is a grey page whose type is light, on a dark ground that runs out to its margins.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from index.images import Pixels, shrink, to_grey

STUDY_SIDE = 1400  # pixels; the sizes below are at this scale
GROUND_WINDOW = 60  # some lines of type
LETTER_SIDES = (3, 45)
WORD_GAP = 15
LEAST_CONTRAST = 60  # grey levels
DARK = 110
LEAST_DARK_SHARE = 0.2
MOST_COLOUR = 25  # grey levels between channels: film has a tint at most
LINE_LETTERS = 10  # that make a line of type
MAJORITY = 4  # times as many light letters as dark ones
MARGIN = 0.04  # of each side


def is_negative(pixels: Pixels) -> bool:
    sample = np.atleast_3d(pixels[::8, ::8])
    if (sample.mean(axis=2) < DARK).mean() < LEAST_DARK_SHARE:
        return False
    if min(pixels.shape[:2]) < GROUND_WINDOW or np.percentile(np.ptp(sample, axis=2), 95) > MOST_COLOUR:
        return False
    grey = shrink(to_grey(pixels), STUDY_SIDE)
    ground = _ground(grey)
    if not _has_dark_margins(ground):
        return False
    light = _letters_in_lines(grey, ground)
    return light >= LINE_LETTERS and light > MAJORITY * _letters_in_lines(255 - grey, 255 - ground)


def _ground(grey: Pixels) -> Pixels:
    """The commonest tone around each place: among type, the paper's."""
    coarse = cv2.medianBlur(np.ascontiguousarray(grey[::4, ::4]), GROUND_WINDOW // 4 | 1)
    return np.asarray(cv2.resize(coarse, grey.shape[::-1]))


def _has_dark_margins(ground: Pixels) -> bool:
    """On three sides at least. Clear film may surround the page, but the page fills most of the frame."""
    dark = ground < DARK
    rows, columns = np.flatnonzero(dark.mean(axis=1) > 0.1), np.flatnonzero(dark.mean(axis=0) > 0.1)
    if not (rows.size and columns.size):
        return False
    page = dark[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    down, across = (max(1, round(MARGIN * side)) for side in page.shape)
    margins = page[:down], page[-down:], page[:, :across], page[:, -across:]
    return page.size > dark.size / 2 and sorted(margin.mean() for margin in margins)[1] > 0.7


def _letters_in_lines(grey: Pixels, ground: Pixels) -> int:
    """Light letters on a dark ground, in lines across or down."""
    strokes = ((cv2.subtract(grey, ground) > LEAST_CONTRAST) & (ground < DARK)).astype(np.uint8)
    return max(_letters_in_rows(strokes), _letters_in_rows(np.ascontiguousarray(strokes.T)))


def _letters_in_rows(strokes: NDArray[np.uint8]) -> int:
    _, _, marks, centres = cv2.connectedComponentsWithStats(strokes)
    joined = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, np.ones((1, WORD_GAP), np.uint8))
    _, labels, rows, _ = cv2.connectedComponentsWithStats(joined)
    x, y = centres[1:].astype(int).T
    row_of = labels[y, x].astype(np.intp)
    heights, row_heights = marks[1:, cv2.CC_STAT_HEIGHT], rows[row_of, cv2.CC_STAT_HEIGHT]
    is_letter = (heights > LETTER_SIDES[0]) & (row_heights < LETTER_SIDES[1]) & (heights > 0.4 * row_heights)
    is_letter &= (row_of > 0) & (marks[1:, cv2.CC_STAT_WIDTH] < 3 * heights)
    counts = np.bincount(row_of[is_letter])
    return int(counts[counts >= LINE_LETTERS / 2].sum())
