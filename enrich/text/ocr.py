"""One interface to both OCR engines.

PP-OCR reads Latin script, Chinese and Japanese, and is better on old type. Tesseract, which is optional,
reads Fraktur, other scripts and whole pages.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from enrich.core.errors import OcrError
from enrich.core.regions import Word
from enrich.text import ppocr, tesseract
from enrich.text.languages import has_packs, is_installed, iso_code, packs_for, script_of
from enrich.text.lines import Line, turned
from enrich.text.tesseract import Orientation
from enrich.text.words import fold, is_right_to_left
from index.images import Pixels, resize, to_grey

PPOCR_SCRIPTS = {"Latn", "Hans", "Hant", "Jpan"}
SURE_OF_THE_SCRIPT = 0.9
OWN_TEXT_CONFIDENCE = 0.4  # most files' own text is somebody's OCR, so it wins only where ours fails
LEGIBLE = 0.5
TESSERACT_LETTER = 22  # pixels
BORDER = 10  # pixels of white; Tesseract misreads letters that touch the edge
WIDEST = 6000  # pixels


@dataclass(frozen=True)
class Reading:
    """The words of a line, boxed in the line's own image."""

    words: tuple[Word, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def confidence(self) -> float:
        """The mean confidence of its letters, from 0 to 1."""
        return self.sure_letters / max(1, self.letters)

    @property
    def sure_letters(self) -> float:
        """The number of its letters, each counted by its confidence."""
        return sum(word.confidence * len(word.text) for word in self.words)

    @property
    def letters(self) -> int:
        return sum(len(word.text) for word in self.words)


def can_read(language: str) -> bool:
    """Tell whether the lines of a language can be read on this machine."""
    return script_of(language) in PPOCR_SCRIPTS or is_installed(language)


def recognise(image: Pixels, size: float, language: str) -> Reading:
    """Read the image of one upright line whose letters are `size` pixels high.

    On roman type, adding Tesseract spoils more words than it mends. But German may be in Fraktur, so both
    read it. A script that nothing here can read gives no words.
    """
    if script_of(language) not in PPOCR_SCRIPTS:
        return _by_tesseract(image, size, language) if is_installed(language) else Reading()
    reading = Reading(tuple(ppocr.read_line(image, language)))
    if iso_code(language) == "de" and has_packs():
        return vote([_by_tesseract(image, size, language), reading])
    return reading


def skim(image: Pixels, size: float, language: str) -> Reading:
    """Read a line of running text as cheaply as can be: Tesseract takes a third of PP-OCR's time."""
    return _by_tesseract(image, size, language) if has_packs() else recognise(image, size, language)


def or_own_text(reading: Reading, words: Sequence[Word], line: Line, rotation: int) -> Reading:
    """Return a line's reading, or where that is poor, those of the file's own words that lie on the line."""
    if reading.confidence >= SURE_OF_THE_SCRIPT:  # most lines, for which the page's words need no search
        return reading
    room, start = line.box.grown(line.size), turned(line.box, rotation).x
    own = [
        Word(word.text, turned(word.box, rotation).moved(-start, 0), OWN_TEXT_CONFIDENCE)
        for word in words
        if word.box.share_inside(room) > 0.7 and word.text.isprintable()
    ]
    text = "".join(word.text for word in own)
    # Letters of an unknown script are read, with some confidence, as the Latin ones that they resemble.
    is_other_script = _is_latin(reading.text) and not _is_latin(text)
    if reading.confidence >= OWN_TEXT_CONFIDENCE and not is_other_script:
        return reading
    if is_right_to_left(text):  # files keep such words in either order
        return Reading(tuple(sorted(own, key=lambda word: -word.box.x)))
    runs_this_way = all(one.box.x < other.box.x for one, other in pairwise(own))
    stand_in = Reading(tuple(own))
    return stand_in if own and runs_this_way and stand_in.letters >= reading.letters / 2 else reading


def _is_latin(text: str) -> bool:
    letters = fold(text)
    return 2 * sum(map(str.isascii, letters)) >= len(letters)


def orientation_of(images: Sequence[Pixels], sizes: Sequence[float]) -> Orientation:
    """Ask Tesseract which way up the images of some lines are, and in which script. Without it, none is."""
    strips = [_for_tesseract(image, size)[0] for image, size in zip(images, sizes, strict=True)]
    width = max(strip.shape[1] for strip in strips)
    stacked = np.vstack(
        [np.pad(it, ((0, 0), (0, width - it.shape[1])), constant_values=255) for it in strips]
    )
    try:
        return tesseract.detect_orientation(stacked)
    except OcrError:
        return Orientation(0, 0)


def _for_tesseract(image: Pixels, size: float) -> tuple[Pixels, float]:
    """Return a line at the size that suits Tesseract, with a white border, and the factor that reduced it."""
    scale = max(size / TESSERACT_LETTER, image.shape[1] / WIDEST)
    height, width = (max(1, round(side / scale)) for side in image.shape)
    smooth = cv2.GaussianBlur(resize(image, width, height), (0, 0), 0.6)  # a bitonal scan has steps
    return np.pad(np.asarray(smooth, np.uint8), BORDER, constant_values=255), scale


def _by_tesseract(image: Pixels, size: float, language: str) -> Reading:
    padded, scale = _for_tesseract(image, size)
    (words,) = tesseract.read_words([padded], packs_for(language))
    return Reading(tuple(replace(it, box=it.box.moved(-BORDER, -BORDER).scaled(scale)) for it in words))


def vote(readings: Sequence[Reading]) -> Reading:
    """Take each stretch of a line from the reading that is surest of it. The first reading wins a tie."""
    words: list[Word] = []
    for rivals in _side_by_side(readings):
        best = max(rivals, key=lambda reading: reading.confidence)
        if best.confidence >= LEGIBLE or all(it.words for it in rivals):  # else one has read a speck
            words += best.words
    return Reading(tuple(words))


def _side_by_side(readings: Sequence[Reading]) -> Iterator[list[Reading]]:
    """Cut a line wherever all readings have a space, and yield what each has between two cuts."""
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
    """Return all the words of an upright page in reading order. This needs Tesseract."""
    return tesseract.read_words([to_grey(pixels)], packs_for(language), tesseract.WHOLE_PAGE)[0]
