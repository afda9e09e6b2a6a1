"""A page as its captions are looked for: white paper, figures, and the lines of type outside them."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from enrich.captions.lines import Boxes, Line, box_round, centred_in, chain_letters, mirrored, stands_clear
from enrich.geometry import Box
from enrich.layout.ink import components
from index.images import Pixels, resize, shrink, to_grey

INK_LEVEL = 165  # of 255 for the paper; Otsu's level would lose a faint caption beside a dark photograph
SMALLEST_LETTER = 1 / 400  # of the page's long side
LARGEST_LETTER = 1 / 25
USUAL_LETTER = 1 / 120  # stands in where a page has too few letters to tell
PAGE_OF_LETTERS = 300  # fewer marks may be mostly the crumbs of worn type
TALLEST_LINE = 4  # in letter heights; a taller chain of marks is shading
PARAGRAPH = 3  # more rows than the rest of a caption is likely to have
AS_INKED = 0.5  # of a row; the strips cut across lines and their leading
MOST_PEELED = 0.25  # of a figure's box, on each side


@dataclass(frozen=True)
class Surface:
    grey: Pixels  # with the paper made white
    boxes: tuple[Box, ...]  # of the figures, as layout drew them
    figures: tuple[Box, ...]  # the same without any rows of type that they took in
    lines: tuple[Line, ...]
    size: float  # of the usual letter


def examine(pixels: Pixels, figures: Sequence[Box] = (), ignored: Sequence[Box] = ()) -> Surface:
    """A loose box may hold its figure's caption, so lines are sought in the rim of each box too."""
    grey = whiten_paper(pixels)
    side, ink = max(grey.shape), grey < INK_LEVEL
    marks = components(ink)[1][:, :4]
    extent = marks[:, 2:].max(axis=1)
    large = (marks[:, 2:].min(axis=1) > LARGEST_LETTER * side) | (extent > 3 * LARGEST_LETTER * side)
    cores = [_core(figure, marks[large]) for figure in figures]
    small = _outside(marks[~large], [*cores, *ignored])
    size = _letter_size(_outside(small, figures), side)
    lines = chain_letters(small, size, cores)
    if figures:
        sideways = _sideways_lines(small, lines, size, cores)
        lines = [line for line in lines if _share_in(line, [it.box for it in sideways]) < 0.5] + sideways
    lines = [line for line in lines if min(line.box[2:]) < TALLEST_LINE * max(size, line.size)]
    lines = [line for line in lines if _share_in(line, figures) < 0.7 or stands_clear(line, ink)]
    drawn = _outside(small[small[:, 2:].max(axis=1) > 0.7 * size], [it.box.grown(size) for it in lines])
    cores = [_with_marks(core, figure, drawn) for core, figure in zip(cores, figures, strict=True)]
    return Surface(
        grey,
        tuple(figures),
        tuple(cores),
        tuple(line for line in lines if _share_in(line, cores) < 0.7),
        size,
    )


def runs_on(page: Surface, row: Box, direction: int) -> bool:
    """Whether as much ink follows a row, down (1) or up (-1), as in a paragraph.

    Lines of close-set type touch, and are then lost as shading. The few that stay look like a caption.
    """
    strips = [row.moved(0, direction * step * row.height) for step in range(PARAGRAPH + 1)]
    if any(strip.y < 0 or strip.intersection(box).area for strip in strips[1:] for box in page.boxes):
        return False
    own, *beyond = (np.count_nonzero(page.grey[strip.slices] < INK_LEVEL) for strip in strips)
    return bool(min(beyond) > AS_INKED * own)


def whiten_paper(pixels: Pixels) -> Pixels:
    """Divide out the paper's tone, which yellowing and the shadow of the binding make uneven."""
    grey = to_grey(pixels)
    paper = cv2.morphologyEx(shrink(grey, 200), cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))
    darkest = max(1, int(0.7 * np.percentile(paper, 90)))  # anything darker is a picture
    tone = resize(np.maximum(paper, darkest).astype(np.uint8), grey.shape[1], grey.shape[0])
    return np.asarray(cv2.divide(grey, tone, scale=255), np.uint8)


def _core(figure: Box, large: Boxes) -> Box:
    """The middle of a figure's box, and all in it that is too large to be a letter."""
    across, down = MOST_PEELED * figure.width, MOST_PEELED * figure.height
    middle = Box.from_edges(figure.x + across, figure.y + down, figure.right - across, figure.bottom - down)
    return _with_marks(middle, figure, large)


def _with_marks(core: Box, figure: Box, marks: Boxes) -> Box:
    inside = marks[centred_in(marks, figure)]
    return Box.around([core, box_round(inside)]).intersection(figure) if len(inside) else core


def _letter_size(marks: Boxes, side: int) -> float:
    """Judged by the longer side of the marks, since the type may lie either way."""
    extent = marks[:, 2:].max(axis=1)
    extent = extent[extent >= SMALLEST_LETTER * side]
    if len(extent) < 10:
        return USUAL_LETTER * side
    measured = float(np.median(extent)) / 1.15
    return measured if len(extent) > PAGE_OF_LETTERS else max(measured, USUAL_LETTER * side)


def _sideways_lines(marks: Boxes, level: list[Line], size: float, figures: Sequence[Box]) -> list[Line]:
    marks = _outside(marks, [line.box for line in level if line.box.width > 5 * line.box.height])
    lines = chain_letters(marks[:, [1, 0, 3, 2]], size, [mirrored(figure) for figure in figures])
    long = (line for line in lines if line.letters > 3 and line.box.width > 2.5 * line.box.height)
    return [Line(mirrored(line.box), line.size, line.letters, sideways=True) for line in long]


def _outside(marks: Boxes, boxes: Sequence[Box]) -> Boxes:
    for box in boxes:
        marks = marks[~centred_in(marks, box)]
    return marks


def _share_in(line: Line, boxes: Sequence[Box]) -> float:
    return sum(line.box.share_inside(box) for box in boxes)
