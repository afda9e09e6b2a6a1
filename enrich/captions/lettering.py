"""A title inside the picture: printed, as on a plan, or lettered by the artist."""

import re
from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from enrich.captions.body import Body
from enrich.captions.freehand import chain_freehand
from enrich.captions.lines import Line, chain_letters, stands_clear
from enrich.captions.placement import gap_between, rows_of
from enrich.captions.surface import INK_LEVEL, LARGEST_LETTER, Surface
from enrich.captions.transcription import ILLEGIBLE, Transcriber
from enrich.geometry import Box
from enrich.layout.ink import Mask, components

MOST_LINES = 14  # read in one figure
FEWEST_LETTERS = 4
DENSEST = 0.3  # the share of ink round a letter; hatching and halftones have more
DENSEST_FREEHAND = 0.4  # a pen is broader than type, and writes close to the drawing
MOST_MARKS = 5000
LEGIBLE = 60  # Tesseract's confidence
FEWEST_WORDS = 3  # fewer are a label on some part of the picture


def find_lettering(page: Surface, figure: Box, body: Body) -> list[Line]:
    """The widest rows of marks in a figure that look like type or like an artist's writing."""
    room = figure.grown(page.size).clipped(page.grey.shape[1], page.grey.shape[0])  # a box may cut letters
    ink = page.grey[room.slices] < INK_LEVEL
    if not ink.any():
        return []
    lines = [replace(line, box=line.box.moved(room.x, room.y)) for line in _lines_in(ink, page)]
    lines = [
        line for line in lines if line.box.share_inside(figure) > 0.5 and not _is_among(line, body.lines)
    ]
    return sorted(lines, key=lambda line: -line.box.width)[:MOST_LINES]


def _lines_in(ink: Mask, page: Surface) -> list[Line]:
    marks = components(ink)[1]
    x, y, width, height, _ = marks.T
    window = max(1, round(3 * page.size))
    density = cv2.blur(ink.astype(np.float32), (window, window))[y + height // 2, x + width // 2]
    letters = marks[(density < DENSEST) & (height > 2) & (height < LARGEST_LETTER * max(page.grey.shape))]
    printed = [
        line
        for line in chain_letters(letters[np.argsort(-letters[:, 3])[:MOST_MARKS], :4], 0.6 * page.size)
        if line.letters >= FEWEST_LETTERS and stands_clear(line, ink) and line.box.height < 2.5 * page.size
    ]
    fills_window = height > window  # then the density is its own ink
    written = chain_freehand(marks[(density < DENSEST_FREEHAND) | fills_window], ink, page.size)
    return printed + [line for line in written if not _is_among(line, printed)]


def _is_among(line: Line, others: Iterable[Line]) -> bool:
    return any(line.box.share_inside(other.box) > 0.5 for other in others)


def title_among(lines: list[Line], transcriber: Transcriber) -> list[Line]:
    """The block of lines that reads best, in the largest type, from the top."""
    blocks: list[list[Line]] = []
    for line in (line for row in rows_of({line: line.box for line in lines}) for line in row.lines):
        reading = transcriber[line, 0]
        if reading.confidence < LEGIBLE / 2 or (line.freehand and ILLEGIBLE in reading.text):
            continue
        if above := next((block for block in blocks if any(_follows(line, it) for it in block)), None):
            above.append(line)
        else:
            blocks.append([line])

    def merit(block: list[Line]) -> float:
        readings = [transcriber[line, 0] for line in block]
        sureness = [it.confidence - LEGIBLE for it in readings for _ in re.findall(r"[^\W\d_]{2,}", it.text)]
        if len(sureness) < FEWEST_WORDS:
            return 0
        return float(np.mean(sureness)) * block[0].size * min(len(sureness), 2 * FEWEST_WORDS)

    return max((block for block in blocks if merit(block) > 0), key=merit, default=[])


def _follows(line: Line, above: Line) -> bool:
    alike = (line.freehand or above.freehand) or 0.6 < line.size / above.size < 1.6
    return alike and gap_between(line.box, above.box) < 2.5 * max(line.box.height, above.box.height)
