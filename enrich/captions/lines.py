"""Lines of type, found from the ink alone, so that OCR is spent only on the few that may be captions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from enrich.geometry import Box
from enrich.layout.ink import Mask

Boxes = NDArray[np.int32]  # a row of x, y, width and height for each
Indexes = NDArray[np.intp]

FEWEST_STACKED = 40  # letters in two lines of text
MOST_LINES = 500  # on a page; bounds the work on noise
CLEAR = 0.06  # the share of ink just above and below a line of type
CRUMBLED = 3  # marks to each piece that is as tall as a letter; sound type has little over one
STEEPEST = 0.03  # the slope of a line on a crooked plate
# The rest are in letter heights.
SPECK = 0.15
REACH = 1.3  # to each side of a letter; twice this spans the wide space after a sentence
WIDEST_BREAK = 3.3  # within a line, where worn letters may have vanished
WIDEST_GUTTER = 6


@dataclass(frozen=True)
class Line:
    box: Box
    size: float  # the height of its small letters, or of its capitals if it has no others
    letters: int
    sideways: bool = False
    freehand: bool = False  # lettered by the artist, among the strokes of the drawing


def turned(box: Box, degrees: int) -> Box:
    """A box after a clockwise turn about the origin. Only positions relative to other boxes matter."""
    for _ in range(degrees % 360 // 90):
        box = Box(-box.bottom, box.x, box.height, box.width)
    return box


def centred_in(marks: Boxes, box: Box) -> Mask:
    x, y = (marks[:, :2] + marks[:, 2:] / 2).T
    return (x >= box.x) & (x <= box.right) & (y >= box.y) & (y <= box.bottom)


def chain_letters(marks: Boxes, size: float, figures: Sequence[Box] = ()) -> list[Line]:
    """Level lines: letters that run together when smeared sideways, with the stops and crumbs among them."""
    marks = marks[(marks[:, 3] < 2.2 * size) | (marks[:, 2] > marks[:, 3] / 8)]  # no rules or page edges
    width, height = marks[:, 2:].T
    letters = marks[(height >= max(4, 0.45 * size)) & (width < 10 * height)]
    if len(letters) < 2:
        return []
    gutters = [gutter for figure in figures for gutter in _gutters(figure, figures, letters, size)]
    along = _neighbour_is_beside(letters)
    chains = [
        part
        for chain in _chains(letters, size, gutters)
        for part in _unstacked(chain, letters, size, gutters)
    ]
    no_rules = marks[width < 10 * size]
    no_specks = no_rules[no_rules[:, 2:].max(axis=1) >= SPECK * size]
    lines: list[Line] = []
    for chain in sorted(chains, key=len, reverse=True)[:MOST_LINES]:
        if len(chain) < 2 or along[chain].mean() <= 0.5:
            continue
        line = _line_of(letters[chain])
        if _lies_in(line, lines):
            continue
        line = _lengthen(line, _level_with(no_specks, line.box), max(size, line.size), gutters)
        if len(own := no_rules[centred_in(no_rules, line.box)]) > CRUMBLED * line.letters:
            line = _lengthen(line, _on_course(no_rules, own, line.box), max(size, line.size), gutters)
        lines.append(line)
    lines.sort(key=lambda line: -line.box.area)
    return [line for index, line in enumerate(lines) if not _lies_in(line, lines[:index])]


def _lies_in(line: Line, others: list[Line]) -> bool:
    return any(line.box.share_inside(other.box) > 0.6 for other in others)


def stands_clear(line: Line, ink: Mask) -> bool:
    """Whether a row of marks has bare paper along both sides, as type has and shading has not."""
    box, ink = (mirrored(line.box), ink.T) if line.sideways else (line.box, ink)
    if line.letters < 3 or box.width < 2 * box.height or box.height > 3 * line.size:
        return False
    band = box._replace(height=max(2, round(line.size / 3)))
    around = (ink[band.moved(0, down).slices] for down in (-band.height, box.height))
    return ink[box.slices].mean() > CLEAR and all(not part.size or part.mean() < CLEAR for part in around)


def mirrored(box: Box) -> Box:
    """With rows and columns exchanged."""
    return Box(box.y, box.x, box.height, box.width)


def _chains(letters: Boxes, size: float, gutters: list[Box]) -> list[Indexes]:
    numbers = _smear(letters, size, gutters)
    order = np.argsort(numbers)
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)


def _unstacked(chain: Indexes, letters: Boxes, size: float, gutters: list[Box]) -> list[Indexes]:
    """A broken descender can join two lines. They fall apart again without the marks of odd height."""
    if len(chain) < FEWEST_STACKED:
        return [chain]
    heights = letters[chain, 3]
    usual = np.median(heights)
    if box_round(letters[chain]).height < 3.5 * usual:
        return [chain]
    regular = chain[(heights >= 0.85 * usual) & (heights <= 1.7 * usual)]
    parts = [regular[part] for part in _chains(letters[regular], size, gutters)]
    return parts if sum(len(part) >= FEWEST_STACKED / 4 for part in parts) > 1 else [chain]


def _smear(letters: Boxes, size: float, gutters: list[Box]) -> NDArray[np.int32]:
    """For each letter, the number of the streak that its waist joins."""
    x, y, width, height = letters.T
    middle = y + height // 2
    reach = (REACH * height.clip(0.8 * size, 2 * size)).astype(int)
    waist = (0.25 * height.clip(0.7 * size, 1.3 * size)).astype(int)
    smear = np.zeros((middle.max() + 1, (x + width).max() + 1), np.uint8)
    for corners in np.column_stack([x - reach, middle - waist, x + width + reach, middle + waist]).tolist():
        cv2.rectangle(smear, corners[:2], corners[2:], 1, cv2.FILLED)
    for gutter in gutters:
        smear[gutter.slices] = 0
    return np.asarray(cv2.connectedComponents(smear, connectivity=4)[1][middle, x + width // 2], np.int32)


def _level_with(marks: Boxes, box: Box) -> Boxes:
    middle = marks[:, 1] + marks[:, 3] / 2
    return marks[(middle >= box.y) & (middle <= box.bottom)]


def _on_course(marks: Boxes, own: Boxes, box: Box) -> Boxes:
    """The marks that lie where a line is heading. Only a short stretch of a faint line may have chained."""
    x, y = (own[:, :2] + own[:, 2:] / 2).T
    slope = np.clip(np.cov(x, y)[0, 1] / max(1, x.var()), -STEEPEST, STEEPEST)
    drop = slope * (marks[:, 0] - x.mean())
    return marks[np.abs(marks[:, 1] + marks[:, 3] / 2 - drop - box.y - box.height / 2) <= 0.6 * box.height]


def _lengthen(line: Line, level: Boxes, size: float, gutters: list[Box]) -> Line:
    """Follow a line through the marks at its level: worn type falls into pieces smaller than letters."""
    box = line.box
    level = level[level[:, 3] < box.height + size]
    walls = [gutter.x for gutter in gutters if gutter.y < box.y + box.height / 2 < gutter.bottom]
    left = max((wall for wall in walls if wall < box.x), default=-np.inf)
    right = min((wall for wall in walls if wall > box.right), default=np.inf)
    level = level[(level[:, 0] > left) & (level[:, 0] < right)]
    level = level[np.argsort(level[:, 0])]
    gaps = level[1:, 0] - np.maximum.accumulate(level[:, 0] + level[:, 2])[:-1]
    stretch = np.concatenate([[0], np.cumsum(gaps > WIDEST_BREAK * size)])
    own = np.isin(stretch, stretch[centred_in(level, box)])
    word = np.concatenate([[0], np.cumsum(gaps > 1.7 * size)])
    is_word = np.bincount(word, level[:, 3])[word] > 0.7 * size  # and no speck of dirt off the line's end
    kept = level[own & is_word]
    return _line_of(kept) if len(kept) else line


def _line_of(marks: Boxes) -> Line:
    heights = np.sort(marks[:, 3])
    heights = heights[heights >= 0.45 * heights[9 * len(heights) // 10]]  # no stops and crumbs
    small = heights[len(heights) // 8 : len(heights) // 2 + 1]
    return Line(box_round(marks), float(small.mean()), len(heights))


def _neighbour_is_beside(letters: Boxes) -> Mask:
    """Letters lie closer along a line than across lines, which tells the direction of the type."""
    centres = letters[:, :2] + letters[:, 2:] / 2
    across, down = np.abs(centres[KDTree(centres).query(centres, k=2)[1][:, 1]] - centres).T
    return across > down


def _gutters(figure: Box, figures: Sequence[Box], letters: Boxes, size: float) -> Iterator[Box]:
    """The white channels beside a figure, followed up and down: they part a caption from its neighbours."""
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
        yield Box.from_edges(centre - 1, top, centre + 1, figure.y)
        yield Box.from_edges(centre - 1, figure.bottom, centre + 1, bottom)


def box_round(marks: Boxes) -> Box:
    return Box.from_edges(*marks[:, :2].min(axis=0), *(marks[:, :2] + marks[:, 2:]).max(axis=0))
