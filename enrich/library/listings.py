"""Browsing the published library without a word in mind: by type of picture, by date and by subject.

Triggers keep the table `listings`. Every query here steps through one of its indexes and counts nothing,
so that it costs the same in any library.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from enrich.core.subjects import PictureType
from enrich.library.catalogue import Catalogue, Narrowing
from enrich.library.database import Library
from enrich.library.paging import Batch, Window
from enrich.text.words import fold

OTHER_LETTERS = "…"  # digits, and scripts that have no short alphabet
END_OF_ALPHABETS = "\u0530"  # Latin, Greek and Cyrillic come before it
LAST_CHARACTER = "\U0010ffff"

Range = tuple[str, str]  # from the first text, up to but without the second


class ListedSubject(NamedTuple):
    key: str
    name: str
    illustrations: int


def listed_illustrations(catalogue: Catalogue, narrowing: Narrowing, window: Window) -> Batch[int]:
    """Return the ids of the illustrations, from the oldest book first."""
    select = f"SELECT id FROM listings WHERE {_listed(catalogue)} AND {narrowing.condition}"
    return window.batch(catalogue.library.values(f"{select} ORDER BY year, book_id, id {window.sql}"))


def picture_types(catalogue: Catalogue, decade: int | None = None) -> list[PictureType]:
    """Return the types of picture that the library has, from one decade or from any."""
    return [
        picture
        for picture in PictureType
        if listed_illustrations(catalogue, Narrowing(picture, decade), Window(1, 1)).items
    ]


def decades(catalogue: Catalogue, picture: PictureType | None = None) -> list[int]:
    """Return the first years of the decades from which the library has illustrations, of one type or any."""
    members = f"FROM listings WHERE {_listed(catalogue)} AND {Narrowing(picture).condition}"
    return catalogue.library.values(
        f"""WITH RECURSIVE found (decade) AS (
                SELECT -10
                UNION ALL
                SELECT (SELECT year / 10 * 10 {members} AND year >= decade + 10 ORDER BY year LIMIT 1)
                FROM found WHERE decade NOT NULL)
            SELECT decade FROM found WHERE decade >= 0"""
    )


def book_decades(library: Library) -> dict[int, int]:
    """Return the first year of each book's decade, by the book's id."""
    return {book_id: year // 10 * 10 for book_id, year in library.rows("SELECT * FROM book_years")}


def subject_letters(catalogue: Catalogue) -> dict[str, list[Range]]:
    """Return the letters that subjects start with, each with its ranges of names: E has those of E and É."""
    letters: dict[str, list[Range]] = defaultdict(list)
    for initial, names in _initials(catalogue):
        plain = unicodedata.normalize("NFKD", fold(initial) or initial)[0].upper()[0]
        letters[plain if plain.isalpha() and initial < END_OF_ALPHABETS else OTHER_LETTERS].append(names)
    return dict(sorted(letters.items()))


def listed_subjects(catalogue: Catalogue, ranges: list[Range], window: Window) -> Batch[ListedSubject]:
    """Return the subjects whose names lie in these ranges, in the order of the alphabet."""
    found: list[ListedSubject] = []
    for names in ranges:
        rows = catalogue.library.rows(
            f"""SELECT subject_key, subject.name, count(*) {_subjects(catalogue)}
                AND subject.name COLLATE NOCASE >= ? AND subject.name COLLATE NOCASE < ?
                GROUP BY subject.name COLLATE NOCASE, subject_key LIMIT ?""",
            [*names, window.offset + window.size + 1],
        )
        found += (ListedSubject(*row) for row in rows)
    # Past the initial, names keep the order of the index, so that each batch follows on from the last.
    return window.cut(sorted(found, key=lambda subject: subject.name[1:].encode().lower()))


def _initials(catalogue: Catalogue) -> Iterator[tuple[str, Range]]:
    """Yield each first character of a name, by leaping through the index."""
    select = f"""SELECT subject.name {_subjects(catalogue)} AND subject.name COLLATE NOCASE >= ?
                 ORDER BY subject.name COLLATE NOCASE LIMIT 1"""
    start = " "
    while start != LAST_CHARACTER and (name := catalogue.library.value(select, [start])):
        initial = name[0]
        start = initial + LAST_CHARACTER if initial < END_OF_ALPHABETS else LAST_CHARACTER
        yield initial, (initial, start)


def _subjects(catalogue: Catalogue) -> str:
    return f"""FROM illustration_subjects AS subject INDEXED BY subjects_by_name
               CROSS JOIN listings ON id = illustration_id WHERE subject_key != '' AND {_listed(catalogue)}"""


def _listed(catalogue: Catalogue) -> str:
    return f"published AND {catalogue.among_books()}"
