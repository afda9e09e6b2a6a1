"""Lines of type, level or sideways, and the exact way to find them: PP-OCR's detector, then their own ink."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from enrich.core.geometry import Box, turn_clockwise
from enrich.text import ppocr
from enrich.text.ink import INK_LEVEL, components
from index.images import Pixels

DETECTED_LETTER = 6.65  # pixels; the detector's time grows with the square of this
DETECTED_SIDE = (736, 1280)  # the least and the most pixels along the page
PLATE_SIDE = 896  # where there are too few letters to measure
SMALLEST_PICTURE = 60  # this and the next three are pixels at that size
PLATE_MARGIN = 96
LEAST_INK = 150
LINE_REACH = 15
IN_CORE = 0.25  # the detector's probability for a pixel
IS_LINE = 0.45  # and its mean over a line
UNCLIP = 1.5  # the detector marks a line shrunk by its area over its perimeter, times this (Liao et al. 2020)
STEEPEST = 0.2  # slope; steeper words are a map's names
MOST_LINES = 600  # bounds the work on noise
MOST_JOINED = 4  # lines, one under another
# In thicknesses of a line.
PLAIN_GUTTER = 0.35  # a narrower one must go on both ways, or part two kinds of type
WIDEST_SPACE = 1.5
FLUSH = 0.25  # the edges of a column's lines differ by less
NEARBY = 5
SHORT_EDGE, LONG_EDGE = 8, 24  # the lines that make it, laid end to end
# In heights of a small letter.
NARROWEST_GUTTER = 0.5
OTHER_TYPE = 0.2


@dataclass(frozen=True)
class Line:
    """One line of type, found by the detector or as a chain of letters."""

    box: Box  # round its ink
    size: float  # the height of its small letters, or of its capitals if it has no others
    thickness: float  # with room for ascenders and descenders
    slope: float = 0.0  # clockwise
    sideways: bool = False
    strokes: float = 0.0  # how many one meets along a length of `size`: few in capitals, many in Fraktur
    weight: float = 0.0  # the share of ink between the letters' feet and heads
    gaps: tuple[tuple[int, int], ...] = ()  # where each wide space begins and ends, along the page
    # The edges of each letter. Only a line that was found as a chain has them.
    letters: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)), compare=False, repr=False)

    @property
    def length(self) -> int:
        return self.box.height if self.sideways else self.box.width


def detect_lines(grey: Pixels, type_size: float | None = None, scale: float | None = None) -> list[Line]:
    """Return the lines of a page whose paper is white, from the top down.

    :param type_size: the height of its letters, if it has running text. The detector is then shown the page
        as small as that type allows.
    :param scale: how much to reduce the page for the detector, whatever its type.
    """
    if type_size and not scale:
        scale = float(np.clip(DETECTED_LETTER / type_size, *np.divide(DETECTED_SIDE, max(grey.shape))))
    probabilities = ppocr.text_map(ppocr.for_detector(grey, scale)) if scale else _map_of_plate(grey)
    to_page = np.divide(grey.shape, probabilities.shape)[::-1]
    lines = [
        line for rough in _joined(_rough_lines(probabilities, to_page)) if (line := _measure(grey, rough))
    ]
    return sorted(
        _split_at_gutters(grey, _without_overlaps(grey, lines)), key=lambda line: (line.box.y, line.box.x)
    )


def _map_of_plate(grey: Pixels) -> np.ndarray:
    """Return the detector's map of a page that has no running text, with a second look round its picture.

    A scan exposed for a picture wears its caption thin, so unexplained ink is shown again, darker. A sideways
    caption is shown again turned level, since the detector runs its lines together.
    """
    small = ppocr.for_detector(grey, scale := PLATE_SIDE / max(grey.shape))
    probabilities, page = ppocr.text_map(small), Box(0, 0, small.shape[1], small.shape[0])
    marks = components(small < INK_LEVEL)[1][:, :4]
    if not (masses := [Box(*mark) for mark in marks.tolist() if min(mark[2:]) > SMALLEST_PICTURE]):
        return probabilities
    picture = Box.around(masses)
    darker = ppocr.for_detector(np.asarray(cv2.erode(grey, np.ones((3, 3), np.uint8)), np.uint8), scale)
    unexplained = (darker < INK_LEVEL) & (cv2.blur(probabilities, (LINE_REACH, LINE_REACH)) < IN_CORE / 10)
    sides = (Box(x, 0, PLATE_MARGIN, page.height) for x in (picture.x - PLATE_MARGIN, picture.right))
    for margin in (Box(0, picture.bottom, page.width, PLATE_MARGIN), *sides):
        strip, cores = margin.grown(2 * ppocr.STRIDE).slices, probabilities[margin.slices] > IN_CORE
        is_worn = np.count_nonzero(unexplained[margin.slices]) > LEAST_INK
        if cores.sum(axis=0).max(initial=0) > PLATE_MARGIN:
            probabilities[strip] = np.rot90(_map_at_size(np.rot90((darker if is_worn else small)[strip])), -1)
        elif is_worn:
            probabilities[strip] = np.maximum(probabilities[strip], _map_at_size(darker[strip]))
    return probabilities


def _map_at_size(grey: Pixels) -> np.ndarray:
    return cv2.resize(ppocr.text_map(ppocr.for_detector(grey, 1)), grey.shape[::-1])


def cut_line(grey: Pixels, line: Line, rotation: int = 0, margin: float = 0.3) -> Pixels:
    """Return a line's image, level after a clockwise turn, with `margin` thicknesses more at each end."""
    size = round(line.length + 2 * margin * line.thickness), max(1, round(line.thickness))
    size = size[::-1] if line.sideways else size
    turn = np.array([[1, -line.slope], [line.slope, 1]])
    centre = np.add(line.box[:2], np.divide(line.box[2:], 2))
    to_page = np.column_stack([turn, centre - turn @ np.divide(size, 2)])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    strip = cv2.warpAffine(grey, to_page, size, flags=flags, borderValue=(255,))
    return turn_clockwise(np.asarray(strip, np.uint8), rotation)


def turned(box: Box, degrees: int) -> Box:
    """Turn a box clockwise about the origin. Only its place among other turned boxes has meaning."""
    for _ in range(degrees % 360 // 90):
        box = Box(-box.bottom, box.x, box.height, box.width)
    return box


def rows_of(lines: Iterable[Line], rotation: int = 0) -> list[list[Line]]:
    """Group lines that stand side by side after a clockwise turn: from the top down, and from the left."""
    boxes = {line: turned(line.box, rotation) for line in lines}
    rows: list[list[Line]] = []
    for line in sorted(boxes, key=lambda line: boxes[line].y + boxes[line].bottom):
        if not rows or boxes[line].y + boxes[line].height / 2 > boxes[rows[-1][0]].bottom:
            rows.append([])
        rows[-1].append(line)
    return [sorted(row, key=lambda line: boxes[line].x) for row in rows]


def _rough_lines(probabilities: np.ndarray, to_page: np.ndarray) -> Iterator[Line]:
    """Yield a box for each core in the detector's map, grown back to the size of its line."""
    in_core = (probabilities > IN_CORE).view(np.uint8)
    cores, _ = cv2.findContours(in_core, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    for core in sorted(cores, key=len, reverse=True)[:MOST_LINES]:
        window = probabilities[Box(*cv2.boundingRect(core)).slices]
        if window[window > IN_CORE].mean() < IS_LINE or min(window.shape) < 2:
            continue
        (x, y), (width, height), angle = cv2.minAreaRect(((core + 0.5) * to_page).astype(np.float32))
        if round(angle / 90) % 2:
            width, height = height, width
        width, height = width + to_page[0], height + to_page[1]
        slope = math.tan(math.radians((angle + 45) % 90 - 45))
        if max(width, height) < 4 * min(width, height):
            slope = 0  # a short word's lean is chance
        grown = UNCLIP * width * height / (width + height)
        sideways = height > 1.5 * width
        across, down = (width + grown) / 2, (height + grown) / 2
        if abs(slope) < STEEPEST:
            thickness = 2 * (across if sideways else down)
            box = Box.from_edges(x - across, y - down, x + across, y + down)
            yield Line(box, thickness, thickness, slope, sideways)


def _joined(pieces: Iterable[Line]) -> list[Line]:
    """Join the pieces of each sideways line, which the detector often finds word by word."""
    waiting, lines = sorted(pieces, key=lambda line: line.length), []
    while waiting:
        line = waiting.pop()
        while line.sideways and (piece := next((it for it in waiting if _goes_on(line, it.box)), None)):
            waiting.remove(piece)
            top, bottom = min(line.box.y, piece.box.y), max(line.box.bottom, piece.box.bottom)
            line = replace(line, box=line.box._replace(y=top, height=bottom - top))
        lines.append(line)
    return lines


def _without_overlaps(grey: Pixels, lines: Iterable[Line]) -> list[Line]:
    """Join the pieces of a level line that share a letter, which would be read in both."""
    whole: list[Line] = []
    for line in sorted(lines, key=lambda line: line.box.x):
        left = next((it for it in whole if _runs_into(it, line)), None)
        if left and (joined := _measure(grey, replace(left, box=_spanning(left, line)))):
            whole[whole.index(left)] = joined
        else:
            whole.append(line)
    return whole


def _runs_into(left: Line, right: Line) -> bool:
    if left.box.right <= right.box.x or left.sideways or right.sideways:
        return False
    level = abs(left.box.y + left.box.bottom - right.box.y - right.box.bottom) / 2
    return level < left.size / 3 and max(abs(left.slope), abs(right.slope)) * left.length < left.size


def _spanning(left: Line, right: Line) -> Box:
    middle, half = left.box.y + left.box.height / 2, left.thickness / 2
    return Box.from_edges(left.box.x, middle - half, max(left.box.right, right.box.right), middle + half)


def _goes_on(line: Line, piece: Box) -> bool:
    """Tell whether a piece lies on a sideways line's axis, and close to one of its ends."""
    own, unit = line.box, line.thickness
    is_on_axis = max(abs(piece.x - own.x), abs(piece.right - own.right)) < unit / 3
    return is_on_axis and max(piece.y - own.bottom, own.y - piece.bottom) < unit


def _measure(grey: Pixels, rough: Line) -> Line | None:
    """Fit a line to its ink and measure its type. Return None if it has no ink."""
    ink = cut_line(grey, rough, margin=0) < INK_LEVEL
    ink = ink.T if rough.sideways else ink
    # Counting where strokes begin, and not all ink, keeps a rule or a picture's edge out of the band.
    starts = np.count_nonzero(ink[:, 1:] & ~ink[:, :-1], axis=1)
    if starts.max(initial=0) < 1:
        return None
    middle = starts[len(starts) // 4 : len(starts) * 3 // 4 + 1]
    peak = len(starts) // 4 + int(middle.argmax())
    weak = np.flatnonzero(starts < 0.45 * max(1, starts[peak]))
    head, foot = weak[weak < peak].max(initial=-1) + 1, weak[weak > peak].min(initial=len(starts))
    inked = np.flatnonzero(ink[head:foot].any(axis=0))
    if len(inked) < 2:
        return None
    first, last, size = inked[0], inked[-1] + 1, int(foot - head)
    x, y, *_ = box = rough.box
    along, across = (y, x) if rough.sideways else (x, y)
    half = max(0.7 * size, 0.3 * rough.thickness)
    level = across + (head + foot) / 2
    edges = along + first, level - half, along + last, level + half
    box = Box.from_edges(*(edges[1], edges[0], edges[3], edges[2]) if rough.sideways else edges)
    wide = np.flatnonzero(np.diff(inked) > NARROWEST_GUTTER * size)
    return Line(
        box,
        size,
        rough.thickness,
        rough.slope,
        rough.sideways,
        strokes=float(starts[head:foot].mean() * size / (last - first)),
        weight=float(ink[head:foot, first:last].mean()),
        gaps=tuple((int(along + inked[at] + 1), int(along + inked[at + 1])) for at in wide),
    )


def split_line(grey: Pixels, line: Line, gutters: Sequence[tuple[int, int]]) -> list[Line]:
    """Cut a level line into pieces at some of its `gaps`."""
    if not gutters:
        return [line]
    edges = [line.box.x, *(edge for gutter in gutters for edge in gutter), line.box.right]
    pieces = []
    for left, right in zip(edges[::2], edges[1::2], strict=True):
        level = line.box.y + line.box.height / 2 + line.slope * (left + right - edges[0] - edges[-1]) / 2
        box = Box.from_edges(left, level - line.thickness / 2, right, level + line.thickness / 2)
        pieces.append(_measure(grey, replace(line, box=box)))
    return list(filter(None, pieces))


def _split_at_gutters(grey: Pixels, lines: list[Line]) -> list[Line]:
    """Cut the lines in which the detector joined a caption to wrapped text, or to its neighbour's caption.

    Each cut bares more of a column's edge, which may show the next gutter, so lines near it are tried again.
    """
    tried = set(lines)
    for _ in range(MOST_JOINED):
        long = [it.box for it in lines if it.length > 3 * it.thickness]
        edges = np.reshape([(box.x, box.right, box.y) for box in long], (-1, 3)).T
        pieces = {line: split_line(grey, line, _gutters(grey, line, edges)) for line in tried}
        cut_at = [line.box.y for line, own in pieces.items() if own != [line]]
        lines = [piece for line in lines for piece in pieces.get(line, [line])]
        tried = {it for it in lines if any(abs(it.box.y - y) < NEARBY * it.thickness for y in cut_at)}
    return lines


def _gutters(grey: Pixels, line: Line, edges: np.ndarray) -> list[tuple[int, int]]:
    """Return those of a line's spaces that are very wide, or that go on along the edge of a column."""
    if line.sideways or not line.gaps:
        return []
    widths = np.diff(line.gaps).ravel() / line.thickness
    plain = max(PLAIN_GUTTER, 1.5 * np.median(widths) * (len(widths) > 2))
    shorter, longer = np.sort(_column_edges(line, *edges), axis=0)
    return [
        gap
        for gap, width, less, more in zip(line.gaps, widths, shorter, longer, strict=True)
        if width > (plain if more > SHORT_EDGE else WIDEST_SPACE)
        or (more > LONG_EDGE and (less > SHORT_EDGE or _type_changes(grey, line, gap)))
    ]


def _column_edges(line: Line, lefts: np.ndarray, rights: np.ndarray, tops: np.ndarray) -> np.ndarray:
    """For each space of a line, add up the lengths of the lines that end or begin there, below and above."""
    unit, gaps, slack = line.thickness, np.array(line.gaps), FLUSH * line.thickness
    flush = np.zeros((2, len(gaps)))
    for way, away in enumerate(((tops - line.box.y) / unit, (line.box.y - tops) / unit)):
        left, right, away = (it[(away > 0.4) & (away < NEARBY)] for it in (lefts, rights, away))
        for sides, edge in ((right, gaps[:, :1]), (left, gaps[:, 1:])):
            crossing = (left + slack < edge) & (edge < right - slack)
            is_clear = away < np.where(crossing, away, NEARBY).min(axis=1, keepdims=True, initial=NEARBY)
            lengths = (is_clear & (abs(sides - edge) < slack)) @ (right - left) / unit
            flush[way] = np.maximum(flush[way], lengths)
    return flush


def _type_changes(grey: Pixels, line: Line, gap: tuple[int, int]) -> bool:
    """Tell whether the type on one side of a gap differs from the other's in size or baseline."""
    pieces = [it for it in split_line(grey, line, [gap]) if it.length > 2.5 * it.thickness]
    bands = [(it.size, it.box.y + it.box.height / 2) for it in pieces]
    return len(bands) == 2 and bool(np.abs(np.diff(bands, axis=0)).sum() > OTHER_TYPE * line.size)
