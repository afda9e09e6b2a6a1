"""The analysis of one page: its ink, type size, lines and readings, each computed when first asked for."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from enrich.core.geometry import Box, turn_clockwise
from enrich.core.regions import Word
from enrich.text import ocr
from enrich.text.chains import BODY_TEXT, Marks, count_letters, find_chains, find_marks, turned_marks
from enrich.text.ink import INK_LEVEL, Mask
from enrich.text.languages import ENGLISH
from enrich.text.lifting import lift_marks
from enrich.text.lines import Line, cut_line, detect_lines, rows_of
from enrich.text.ocr import Reading
from enrich.text.paper import middle, on_white
from index.images import Pixels, to_grey

MIDDLE_BAND = (0.4, 0.6)  # of the height
MARGIN = 0.14  # of the height: where the running head and the page number stand
MARGIN_SIDE = 736  # pixels along the page, at which lines are detected in the margins
BLANK = 0.0001  # the share of ink on a page that has only specks
FEWEST_MARKS = 12  # a page with more may have a line in its margin
FEWEST_WORDS = 30  # a file's own text with fewer may be only the scanner's watermark


@dataclass
class Findings:
    """The costly results of an analysis, without its pixels. They can be handed to another process."""

    lines: Sequence[Line] | None = None
    margin_lines: Sequence[Line] | None = None
    readings: dict[tuple[str, Box, int], Reading] = field(default_factory=dict)  # by language, box and turn


class PageAnalysis:
    """Measures one printed page for all steps, so that nothing is computed twice.

    :param pixels: the page, grey or RGB.
    :param words: the file's own text, boxed in `pixels`.
    :param language: the Tesseract name of the language that lines are read in.
    :param known: what an earlier analysis of the same pixels found.
    """

    def __init__(
        self,
        pixels: Pixels,
        words: Sequence[Word] = (),
        language: str = ENGLISH,
        known: Findings | None = None,
    ) -> None:
        self.pixels, self.words, self.language = pixels, tuple(words), language
        self.box = Box(0, 0, pixels.shape[1], pixels.shape[0])
        self.findings = known or Findings()

    @cached_property
    def white(self) -> Pixels:
        """The page in grey, with its paper made white and coloured stamps lifted off the print."""
        return on_white(to_grey(lift_marks(self.pixels)))

    @cached_property
    def ink(self) -> Mask:
        """True wherever the page is printed on."""
        return self.white < INK_LEVEL

    @cached_property
    def ink_share(self) -> float:
        """The share of the page that is inked, leaving out its edges, where the scanner's bed may show."""
        return np.count_nonzero(inner := middle(self.ink)) / max(1, inner.size)

    @property
    def is_blank(self) -> bool:
        return self.ink_share < BLANK and len(self.marks) < FEWEST_MARKS

    @cached_property
    def marks(self) -> Marks:
        """The blots of ink that are the size of a letter."""
        return find_marks(self.ink, math.sqrt(self.box.area))

    @cached_property
    def chains(self) -> list[Line]:
        """The level lines of clear type, found cheaply. Short and worn lines are missed."""
        return find_chains(self.marks)

    @cached_property
    def chains_down(self) -> list[Line]:
        """The chains that run down the page, as they lie after a clockwise quarter turn."""
        return find_chains(turned_marks(self.marks, self.white.shape, 90))

    @cached_property
    def middle_chains(self) -> list[Line]:
        """The chains in a band across the middle. They tell enough of most pages, for a fifth of the work."""
        top, bottom = (round(share * self.box.height) for share in MIDDLE_BAND)
        return find_chains(find_marks(self.ink[top:bottom], math.sqrt(self.box.area)) + np.tile((0, top), 2))

    @cached_property
    def body_lines(self) -> list[Line]:
        """A sample of the lines of running text. A plate has none."""
        if count_letters(self.middle_chains) >= BODY_TEXT:
            return self.middle_chains
        return self.chains if count_letters(self.chains) >= BODY_TEXT else []

    @cached_property
    def type_size(self) -> float | None:
        """The height in pixels of a usual letter, or None if the page has no running text."""
        return float(np.median([line.size for line in self.body_lines])) if self.body_lines else None

    @property
    def lines(self) -> Sequence[Line]:
        """All lines, level or sideways, from the top down, as PP-OCR's detector finds them."""
        if self.findings.lines is None:
            self.findings.lines = detect_lines(self.white, self.type_size)
        return self.findings.lines

    @property
    def margin_lines(self) -> Sequence[Line]:
        """The lines of the first and the last row, if these stand in the margins."""
        depth = max(1, round(MARGIN * self.box.height))
        head, foot = (
            self.box._replace(height=depth),
            self.box._replace(y=self.box.height - depth, height=depth),
        )
        if self.findings.lines is None and (
            self.body_lines or self.is_blank
        ):  # spare a page of text the rest
            if self.findings.margin_lines is None:
                self.findings.margin_lines = [*self._detect_within(head), *self._detect_within(foot)]
            lines = self.findings.margin_lines
        else:
            lines = self.lines
        first, last = (
            rows_of(line for line in lines if not line.sideways and line.box.share_inside(strip) > 0.5)
            for strip in (head, foot)
        )
        return [line for row in first[:1] + last[-1:] for line in row]

    @property
    def own_text(self) -> Sequence[Word]:
        """The file's own words, if there are enough of them to be the page's text."""
        return self.words if len(self.words) >= FEWEST_WORDS else ()

    def read(self, line: Line, rotation: int = 0) -> Reading:
        """Read a line after the clockwise turn that sets it upright.

        The file's own text stands in for OCR.
        """
        if (key := (self.language, line.box, rotation)) not in self.findings.readings:
            image = cut_line(self.white, line, rotation)
            self.findings.readings[key] = ocr.recognise(image, line.size, self.language)
        return ocr.or_own_text(self.findings.readings[key], self.words, line, rotation)

    def skim(self, line: Line) -> Reading:
        """Read a level line of running text, more cheaply and less exactly than `read` does."""
        return ocr.skim(cut_line(self.white, line), line.size, self.language)

    def rotation_of(self, line: Line) -> int:
        """Return the clockwise turn, 90 or 270, after which a sideways line reads better."""
        return max((90, 270), key=lambda turn: self.read(line, turn).sure_letters)

    def with_lines(self, lines: Sequence[Line]) -> Self:
        """Return this analysis with its lines cut differently. Both share their readings."""
        recut = copy(self)
        recut.findings = replace(self.findings, lines=lines)
        return recut

    def turned(self, turn: int, words: Sequence[Word] = ()) -> "PageAnalysis":
        """Return the analysis of this page after a clockwise turn, which reuses its ink and marks."""
        page = PageAnalysis(turn_clockwise(self.pixels, turn), words, self.language)
        page.white = turn_clockwise(self.white, turn)
        page.marks = turned_marks(self.marks, self.white.shape, turn)
        if turn == 90:
            page.chains = self.chains_down
        return page

    def _detect_within(self, strip: Box) -> list[Line]:
        if not self.ink[strip.slices].any():
            return []
        found = detect_lines(self.white[strip.slices], scale=MARGIN_SIDE / max(self.box[2:]))
        return [replace(line, box=line.box.moved(0, strip.y)) for line in found]
