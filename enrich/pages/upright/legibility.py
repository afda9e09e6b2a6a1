"""Asks Tesseract which way up some lines are. An answer above 0 is upright, and below it upside down."""

import cv2
import numpy as np

from enrich.errors import OcrError
from enrich.geometry import turn_clockwise
from enrich.pages.upright.lines import Line
from index.images import Pixels

SURE = 1.0  # the scale of the answers; 0 is no opinion, as when Tesseract is missing
SURE_OF_SHAPES = 1.5  # on Tesseract's own scale
SURE_OF_WORDS = 8  # letters that can be read one way up and not the other
MIN_WORD_LETTERS = 3  # shorter words turn up in any row of blots
MIN_WORD_CONFIDENCE = 80
SHAPE_LINES = 12
READ_LINES = 4
SAMPLE_LETTER_HEIGHT = 24  # pixels, which suits Tesseract


def by_shapes(grey: Pixels, lines: list[Line]) -> float:
    """Orientation detection knows many scripts, but needs several lines."""
    from enrich.captions.tesseract import detect_orientation  # here, since that package imports this one

    try:
        found = detect_orientation(_stacked(_strips(grey, lines, SHAPE_LINES)))
    except OcrError:
        return 0
    return {0: 1, 180: -1}.get(found.turn, 0) * found.confidence / SURE_OF_SHAPES


def by_words(grey: Pixels, lines: list[Line]) -> float:
    """Reading both ways up settles even one caption in capitals, if its script is Latin."""
    from enrich.captions.tesseract import read_lines  # here, since that package imports this one

    strips = _strips(grey, lines, READ_LINES)
    try:
        read = read_lines(strips + [turn_clockwise(strip, 180) for strip in strips], "eng")
    except OcrError:
        return 0
    letters = [sum(_legible_letters(word.text, word.confidence) for word in line) for line in read]
    upright, upside_down = sum(letters[: len(strips)]), sum(letters[len(strips) :])
    is_one_sided = max(upright, upside_down) > 2 * min(upright, upside_down)
    return (upright - upside_down) / SURE_OF_WORDS if is_one_sided else 0


def _legible_letters(word: str, confidence: float) -> int:
    letters = sum(map(str.isalpha, word))
    return letters if letters >= MIN_WORD_LETTERS and confidence >= MIN_WORD_CONFIDENCE else 0


def _strips(grey: Pixels, lines: list[Line], count: int) -> list[Pixels]:
    """The longest lines, level and at one size, on white: quick to judge, with no picture to mislead."""
    longest = sorted(lines, key=lambda line: -len(line.letters))[:count]
    return [np.pad(_strip(grey, line), SAMPLE_LETTER_HEIGHT, constant_values=255) for line in longest]


def _stacked(strips: list[Pixels]) -> Pixels:
    width = max(strip.shape[1] for strip in strips)
    return np.vstack([np.pad(s, ((0, 0), (0, width - s.shape[1])), constant_values=255) for s in strips])


def _strip(grey: Pixels, line: Line) -> Pixels:
    scale, box = SAMPLE_LETTER_HEIGHT / line.height, line.box
    left, top, right, bottom = line.letters.T
    level = np.median((top + bottom) / 2 - line.slope * ((left + right) / 2 - box.x))
    to_page = np.array([[1, -line.slope, 0], [line.slope, 1, 0]]) / scale
    to_page[:, 2] = box.x - line.height / 2, level - 1.1 * line.height
    size = round((box.width + line.height) * scale), round(2.2 * SAMPLE_LETTER_HEIGHT)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    strip = cv2.warpAffine(grey, to_page, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(cv2.threshold(strip, 0, 255, cv2.THRESH_OTSU)[1], np.uint8)
