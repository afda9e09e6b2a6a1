"""A line of type cut out and made ready for OCR."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from enrich.captions.lines import Line
from enrich.captions.restoration import LETTER_HEIGHT, restore
from enrich.captions.surface import INK_LEVEL
from enrich.geometry import turn_clockwise
from enrich.layout.ink import components, keep_components
from index.images import Pixels, resize

BORDER = 12  # pixels of white; Tesseract misreads letters that touch the edge
WIDEST = 6000  # pixels
TALLEST_RESTORED = 120  # pixels; bounds the memory that a scrap of shading can take
TINY = 9  # pixels; in smaller type the steps of the scan are as large as the strokes
LEAST_BLUR = 0.6  # pixels of the scan, for such type
# In letter heights.
MARGIN = 0.6  # takes in accents and stops, which are too small to have joined the line
MOST_PIECES = 1.15  # along one letter height of sound type
SPACED = 0.33  # the usual gap between letters that are set apart
LETTER_GAP = 0.14
WORD_GAP = 0.7


class Rendering(NamedTuple):
    """One way to show a line to Tesseract."""

    size: int = 24  # pixels, of a small letter
    blur: float = 0.03  # in letter heights; smooths the steps of a bitonal scan
    weight: float = 1.0  # above 1, darkens the blur so that broken strokes join
    width: float = 1.0  # below 1, draws the pieces of each letter together


def cut_line(grey: Pixels, line: Line, rotation: int) -> Pixels:
    """The line upright, without the pieces of its neighbours that reach into its margin."""
    room = line.box.grown(MARGIN * line.size + 1).clipped(grey.shape[1], grey.shape[0])
    crop = grey[room.slices].copy()
    numbers, marks = components(crop < INK_LEVEL)
    x, y, width, height, _ = marks.T
    inner = line.box.moved(-room.x, -room.y)
    at_edge = (x == 0) | (y == 0) | (x + width == room.width) | (y + height == room.height)
    own = (x >= inner.x) & (y >= inner.y) & (x + width <= inner.right) & (y + height <= inner.bottom)
    stray = keep_components(numbers, (at_edge | line.freehand) & ~own)
    foreign = cv2.dilate(stray.view(np.uint8), np.ones((3, 3), np.uint8))
    if line.freehand:
        return turn_clockwise(np.where(foreign, 255, crop).astype(np.uint8), rotation)
    foreign[inner.slices] = 0
    crop[foreign > 0] = 255
    upright = turn_clockwise(crop, rotation)
    return upright if is_worn(upright) else _close_up(upright, line.size)


def restored(crop: Pixels, size: float) -> Pixels:
    """The line with its lost strokes drawn in again, at the size it had."""
    factor = min(LETTER_HEIGHT / size, WIDEST / crop.shape[1], TALLEST_RESTORED / crop.shape[0])
    return resize(restore(_scaled(crop, factor, factor)), crop.shape[1], crop.shape[0])


def with_shading(crop: Pixels, restorations: Sequence[Pixels]) -> Pixels:
    """The ink that is there in black, and the strokes that are only guessed in grey."""
    return np.minimum(crop, (255 + np.mean(restorations, axis=0)) / 2).astype(np.uint8)


def render(crop: Pixels, size: float, rendering: Rendering) -> Pixels:
    factor = min(rendering.size / size, WIDEST / crop.shape[1])
    scaled = _scaled(crop, factor * rendering.width, factor)
    blur = max(rendering.blur * rendering.size, LEAST_BLUR * factor if size < TINY else 0)
    ink = 255 - cv2.GaussianBlur(scaled, (0, 0), blur).astype(np.float32)
    ink *= rendering.weight * 255 / max(1.0, float(ink.max()))
    return np.pad(255 - ink.clip(0, 255).astype(np.uint8), BORDER, constant_values=255)


def is_worn(crop: Pixels) -> bool:
    """Whether the letters have fallen into more pieces than a line of this length has letters."""
    return len(components(crop < INK_LEVEL)[1]) > MOST_PIECES * crop.shape[1] / band_height(crop)


def band_height(crop: Pixels) -> int:
    """The letter height as the rows of ink show it, which holds when no letter is whole."""
    ink = crop < INK_LEVEL
    stretches = np.array_split(ink, max(1, ink.shape[1] // (3 * ink.shape[0])), axis=1)  # a line may slope
    profiles = [stretch.sum(axis=1) for stretch in stretches]
    return max(1, round(np.median([(rows > 0.45 * np.percentile(rows, 85)).sum() for rows in profiles])))


def _scaled(crop: Pixels, across: float, down: float) -> Pixels:
    return resize(crop, max(1, round(crop.shape[1] * across)), max(1, round(crop.shape[0] * down)))


def _close_up(crop: Pixels, size: float) -> Pixels:
    """Set spaced letters at their usual distance, since OCR would take each for a word."""
    inked = np.flatnonzero((crop < INK_LEVEL).any(axis=0))
    breaks = np.flatnonzero(np.diff(inked) > 1)
    starts, ends = inked[breaks] + 1, inked[breaks + 1]
    gaps = ends - starts
    if len(gaps) < 3 or np.percentile(gaps, 30) < SPACED * size:
        return crop
    between_words = gaps > np.median(gaps) + max(0.35 * size, 0.5 * np.median(gaps))
    kept = np.ones(crop.shape[1], bool)
    for start, end, parts_words in zip(starts, ends, between_words, strict=True):
        half = max(1, round(size * (WORD_GAP if parts_words else LETTER_GAP) / 2))
        kept[start + half : max(0, end - half)] = False
    return np.ascontiguousarray(crop[:, kept])
