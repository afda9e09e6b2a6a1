"""Reading those lines of a page that may name a picture, and no more of them than is asked for."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import cv2
import numpy as np

from enrich.captions.assignment import sideways_turn
from enrich.captions.features import LIKE_SIZE, LONG, WIDEST_LEADING, Setting, body_type
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, Lettering, PrintedLine
from enrich.core.regions import Region, Word
from enrich.text.analysis import PageAnalysis
from enrich.text.ink import components
from enrich.text.lines import Line, detect_lines, rows_of
from enrich.text.words import is_in_capitals
from index.images import shrink

# The most lines that are read, which bounds the work on a map or an index.
INSIDE, INSIDE_CLOSELY = 40, 90  # in a page's pictures
APART, APART_FROM_CAPTIONED = 22, 6  # outside them, and apart from the running text
HEADINGS = 14  # the same, on a page with no picture
OPENING, NEXT_TO_PICTURE = 4, 2  # of the running text
WHOLE_PAGE = 150

LEGIBLE = 0.2  # OCR's confidence; below it a line is hatching
CLOSE_SIDE = 1600  # pixels along a plate, at which its small numbers are detected
ROUND_A_PICTURE = 0.1  # of the page: how far from it they are looked for
WIDE_SPACE = 2.5  # in heights of a word: in a file's own text, this parts two lines of one row

BLOT_SIDE = 300  # pixels along a picture, at which its shapes are told apart
DENSITIES = (0.06, 0.3, 0.55, 0.75)  # of ink; at a higher one, shapes come free of a shaded ground
SMALLEST_BLOT, LARGEST_BLOT = 0.0012, 0.5  # of the picture
MOST_BLOTS = 60


def read_lettering(page: PageAnalysis, figures: Sequence[Region], depth: Depth) -> Lettering:
    """Read a page to some depth. `figures` are its illustrations, with their captions."""
    seen = Lettering(depth, (), (), page.type_size, _prose_share(page), page.ink_share)
    if not figures and (depth is Depth.GLANCE or page.is_blank):
        return seen
    boxes = [figure.box for figure in figures]
    prose = _prose_lines(page, boxes)
    inside = [line for line in page.lines if any(line.box.share_inside(box) > 0.6 for box in boxes)]
    apart = [line for line in page.lines if line not in prose and line not in inside]
    if depth is Depth.CLOSE and not figures:
        chosen = list(page.lines[:WHOLE_PAGE])
    elif not figures:
        chosen = apart[:HEADINGS] + prose[:OPENING]
    else:
        inside += _small_lines(page, boxes) if depth is Depth.CLOSE else []
        inside.sort(key=lambda line: -line.length)
        chosen = inside[: INSIDE_CLOSELY if depth is Depth.CLOSE else INSIDE]
        chosen += _round_pictures(figures, apart, prose, depth)
    sideways = sideways_turn(page, boxes)
    read = (_printed(page, line, sideways, line in prose) for line in dict.fromkeys(chosen))
    lines = sorted((it for it in read if it.text and it.confidence >= LEGIBLE), key=lambda it: it.box[1::-1])
    blots = [blot for box in boxes for blot in _blots(page, box, lines)] if depth is Depth.CLOSE else []
    return replace(seen, lines=tuple(lines), blots=tuple(blots))


def lettering_of_words(words: Sequence[Word], seen: Lettering) -> Lettering:
    """Return all the lines of a page whose file holds its text, so that no OCR is needed."""
    by_box = {word.box: word.text for word in words}
    lines = []
    for row in rows_of(Line(box, box.height, box.height) for box in by_box):
        pieces, height = [[row[0].box]], median(word.size for word in row)
        for word in row[1:]:
            if word.box.x - pieces[-1][-1].right > WIDE_SPACE * height:
                pieces.append([])
            pieces[-1].append(word.box)
        lines += [
            PrintedLine(" ".join(map(by_box.__getitem__, it)), Box.around(it), height / 2) for it in pieces
        ]
    ends = np.array([line.box.right for line in lines])
    lines = [replace(it, in_prose=_is_justified(it.box, it.size, ends)) for it in lines]
    return replace(seen, depth=Depth.CLOSE, lines=tuple(lines), type_size=median(it.size for it in lines))


def _printed(page: PageAnalysis, line: Line, sideways: int, in_prose: bool) -> PrintedLine:
    """Read a line.

    A figure's number is taller than it is wide, so a short sideways line is tried level too.
    """
    rotation = sideways if line.sideways else 0
    reading = page.read(line, rotation)
    if line.sideways and line.length < 2.5 * line.thickness:
        level = page.read(replace(line, sideways=False, thickness=1.4 * line.length))
        rotation, reading = (0, level) if level.confidence >= reading.confidence else (rotation, reading)
    in_prose = in_prose and not is_in_capitals(reading.text)  # a heading may be as wide as the text
    return PrintedLine(
        reading.text, line.box, line.size, round(float(reading.confidence), 3), rotation, in_prose
    )


def _round_pictures(
    figures: Sequence[Region], apart: Sequence[Line], prose: Sequence[Line], depth: Depth
) -> list[Line]:
    """Choose the lines outside the pictures: their captions, and what stands nearest."""
    captions = [figure.caption.box.grown(2) for figure in figures if figure.caption]
    in_caption = [it for it in (*apart, *prose) if any(it.box.share_inside(box) > 0.8 for box in captions)]
    bare = [figure.box for figure in figures if not figure.is_described]
    others = [line for line in apart if line not in in_caption]
    others.sort(key=lambda line: min(line.box.gap_to(figure.box) for figure in figures))
    is_thorough = bare or not prose or depth is not Depth.GLANCE
    chosen = in_caption + others[: APART if is_thorough else APART_FROM_CAPTIONED]
    for box in bare:
        chosen += [line for line in prose if line.box.y > box.bottom - line.thickness][:NEXT_TO_PICTURE]
    return chosen + list(prose[:OPENING] if depth is not Depth.GLANCE else ())


def _prose_share(page: PageAnalysis) -> float:
    """Return the share of the letters in the page's middle that stand in long lines with a common end."""
    lines = page.body_lines
    ends = np.array([line.box.right for line in lines])
    justified = (line for line in lines if _is_justified(line.box, line.size, ends))
    return sum(line.length for line in justified) / max(1, sum(line.length for line in lines))


def _is_justified(line: Box, size: float, ends: np.ndarray) -> bool:
    return bool(line.width > 2 * LONG * size and (abs(ends - line.right) < size).sum() > 2)


def _prose_lines(page: PageAnalysis, figures: Sequence[Box]) -> list[Line]:
    """Return the lines of running text: those that are justified, and those that end their paragraphs."""
    if not (level := [line for line in page.lines if not line.sideways]):
        return []
    setting = Setting(level, page.box, 0, body_type(level, figures))
    table = setting.table
    full = (table["flush right"] >= 2) & (table["length"] > LONG) & ~(table["size to body"] > LIKE_SIZE)
    last = full[setting.up] & (table["flush left"] >= 2) & (setting.leading < WIDEST_LEADING)
    return [line for line, is_prose in zip(level, full | last, strict=True) if is_prose]


def _small_lines(page: PageAnalysis, figures: Sequence[Box]) -> list[Line]:
    """Detect the numbers and labels at the pictures that are too small to show on the whole page."""
    room = Box.around(figures).grown(ROUND_A_PICTURE * max(page.box[2:])).intersection(page.box)
    found = detect_lines(page.white[room.slices], scale=min(2.0, CLOSE_SIDE / max(page.box[2:])))
    moved = (replace(line, box=line.box.moved(room.x, room.y)) for line in found)
    return [it for it in moved if all(it.box.share_inside(known.box.grown(2)) < 0.5 for known in page.lines)]


def _blots(page: PageAnalysis, figure: Box, lines: Sequence[PrintedLine]) -> list[Box]:
    """Return the boxes of the separate shapes in a picture, the largest first."""
    ink = page.ink[figure.slices].astype(np.uint8) * np.uint8(255)
    if not ink.size:
        return []
    for line in lines:
        if line.confidence > 0.6:
            ink[line.box.moved(-figure.x, -figure.y).slices] = 0
    density = cv2.blur(shrink(ink, BLOT_SIDE), (3, 3)) / 255
    scale, found, unsolved = len(ink) / len(density), [], np.ones(density.shape, np.bool_)
    for step, least in enumerate(DENSITIES):
        brush = np.ones((1 + 2 * step,) * 2, np.uint8)
        mask = cv2.morphologyEx(((density > least) & unsolved).view(np.uint8), cv2.MORPH_OPEN, brush)
        labels, stats = components(mask.view(np.bool_))
        share = stats[:, 2] * stats[:, 3] / density.size
        found += stats[(share > SMALLEST_BLOT) & (share <= LARGEST_BLOT), :4].tolist()
        unsolved = np.isin(labels, np.flatnonzero(share > LARGEST_BLOT) + 1)
    boxes = [Box(*blot).scaled(scale).moved(figure.x, figure.y) for blot in found]
    return sorted(boxes, key=lambda box: -box.area)[:MOST_BLOTS]
