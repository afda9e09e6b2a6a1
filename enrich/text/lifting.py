"""Coloured stamps and notes lifted off the print beneath them.

Inks that lie on each other add their optical densities. Given the colours of the mark and of the print,
each pixel's density splits into a share for each, and the print's share is kept.
"""

from collections.abc import Iterator
from colorsys import rgb_to_hsv

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.core.geometry import Box
from enrich.text.ink import (
    INK_LEVEL,
    LINE_PER_LETTER,
    Mask,
    close_gaps,
    components,
    keep_components,
    line_height,
)
from enrich.text.paper import on_white, paper_tone
from index.images import Pixels, to_grey

Density = NDArray[np.float32]

MIN_CHROMA = 28  # of 255, between the channels; the fringes of black type have less
BROWN = (21, 70)  # degrees of hue: old ink, sepia, foxing and glue
VIVID = 48  # the chroma that a quarter of a mark reaches
RUSTY = 15  # degrees of hue: a red stamp has pixels this brown, but not as a whole
HUE_SPREAD = 35  # degrees either way that count as one ink
MAX_INKS = 3
GLANCE = 4  # a first look takes one pixel in this many, each way
MIN_MARK = 120  # pixels
PALEST_MARK = 225
MIN_LETTER = 8  # pixels
BLACKEST = 20  # of 255; below it a channel holds only noise
MIN_ANGLE = 8  # degrees between two inks' densities; closer ones cannot be told apart
SAME_INK = 0.6  # of the mark's angle from black: print this near to it is the same ink, lying thicker
MIN_COVER, MIN_PAPER = 0.03, 0.37  # the shares of a mark's surroundings that it inks, and that are bare
FULL_STRENGTH = 85  # the percentile of a mark's density where it lies thick, but on bare paper
GHOST = 0.8  # of that density: what a mark leaves behind in a JPEG is fainter
MAX_FRINGE = 0.6  # of a mark; with more of it hugging the print, it is only the print's pale edge
TYPESET = 0.7  # the share of an ink that lies in lines, if it is type
# In letter heights.
HALO = 0.5  # this far round a mark, its strokes may have lost their colour
MARK_GAP = 2.0  # between the strokes of one mark
MIN_MARK_SIZE = 3.5  # anything smaller may be a coloured initial
WORD_GAP = 1.5
MIN_LINE_RATIO = 3

DENSITY = np.log(255 / np.arange(256).clip(BLACKEST)).astype(np.float32)
BLACK = np.ones(3, np.float32)
NEIGHBOURS = np.ones((3, 3), np.uint8)


def lift_marks(pixels: Pixels) -> Pixels:
    """Return a page, or a part of one, without the coloured marks that cross its lines of type.

    Type that is itself in colour stays. With nothing to lift, the result is the very array that was given.
    """
    if pixels.ndim == 2 or not pixels.size:
        return pixels
    glance = on_white(np.ascontiguousarray(pixels[::GLANCE, ::GLANCE]))
    if np.count_nonzero(_coloured(glance)[0]) < MIN_MARK / GLANCE**2:
        return pixels
    paper = paper_tone(pixels)
    white, lifted = on_white(pixels, paper), pixels
    size = max(MIN_LETTER, line_height(to_grey(white) < INK_LEVEL) / LINE_PER_LETTER)
    for ink in _inks(white):
        for at in (box.slices for box in _marks(ink, size)):
            if (beneath := _print_beneath(white[at], ink[at], size)) is not None:
                lifted = pixels.copy() if lifted is pixels else lifted
                changed = (beneath != white[at]).any(axis=2, keepdims=True)
                np.copyto(lifted[at], cv2.multiply(beneath, paper[at], scale=1 / 255), where=changed)
                white[at] = beneath
    return lifted


def _coloured(white: Pixels) -> tuple[Mask, Pixels]:
    """Return where the ink is neither black nor brown, and each pixel's hue in steps of two degrees."""
    hue, saturation, value = cv2.split(cv2.cvtColor(white, cv2.COLOR_RGB2HSV))
    is_brown = (hue > BROWN[0] // 2) & (hue < BROWN[1] // 2)
    return (cv2.multiply(saturation, value, scale=1 / 255) > MIN_CHROMA) & ~is_brown, hue.astype(np.uint8)


def _inks(white: Pixels) -> Iterator[Mask]:
    """Yield a mask for each coloured ink, the commonest first."""
    coloured, hue = _coloured(white)
    counts = np.bincount(hue[coloured], minlength=180)
    apart = 2 * np.abs((np.arange(180)[:, None] - np.arange(180) + 90) % 180 - 90)
    for _ in range(MAX_INKS):
        alike = apart[((HUE_SPREAD - apart).clip(0) @ counts).argmax()] <= HUE_SPREAD
        if counts[alike].sum() < MIN_MARK:
            return
        yield coloured & (alike & (counts > 0)).take(hue)
        counts[alike] = 0


def _marks(ink: Mask, size: float) -> list[Box]:
    """Return boxes round the groups of strokes, with room to show what they cross."""
    groups = components(close_gaps(ink, MARK_GAP * size, MARK_GAP * size))[1]
    boxes = [Box(*group[:4]) for group in groups.tolist() if max(group[2:4]) > MIN_MARK_SIZE * size]
    boxes = [box for box in boxes if np.count_nonzero(ink[box.slices]) > MIN_MARK]
    return [box.grown(2 * size).clipped(ink.shape[1], ink.shape[0]) for box in boxes]


def _print_beneath(white: Pixels, mark: Mask, size: float) -> Pixels | None:
    """Return this part of the page with the print alone, or None if the coloured ink is no mark on it."""
    grey = to_grey(white)
    alone, clear = mark & (grey < PALEST_MARK), (grey < INK_LEVEL) & ~_grown(mark, 2)
    if not _is_ink_on_paper(white, alone) or np.count_nonzero(clear) < size:
        return None
    density = DENSITY.take(white)
    inks = np.stack([_ink_density(density[clear]), np.median(density[alone], axis=0)])
    if _angle(*inks) < max(MIN_ANGLE, SAME_INK * _angle(inks[1], BLACK)):
        return None
    # A JPEG smears the mark's colour over the print, but what is darker than the mark can only be print.
    darkest = np.percentile(DENSITY.take(grey[alone]), FULL_STRENGTH)
    unmixed = density @ np.linalg.pinv(inks)[:, 0] * inks[0].mean()
    depth = np.maximum(unmixed, DENSITY.take(grey) - darkest).clip(0)
    printed = _without_crumbs(depth > min(GHOST * darkest, inks[0].mean() / 2), size)
    if not _lies_on_type(alone, printed, size):
        return None
    beneath = 255 * np.exp(-(depth * _grown(printed, 1))[..., None] * inks[0] / inks[0].mean())
    return np.where(_grown(mark, round(HALO * size))[..., None], beneath.round().astype(np.uint8), white)


def _is_ink_on_paper(white: Pixels, mark: Mask) -> bool:
    """Tell a mark from a binding, a painted picture and the fringes of old print, which have colour too."""
    if mark.mean() < MIN_COVER or np.mean(to_grey(white) >= PALEST_MARK) < MIN_PAPER:
        return False
    colours = white[mark]
    hue = 360 * rgb_to_hsv(*np.median(colours, axis=0))[0]
    return bool(np.percentile(np.ptp(colours, axis=1), 75) >= VIVID) and not RUSTY <= hue < BROWN[1]


def _ink_density(densities: Density) -> Density:
    """Return the density of the darker half of an ink's pixels, since a stroke's edges are half paper."""
    strength = densities.sum(axis=1)
    return np.median(densities[strength >= np.median(strength)], axis=0)


def _angle(a: Density, b: Density) -> float:
    return float(np.degrees(np.arccos(min(1, a @ b / np.linalg.norm(a) / np.linalg.norm(b)))))


def _lies_on_type(mark: Mask, printed: Mask, size: float) -> bool:
    """Tell whether the mark crosses type. If it looks like type itself, it must cross little else."""
    if np.count_nonzero(mark & _grown(printed, 1)) > MAX_FRINGE * np.count_nonzero(mark):
        return False
    crossed = printed & _grown(mark, 1)
    on_type = np.count_nonzero(crossed & _lines(printed, size))
    if on_type < size / 2:
        return False
    is_type = np.count_nonzero(mark & _lines(mark, size)) > TYPESET * np.count_nonzero(mark)
    return bool(not is_type or on_type > TYPESET * np.count_nonzero(crossed))


def _lines(ink: Mask, size: float) -> Mask:
    """Return the long, thin bands that letters run into, level or sideways."""
    lines = np.zeros_like(ink)
    for gaps, along, across in (((WORD_GAP * size, 1), 2, 3), ((1, WORD_GAP * size), 3, 2)):
        numbers, bands = components(close_gaps(ink, *gaps))
        is_line = (bands[:, along] > MIN_LINE_RATIO * bands[:, across]) & (bands[:, across] > size / 3)
        lines |= keep_components(numbers, is_line)
    return lines


def _without_crumbs(ink: Mask, size: float) -> Mask:
    numbers, stats = components(ink)
    return keep_components(numbers, stats[:, 4] > (size / 10) ** 2)


def _grown(mask: Mask, steps: int) -> Mask:
    return cv2.dilate(mask.view(np.uint8), NEIGHBOURS, iterations=steps).astype(np.bool_)
