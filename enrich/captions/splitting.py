"""Mending layout's proposals by the printed figure numbers, which part neighbours and show missed ones."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, compress, pairwise

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from enrich.captions.features import Setting, body_type
from enrich.captions.wording import split_number
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.text.analysis import PageAnalysis
from enrich.text.ink import close_gaps
from enrich.text.lines import Line, split_line

MOST_READ = 8  # lines for each figure; a map has hundreds
SEED = 0.05  # of the largest blot: a smaller one is no figure by itself
ABOVE = 2  # how much further a caption seems for standing above a blot
MOST_OVERLAP = 0.5  # the IoU of two parts
MOST_BLOTS, POINTS = 150, 2000  # these bound the work on a stippled picture
FOUND_BY_CAPTION = 0.9  # the score of a figure that layout missed
PULL = 0.5  # of a caption on a blot, against that of the ink that it nearly touches
CITES = re.compile(r"[a-z]{2}")  # after a number
# In thicknesses of a line.
BENEATH = 3  # a caption begins this near to its figure
BESIDE = 8  # and a number this near to its side
CAPTION_DEPTH = 4
SHORTEST = 1.5
PROSE = 10  # a longer line is no label in a drawing


def split_captions(page: PageAnalysis, figures: Sequence[Box]) -> PageAnalysis:
    """Return the page with "Fig. 29. Corner joint. Fig. 30. T joint." cut in two, and the lines under it."""
    cuts: dict[Line, list[tuple[int, int]]] = {}
    for line in {line for figure in figures for line in _openings(page, figure) if line.gaps}:
        for gap in _gaps_before_numbers(page, line):
            middle = sum(gap) / 2
            for other in page.lines:
                if 0 <= other.box.y - line.box.y < CAPTION_DEPTH * line.thickness and not other.sideways:
                    widest = max(other.gaps, key=lambda it: it[1] - it[0], default=(0, 0))
                    own = gap if other == line else widest
                    if own[0] - line.thickness < middle < own[1] + line.thickness:
                        cuts.setdefault(other, []).append(own)
    pieces = (split_line(page.white, line, sorted(set(cuts.get(line, ())))) for line in page.lines)
    return page.with_lines([piece for own in pieces for piece in own])


def split_figures(page: PageAnalysis, regions: Sequence[Region]) -> list[Region]:
    """Split each illustration that has several numbered captions into one for each."""
    figures, split = [region for region in regions if region.kind is Kind.ILLUSTRATION], []
    for region in regions:
        others = [figure.box for figure in figures if figure is not region]
        captions = numbers_of(page, region.box, others) if region in figures else []
        parts = _parts(page, region.box, captions) if captions[1:] else []
        split += [replace(region, box=part, outline=None) for part in parts] if parts[1:] else [region]
    return split


def numbers_of(page: PageAnalysis, figure: Box, others: Sequence[Box] = ()) -> list[Line]:
    """Return the numbered lines in or under a figure, or else those over it, but none that are others'."""
    short = [it for it in page.lines if it.length < PROSE * it.thickness and it.box.y < figure.y]
    over = [it for it in short if it.box.moved(0, round(BENEATH * it.thickness)).iou(figure)][:MOST_READ]
    for lines in (_openings(page, figure), over):
        own = [it for it in lines if not any(_is_beneath(it, box, inside=False) for box in others)]
        if numbered := _numbered(page, own):
            break
    return numbered


def add_missed_figures(page: PageAnalysis, regions: Sequence[Region]) -> list[Region]:
    """Add a figure, in the ink above it, for each numbered caption that stands by none."""
    regions, level = list(regions), [line for line in page.lines if not line.sideways]
    if not (prose := [line.box for line in level if line.length > PROSE * line.thickness]):
        return regions
    figures = [region.box for region in regions if region.kind is Kind.ILLUSTRATION]
    captioned = {box: lines for box in figures if (lines := _lines_by(page, level, box))}
    table = Setting(level, page.box, 0, body_type(level, [])).table
    set_off = compress(level, (table["place in block"] == 0) & (table["flush right"] < 2))
    taken = {line for lines in captioned.values() for line in lines}
    orphans = _numbered(page, [line for line in set_off if line not in taken][:MOST_READ])
    # A figure with no caption of its own may be a part of the missed one, so its ink stays.
    others = [*captioned, *(line.box for line in taken)]
    others += [region.box for region in regions if region.kind in (Kind.TABLE, Kind.MUSIC)]
    head = Box.around(prose)._replace(y=level[0].box.bottom, height=0)
    for line in orphans:
        above = (box for box in prose if _is_beneath(line, box._replace(height=page.box.height)))
        ceiling = max(above, key=lambda box: box.bottom, default=head)
        room = Box.from_edges(ceiling.x, ceiling.bottom, ceiling.right, line.box.y)
        row = [it for it in orphans if abs(it.box.y - line.box.y) < CAPTION_DEPTH * line.thickness]
        for box in _parts(page, room, row, others):
            if _is_beneath(line, box, inside=False):
                regions = [it for it in regions if it.box.share_inside(box) < 0.5]
                regions.append(Region(Kind.ILLUSTRATION, box, FOUND_BY_CAPTION))
    return regions


def _lines_by(page: PageAnalysis, lines: Sequence[Line], figure: Box) -> list[Line]:
    """Return the lines in or just beneath a figure, and the short ones beside it if it has no number yet."""
    own = [line for line in lines if _is_beneath(line, figure) or line.box.iou(figure)]
    if numbers_of(page, figure):
        return own
    short = (it for it in lines if it.length < PROSE * it.thickness and figure.y < it.box.y < figure.bottom)
    return own + [line for line in short if line.box.grown(BESIDE * line.thickness).iou(figure)]


def _openings(page: PageAnalysis, figure: Box) -> list[Line]:
    """Return the lines in or just under a figure that have no line close above them, from the foot up."""
    level = [line for line in page.lines if not line.sideways and line.length > SHORTEST * line.thickness]

    def goes_on(line: Line) -> bool:
        over = line.box.moved(0, -round(line.thickness))
        others = (it.box for it in level if it != line and it.size < line.thickness)
        return any(box.intersection(over).area > 0.3 * over.area for box in others)

    return [line for line in reversed(level) if _is_beneath(line, figure) and not goes_on(line)][:MOST_READ]


def _numbered(page: PageAnalysis, lines: Iterable[Line]) -> list[Line]:
    """Return one line for each figure number. "Fig. 47 shows the joint" is prose, and is left out."""
    words = {line: page.read(line).text for line in lines if not line.sideways}
    numbered = {_number_of(own): line for line, own in words.items() if not CITES.match(split_number(own)[1])}
    return [line for number, line in numbered.items() if number]


def _is_beneath(line: Line, figure: Box, inside: bool = True) -> bool:
    shared = min(line.box.right, figure.right) - max(line.box.x, figure.x)
    top = figure.y if inside else figure.bottom - line.thickness
    is_near = top < line.box.y < figure.bottom + BENEATH * line.thickness
    return is_near and shared > 0.5 * min(line.length, figure.width)


def _number_of(words: str) -> tuple[int, str] | None:
    """Return the number that opens some words: of "Fig. 61 (B)", 61 and "b"."""
    match = re.search(r"(\d+)\W*(\w*)", split_number(words)[0] or "")
    return (int(match[1]), match[2].lower()) if match else None


def _gaps_before_numbers(page: PageAnalysis, line: Line) -> Iterator[tuple[int, int]]:
    """Yield the gaps before a line's later numbers, if these count up; a caption may cite another figure."""
    words = page.read(line).words
    numbers = (_number_of(" ".join(it.text for it in words[at:])) for at in range(len(words)))
    found = [(number, word) for number, word in zip(numbers, words, strict=True) if number]
    for (before, _), (number, word) in pairwise(found):
        gap = min(line.gaps, key=lambda it: abs(it[1] - line.box.x - word.box.x))
        if before < number < (before[0] + 4,) and abs(gap[1] - line.box.x - word.box.x) < line.thickness:
            yield gap


def _parts(page: PageAnalysis, room: Box, captions: Sequence[Line], others: Sequence[Box] = ()) -> list[Box]:
    """Return a box for each caption, from the ink in `room`.

    Each caption takes a large blot of its own. The other blots go to the nearest, by way of the ink in
    between.
    """
    room, unit = room.intersection(page.box), captions[0].thickness
    outlines = _blots(page, room, captions, others) if room.area else []
    blots = [Box(*cv2.boundingRect(outline)) for outline in outlines]
    large = np.flatnonzero([it.area > SEED * blots[0].area and min(it[2:]) > unit / 2 for it in blots])
    if not large.size:
        return []
    remoteness = np.array([[_remoteness(blot, line.box) for blot in blots] for line in captions])
    owners, seeds = linear_sum_assignment(remoteness[:, large])
    step = max(1, sum(map(len, outlines)) // POINTS)
    points = [outline[::step, 0] for outline in outlines]
    starts, every = np.cumsum([0, *map(len, points[:-1])]), np.vstack(points)
    gaps = np.array([np.minimum.reduceat(cdist(own, every).min(axis=0), starts) for own in points])
    costs = np.sqrt(dijkstra(gaps**2, indices=large[seeds])) + PULL * remoteness[owners]
    costs[np.arange(len(seeds)), large[seeds]] = -1
    nearest = costs.argmin(axis=0)
    parts = [Box.around(compress(blots, nearest == owner)) for owner in range(len(owners))]
    overlapping = any(one.iou(other) > MOST_OVERLAP for one, other in combinations(parts, 2))
    return [] if overlapping else sorted(parts, key=lambda box: (box.bottom // (room.height / 3), box.x))


def _blots(
    page: PageAnalysis, room: Box, captions: Sequence[Line], others: Sequence[Box]
) -> list[np.ndarray]:
    """Return the outlines of the ink that is no caption, prose or other figure, the largest first."""
    unit, ink = captions[0].thickness, page.ink[room.slices].astype(np.uint8)
    long = [it for it in page.lines if it in captions or it.length > PROSE * it.thickness]
    blocks = [it.box._replace(height=round(CAPTION_DEPTH / 2 * unit)) for it in long]
    written = (it.box for it in page.lines if it.size < unit and any(map(it.box.iou, blocks)))
    for box in (*written, *others):
        ink[box.grown(unit / 3).moved(-room.x, -room.y).slices] = 0
    closed = close_gaps(ink.view(np.bool_), unit / 5, unit / 5).view(np.uint8)
    outlines, _ = cv2.findContours(closed, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE, offset=room[:2])
    kept = (it for it in outlines if np.ptp(it[:, 0], axis=0).max() > unit / 3)
    return sorted(kept, key=lambda it: -np.ptp(it[:, 0], axis=0).prod())[:MOST_BLOTS]


def _remoteness(blot: Box, caption: Box) -> float:
    """Return how far a caption is from where this blot's would stand. It seldom stands above."""
    across = abs(blot.x + blot.right - caption.x - caption.right) / 2
    return across + abs(caption.y - blot.bottom) + ABOVE * max(0, blot.y + blot.height / 2 - caption.bottom)
