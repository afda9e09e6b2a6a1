"""Which rows at a place are a caption, and which are body text, a heading, a page number or dirt."""

import re
from dataclasses import dataclass
from itertools import takewhile

from enrich.captions.body import Body
from enrich.captions.lines import Line
from enrich.captions.placement import Place, Row, Side, gap_between
from enrich.captions.transcription import Reading, Transcriber
from enrich.captions.wording import Parts, part_caption
from enrich.geometry import Box

LEGIBLE = 45  # Tesseract's confidence
LEGIBLE_WHEN_SHORT = 75  # a scrap of drawing often reads as a short word
CHAPTER = re.compile(
    r"\W*(?:chap(?:ter|itre|\.)|cap(?:itolo|[ií]tulo|ut)|kapitel|book|livre|libro)\s+[\dIVXLl]+\b", re.I
)
PAGE_NUMBER = re.compile(r"^\W*\d{1,4}(?:\s|\W*$)|\s\d{1,3}\W?$")
# In letter heights.
TIGHT = 1.7  # between the rows of one caption
LOOSE = 3.5  # before a credit or a centred legend
OFF_CENTRE = 2


@dataclass(frozen=True)
class Said:
    """A row, and what its legible lines say."""

    row: Row
    lines: tuple[Line, ...]
    texts: tuple[str, ...]
    parts: Parts
    confidence: float


@dataclass(frozen=True)
class Finding:
    """A caption, or a part of one, at a place. Of two findings the one of lower `doubt` is believed."""

    place: Place
    lines: tuple[Line, ...]
    parts: Parts
    doubt: float


def judge(place: Place, body: Body, transcriber: Transcriber, top_row: Row | None) -> Finding | None:
    rows = [said for row in place.rows if (said := hear(row, place.rotation, transcriber))]
    if place.side is Side.ABOVE:
        rows = list(takewhile(lambda said: not _is_running_head(said, place, body, top_row), rows))
    taken: list[Said] = []
    for said in rows:
        if not _goes_on(taken, said, place, body):
            break
        taken.append(said)
    taken.sort(key=lambda said: said.row.box.y)
    parts = part_caption([text for said in taken for text in said.texts])
    if not any(parts) or not (parts.number or _is_set_as_caption(taken, place, body)):
        taken = [said for said in taken if not said.parts.text]
        parts = part_caption([text for said in taken for text in said.texts])
    if not any(parts):
        return None
    distance = min(gap_between(said.row.box, place.figure) / said.row.size for said in taken)
    unsure = (100 - max(said.confidence for said in taken)) / 3
    doubt = place.side + distance + unsure - (10 if parts.number else 0)
    return Finding(place, tuple(line for said in taken for line in said.lines), parts, doubt)


def hear(row: Row, rotation: int, transcriber: Transcriber) -> Said | None:
    readings = {line: transcriber[line, rotation] for line in row.lines}
    legible = {line: reading for line, reading in readings.items() if _is_legible(reading)}
    if not legible:
        return None
    texts = tuple(reading.text for reading in legible.values())
    if re.fullmatch(r"\W*\w{2,8}\W*", texts[0]) and part_caption([" ".join(texts[:2])]).number:
        texts = (" ".join(texts[:2]), *texts[2:])  # a wide space parted "Fig." from its numeral
    confidence = readings[max(legible, key=lambda line: line.letters)].confidence
    return Said(row, tuple(legible), texts, part_caption(texts), confidence)


def is_centred(box: Box, on: Box, size: float) -> bool:
    return abs(box.x + box.right - on.x - on.right) / 2 <= max(OFF_CENTRE * size, 0.06 * on.width)


def is_in_capitals(text: str) -> bool:
    return sum(map(str.isupper, text)) > 1.5 * sum(map(str.islower, text))


def _is_legible(reading: Reading) -> bool:
    short = not re.search(r"[^\W\d_]{4}", reading.text) and not part_caption([reading.text]).number
    return reading.confidence >= (LEGIBLE_WHEN_SHORT if short else LEGIBLE)


def _is_running_head(said: Said, place: Place, body: Body, top_row: Row | None) -> bool:
    """The page's first row, where the page has running text or the row has a page number."""
    if place.rotation or not top_row or not set(said.lines) & set(top_row.lines) or said.parts.number:
        return False
    numbered = len(top_row.lines) > len(said.row.lines) or any(
        PAGE_NUMBER.search(text) for text in said.texts
    )
    distant = gap_between(said.row.box, place.figure) > 1.5 * said.row.size
    return numbered or (bool(body.lines) and distant)


def _goes_on(taken: list[Said], said: Said, place: Place, body: Body) -> bool:
    """Whether the next row away from the figure still belongs to the caption."""
    text = said.parts.text
    if CHAPTER.match(text) or (said.parts.number and any(other.parts.number for other in taken) and not text):
        return False
    if text and not re.search(r"[^\W\d_]{2}", text) and not taken:
        return False  # a page number or a printer's signature
    worded = [other for other in taken if other.parts.text]
    if not worded:
        return True
    size = max(said.row.size, taken[-1].row.size)
    gap = gap_between(said.row.box, taken[-1].row.box) / size
    if not text:
        return gap < LOOSE
    if not re.search(r"[^\W\d_]{2}", text):
        return gap < TIGHT / 2
    if _fills_the_measure(said, body) and not _fills_the_measure(worded[0], body):
        return False
    smaller = said.row.size < 1.05 * worded[0].row.size
    return gap < TIGHT or (gap < LOOSE and smaller and is_centred(said.row.box, place.figure, size))


def _fills_the_measure(said: Said, body: Body) -> bool:
    """A whole line in the type of the running text."""
    if is_in_capitals(said.parts.text) or body.is_smaller(said.lines[0]):
        return False
    return bool(body.lines) and said.row.box.width > 0.9 * body.measure


def _is_set_as_caption(taken: list[Said], place: Place, body: Body) -> bool:
    """False for a stray line or two of running text, which begin or end in the middle of a sentence."""
    worded = [said for said in taken if said.parts.text]
    if not worded:
        return True
    first, last = worded[0], worded[-1]
    text = " ".join(said.parts.text for said in worded)
    if not re.search(r"[^\W\d_]{3}", text):
        return False
    centred = is_centred(first.row.box, place.figure, first.row.size)
    if len(place.owners) > 1 and not (centred and len(first.row.lines) == 1):
        return False
    if is_in_capitals(text):
        return True
    inset = centred and first.row.box.width < 0.85 * max(body.measure, place.figure.width)
    if text.lstrip("\"'“‘(")[:1].islower():
        return inset and len(worded) == 1 and place.side is Side.BELOW
    breaks_off = (
        last.row.box.width > 0.9 * max(body.measure, place.figure.width) and last.texts[-1][-1] not in ".)]"
    )
    if place.side is Side.BELOW and not body.lines:
        return not (breaks_off and len(worded) > 1)
    set_apart = inset or body.is_smaller(first.lines[0]) or place.side is Side.BESIDE
    return set_apart or (place.side is Side.BELOW and not breaks_off and not _fills_the_measure(last, body))
