"""The cheap way to find lines: chains of marks of like size that stand in a row.

It takes a tenth of the detector's time and is exact in slope, so it serves for a page's skew and type size.
It misses short and worn lines, which is why captions are not found this way.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from enrich.core.geometry import Box
from enrich.text.ink import Mask, components
from enrich.text.lines import Line

Marks = NDArray[np.float64]  # a row of left, top, right and bottom for each

SMALLEST_MARK, LARGEST_MARK = 1 / 300, 1 / 12  # of the page's side
STUDIED_SIDE = 2400  # pixels; of a page that is larger, only every second or third pixel is looked at
BODY_TEXT = 100  # letters in lines; a page with fewer is a plate
LONG_LINE = 10  # letters; a picture's marks seldom line up for longer
NEIGHBOURS = 8
MIN_LETTERS = 6  # in a line
SURE_LETTERS = 20  # a shorter line must also stand clear
MAX_CROWDING = 1.5  # marks near a line for each of its letters, the letter itself included
# In letter heights.
CLEARANCE = 1.5  # how far from a line's middle a mark counts as near
THICKNESS = 2.2  # of a line, with its ascenders and descenders
WORD_SPACE = 1.5  # the widest
MAX_UNEVENNESS = 0.14  # how far a line's letters may stray from it
MIN_LETTER_WIDTH = 0.4  # the strokes of hatching are thinner


def long_chains(chains: Iterable[Line]) -> list[Line]:
    """Return the chains that are too long to be a chance row of marks in a picture."""
    return [line for line in chains if len(line.letters) >= LONG_LINE]


def count_letters(chains: Iterable[Line]) -> int:
    """Count the letters in the long chains."""
    return sum(len(line.letters) for line in long_chains(chains))


def find_marks(ink: Mask, side: float) -> Marks:
    """Return the blots that could be letters, in all or a part of a page whose mean side is `side` pixels."""
    step = int(side // STUDIED_SIDE) + 1
    if not ink.size:
        return np.zeros((0, 4))
    x, y, width, height, _ = step * components(np.ascontiguousarray(ink[::step, ::step]))[1].T
    size = np.maximum(width, height)
    sized = (size > max(4, side * SMALLEST_MARK)) & (size < side * LARGEST_MARK)
    return np.column_stack([x, y, x + width, y + height])[sized].astype(np.float64)


def turned_marks(marks: Marks, shape: tuple[int, ...], turn: int) -> Marks:
    """Return the marks of an image of this shape as they lie after a clockwise turn."""
    height, width = shape[:2]
    for _ in range(turn // 90):
        left, top, right, bottom = marks.T
        marks, height, width = np.column_stack([height - bottom, left, height - top, right]), width, height
    return marks


def find_chains(marks: Marks) -> list[Line]:
    """Return the lines that run across. Letters lie closer to their own line's than to the next line's."""
    if len(marks) <= NEIGHBOURS:
        return []
    centres = (marks[:, :2] + marks[:, 2:]) / 2
    near = KDTree(centres).query(centres, k=range(2, NEIGHBOURS + 2))[1]
    along = _gaps(marks, near)
    across = np.abs(_gaps(marks[:, [1, 0, 3, 2]], near)).min(axis=1)
    is_tight = np.abs(along).min(axis=1) < across
    chains = _chains(near, along)
    sizes = np.bincount(chains)
    likely = (sizes >= MIN_LETTERS) & (np.bincount(chains, is_tight) > 0.75 * sizes)
    lines = filter(None, (_line(marks[chains == chain]) for chain in np.flatnonzero(likely)))
    return [line for line in lines if len(line.letters) >= SURE_LETTERS or _stands_clear(line, centres)]


def _gaps(marks: Marks, near: NDArray[np.intp]) -> NDArray[np.float64]:
    """Return the space to each near mark, negative leftwards, or infinity if it cannot be the next letter."""
    left, top, right, bottom = marks.T[:, :, None]
    other_left, other_top, other_right, other_bottom = np.moveaxis(marks[near], 2, 0)
    shorter = np.minimum(bottom - top, other_bottom - other_top)
    taller = np.maximum(bottom - top, other_bottom - other_top)
    overlap = np.minimum(bottom, other_bottom) - np.maximum(top, other_top)
    gap = np.maximum(other_left - right, left - other_right)
    fits = (overlap > 0.6 * shorter) & (taller < 2.5 * shorter) & (gap < WORD_SPACE * taller)
    return np.where(fits, np.copysign(gap.clip(0.5), other_left - left), np.inf)


def _chains(near: NDArray[np.intp], gaps: NDArray[np.float64]) -> NDArray[np.int32]:
    """Join each mark to the next on its right, and return the number of each mark's chain."""
    rightwards = np.where(gaps > 0, gaps, np.inf)
    linked = np.flatnonzero(np.isfinite(rightwards.min(axis=1)))
    following = near[linked, rightwards[linked].argmin(axis=1)]
    links = coo_array((np.ones(len(linked)), (linked, following)), shape=(len(near), len(near)))
    return connected_components(links, directed=False)[1]


def _line(letters: Marks) -> Line | None:
    """Return the line that these marks make, or None unless their feet or their heads are level."""
    letters = letters[np.argsort(letters[:, 0])]
    left, top, right, bottom = letters.T
    height, middle, half = _median(bottom - top), (left + right) / 2, len(letters) // 2
    if _median(right - left) < MIN_LETTER_WIDTH * height:
        return None
    runs = (middle[half:] - middle[:-half]).clip(1)
    slope = _median(np.concatenate([(edge[half:] - edge[:-half]) / runs for edge in (top, bottom)]))
    levels = (edge - slope * middle for edge in (top, bottom))
    unevenness = min(np.abs(level - _median(level)).mean() for level in levels)
    if unevenness >= MAX_UNEVENNESS * height:
        return None
    box = Box.from_edges(left.min(), top.min(), right.max(), bottom.max())
    return Line(box, height, THICKNESS * height, slope, letters=letters)


def _stands_clear(line: Line, centres: NDArray[np.float64]) -> bool:
    """Tell whether a line has paper above and below it, unlike a chance row of marks in a picture."""
    x, y = centres.T
    left, top, right, bottom = line.letters.T
    beside = (x > left[0]) & (x < right[-1])
    level = y[beside] - line.slope * x[beside] - _median((top + bottom - line.slope * (left + right)) / 2)
    return int((np.abs(level) < CLEARANCE * line.size).sum()) <= MAX_CROWDING * len(line.letters)


def _median(values: NDArray[np.float64]) -> float:
    """Return the median. On a few dozen values, `np.median` takes ten times as long."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2
