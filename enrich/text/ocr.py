"""Pixels to words. PP-OCR reads old type better, and Tesseract knows more scripts and has dictionaries."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.text import ppocr, tesseract
from enrich.text.languages import iso_code, packs_for, script_of
from enrich.text.lines import INK_LEVEL, Line, cut_line, find_lines, rows_of, turned, white_page
from enrich.text.restoration import restore
from enrich.text.words import words_of
from index.images import Pixels, resize, to_grey

PPOCR_SCRIPTS = {"Latn", "Hans", "Hant", "Jpan"}
LAYER_CONFIDENCE = 0.4  # most files' own text is somebody's OCR, so it wins only where ours fails
LEGIBLE = 0.5
WORN = 0.7  # the confidence below which a line is restored and read again
SURER = 1.1  # the second reading must be so many times better, since the restorer spoils sound type
SHORTEST_WORN = 5  # thicknesses; a map has hundreds of shorter scraps
TESSERACT_LETTER = 22  # pixels
BORDER = 10  # pixels of white; Tesseract misreads letters that touch the edge
WIDEST = 6000  # pixels
MARGIN = 0.14  # of a page's height: where its running head and its number stand
MARGIN_SIDE = 736  # pixels along the page, at which those are looked for
LONGEST_NUMERAL = 4  # thicknesses of its line
NUMERAL = re.compile(r"\d{1,4}|[ivxlc]{1,8}|[IVXLC]{1,8}")


@dataclass(frozen=True)
class Reading:
    """The words of a line, boxed in the line's own image."""

    words: tuple[Word, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def confidence(self) -> float:
        """The mean over its letters, from 0 to 1."""
        return self.sure_letters / max(1, self.letters)

    @property
    def sure_letters(self) -> float:
        return sum(word.confidence * len(word.text) for word in self.words)

    @property
    def letters(self) -> int:
        return sum(len(word.text) for word in self.words)


def engines_for(language: str) -> list[str]:
    """On roman type, adding Tesseract spoils more words than it mends. But German may be in Fraktur."""
    if iso_code(language) == "de":
        return ["tesseract", "ppocr"]
    return ["ppocr" if script_of(language) in PPOCR_SCRIPTS else "tesseract"]


class LineReader:
    """Reads the lines of one page when they are asked for, and none twice. `layer` is the file's own text."""

    def __init__(self, grey: Pixels, language: str, layer: Sequence[Word] = ()) -> None:
        self._grey, self._language, self._layer = grey, language, layer
        self._engines = engines_for(language)
        self._readings: dict[tuple[str, Box, int], Reading] = {}

    def read(self, line: Line, rotation: int = 0) -> Reading:
        """`rotation` is the clockwise turn that sets the line upright."""
        best = vote([self.read_by(engine, line, rotation) for engine in self._engines])
        is_long = line.length > SHORTEST_WORN * line.thickness
        if best.confidence < WORN and is_long and self._engines == ["ppocr"]:
            restored = self.read_by("restored", line, rotation)
            best = restored if restored.sure_letters > SURER * best.sure_letters else best
        layer = self._from_layer(line, rotation) if best.confidence < LAYER_CONFIDENCE else Reading()
        return layer if layer.letters >= best.letters / 2 and layer.words else best

    def read_by(self, engine: str, line: Line, rotation: int = 0) -> Reading:
        if (key := (engine, line.box, rotation)) not in self._readings:
            image = cut_line(self._grey, line, rotation)
            if engine == "restored":
                image = restore(image, max(line.size, line.thickness / 4))
            if engine == "tesseract":
                words = self._tesseract(image, line.size)
            else:
                words = ppocr.read_line(image, self._language)
            self._readings[key] = Reading(tuple(words))
        return self._readings[key]

    def rotation_of(self, line: Line) -> int:
        """A sideways line runs up or down the page: whichever way it reads better."""
        return max((90, 270), key=lambda turn: self.read(line, turn).sure_letters)

    def _tesseract(self, image: Pixels, size: float) -> list[Word]:
        factor = min(TESSERACT_LETTER / size, WIDEST / image.shape[1])
        height, width = (max(1, round(side * factor)) for side in image.shape)
        smooth = cv2.GaussianBlur(resize(image, width, height), (0, 0), 0.6)  # a bitonal scan has steps
        (words,) = tesseract.read_words(
            [np.pad(smooth, BORDER, constant_values=255)], packs_for(self._language)
        )
        return [replace(word, box=word.box.moved(-BORDER, -BORDER).scaled(1 / factor)) for word in words]

    def _from_layer(self, line: Line, rotation: int) -> Reading:
        room = line.box.grown(line.size)
        own = [word for word in self._layer if word.box.share_inside(room) > 0.7 and word.text.isprintable()]
        start = turned(line.box, rotation).x
        words = [Word(it.text, turned(it.box, rotation).moved(-start, 0), LAYER_CONFIDENCE) for it in own]
        runs_this_way = all(one.box.x < other.box.x for one, other in pairwise(words))
        return Reading(tuple(words) if runs_this_way else ())


def vote(readings: Sequence[Reading]) -> Reading:
    """Along the line, the surest words of any reading. The first reading wins a tie."""
    if len(readings) == 1:
        return readings[0]
    words: list[Word] = []
    for rivals in _side_by_side(readings):
        best = max(rivals, key=lambda reading: reading.confidence)
        if best.confidence >= LEGIBLE or all(it.words for it in rivals):  # else one has read a speck
            words += best.words
    return Reading(tuple(words))


def _side_by_side(readings: Sequence[Reading]) -> Iterator[list[Reading]]:
    """The line cut wherever all the readings have a space, and what each has between two cuts."""
    placed = [(word, source) for source, reading in enumerate(readings) for word in reading.words]
    stretches: list[list[tuple[Word, int]]] = []
    end = -np.inf
    for word, source in sorted(placed, key=lambda pair: pair[0].box.x):
        slack = min(word.box.width, word.box.height) / 4  # the engines box words differently
        if word.box.x + slack >= end:
            stretches.append([])
        stretches[-1].append((word, source))
        end = max(end, word.box.right)
    for stretch in stretches:
        yield [Reading(tuple(it for it, by in stretch if by == source)) for source in range(len(readings))]


def read_page(pixels: Pixels, language: str) -> list[Word]:
    """All the words of an upright page, in reading order."""
    return tesseract.read_words([to_grey(pixels)], packs_for(language), tesseract.WHOLE_PAGE)[0]


def read_margins(grey: Pixels, language: str, longest: float = np.inf) -> list[str]:
    """The lines of a page's first and last row, up to a length in their own thicknesses."""
    depth, texts = max(1, round(MARGIN * len(grey))), []
    for strip, outermost in ((grey[:depth], 0), (grey[-depth:], -1)):
        if strip.min() < INK_LEVEL:
            lines = [it for it in find_lines(strip, MARGIN_SIDE / max(grey.shape)) if not it.sideways]
            row, reader = rows_of(lines)[outermost] if lines else [], LineReader(strip, language)
            texts += [reader.read(line).text for line in row if line.length <= longest * line.thickness]
    return texts


def read_numerals(pixels: Pixels, language: str) -> list[str]:
    """What may be the printed number of an upright page, at a fraction of the cost of reading it all."""
    return _numerals(read_margins(white_page(pixels), language, LONGEST_NUMERAL))


def numerals_among(words: Sequence[Word]) -> list[str]:
    """Like `read_numerals`, for an upright page whose words are known: those that end its outermost rows."""
    rows = rows_of(Line(word.box, word.box.height, word.box.height) for word in words)
    ends = {row[end].box for row in rows[:2] + rows[-2:] for end in (0, -1)}
    return _numerals([word.text for word in words if word.box in ends])


def _numerals(texts: Sequence[str]) -> list[str]:
    return [word for text in texts for word in words_of(text) if NUMERAL.fullmatch(word)]
