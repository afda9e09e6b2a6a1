"""Which rows at a place are a caption, and which are body text, a heading, a page number or dirt."""

import re
from dataclasses import dataclass
from itertools import takewhile

from enrich.captions.body import Body
from enrich.captions.lines import Line
from enrich.captions.placement import Place, Row, Side, gap_between, rows_of
from enrich.captions.surface import Surface, runs_on
from enrich.captions.transcription import Reading, Transcriber
from enrich.captions.wording import Parts, part_caption
from enrich.captions.words import is_in_capitals
from enrich.geometry import Box

LEGIBLE = 50  # Tesseract's confidence
SURELY_TYPE = 75  # a scrap of drawing often reads as a short word, but less surely than this
CHAPTER = re.compile(
    r"^\W*(?:chap(?:ter|itre|\.)|cap(?:itolo|[ií]tulo|ut)|kapitel|book|livre|libro)\s+[\dIVXL]+\b", re.I
)
PAGE_NUMBER = re.compile(r"^\W*\d{1,4}(?:\s|\W*$)|\s\d{1,3}\W?$")
WATERMARK = re.compile(
    r"digiti[sz]ed by|hosted by|original from|google|gallica|internet archive|univ calif|https?:|www\.", re.I
)
FULL = 0.9  # of the measure
NUMBER_EARNS = 10  # so much less doubt
LARGEST_CAPTION = 1.25  # of the page's usual letter; a title or an imprint under an ornament is larger
# In letter heights.
TIGHT = 1.7  # between the rows of one caption
LOOSE = 3.5  # before a credit or a legend in smaller type
OFF_CENTRE = 2
CLOSE_UNDER = 4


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


@dataclass(frozen=True)
class Judge:
    """Weighs the rows of one page by how they are set and by what they say."""

    page: Surface
    body: Body
    transcriber: Transcriber

    def caption_at(self, place: Place) -> Finding | None:
        heard = [said for row in place.rows if (said := self._hear(row, place))]
        heard = [said for index, said in enumerate(heard) if not _is_scrap(said, heard[index + 1 :], place)]
        taken: list[Said] = []
        for said in takewhile(lambda said: not self._is_running_head(said, place), heard):
            if not self._goes_on(taken, said, place):
                break
            taken.append(said)
        taken.sort(key=lambda said: said.row.box.y)
        if not self._is_set_as_caption(taken, place):
            taken = [said for said in taken if not said.parts.text]
        parts = part_caption([text for said in taken for text in said.texts])
        if not any(parts):
            return None
        distance = min(gap_between(said.row.box, place.figure) / said.row.size for said in taken)
        unsure = (100 - max(said.confidence for said in taken)) / 3
        doubt = place.side + distance + unsure - (NUMBER_EARNS if parts.number else 0)
        return Finding(place, tuple(line for said in taken for line in said.lines), parts, doubt)

    def is_unmistakable(self, finding: Finding) -> bool:
        """A figure's number, or words close under it in no larger type than the page's."""
        if _is_named_figure(finding.parts):
            return True
        if not finding.parts.text or finding.place.side is not Side.BELOW:
            return False
        row = finding.place.rows[0]
        return (
            max(line.size for line in finding.lines) < LARGEST_CAPTION * self.page.size
            and gap_between(row.box, finding.place.figure) < CLOSE_UNDER * row.size
        )

    def _hear(self, row: Row, place: Place) -> Said | None:
        readings = {line: self.transcriber[line, place.rotation] for line in row.lines}
        legible = {line: reading for line, reading in readings.items() if _is_legible(reading)}
        if not legible:
            return None
        texts = tuple(reading.text for reading in legible.values())
        confidence = readings[max(legible, key=lambda line: line.letters)].confidence
        said = Said(row, tuple(legible), texts, part_caption(texts), confidence)
        return None if self._is_drawn(said, place) else said

    def _is_drawn(self, said: Said, place: Place) -> bool:
        """Inside a figure's box, all but a number, a credit or a clear centred line is picture."""
        line = said.lines[0].box
        if not (boxes := [box for box in self.page.boxes if line.share_inside(box) > 0.7]):
            return False
        label = " " not in said.parts.text and line.share_inside(boxes[0].grown(-LOOSE * said.row.size)) == 1
        titled = (
            said.confidence >= SURELY_TYPE
            and is_centred(said.row.box, place.figure, said.row.size)
            and not label
        )
        return not (titled or said.parts.credit or _is_named_figure(said.parts))

    def _is_running_head(self, said: Said, place: Place) -> bool:
        """The page's first row, where it has a page number or stands off from the figure."""
        if place.rotation or place.side is Side.BELOW or _is_named_figure(said.parts):
            return False
        top = rows_of({line: line.box for line in self.page.lines if not line.sideways and line.letters > 1})[
            :1
        ]
        if not top or not set(said.lines) & set(top[0].lines):
            return False
        numbered = any(PAGE_NUMBER.search(text) for text in said.texts) or len(top[0].lines) > len(
            said.row.lines
        )
        stands_off = (
            gap_between(said.row.box, place.figure)
            > (TIGHT if self.body.lines else 2 * LOOSE) * said.row.size
        )
        return place.side is Side.ABOVE and (
            stands_off or (numbered and said.row.box.y < self.page.grey.shape[0] / 8)
        )

    def _goes_on(self, taken: list[Said], said: Said, place: Place) -> bool:
        """Whether the next row away from the figure still belongs to the caption."""
        text = said.parts.text
        headed = place.side is Side.ABOVE and any(other.parts.number for other in taken)
        if CHAPTER.match(text) or headed:
            return False
        if not taken or not text:
            return not text or _has_word(text)
        gap = gap_between(said.row.box, taken[-1].row.box) / max(said.row.size, taken[-1].row.size)
        if not _has_word(text):
            return gap < TIGHT / 2 and len(text) > 2  # or it is a page number or a printer's signature
        if worded := [other for other in taken if other.parts.text]:
            return self._adds_to(worded, said, gap, place)
        return self._is_set_as_caption([said], place) or (gap < TIGHT and self.body.is_smaller(said.lines[0]))

    def _adds_to(self, worded: list[Said], said: Said, gap: float, place: Place) -> bool:
        """A further line of the title, a centred subtitle, or the legend of a plate in small type."""
        size = said.row.size / worded[0].row.size
        if not self.body.lines and size < 0.85 and (len(worded) > 1 or _opening(said.parts.text).isupper()):
            return True
        if self._starts_running_text(said, worded[-1], place):
            return False
        return gap < TIGHT or (gap < LOOSE and size < 1.05 and self._is_inset(said, place))

    def _starts_running_text(self, said: Said, previous: Said, place: Place) -> bool:
        """A full line, in no smaller type, after the short or capital line that closed the caption."""
        capitals = is_in_capitals(previous.parts.text)
        if is_in_capitals(said.parts.text) or said.row.size < (0.8 if capitals else 0.95) * previous.row.size:
            return False
        closed = capitals or said.row.box.width > 1.15 * previous.row.box.width
        return closed and self._is_full(said, place)

    def _is_set_as_caption(self, rows: list[Said], place: Place) -> bool:
        """False for stray lines of running text, which fill the measure or begin in mid-sentence."""
        if not (worded := [said for said in rows if said.parts.text]):
            return True
        first, last, text = worded[0], worded[-1], " ".join(said.parts.text for said in worded)
        for_all = (
            is_centred(first.row.box, place.figure, 0.07 * place.figure.width) and len(first.row.lines) == 1
        )
        if not _has_word(text, 3) or (len(place.owners) > 1 and not for_all):
            return False
        if _is_named_figure(rows[0].parts) or is_in_capitals(text):
            return True
        if self._belongs_to_text(worded, place):
            return False
        if _opening(text).islower():  # OCR takes some capitals for small letters
            alone = place.side is Side.BELOW or len(worded) == 1
            return alone and self._is_inset(first, place) and self._is_inset(last, place)
        finished = last.texts[-1].endswith((".", ")", "]"))
        smaller = self.body.is_smaller(first.lines[0]) and (finished or not self._is_full(last, place))
        if place.side is Side.BESIDE or self._is_inset(last, place) or smaller:
            return True
        if self.body.lines:
            return finished and place.side is Side.BELOW and not self._is_full(first, place)
        return finished or len(worded) == 1 or not self._is_full(last, place)

    def _belongs_to_text(self, worded: list[Said], place: Place) -> bool:
        """One of a margin's many notes, or verses or a last line in the type of the body."""
        lines = [line for said in worded for line in said.lines]
        if place.rotation:
            return False
        if (
            self.body.lines
            and place.side is Side.BESIDE
            and self.body.is_one_of_notes(lines, self.page.lines, place.figure)
        ):
            return True
        if any(map(self.body.is_smaller, lines)):
            return False
        if any(runs_on(self.page, said.row.box, way) for said, way in ((worded[0], -1), (worded[-1], 1))):
            return True
        verses = (
            len(worded) > 2
            and place.side is not Side.BESIDE
            and _is_ragged([said.row.box for said in worded], worded[0].row.size)
        )
        return bool(self.body.lines) and (verses or any(map(self.body.runs_into, lines)))

    def _is_inset(self, said: Said, place: Place) -> bool:
        """Centred, with white at both ends."""
        return is_centred(said.row.box, place.figure, said.row.size) and not self._is_full(said, place)

    def _is_full(self, said: Said, place: Place) -> bool:
        measure = self.body.measure if self.body.lines and not place.rotation else place.figure.width
        return said.row.box.width > FULL * measure


def _is_scrap(said: Said, beyond: list[Said], place: Place) -> bool:
    """A signature or a tuft of shading that the figure's box left out, with the true caption beyond it."""
    if place.side is Side.BESIDE or said.parts.number or said.parts.credit:
        return False
    if is_centred(said.row.box, place.figure, said.row.size) and said.confidence >= SURELY_TYPE:
        return False
    return any(
        other.parts.text
        and other.row.size > 1.2 * said.row.size
        and (
            other.row.box.width > 2 * said.row.box.width or said.confidence < SURELY_TYPE <= other.confidence
        )
        and is_centred(other.row.box, place.figure, other.row.size)
        for other in beyond
    )


def is_centred(box: Box, on: Box, size: float) -> bool:
    return abs(box.x + box.right - on.x - on.right) / 2 <= max(OFF_CENTRE * size, 0.06 * on.width)


def _is_ragged(rows: list[Box], size: float) -> bool:
    """Flush on the left alone, as verses are."""
    lefts, rights = [row.x for row in rows], [row.right for row in rows[:-1]]
    return max(lefts) - min(lefts) < size < max(rights) - min(rights)


def _opening(text: str) -> str:
    return text.lstrip("\"'“‘(")[:1]


def _has_word(text: str, letters: int = 2) -> bool:
    return bool(re.search(rf"[^\W\d_]{{{letters}}}", text))


def _is_named_figure(parts: Parts) -> bool:
    """ "Fig. 3" marks a caption. A bare "3." may as well begin a paragraph."""
    return _has_word(parts.number or "")


def _is_legible(reading: Reading) -> bool:
    worded = _has_word(reading.text, 4) or _is_named_figure(part_caption([reading.text]))
    return reading.confidence >= (LEGIBLE if worded else SURELY_TYPE) and not WATERMARK.search(reading.text)
