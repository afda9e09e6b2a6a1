"""Joining the entries of a book's lists to its pictures: by plate, figure or page number, or by order."""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass

from rapidfuzz import fuzz

from enrich.core.lettering import Depth, PrintedLine
from enrich.naming.book import Book, BookPage, Picture
from enrich.naming.legends import (
    FIGURE_WORD,
    NUMBERS,
    PLATE,
    ROMAN,
    keys_of,
    plain_key,
    plate_numbers,
    value_of,
)
from enrich.naming.lists import ListEntry, looks_like_a_list, read_list
from enrich.text.words import fold

MARGIN = 0.14  # of a page's width, where a plate's bare number stands
MOST_ENTRIES = 40  # for one picture
SAME_WORDS = 85  # of 100: the similarity at which a caption is a list's entry
NEARBY = 6  # entries either way from its place in the list, among which a caption's words are sought
FRONTISPIECE = "frontispiece"  # in place of a page number
BESIDE = 0.5  # the agreement with a page number that is one off its neighbour's, whose own may be unread

BARE_NUMBER = re.compile(rf"\W*(?:N\W*[o°º]?\W*)?(\d{{1,4}}|{ROMAN})(?:\W*$|\s?\.?[—–])")
FIGURE_KEY = re.compile(rf"\W*{FIGURE_WORD}?({NUMBERS}|[A-Za-z])\W*$")


@dataclass(frozen=True)
class Numbers:
    """The numbers by which the rest of a book may refer to a picture."""

    plates: Set[int]
    figures: Set[str]  # its own, and those printed inside it
    others: Set[str]  # of the other pictures on its page


def numbers_of_pictures(book: Book) -> dict[int, Numbers]:
    """Read the numbers on each picture's page, and return them by the picture's id."""
    numbers = {}
    for number, pictures in book.pictures_on.items():
        page = book.pages[number]
        plates, figures = plates_on(page), {it.id: _figure_numbers(it, page) for it in pictures}
        for picture in pictures:
            own, printed = figures[picture.id], (picture.caption and picture.caption.number) or ""
            numbers[picture.id] = Numbers(
                plates | plate_numbers(printed), own, set().union(*figures.values()) - own
            )
    return numbers


def plates_on(page: BookPage) -> set[int]:
    """Return the plate numbers on a page: those that say so, and else the bare ones in its margins."""
    lines = [line for line in page.lettering.lines if not line.in_prose]
    if named := {number for line in lines for number in plate_numbers(line.text)}:
        return named
    middle = page.box.grown(-MARGIN * min(page.box[2:]))
    outer = (line for line in lines if line.box.share_inside(middle) < 0.5 or not line.text.isdecimal())
    return {
        value for line in outer if (match := BARE_NUMBER.match(line.text)) and (value := value_of(match[1]))
    }


def figure_keys(line: PrintedLine) -> tuple[str, ...]:
    """Return the numbers or the letter that a line is, if it is nothing else."""
    if not (match := FIGURE_KEY.match(line.text)):
        return ()
    return (plain_key(match[1]),) if match[1].isalpha() else tuple(map(plain_key, keys_of(match[1])))


def agreement(own: Set[int], other: Set[int]) -> float:
    """Return 1 if two sets of numbers share one, -1 if they do not, and NaN if either is empty."""
    return (1 if own & other else -1) if own and other else math.nan


class ListJoiner:
    """Finds the entries of a book's lists that may be each picture's, and says what speaks for each."""

    def __init__(self, book: Book, numbers: Mapping[int, Numbers]) -> None:
        self._book, self._numbers = book, numbers
        whole = (page for page in book.pages.values() if page.lettering.depth is Depth.CLOSE)
        self.pages = {
            it.number for it in whole if it.number not in book.pictures_on and looks_like_a_list(it)
        }
        self._entries: list[ListEntry] = []
        for number in sorted(self.pages):
            last = self._entries[-1] if self._entries and self._entries[-1].page == number - 1 else None
            self._entries += read_list(book.pages[number], last)
        self._index = defaultdict[tuple[str, object], list[int]](list)
        for place, entry in enumerate(self._entries):
            figures = (("figure", plain_key(key)) for key in entry.figures)
            for key in (("plate", entry.plate), ("page", _page_of(entry)), *figures):
                self._index[key].append(place)
        self._counted_off = self._count_off() if self._entries else {}

    def entries_for(self, picture: Picture) -> Iterator[tuple[ListEntry, dict[str, float]]]:
        """Yield each entry that may be a picture's, with the signs that it is."""
        by_number, by_order = self._by_number(picture), self._counted_off.get(picture.page, {})
        for place in [*sorted(by_number), *sorted(by_order.keys() - by_number)][:MOST_ENTRIES]:
            entry, (from_before, from_after) = self._entries[place], by_order.get(place, (0, 0))
            signs = {
                "plate agrees": self._plate_agreement(picture, entry),
                "page agrees": self._page_agreement(picture, entry),
                "order from before": from_before,
                "order from after": from_after,
                "order from both": bool(from_before and from_after),
                "under a list's heading": entry.under_heading,
                "entries for the picture": len(by_number),
                "in prose": any(line.in_prose for line in entry.lines),
            }
            yield entry, signs

    def _by_number(self, picture: Picture) -> set[int]:
        """Return the places of the entries that have a picture's plate, figure or page number."""
        numbers = self._numbers[picture.id]
        keys = [*(("page", it) for it in self._pages_at(picture)), *(("plate", it) for it in numbers.plates)]
        # Where each plate counts its figures from 1, a figure's number says nothing without the plate's.
        keys += [("figure", it) for it in numbers.figures if len(self._index.get(("figure", it), ())) == 1]
        return {place for key in keys for place in self._index.get(key, ())}

    def _pages_at(self, picture: Picture) -> dict[str, float]:
        """Return the page numbers under which a list may have a picture, and how well each agrees."""
        facing = [numeral for page in self._book.neighbours(picture.page) for numeral in page.numerals]
        beside = (str(int(it) + step) for it in facing if it.isdecimal() for step in (-1, 1))
        own = [*self._book.pages[picture.page].numerals, *facing]
        own += [FRONTISPIECE] * (picture.page == self._book.pictures[0].page)
        return dict.fromkeys(beside, BESIDE) | dict.fromkeys(map(str.lower, own), 1.0)

    def _plate_agreement(self, picture: Picture, entry: ListEntry) -> float:
        numbers = self._numbers[picture.id]
        is_its_figure = entry.figures == (str(entry.plate),) and entry.figures[0] in numbers.figures
        agrees = agreement(numbers.plates, {entry.plate} if entry.plate else set())
        return math.nan if is_its_figure and agrees != 1 else agrees  # a bare number may be either

    def _page_agreement(self, picture: Picture, entry: ListEntry) -> float:
        pages, page = self._pages_at(picture), _page_of(entry)
        return pages.get(page, -1) if page and (pages.keys() - {FRONTISPIECE} or page in pages) else math.nan

    def _count_off(self) -> dict[int, dict[int, tuple[float, float]]]:
        """Return for each page with pictures the entries that fall to it when both are counted off in order.

        Counting starts from the nearest anchor before the page, and from the nearest after it. Each entry
        comes with how near those two are, from 1 down, or 0 for a count that does not lead to it.
        """
        listed = [place for place, it in enumerate(self._entries) if it.under_heading or it.has_numbers]
        anchors, found = self._anchors(listed), {}
        for position, number in enumerate(self._book.pictures_on):
            before = anchors[bisect_left(anchors, (position,)) - 1]
            after = anchors[bisect_left(anchors, (position + 1,))]
            up, down = (rank + position - own for own, rank in (before, after))
            found[number] = {
                listed[rank]: ((rank == up) / (position - before[0]), (rank == down) / (after[0] - position))
                for rank in {up, down}
                if before[1] < rank < after[1]
            }
        return found

    def _anchors(self, listed: list[int]) -> list[tuple[int, int]]:
        """Pair the ranks of pages and entries that a number or a caption's words join.

        Both ends are pairs too.
        """
        ranks, anchors = {place: rank for rank, place in enumerate(listed)}, [(-1, -1)]
        for position, pictures in enumerate(self._book.pictures_on.values()):
            expected = anchors[-1][1] + position - anchors[-1][0]
            near = listed[max(0, expected - NEARBY) : expected + NEARBY]
            joined = [
                ranks.get(place, -1)
                for picture in pictures
                for place in {*self._by_number(picture), *near}
                if self._is_surely_of(self._entries[place], picture)
            ]
            if later := [rank for rank in joined if rank > anchors[-1][1]]:
                anchors.append((position, min(later)))
        return [*anchors, (len(self._book.pictures_on), len(listed))]

    def _is_surely_of(self, entry: ListEntry, picture: Picture) -> bool:
        if picture.caption and fuzz.ratio(fold(entry.text), fold(picture.caption.text)) > SAME_WORDS:
            return True
        by_page = self._page_agreement(picture, entry)
        return by_page == 1 or (by_page != -1 and entry.plate in self._numbers[picture.id].plates)


def _page_of(entry: ListEntry) -> str | None:
    return FRONTISPIECE if entry.is_frontispiece else entry.printed_page


def _figure_numbers(picture: Picture, page: BookPage) -> set[str]:
    inside = (it for it in page.lettering.lines if it.box.share_inside(picture.box.grown(4 * it.size)) > 0.5)
    printed = PLATE.sub("", (picture.caption and picture.caption.number) or "")
    own = keys_of(printed) if re.search(r"\d", printed) else ()
    return {*map(plain_key, own), *(key for line in inside for key in figure_keys(line))}
