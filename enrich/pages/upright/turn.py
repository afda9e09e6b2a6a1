"""Which quarter turn sets a scan upright. The shapes of its lines suggest one, and OCR checks it."""

import math
from collections.abc import Sequence

import numpy as np

from enrich.text import ocr
from enrich.text.analysis import PageAnalysis
from enrich.text.chains import BODY_TEXT, count_letters, long_chains
from enrich.text.lines import Line, cut_line

MOSTLY_TEXT = 0.4  # the share of marks in lines across, above which none are sought down the page
DOMINANCE = 2  # a page is sideways if its lines down hold this many times the letters
END = 0.3  # of the height: the head of a plate, or its foot
STEP = 0.2  # of a letter's height: an ascender or a descender
# Votes, in standard deviations of a fair one.
CLEAR = 1.5
PLAIN = 4.0
BEYOND_DOUBT = 6.0

SURE = 1.0  # the scale of OCR's verdicts for upright; 0 is no opinion
SURE_OF_SHAPES = 1.5  # on Tesseract's own scale
SURE_OF_WORDS = 8  # letters that can be read one way up and not the other
MIN_WORD_LETTERS = 3  # shorter words turn up in any row of blots
GUESS = 0.55  # the confidence in a word that is made of blots
SHAPE_LINES, READ_LINES = 12, 2


def find_turn(page: PageAnalysis) -> int:
    """Return the clockwise turn that sets a scan upright. Where the evidence is weak, it stays as it lies."""
    across = count_letters(page.chains)
    if across < MOSTLY_TEXT * len(page.marks):
        down = count_letters(page.chains_down)
        if down >= BODY_TEXT and down > DOMINANCE * across:
            return _decided(90, _verdict_on_text(page.turned(90), is_turned=True))
    if across < BODY_TEXT:
        return _decided(0, _verdict_on_plate(page))
    return 0 if _vote(page.chains) > CLEAR else _decided(0, _verdict_on_text(page, is_turned=False))


def is_plainly_upright(chains: Sequence[Line]) -> bool:
    return _vote(chains) > PLAIN


def _decided(turn: int, verdict: float) -> int:
    """Return the turn that follows from a verdict: above 0 is upright after `turn`, below 0 upside down."""
    if abs(verdict) < SURE:
        return 0
    return turn if verdict > 0 else turn + 180


def _verdict_on_text(page: PageAnalysis, is_turned: bool) -> float:
    verdict, vote = _by_shapes(page, page.chains), _vote(page.chains)
    if abs(verdict) >= SURE:
        return verdict
    # Upright Cyrillic votes like Latin upside down, so the vote alone never turns a page that lies across.
    if abs(vote) > BEYOND_DOUBT and (verdict * vote > 0 or is_turned):
        return vote
    return _by_words(page, page.chains)


def _verdict_on_plate(page: PageAnalysis) -> float:
    """Read the caption, which has too few letters for a vote, unless it lies where captions do."""
    if page.is_blank or _has_caption_at_foot(page):
        return 0
    return _by_words(page, [line for line in page.lines if not line.sideways])


def _has_caption_at_foot(page: PageAnalysis) -> bool:
    """Tell whether a plate has type at its foot and none at its head, as it would if it were upright."""
    if not (lines := long_chains(page.chains)):
        return False
    at_head = any(line.box.bottom < END * page.box.height for line in lines)
    return _longest(lines, 1)[0].box.y > (1 - END) * page.box.height and not at_head and _vote(lines) > -CLEAR


def _vote(chains: Sequence[Line]) -> float:
    """Return how far ascenders outnumber descenders, as they do in upright Latin type."""
    rising = falling = 0
    for line in long_chains(chains):
        left, top, _, bottom = line.letters.T
        heads, feet = (np.abs(np.diff(edge - line.slope * left)) > STEP * line.size for edge in (top, bottom))
        rising += int((heads & ~feet).sum())
        falling += int((feet & ~heads).sum())
    return (rising - falling) / math.sqrt(max(1, rising + falling))


def _by_shapes(page: PageAnalysis, lines: Sequence[Line]) -> float:
    """Ask Tesseract's orientation detection, which knows many scripts but needs several lines."""
    lines = _longest(lines, SHAPE_LINES)
    found = ocr.orientation_of([cut_line(page.white, it) for it in lines], [it.size for it in lines])
    return {0: 1, 180: -1}.get(found.turn, 0) * found.confidence / SURE_OF_SHAPES


def _by_words(page: PageAnalysis, lines: Sequence[Line]) -> float:
    """Read the longest lines both ways up, which settles even one caption in capitals."""
    upright = upside_down = 0.0
    for line in _longest(lines, READ_LINES):
        upright += _legible_letters(page.read(line))
        if upright < SURE_OF_WORDS:
            upside_down += _legible_letters(page.read(line, 180))
        if abs(upright - upside_down) >= SURE_OF_WORDS:
            break
    is_one_sided = max(upright, upside_down) > 2 * min(upright, upside_down)
    return (upright - upside_down) / SURE_OF_WORDS if is_one_sided else 0


def _legible_letters(reading: ocr.Reading) -> float:
    """Count the letters of real words, each by how sure OCR is of its word."""
    counts = ((sum(map(str.isalpha, word.text)), word.confidence) for word in reading.words)
    return sum(
        letters * max(0, confidence - GUESS) / (1 - GUESS)
        for letters, confidence in counts
        if letters >= MIN_WORD_LETTERS
    )


def _longest(lines: Sequence[Line], count: int) -> list[Line]:
    return sorted(lines, key=lambda line: -line.length)[:count]
