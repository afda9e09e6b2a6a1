"""A page as scanned → its printed pages, upright and straight."""

import math

import cv2
import numpy as np

from enrich.geometry import Box, turn_clockwise
from enrich.pages.model import Leaf, Page, Word
from enrich.pages.upright.gutter import find_gutter
from enrich.pages.upright.lines import Line, count_letters, find_lines, find_marks, turned_marks
from enrich.pages.upright.mapping import Affine, box_around, mapped
from enrich.pages.upright.skew import find_skew
from enrich.pages.upright.turn import find_turn
from index.images import Pixels, resize, to_grey

MIN_SIDE = 32  # pixels
SLIVER_TALL = 6  # a spine or a fore-edge is this many times as high as it is wide
SLIVER_WIDE = 10  # a folding panorama is not
STUDIED_PIXELS = 6_000_000  # a larger page is studied at a half or less
MIN_SKEW = 1.0  # degrees. Layout and OCR bear less, and resampling would only blur the page
SPREAD_LETTERS = 100  # a wide scan with fewer is a plate or an album's leaf, and stays whole


def straighten(page: Page) -> tuple[Leaf, ...]:
    """One leaf as a rule, two for an open book, none for a sliver. A good page's pixels are untouched."""
    height, width = page.pixels.shape[:2]
    if min(height, width) < MIN_SIDE or not 1 / SLIVER_TALL < width / height < SLIVER_WIDE:
        return ()
    leaf = Leaf(page.pixels, np.eye(2, 3) * (page.width / width, page.height / height, 0), 0, page.words)
    grey = _studied(page.pixels)
    marks = find_marks(grey)
    reading = find_turn(grey, marks)
    skew = find_skew(reading.lines)
    if skew is None:  # a plate's caption may run down the page
        skew = find_skew(find_lines(turned_marks(marks, grey.shape, reading.turn + 90)))
    leaf = _levelled(_turned(leaf, reading.turn), skew)
    gutter = find_gutter(leaf.pixels) if count_letters(reading.lines) >= SPREAD_LETTERS else None
    if gutter is None:
        return (leaf,)
    halves = _cut(leaf, 0, gutter), _cut(leaf, gutter, leaf.pixels.shape[1])
    return tuple(_levelled(half, find_skew(_lines_of(half))) for half in halves)  # each leans its own way


def _studied(pixels: Pixels) -> Pixels:
    grey = to_grey(pixels)
    factor = math.ceil(math.sqrt(grey.size / STUDIED_PIXELS))
    height, width = grey.shape[0] // factor, grey.shape[1] // factor
    # OpenCV reduces by a whole factor several times as fast.
    return resize(grey[: height * factor, : width * factor], width, height) if factor > 1 else grey


def _lines_of(leaf: Leaf) -> list[Line]:
    return find_lines(find_marks(_studied(leaf.pixels)))


def _turned(leaf: Leaf, turn: int) -> Leaf:
    if not turn:
        return leaf
    height, width = leaf.pixels.shape[:2]
    forward = {
        90: [[0, -1, height], [1, 0, 0]],
        180: [[-1, 0, width], [0, -1, height]],
        270: [[0, 1, 0], [-1, 0, width]],
    }[turn]
    return _moved(leaf, turn_clockwise(leaf.pixels, turn), np.array(forward, np.float64), turn)


def _levelled(leaf: Leaf, skew: float | None) -> Leaf:
    if skew is None or abs(skew) < MIN_SKEW:
        return leaf
    height, width = leaf.pixels.shape[:2]
    forward = np.asarray(cv2.getRotationMatrix2D((width / 2, height / 2), skew, 1), np.float64)
    rim = np.concatenate([leaf.pixels[0], leaf.pixels[-1], leaf.pixels[:, 0], leaf.pixels[:, -1]])
    surround = np.atleast_1d(np.median(rim, axis=0)).tolist()
    pixels = cv2.warpAffine(
        leaf.pixels, forward, (width, height), flags=cv2.INTER_CUBIC, borderValue=surround
    )
    return _moved(leaf, np.asarray(pixels, np.uint8), forward)


def _cut(leaf: Leaf, left: int, right: int) -> Leaf:
    forward = np.array([[1, 0, -left], [0, 1, 0]], np.float64)
    return _moved(leaf, np.ascontiguousarray(leaf.pixels[:, left:right]), forward)


def _moved(leaf: Leaf, pixels: Pixels, forward: Affine, turn: int = 0) -> Leaf:
    """The leaf with new pixels, to which `forward` maps its old ones."""
    to_input = leaf.to_input @ np.linalg.inv(np.vstack([forward, (0, 0, 1)]))
    whole = Box(0, 0, pixels.shape[1], pixels.shape[0])
    words = (Word(word.text, box_around(mapped(word.box.corners, forward))) for word in leaf.words)
    return Leaf(
        pixels, to_input, leaf.turn + turn, tuple(w for w in words if w.box.share_inside(whole) > 0.5)
    )
