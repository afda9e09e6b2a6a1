"""A title printed inside the picture, as plans and framed drawings have it."""

import re
from dataclasses import replace

import cv2
import numpy as np

from enrich.captions.body import Body
from enrich.captions.lines import Line, chain_letters, stands_clear
from enrich.captions.placement import gap_between
from enrich.captions.surface import INK_LEVEL, LARGEST_LETTER, Surface
from enrich.captions.transcription import Transcriber
from enrich.geometry import Box
from enrich.layout.ink import components

MOST_LINES = 14  # read in one figure
FEWEST_LETTERS = 4
DENSEST = 0.3  # the share of ink round a letter; hatching and halftones have more
MOST_MARKS = 5000
LEGIBLE = 60  # Tesseract's confidence
FEWEST_WORDS = 3  # fewer are a label on some part of the picture


def find_lettering(page: Surface, figure: Box, body: Body) -> list[Line]:
    """The rows of marks in a figure that stand on clear paper, as type does and shading does not."""
    ink = page.grey[figure.slices] < INK_LEVEL
    if not ink.any():
        return []
    marks = components(ink)[1][:, :4]
    window = max(1, round(3 * page.size))
    density = cv2.blur(ink.astype(np.float32), (window, window))
    x, y, width, height = marks.T
    open_ground = density[y + height // 2, x + width // 2] < DENSEST
    marks = marks[open_ground & (height > 2) & (height < LARGEST_LETTER * max(page.grey.shape))]
    marks = marks[np.argsort(-marks[:, 3])[:MOST_MARKS]]
    lines = [
        line
        for line in chain_letters(marks, 0.6 * page.size)
        if line.letters >= FEWEST_LETTERS and stands_clear(line, ink)
    ]
    lines = [replace(line, box=line.box.moved(max(0, figure.x), max(0, figure.y))) for line in lines]
    lines = [line for line in lines if not any(line.box.share_inside(it.box) > 0.5 for it in body.lines)]
    return sorted(lines, key=lambda line: -line.box.width)[:MOST_LINES]


def title_among(lines: list[Line], transcriber: Transcriber) -> list[Line]:
    """The block of lines that reads best, in the largest type, from the top."""
    blocks: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: line.box.y):
        if transcriber[line, 0].confidence < LEGIBLE / 2:
            continue
        if above := next((block for block in blocks if _follows(line, block[-1])), None):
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
    alike = 0.6 < line.size / above.size < 1.6
    return alike and gap_between(line.box, above.box) < 2.5 * max(line.box.height, above.box.height)
