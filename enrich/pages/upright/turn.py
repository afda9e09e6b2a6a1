"""Which quarter turn sets a page upright. The shapes of its lines decide, and Tesseract checks any turn."""

import math
from dataclasses import dataclass

import numpy as np

from enrich.geometry import turn_clockwise
from enrich.pages.upright import legibility
from enrich.pages.upright.lines import Line, Marks, count_letters, find_lines, turned_marks
from index.images import Pixels

LONG_LINE = 10  # letters; a picture's marks seldom line up for longer
BODY_TEXT = 100  # letters in long lines; a page with fewer is a plate
MOSTLY_TEXT = 0.4  # the share of marks in lines across, above which none are sought down the page
DOMINANCE = 2  # a page is sideways if its lines down hold this many times the letters
FOOT = 0.7  # of the height; a caption below this is where it belongs
STEP = 0.2  # of a letter's height: an ascender or a descender
CLEAR = 1.5  # in standard deviations of a fair vote
BEYOND_DOUBT = 6.0


@dataclass(frozen=True)
class Reading:
    """A clockwise turn, and the lines that run across the page after it."""

    turn: int
    lines: list[Line]

    @property
    def long_lines(self) -> list[Line]:
        return [line for line in self.lines if len(line.letters) >= LONG_LINE]

    @property
    def letters(self) -> int:
        return count_letters(self.long_lines)


def find_turn(grey: Pixels, marks: Marks) -> Reading:
    def reading(turn: int) -> Reading:
        return Reading(turn, find_lines(turned_marks(marks, grey.shape, turn)))

    as_it_lies = best = reading(0)
    if count_letters(as_it_lies.lines) < MOSTLY_TEXT * len(marks):
        sideways = reading(90)
        best = sideways if sideways.letters > DOMINANCE * as_it_lies.letters else as_it_lies
    if not best.letters or (best is as_it_lies and _looks_upright(best, len(grey))):
        return as_it_lies
    verdict = _verdict(turn_clockwise(grey, best.turn), best)
    if abs(verdict) < legibility.SURE:
        return as_it_lies
    return best if verdict > 0 else reading(best.turn + 180)


def _looks_upright(reading: Reading, height: int) -> bool:
    vote = _vote(reading.long_lines)
    longest = max(reading.lines, key=lambda line: len(line.letters))
    has_caption_at_foot = reading.letters < BODY_TEXT and longest.box.y > FOOT * height
    return vote > (-CLEAR if has_caption_at_foot else CLEAR)


def _verdict(grey: Pixels, reading: Reading) -> float:
    """Above 0 for upright, and below for upside down."""
    lines = reading.long_lines
    verdict = legibility.by_shapes(grey, lines) if reading.letters >= BODY_TEXT else 0
    if abs(verdict) >= legibility.SURE:
        return verdict
    vote = _vote(reading.lines)
    # Upright Cyrillic votes like Latin upside down, so the vote alone never turns a page that lies across.
    if abs(vote) > BEYOND_DOUBT and (verdict * vote > 0 or reading.turn):
        return vote
    return legibility.by_words(grey, lines)


def _vote(lines: list[Line]) -> float:
    """Latin type has more ascenders than descenders, so neighbours differ more at the head than the foot."""
    rising = falling = 0
    for line in lines:
        left, top, _, bottom = line.letters.T
        heads, feet = (
            np.abs(np.diff(edge - line.slope * left)) > STEP * line.height for edge in (top, bottom)
        )
        rising += int((heads & ~feet).sum())
        falling += int((feet & ~heads).sum())
    return (rising - falling) / math.sqrt(max(1, rising + falling))
