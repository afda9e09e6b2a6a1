"""Masks of ink: their connected parts, and boxes that fit them.

A page's ink is whatever is darker than `INK_LEVEL` once its paper is white (`PageAnalysis.ink`). The layout
methods binarise their own reduced copy by Otsu's threshold instead, as their papers and weights expect.
"""

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from enrich.core.geometry import Box
from index.images import Pixels, to_grey

Mask = NDArray[np.bool_]

INK_LEVEL = 175  # of 255 for the paper; Otsu's level would lose a faint caption beside a dark photograph
MIN_CONTRAST = 24  # grey levels; below this Otsu has only split the paper's grain
DARKEST_PAPER = 90  # grey level
LINES_PER_PAGE = 50  # stands in for the line height of a page with no text
MIN_LETTERS = 40  # fewer say nothing about the type size
LINE_PER_LETTER = 2.3  # from baseline to baseline, over the median height of a letter
MIN_LETTER_SHARE = 0.15  # of the small marks; among a picture's, fewer line up by chance
EDGE = 0.02  # of the long side: a shadow may start this far from the image's edge
MARGIN = 0.15  # of the width and the height
MAX_INSIDE = 0.15  # the share of a border that may lie further in than the margin
MIN_BORDER_LENGTH = 0.2  # of the side that it runs along
WIDE_BORDER = 0.02  # of the image's area
SPECK_SIZE = 0.25  # in lines
SPECK_DISTANCE = 0.3  # in lines


def binarise(pixels: Pixels) -> Mask:
    """Return where there is ink by Otsu's threshold. A blank page has none."""
    grey = to_grey(pixels)
    _, ink = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if not ink.any() or ink.all() or cv2.mean(grey, 1 - ink)[0] - cv2.mean(grey, ink)[0] < MIN_CONTRAST:
        return np.zeros(grey.shape, np.bool_)
    return ink.astype(np.bool_)


def components(mask: Mask) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Label the connected parts from 1, and return the labels and each part's x, y, width, height, area."""
    count, labels = cv2.connectedComponents(mask.view(np.uint8), connectivity=8)
    numbers = np.asarray(labels, np.int32)
    # OpenCV's own statistics visit every pixel, which takes twice as long as going through the runs of ink.
    rows, starts, ends = _runs(mask)
    parts = numbers[rows, starts]
    left, top = np.full((2, count), max(mask.shape), np.int32)
    right, bottom, area = np.zeros((3, count), np.int32)
    np.minimum.at(left, parts, starts)
    np.minimum.at(top, parts, rows)
    np.maximum.at(right, parts, ends)
    np.maximum.at(bottom, parts, rows + 1)
    np.add.at(area, parts, ends - starts)
    return numbers, np.column_stack([left, top, right - left, bottom - top, area])[1:]


def _runs(mask: Mask) -> tuple[NDArray[np.int32], ...]:
    """Return the row of each run of true values, its first column, and the column after its last."""
    framed = np.zeros((mask.shape[0], mask.shape[1] + 2), np.bool_)
    framed[:, 1:-1] = mask
    changes = np.flatnonzero(framed[:, 1:] != framed[:, :-1]).astype(np.int32)
    rows, columns = np.divmod(changes, mask.shape[1] + 1)
    return rows[::2], columns[::2], columns[1::2]


def keep_components(numbers: NDArray[np.int32], kept: Mask) -> Mask:
    """Return the mask of those parts from `components` for which `kept` is true."""
    return np.concatenate([[False], kept]).take(numbers)


def printed_ink(pixels: Pixels) -> Mask:
    """Binarise a page, leaving out the scanner's bed, the binding and the shadows round it."""
    grey = to_grey(pixels)
    ink = binarise(grey)
    if ink.mean() > 0.5 and _is_paper(tones := grey[::4, ::4][ink[::4, ::4]]):  # on a bed whiter than itself
        grey = np.minimum(grey, np.uint8(np.median(tones)))
        ink = binarise(grey)
    border = scanner_border(ink)
    if border.mean() > WIDE_BORDER:  # it has pulled the threshold down, below any faint print
        paper = np.uint8(np.median(grey[::4, ::4][~ink[::4, ::4]]))
        ink = binarise(np.where(border, paper, grey)) | border
        border = scanner_border(ink)
    return ink & ~border


def _is_paper(tones: Pixels) -> bool:
    """Tell whether these tones are light and even, as no ink and no picture is."""
    if not tones.size:
        return False
    lower, upper = np.percentile(tones, (35, 75))
    return bool(lower > DARKEST_PAPER and upper - lower < MIN_CONTRAST)


def scanner_border(ink: Mask) -> Mask:
    """Return the ink that reaches the image's edge and keeps to its margin, as no picture does."""
    rows, columns = ink.shape
    numbers, stats = components(ink)
    x, y, width, height, area = stats.T
    to_edge = np.min([x, y, columns - x - width, rows - y - height], axis=0)
    long = np.maximum(width / columns, height / rows) > MIN_BORDER_LENGTH
    at_edge = (to_edge == 0) | long & (to_edge < EDGE * max(rows, columns))
    top, left = round(MARGIN * rows), round(MARGIN * columns)
    inside = np.bincount(
        numbers[top : rows - top : 2, left : columns - left : 2].ravel(), minlength=len(x) + 1
    )
    return keep_components(numbers, at_edge & (4 * inside[1:] < MAX_INSIDE * area))


def line_height(ink: Mask) -> float:
    """Estimate the distance between baselines in pixels from the size of the letters."""
    side = max(ink.shape)
    x, y, width, height, _ = components(ink)[1].T
    sized = (height > side / 300) & (height < side / 25) & (width < 3 * height)
    if sized.sum() < MIN_LETTERS:
        return side / LINES_PER_PAGE
    feet, height = np.column_stack([x + width / 2, y + height])[sized], height[sized]
    # Unlike the crumbs of a picture, a letter stands between others on one baseline.
    distances, neighbours = KDTree(feet * (1, 8)).query(feet * (1, 8), k=[2, 3])
    alike = np.abs(np.log(height[neighbours] / height[:, None])) < np.log(1.6)
    letters = (alike & (distances < 2 * height[:, None])).all(axis=1)
    if letters.sum() < max(MIN_LETTERS, MIN_LETTER_SHARE * len(letters)):
        return side / LINES_PER_PAGE
    return LINE_PER_LETTER * float(np.median(height[letters]))


def close_gaps(mask: Mask, across: float, down: float) -> Mask:
    """Fill the white runs that are shorter than this many pixels (morphological closing)."""
    width, height = int(across) | 1, int(down) | 1  # an even element would shift the result
    padded = np.pad(mask.view(np.uint8), ((height, height), (width, width)))  # or ink would join the edge
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((height, width), np.uint8))
    return closed[height:-height, width:-width].astype(np.bool_)


def remove_specks(ink: Mask, line: float) -> Mask:
    """Drop tiny marks that stand alone. Dots and accents lie close to a letter, and stay."""
    numbers, stats = components(close_gaps(ink, SPECK_DISTANCE * line, SPECK_DISTANCE * line))
    return ink & keep_components(numbers, stats[:, 2:4].max(axis=1, initial=0) > SPECK_SIZE * line)


def fit_to_ink(ink: Mask, box: Box) -> Box | None:
    """Return the smallest box round the ink inside `box`, or None where there is none."""
    box = box.clipped(ink.shape[1], ink.shape[0])
    if not box.area:
        return None
    inner = Box(*cv2.boundingRect(ink[box.slices].view(np.uint8)))
    return inner.moved(box.x, box.y) if inner.area else None
