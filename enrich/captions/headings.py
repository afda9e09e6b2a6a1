"""The heading over a figure that has no caption: the best hint that the page gives of what it shows."""

import re

from enrich.captions.body import Body
from enrich.captions.judging import CHAPTER, is_centred
from enrich.captions.lines import Line
from enrich.captions.placement import gap_between
from enrich.captions.surface import Surface
from enrich.captions.transcription import Transcriber
from enrich.captions.wording import part_caption
from enrich.captions.words import is_in_capitals
from enrich.geometry import Box

MOST_TRIED = 3
FEWEST_LETTERS = 5
MOST_WORDS = 10
LEGIBLE = 70  # Tesseract's confidence
PAGE_NUMBERS = re.compile(r"^[\W\d]+|\s\W*\d\w{0,3}\W*$")


def find_headings(page: Surface, body: Body, figure: Box, captions: set[Line]) -> list[Line]:
    """Lines above the figure that stand by themselves, nearest first. The last may be the running head."""
    type_area = Box.around([figure, *(line.box for line in body.lines)])
    headings = [
        line
        for line in page.lines
        if not line.sideways
        and line not in body.lines
        and line not in captions
        and line.letters >= FEWEST_LETTERS
        and line.box.bottom <= figure.y
        and line.box.width < 0.9 * max(body.measure, type_area.width)
        and (is_centred(line.box, type_area, 2 * line.size) or line.size > 1.15 * body.size)
        and _stands_alone(line, page, body)
    ]
    return sorted(headings, key=lambda line: -line.box.y)[:MOST_TRIED]


def _stands_alone(line: Line, page: Surface, body: Body) -> bool:
    """Not the end of a paragraph, nor one of several verses."""
    gaps = {
        other: gap_between(line.box, other.box) for other in page.lines if other.letters >= FEWEST_LETTERS
    }
    verses = sum(gap < 2.5 * line.box.height for other, gap in gaps.items() if other not in body.lines)
    return verses < 3 and not any(gap < 0.7 * line.size for other, gap in gaps.items() if other in body.lines)


def heading_among(lines: list[Line], transcriber: Transcriber) -> str | None:
    for line in lines:
        reading = transcriber[line, 0]
        text = part_caption([PAGE_NUMBERS.sub("", CHAPTER.sub("", reading.text))]).text
        titled = is_in_capitals(text) or (text[:1].isupper() and len(text.split()) <= MOST_WORDS)
        if reading.confidence >= LEGIBLE and titled and re.search(r"[^\W\d_]{4}", text):
            return text
    return None
