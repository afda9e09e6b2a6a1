"""What is taken from a page before any trained weights come in."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.core.geometry import Box
from enrich.layout.patches.network import Array
from enrich.text.analysis import PageAnalysis
from enrich.text.ink import Mask, binarise, components, printed_ink
from index.backbone import PATCH, WIDTH, Backbone
from index.images import Pixels, resize, shrink, to_grey

PATCHES = 500  # on a page of any shape; the backbone's time grows faster than this number
MOST_IN_A_ROW = 60
DEPTHS = (6, 12)  # the middle layer knows where edges lie, and the last what things are
STRIPS = 7  # to a patch
TOKEN_WIDTH = WIDTH * len(DEPTHS) + 6 * STRIPS
SIDE = 900  # pixels along the page on which boxes are fitted

# A small page on a wide blank ground, as on microfilm, would get few patches and look like a mounted print.
BLANK = 9  # grey levels between the lightest and the darkest of a row or a column
RIM = 0.045  # of what is left, which is kept round it
MOSTLY_PAGE = 0.6  # of the scan, from which it is not trimmed

# What makes a page plainly text. Lengths are shares of its longer side.
FEWEST_LETTERS = 300
SMALLEST_LETTER = 0.0035
TALLEST_WORD = 0.04
LONGEST_WORD = 0.2
THICKEST_RULE = 0.015
FAINT = 0.88  # of the paper's brightness
MOST_FAINT_MARKS = 0.004  # of the page's area; more may be a drawing in pencil, or a stamp


@dataclass(frozen=True)
class PatchTokens:
    """Rows by columns by values, in eight bits, since training holds every page in memory."""

    levels: NDArray[np.int8]
    steps: Array

    @classmethod
    def pack(cls, tokens: Array) -> "PatchTokens":
        steps = np.abs(tokens).max(axis=(0, 1)).clip(1e-6) / 127
        return cls(np.rint(tokens / steps).astype(np.int8), steps)

    def unpack(self) -> Array:
        return self.levels * self.steps


@dataclass(frozen=True)
class Features:
    grey: Pixels  # at most SIDE pixels long
    ink: Mask  # of `grey`
    window: Box  # the part of the given pixels that is described
    tokens: PatchTokens | None  # a page that is plainly text needs none


def describe_page(page: PageAnalysis, backbone: Backbone) -> Features:
    small, window = shrink(page.pixels, SIDE), page.box
    if (leaf := _small_leaf(to_grey(small))) and page.type_size:
        window = leaf.scaled(window.height / len(small)).intersection(window)
        small = shrink(page.pixels[window.slices], SIDE)
    ink = printed_ink(grey := to_grey(small))
    return Features(grey, ink, window, None if is_plainly_text(grey, ink) else _tokens(small, backbone))


def _small_leaf(grey: Pixels) -> Box | None:
    """Return the box of all that is not blank, if that is a lesser part of the scan."""
    columns, rows = (np.flatnonzero(np.ptp(grey, axis) > BLANK) for axis in (0, 1))
    if not (columns.size and rows.size):
        return None
    marked = Box.from_edges(columns[0], rows[0], columns[-1] + 1, rows[-1] + 1)
    leaf = marked.grown(RIM * max(marked[2:])).clipped(*grey.shape[::-1])
    return leaf if leaf.area < MOSTLY_PAGE * grey.size else None


def is_plainly_text(grey: Pixels, ink: Mask) -> bool:
    """Many letters, nothing larger than a word but rules, and no faint marks away from the print."""
    width, height = components(ink)[1][:, 2:4].T / max(grey.shape)
    tall = (height > TALLEST_WORD) & (width > THICKEST_RULE)
    long = (width > LONGEST_WORD) & (height > THICKEST_RULE)
    if (tall | long).any() or (height > SMALLEST_LETTER).sum() < FEWEST_LETTERS:
        return False
    nearby = np.ones((9, 9), np.uint8)
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, nearby)
    top, left = (side // 12 for side in grey.shape)  # the margins hold shadows and the edges of other leaves
    middle = np.s_[top : -top or None, left : -left or None]
    marks = (grey < cv2.convertScaleAbs(paper, alpha=FAINT))[middle].copy()
    faint = marks & (cv2.dilate(binarise(grey).view(np.uint8), nearby) == 0)[middle]
    in_hairlines = components(marks)[1][:, 2:4].min(axis=1) > TALLEST_WORD * max(grey.shape)
    return bool(faint.mean() < MOST_FAINT_MARKS and not in_hairlines.any())


def _tokens(page: Pixels, backbone: Backbone) -> PatchTokens:
    height, width = page.shape[:2]
    rows = int(np.clip(round((PATCHES * height / width) ** 0.5), PATCHES // MOST_IN_A_ROW, MOST_IN_A_ROW))
    image = resize(page, PATCH * round(PATCHES / rows), PATCH * rows)
    layers = [layer.patches for layer in backbone.layers(image, DEPTHS)]
    return PatchTokens.pack(np.concatenate([*layers, edge_cues(to_grey(image))], axis=2))


def edge_cues(grey: Pixels) -> Array:
    """For each strip of each patch, both ways: its straight edges, its roughness, and how unlike paper it is.

    A gutter between two pictures is often too narrow to show in the tokens.
    """
    tone = grey.astype(np.float32)
    tone -= np.median(tone[::4, ::4])
    across, down = np.gradient(tone, axis=1), np.gradient(tone, axis=0)
    rough = np.abs(across) + np.abs(down)
    rows, columns = (side // PATCH for side in grey.shape)
    cues = []
    for plane in (across, rough, tone):
        strips = cv2.resize(plane, (columns * STRIPS, rows), interpolation=cv2.INTER_AREA)
        cues.append(strips.reshape(rows, columns, STRIPS))
    for plane in (down, rough, tone):
        strips = cv2.resize(plane, (columns, rows * STRIPS), interpolation=cv2.INTER_AREA)
        cues.append(strips.reshape(rows, STRIPS, columns).swapaxes(1, 2))
    return np.log1p(np.abs(np.concatenate(cues, axis=2)))
