"""Which quarter turn sets a page upright. The shapes of its lines decide, and Tesseract checks any turn."""

import math
import os
from dataclasses import dataclass

import cv2
import numpy as np

from enrich.geometry import turn_clockwise
from enrich.pages.upright.lines import Line, Marks, count_letters, find_lines, turned_marks
from index.images import Pixels

ENOUGH_LETTERS = 40  # in long lines. A plate with less is left as it lies, and its caption decides
LONG_LINE = 9  # letters; a picture's marks seldom line up for longer
MOSTLY_TEXT = 0.4  # the share of marks in lines across, above which none are sought down the page
DOMINANCE = 2  # a page is sideways if its lines down hold this many times the letters
STEP = 0.2  # of a letter's height: an ascender or a descender
CLEAR = 1.0  # in standard deviations of a fair vote
BEYOND_DOUBT = 6.0
SAMPLE_LINES = 12
SAMPLE_LETTER_HEIGHT = 24  # pixels, which suits Tesseract
MIN_CONFIDENCE = 1.5  # on Tesseract's own scale
TIMEOUT = 60  # seconds


@dataclass(frozen=True)
class Reading:
    """A clockwise turn, and the lines that run across the page after it."""

    turn: int
    lines: list[Line]


def find_turn(grey: Pixels, marks: Marks) -> Reading:
    as_it_lies = best = Reading(0, find_lines(marks))
    if count_letters(as_it_lies.lines) < MOSTLY_TEXT * len(marks):
        sideways = Reading(90, find_lines(turned_marks(marks, grey.shape, 90)))
        if _evidence(sideways) > DOMINANCE * _evidence(as_it_lies):
            best = sideways
    if _evidence(best) < ENOUGH_LETTERS:
        return as_it_lies
    vote = _uprightness(best.lines)
    if best is as_it_lies and vote > CLEAR:
        return as_it_lies
    verdict = _tesseract_uprightness(turn_clockwise(grey, best.turn), best.lines)
    # Upright Cyrillic votes like Latin upside down, so the vote alone never turns a page that lies across.
    is_backed = abs(vote) > BEYOND_DOUBT and (verdict * vote > 0 or best is not as_it_lies)
    if abs(verdict) < MIN_CONFIDENCE and not is_backed:
        return as_it_lies
    if (verdict if abs(verdict) >= MIN_CONFIDENCE else vote) > 0:
        return best
    return Reading(best.turn + 180, find_lines(turned_marks(marks, grey.shape, best.turn + 180)))


def _evidence(reading: Reading) -> int:
    return count_letters([line for line in reading.lines if len(line.letters) >= LONG_LINE])


def _uprightness(lines: list[Line]) -> float:
    """Latin type has more ascenders than descenders, so neighbours differ more at the head than the foot."""
    rising = falling = 0
    for line in lines:
        left, top, _, bottom = line.letters.T
        heads, feet = (
            np.abs(np.diff(edge - line.slope * left)) > STEP * line.height for edge in (top, bottom)
        )
        rising += np.count_nonzero(heads & ~feet)
        falling += np.count_nonzero(feet & ~heads)
    return (rising - falling) / math.sqrt(max(1, rising + falling))


def _tesseract_uprightness(grey: Pixels, lines: list[Line]) -> float:
    """Its confidence, in any script: negative for upside down, and 0 where it is missing or cannot tell."""
    import pytesseract

    os.environ["OMP_THREAD_LIMIT"] = "1"
    options = "--dpi 300 -c min_characters_to_try=20"
    try:
        found = pytesseract.image_to_osd(
            _sample(grey, lines), config=options, output_type=pytesseract.Output.DICT, timeout=TIMEOUT
        )
    except (OSError, RuntimeError):
        return 0
    return {0: 1, 180: -1}.get(found.get("rotate"), 0) * float(found.get("orientation_conf", 0))


def _sample(grey: Pixels, lines: list[Line]) -> Pixels:
    """The longest lines, level and at one size, on white: quick to judge, with no picture to mislead."""
    longest = sorted(lines, key=lambda line: -len(line.letters))[:SAMPLE_LINES]
    strips = [_strip(grey, line) for line in longest]
    width, margin = max(strip.shape[1] for strip in strips), SAMPLE_LETTER_HEIGHT
    padded = (
        np.pad(s, ((margin, margin), (margin, margin + width - s.shape[1])), constant_values=255)
        for s in strips
    )
    return np.vstack(list(padded))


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
