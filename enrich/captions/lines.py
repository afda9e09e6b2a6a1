"""Lines of type, found from the ink alone, so that OCR is spent only on the few that may be captions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from enrich.geometry import Box
from enrich.layout.ink import Mask, components
from index.images import Pixels, resize, shrink, to_grey

Boxes = NDArray[np.int32]  # a row of x, y, width and height for each

INK_LEVEL = (
    165  # of 255 for the paper; faint captions are well above Otsu's level for a page with a photograph
)
SMALLEST_LETTER = 1 / 400  # of the page's long side
LARGEST_LETTER = 1 / 25
USUAL_LETTER = 1 / 120  # stands in where a page has too few letters to tell
MOST_PEELED = 0.15  # of a figure's box, on each side
# The rest are in letter heights.
REACH = 1.3  # to each side of a letter; twice this spans the wide space after a sentence
WIDEST_GUTTER = 6


@dataclass(frozen=True)
class Line:
    box: Box
    size: float  # the height of its small letters, or of its capitals if it has no others
    letters: int
    sideways: bool = False


@dataclass(frozen=True)
class Print:
    """A page as its captions are looked for."""

    grey: Pixels  # with the paper made white
    figures: tuple[Box, ...]  # without any rows of type that their boxes took in
    lines: tuple[Line, ...]  # outside the figures
    size: float  # of the usual letter


def turned(box: Box, degrees: int) -> Box:
    """A box after a clockwise turn about the origin. Only positions relative to other boxes matter."""
    for _ in range(degrees % 360 // 90):
        box = Box(-box.bottom, box.x, box.height, box.width)
    return box


def examine(pixels: Pixels, figures: Sequence[Box] = ()) -> Print:
    grey = whiten_paper(pixels)
    side = max(grey.shape)
    marks = components(grey < INK_LEVEL)[1][:, :4]
    extent = marks[:, 2:].max(axis=1)
    large = (marks[:, 2:].min(axis=1) > LARGEST_LETTER * side) | (extent > 3 * LARGEST_LETTER * side)
    cores = tuple(_peel(figure, marks[large]) for figure in figures)
    letters = marks[~large & (extent >= max(4, SMALLEST_LETTER * side))]
    for core in cores:
        letters = letters[~centred_in(letters, core)]
    size = float(np.median(letters[:, 2:].max(axis=1))) / 1.15 if len(letters) > 30 else USUAL_LETTER * side
    lines = list(chain_letters(letters, size, cores))
    if cores:
        lines += _sideways_lines(letters, lines, size, cores)
    return Print(grey, cores, tuple(lines), size)


def whiten_paper(pixels: Pixels) -> Pixels:
    """Divide out the paper's tone, which yellowing and the shadow of the binding make uneven."""
    grey = to_grey(pixels)
    paper = cv2.morphologyEx(shrink(grey, 200), cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))
    paper = np.maximum(paper, max(1, int(0.7 * np.percentile(paper, 90)))).astype(
        np.uint8
    )  # pictures are not paper
    return np.asarray(cv2.divide(grey, resize(paper, grey.shape[1], grey.shape[0]), scale=255), np.uint8)


def centred_in(marks: Boxes, box: Box) -> Mask:
    x, y = (marks[:, :2] + marks[:, 2:] / 2).T
    return (x >= box.x) & (x <= box.right) & (y >= box.y) & (y <= box.bottom)


def chain_letters(letters: Boxes, size: float, figures: Sequence[Box] = ()) -> Iterator[Line]:
    """Smear each letter's waist to both sides. What runs together is a line."""
    letters = letters[(letters[:, 3] >= max(4, 0.35 * size)) & (letters[:, 2] < 10 * letters[:, 3])]
    if len(letters) < 2:
        return
    x, y, width, height = letters.T
    middle = y + height // 2
    reach = (REACH * height.clip(0.8 * size, 2 * size)).astype(int)
    waist = (0.25 * height.clip(0.7 * size, 1.3 * size)).astype(int)
    smear = np.zeros((middle.max() + 1, (x + width).max() + 1), np.uint8)
    for corners in np.column_stack([x - reach, middle - waist, x + width + reach, middle + waist]).tolist():
        cv2.rectangle(smear, corners[:2], corners[2:], 1, cv2.FILLED)
    for figure in figures:
        for gutter in _gutters(figure, figures, letters, size):
            smear[gutter.slices] = 0
    numbers = cv2.connectedComponents(smear, connectivity=4)[1][middle, x + width // 2]
    along = _neighbour_is_beside(letters)
    for number in np.flatnonzero(np.bincount(numbers)[1:] > 1) + 1:
        members = numbers == number
        if along[members].mean() > 0.5:
            yield _line_of(letters[members])


def _line_of(letters: Boxes) -> Line:
    heights = np.sort(letters[:, 3])
    heights = heights[heights >= 0.45 * heights[3 * len(heights) // 4]]  # no stops and commas
    small = heights[len(heights) // 8 : len(heights) // 2 + 1]
    return Line(_around(letters), float(small.mean()), len(letters))


def _sideways_lines(letters: Boxes, level: list[Line], size: float, figures: Sequence[Box]) -> list[Line]:
    for line in level:
        if line.box.width > 4 * line.box.height:
            letters = letters[~centred_in(letters, line.box)]
    mirrored = chain_letters(letters[:, [1, 0, 3, 2]], size, [_mirror(figure) for figure in figures])
    return [Line(_mirror(line.box), line.size, line.letters, True) for line in mirrored if line.letters > 3]


def _neighbour_is_beside(letters: Boxes) -> Mask:
    """Letters lie closer along a line than across lines, which tells the direction of the type."""
    centres = letters[:, :2] + letters[:, 2:] / 2
    across, down = np.abs(centres[KDTree(centres).query(centres, k=2)[1][:, 1]] - centres).T
    return across > down


def _gutters(figure: Box, figures: Sequence[Box], letters: Boxes, size: float) -> Iterator[Box]:
    """The white channels beside a figure, followed up and down, which part its caption from its neighbours."""
    x, y, width, height = letters.T
    beside = (y > figure.y) & (y + height < figure.bottom)
    channels = []
    for edges, edge, outwards in ((x, figure.right, 1), (x + width, figure.x, -1)):
        distances = np.sort((edges[beside] - edge) * outwards)
        distances = distances[(distances > -size) & (distances < WIDEST_GUTTER * size)]
        if len(distances) > 5:
            channels.append((edge + outwards * (distances[2] - 0.6 * size), 0.35 * size))
    for other in figures:
        if (
            0 <= other.x - figure.right < WIDEST_GUTTER * size
            and other.y < figure.bottom
            and figure.y < other.bottom
        ):
            channels.append(((figure.right + other.x) / 2, 0.7 * size))
    for centre, half in channels:
        crossing = (x < centre + half) & (x + width > centre - half)
        top = (y + height)[crossing & (y < figure.y)].max(initial=0) + size / 2
        bottom = (
            y[crossing & (y + height > figure.bottom)].min(initial=(y + height).max() + int(size)) - size / 2
        )
        yield Box.from_edges(centre - 1, top, centre + 1, bottom)


def _peel(figure: Box, drawn: Boxes) -> Box:
    """A loose box may hold the caption, so keep to the marks that are too large to be letters."""
    inside = drawn[centred_in(drawn, figure)]
    if not len(inside):
        return figure
    across, down = MOST_PEELED * figure.width, MOST_PEELED * figure.height
    least = Box.from_edges(figure.x + across, figure.y + down, figure.right - across, figure.bottom - down)
    return Box.around([_around(inside), least]).intersection(figure)


def _around(marks: Boxes) -> Box:
    return Box.from_edges(*marks[:, :2].min(axis=0), *(marks[:, :2] + marks[:, 2:]).max(axis=0))


def _mirror(box: Box) -> Box:
    return Box(box.y, box.x, box.height, box.width)
