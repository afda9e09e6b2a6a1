"""What lines of type say: from a PDF's own text where that is good, else by OCR."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from enrich.captions.consensus import agree, weighted_by_length
from enrich.captions.crops import Rendering, band_height, cut_line, is_worn, render, restored
from enrich.captions.lines import Line
from enrich.captions.tesseract import ReadWord, read_lines
from enrich.captions.text_layer import is_good_text, text_of
from enrich.pages.model import Word
from index.images import Pixels

SURE = 90  # Tesseract's confidence in a line, from which a second look gains nothing
HOPELESS = 25  # sound type that reads worse than this is hatching or handwriting
FIRST_LOOK = Rendering()
SECOND_LOOKS = (Rendering(22, 0.06, 1.8, 0.8), Rendering(32, 0.045, 1.25))
LOOKS_WHEN_RESTORED = (Rendering(), Rendering(weight=1.6, width=0.75))
SIZE_GUESSES = (0.9, 1.15)  # the height of worn letters is hard to measure, so they are restored at two
SHORTEST_RESTORED = 7  # letter heights; a shorter scrap is as likely to be shading
MOST_SECOND_LOOKS = 10  # lines at a time

Turned = tuple[Line, int]  # a line, and the clockwise turn to read it at


@dataclass(frozen=True)
class Reading:
    text: str = ""
    confidence: float = 0.0  # from 0 to 100


class Transcriber:
    """Reads the lines of one page, each once, and many to a launch of Tesseract."""

    def __init__(self, grey: Pixels, layer: Sequence[Word], packs: str) -> None:
        self._grey = grey
        self._layer = layer if is_good_text(layer) else ()
        self._packs = packs
        self._readings: dict[Turned, Reading] = {}
        self._first_looks: dict[Turned, list[ReadWord]] = {}

    def __getitem__(self, line: Turned) -> Reading:
        return self._readings[line]

    def read(self, lines: Iterable[Turned]) -> None:
        texts = {line: text_of(*line, self._layer) for line in lines if line not in self._readings}
        self._readings |= {
            line: Reading(text, 100 * bool(text)) for line, text in texts.items() if text is not None
        }
        unread = [line for line, text in texts.items() if text is None]
        images = [render(cut_line(self._grey, *line), line[0].size, FIRST_LOOK) for line in unread]
        for line, words in zip(unread, read_lines(images, self._packs), strict=True):
            self._first_looks[line] = words
            self._readings[line] = _reading_of(words)

    def read_again(self, lines: Iterable[Turned]) -> None:
        """Show Tesseract the doubtful lines in other ways, and keep the best of what it reads."""
        doubtful = [
            line
            for line in dict.fromkeys(lines)
            if line in self._first_looks and self[line].confidence < SURE
        ]
        crops = {line: cut_line(self._grey, *line) for line in doubtful[:MOST_SECOND_LOOKS]}
        looks = {line: self._second_looks(line, crop) for line, crop in crops.items()}
        results = iter(read_lines([image for images in looks.values() for image in images], self._packs))
        for line, images in looks.items():
            readings = [self._first_looks.pop(line), *(next(results) for _ in images)]
            self._readings[line] = _reading_of(agree(readings, is_worn(crops[line])))

    def _second_looks(self, line: Turned, crop: Pixels) -> list[Pixels]:
        if is_worn(crop) and crop.shape[1] > SHORTEST_RESTORED * (size := band_height(crop)):
            wholes = [restored(crop, guess * size) for guess in SIZE_GUESSES]
            looks = [render(whole, size, way) for whole in wholes for way in LOOKS_WHEN_RESTORED]
            return [render(crop, size, SECOND_LOOKS[0]), *looks]
        hopeful = self[line].confidence > HOPELESS
        return [render(crop, line[0].size, way) for way in SECOND_LOOKS] if hopeful else []


def _reading_of(words: Sequence[ReadWord]) -> Reading:
    text = " ".join(word.text for word in words)
    if not any(map(str.isalnum, text)):
        return Reading()
    return Reading(text, weighted_by_length(words, [word.confidence for word in words]))
