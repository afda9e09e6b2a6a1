"""Pixels to words. PP-OCR reads old type better, and Tesseract knows more scripts and has dictionaries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.text import ppocr, tesseract
from enrich.text.languages import iso_code, packs_for, script_of
from enrich.text.lines import INK_LEVEL, Line, cut_line, find_lines, rows_of, turned
from index.images import Pixels, resize, to_grey

PPOCR_SCRIPTS = {"Latn", "Hans", "Hant", "Jpan"}
LAYER_CONFIDENCE = 0.4  # most files' own text is somebody's OCR, so it wins only where ours fails
LEGIBLE = 0.5
TESSERACT_LETTER = 22  # pixels
BORDER = 10  # pixels of white; Tesseract misreads letters that touch the edge
WIDEST = 6000  # pixels
MARGIN = 0.14  # of a page's height: where its running head and its number stand
MARGIN_SIDE = 736  # pixels along the page, at which those are looked for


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


class LineReader:
    """Reads the lines of one page when they are asked for, and none twice. `layer` is the file's own text."""

    def __init__(self, grey: Pixels, language: str, layer: Sequence[Word] = ()) -> None:
        self._grey, self._language, self._layer = grey, language, layer
        self._readings: dict[tuple[Box, int], Reading] = {}

    def read(self, line: Line, rotation: int = 0) -> Reading:
        """`rotation` is the clockwise turn that sets the line upright."""
        if (key := (line.box, rotation)) not in self._readings:
            self._readings[key] = self._recognise(cut_line(self._grey, line, rotation), line.size)
        own = self._readings[key]
        layer = self._from_layer(line, rotation) if own.confidence < LAYER_CONFIDENCE else Reading()
        return layer if layer.letters >= own.letters / 2 and layer.words else own

    def rotation_of(self, line: Line) -> int:
        """A sideways line runs up or down the page: whichever way it reads better."""
        return max((90, 270), key=lambda turn: self.read(line, turn).sure_letters)

    def _recognise(self, image: Pixels, size: float) -> Reading:
        """On roman type, adding Tesseract spoils more words than it mends. But German may be in Fraktur."""
        if script_of(self._language) not in PPOCR_SCRIPTS:
            return self._tesseract(image, size)
        reading = Reading(tuple(ppocr.read_line(image, self._language)))
        return vote([self._tesseract(image, size), reading]) if iso_code(self._language) == "de" else reading

    def _tesseract(self, image: Pixels, size: float) -> Reading:
        scale = max(size / TESSERACT_LETTER, image.shape[1] / WIDEST)
        height, width = (max(1, round(side / scale)) for side in image.shape)
        smooth = cv2.GaussianBlur(resize(image, width, height), (0, 0), 0.6)  # a bitonal scan has steps
        padded = np.pad(np.asarray(smooth, np.uint8), BORDER, constant_values=255)
        (words,) = tesseract.read_words([padded], packs_for(self._language))
        return Reading(tuple(replace(it, box=it.box.moved(-BORDER, -BORDER).scaled(scale)) for it in words))

    def _from_layer(self, line: Line, rotation: int) -> Reading:
        room = line.box.grown(line.size)
        own = [word for word in self._layer if word.box.share_inside(room) > 0.7 and word.text.isprintable()]
        start = turned(line.box, rotation).x
        words = [Word(it.text, turned(it.box, rotation).moved(-start, 0), LAYER_CONFIDENCE) for it in own]
        runs_this_way = all(one.box.x < other.box.x for one, other in pairwise(words))
        return Reading(tuple(words) if runs_this_way else ())


def vote(readings: Sequence[Reading]) -> Reading:
    """Along the line, the surest words of any reading. The first reading wins a tie."""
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
