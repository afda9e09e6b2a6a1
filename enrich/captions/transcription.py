"""What lines of type say: from a PDF's own text where that is good, else by OCR."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from enrich.captions.crops import Rendering, cut_line, render
from enrich.captions.lines import Line, turned
from enrich.captions.tesseract import ReadWord, read_lines
from enrich.geometry import Box
from enrich.pages.model import Word
from index.images import Pixels

SURE = 90  # Tesseract's confidence in a line, from which a second look gains nothing
HOPELESS = 25  # in a whole line: it is hatching or handwriting
FIRST_LOOK = Rendering()
SECOND_LOOKS = (Rendering(22, 0.06, 1.8), Rendering(32, 0.045, 1.25), Rendering(17, 0.04, 1.0))
MOST_SECOND_LOOKS = 12  # lines at a time
MOST_GARBLED = 0.1  # of a text layer's words
LEAST_COVERED = 0.8  # of a line's length, by the text layer's words
GARBLED = re.compile(
    r"[^\W\d_][\d|^~\\{}<>*#%$@]+[^\W\d_]|[a-z][A-Z]{2}|[A-Z]{2}[a-z]+[A-Z]|[\^~\\|\ufffd]|\(cid:"
)

Turned = tuple[Line, int]  # a line, and the clockwise turn to read it at


@dataclass(frozen=True)
class Reading:
    text: str = ""
    confidence: float = 0.0  # from 0 to 100
    weakest: float = 0.0


class Transcriber:
    """Reads the lines of one page, each once, and many to a launch of Tesseract."""

    def __init__(self, grey: Pixels, words: Sequence[Word], packs: str) -> None:
        self._grey = grey
        self._words = words if is_good_text(word.text for word in words) else ()
        self._packs = packs
        self._readings: dict[Turned, Reading] = {}

    def __getitem__(self, line: Turned) -> Reading:
        return self._readings[line]

    def read(self, lines: Iterable[Turned]) -> None:
        unread = []
        for line in dict.fromkeys(lines):
            if line not in self._readings:
                self._readings[line] = self._from_text_layer(*line)
                unread += [] if self._is_in_text_layer(line) else [line]
        self._look(unread, [FIRST_LOOK])

    def read_again(self, lines: Iterable[Turned]) -> None:
        """Show Tesseract the doubtful lines in other ways, and keep the reading that it is surest of."""
        doubtful = [
            line
            for line in dict.fromkeys(lines)
            if HOPELESS < self[line].confidence < SURE and not self._is_in_text_layer(line)
        ]
        self._look(doubtful[:MOST_SECOND_LOOKS], SECOND_LOOKS)

    def _look(self, lines: list[Turned], renderings: Sequence[Rendering]) -> None:
        crops = {line: cut_line(self._grey, *line) for line in lines}
        looks = [(line, render(crops[line], line[0].size, way)) for line in lines for way in renderings]
        results = read_lines([image for _, image in looks], self._packs)
        for (line, _), words in zip(looks, results, strict=True):
            self._readings[line] = max(self[line], _reading_of(words), key=lambda reading: reading.confidence)

    def _is_in_text_layer(self, line: Turned) -> bool:
        return bool(self._from_text_layer(*line).text)

    def _from_text_layer(self, line: Line, rotation: int) -> Reading:
        words = [word for word in self._words if word.box.share_inside(line.box.grown(line.size)) > 0.7]
        boxes = [turned(word.box, rotation) for word in words]
        if not words or Box.around(boxes).width < LEAST_COVERED * turned(line.box, rotation).width:
            return Reading()
        if not is_good_text(word.text for word in words) or (line.sideways and len(words) == 1):
            return Reading()  # one word does not say which way it runs
        gaps = [second.x - first.right for first, second in pairwise(boxes)]
        usual = sorted(gaps)[len(gaps) // 2] if gaps else 0
        spaces = ["  " if gap > 1.5 * usual else " " for gap in gaps]  # parts the words of spaced capitals
        text = "".join(word.text + space for word, space in zip(words, [*spaces, ""], strict=True))
        confidence = 100.0 if boxes[0].x <= boxes[-1].x else 0.0
        return Reading(text, confidence, confidence)


def is_good_text(words: Iterable[str]) -> bool:
    """False for the text layer of a poor OCR run, or of a font whose letters have no known meaning."""
    garbled = [
        bool(GARBLED.search(word)) or any(unicodedata.category(c) in ("Co", "Cc") for c in word)
        for word in words
    ]
    return bool(garbled) and sum(garbled) <= MOST_GARBLED * len(garbled)


def _reading_of(words: Sequence[ReadWord]) -> Reading:
    if not any(letter.isalnum() for word in words for letter in word.text):
        return Reading()
    confidence = sum(word.confidence * len(word.text) for word in words) / sum(
        len(word.text) for word in words
    )
    return Reading(" ".join(word.text for word in words), confidence, min(word.confidence for word in words))
