"""Printed page numbers. A numeral in a margin is trusted only where its neighbours count on from it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import roman

from enrich.core.regions import Word
from enrich.text.analysis import PageAnalysis
from enrich.text.lines import Line, rows_of
from enrich.text.words import words_of

FEWEST_READINGS = 3  # two figure numbers follow each other by chance often enough
WIDEST_GAP = 4  # scans between two readings of one run: chapter openings and plates print no number
STRIDES = (1, 2)  # a scan may hold two pages, or only the fronts of the leaves were scanned
MAX_DIGITS = 4
LONGEST_NUMERAL = 4  # thicknesses of its line
FIGURE_NUMBER = re.compile(r"\W*F\w{1,2}\W", re.IGNORECASE)  # "Fig. 15" may stand where page numbers do
NUMERAL = re.compile(r"\d{1,4}|[ivxlc]{1,8}|[IVXLC]{1,8}")


class Numeral(NamedTuple):
    style: str  # "1", "i" or "I"
    value: int

    def __str__(self) -> str:
        if self.style == "1":
            return str(self.value)
        letters = roman.toRoman(self.value)
        return letters.lower() if self.style == "i" else letters


@dataclass(frozen=True)
class Run:
    """Scans whose numbers are `offset + stride * place`."""

    style: str
    stride: int
    offset: int
    readings: Sequence[int]  # the places where that number was read

    @property
    def places(self) -> range:
        return range(self.readings[0], self.readings[-1] + 1)


def printed_numbers(margins: Sequence[Sequence[str]]) -> dict[int, str]:
    """From the numerals in each scan's margins, the numbers of the scans that have one, by place."""
    read = [{numeral for text in texts if (numeral := _parse(text))} for texts in margins]
    numbers: dict[int, Numeral] = {}
    for run in sorted(_runs(read), key=lambda run: (-len(run.readings), run.stride, run.offset)):
        if len(run.readings) >= FEWEST_READINGS and numbers.keys().isdisjoint(run.places):
            numbers |= {place: Numeral(run.style, run.offset + run.stride * place) for place in run.places}
    numbers |= _between_runs(numbers, read)
    numbers |= _after_runs(numbers, read)
    return {place: _label(numbers[place], read[place]) for place in sorted(numbers)}


def _parse(text: str) -> Numeral | None:
    if text.isdecimal():
        return Numeral("1", int(text)) if len(text) <= MAX_DIGITS and int(text) else None
    try:
        value = roman.fromRoman(text.upper())
    except roman.InvalidRomanNumeralError:
        return None
    return Numeral("I" if text.isupper() else "i", value) if value else None


def _runs(read: Sequence[set[Numeral]]) -> Iterator[Run]:
    agreeing: dict[tuple[str, int, int], list[list[int]]] = defaultdict(list)
    for place, numerals in enumerate(read):
        for style, value in sorted(numerals):
            for stride in STRIDES:
                runs = agreeing[style, stride, value - stride * place]
                if not runs or place - runs[-1][-1] > WIDEST_GAP:
                    runs.append([])
                runs[-1].append(place)
    return (Run(*count, readings) for count, runs in agreeing.items() for readings in runs)


def _between_runs(numbers: dict[int, Numeral], read: Sequence[set[Numeral]]) -> dict[int, Numeral]:
    """Plates and missing leaves cut runs short. A stray reading counts if it fits between two runs."""
    fitting = {}
    for before, after in pairwise(sorted(numbers)):
        last, end = numbers[before], numbers[after]
        for place in range(before + 1, after) if last.style == end.style else ():
            reach = Numeral(last.style, last.value + place - before + WIDEST_GAP)
            if fits := [numeral for numeral in read[place] if last < numeral < min(end, reach)]:
                last = fitting[place] = min(fits)
    return fitting


def _after_runs(numbers: dict[int, Numeral], read: Sequence[set[Numeral]]) -> dict[int, Numeral]:
    """A book may end in a run that is too short. A reading counts if it closely follows the last one."""
    if not numbers:
        return {}
    before, last = max(numbers.items())
    following = {}
    for place in range(before + 1, len(read)):
        reach = Numeral(last.style, last.value + place - before + WIDEST_GAP)
        if place - before <= WIDEST_GAP and (fits := [each for each in read[place] if last < each < reach]):
            before, last = place, min(fits)
            following[place] = last
    return following


def _label(number: Numeral, read: set[Numeral]) -> str:
    """An open book shows an even page and the odd one after it."""
    left = Numeral(number.style, number.value - number.value % 2)
    right = Numeral(number.style, left.value + 1)
    return f"{left}–{right}" if {left, right} <= read else str(number)


def read_numerals(page: PageAnalysis) -> list[str]:
    """Return what may be the printed number of an upright page, without reading all of it."""
    if page.own_text:
        return numerals_among(page.own_text)
    short = [line for line in page.margin_lines if line.length <= LONGEST_NUMERAL * line.thickness]
    texts = (page.read(line).text for line in short)
    return _numerals([text for text in texts if not FIGURE_NUMBER.match(text)])


def numerals_among(words: Sequence[Word]) -> list[str]:
    """Like `read_numerals`, for an upright page whose words are known: those that end its outermost rows."""
    rows = rows_of(Line(word.box, word.box.height, word.box.height) for word in words)
    ends = {row[end].box for row in rows[:2] + rows[-2:] for end in (0, -1)}
    return _numerals([word.text for word in words if word.box in ends])


def _numerals(texts: Sequence[str]) -> list[str]:
    return [word for text in texts for word in words_of(text) if NUMERAL.fullmatch(word)]
