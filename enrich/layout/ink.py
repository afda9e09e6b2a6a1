"""The ink of a page: where it is, how large its type is, and boxes that fit it."""

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.geometry import Box
from index.images import Pixels, to_grey

Mask = NDArray[np.bool_]

MIN_CONTRAST = 24  # grey levels; below this Otsu has only split the paper's grain
LINES_PER_PAGE = 50  # stands in for the line height of a page with no text
MIN_LETTERS = 40  # fewer say nothing about the type size
LINE_PER_LETTER = 2.3  # from baseline to baseline, over the median height of a letter


def binarise(pixels: Pixels) -> Mask:
    """True where there is ink, by Otsu's threshold. A blank page has none."""
    grey = to_grey(pixels)
    threshold, ink = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if not ink.any() or ink.all() or cv2.mean(grey, 1 - ink)[0] - cv2.mean(grey, ink)[0] < MIN_CONTRAST:
        return np.zeros(grey.shape, np.bool_)
    return ink.astype(np.bool_)


def components(mask: Mask) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """A map of the connected parts, numbered from 1, and a row of x, y, width, height and area for each."""
    _, numbers, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=8)
    return np.asarray(numbers, np.int32), np.asarray(stats[1:], np.int32)


def keep_components(numbers: NDArray[np.int32], kept: Mask) -> Mask:
    """The mask of those parts of `components` for whose row `kept` is true."""
    return np.concatenate([[False], kept]).take(numbers)


def line_height(ink: Mask) -> float:
    """The distance between baselines in pixels, judged by the size of the letters."""
    side = max(ink.shape)
    _, _, width, height, area = components(ink)[1].T
    letters = (
        (height > side / 300) & (height < side / 25) & (width < 3 * height) & (area > 0.2 * width * height)
    )
    if letters.sum() < MIN_LETTERS:
        return side / LINES_PER_PAGE
    return LINE_PER_LETTER * float(np.median(height[letters]))


def fit_to_ink(ink: Mask, box: Box) -> Box | None:
    """The smallest box round the ink inside `box`, or None where there is none."""
    box = box.clipped(ink.shape[1], ink.shape[0])
    if not box.area:
        return None
    inner = Box(*cv2.boundingRect(ink[box.slices].view(np.uint8)))
    return inner.moved(box.x, box.y) if inner.area else None
