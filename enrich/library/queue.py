"""The review queue: which illustrations wait for a curator, and readers' reports that put them there.

Triggers keep the table `standings`, which has a column and an index for each filter.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from enrich.library.database import Library
from enrich.library.illustrations import Illustration
from enrich.library.links import BEST_FIRST, Link
from enrich.library.paging import Batch, Window

ORDER = "book_id, number, y, x, id"


class Filter(StrEnum):
    WAITING = "waiting"
    UNNAMED = "unnamed"  # those that have no sure subject, followed by the rest of those that wait
    REPORTED = "reported"
    SUGGESTED = "suggested"
    UNMATCHED = "unmatched"
    UNCAPTIONED = "uncaptioned"
    REVIEWED = "reviewed"


class ReaderReport(NamedTuple):
    link_id: int
    note: str
    at: str


@dataclass(frozen=True)
class Queue:
    library: Library
    filter: Filter = Filter.WAITING
    book_id: int | None = None

    def count(self, most: int | None = None) -> int:
        """Counting takes as long as the queue is, unless it stops at `most`."""
        limit = -1 if most is None else most
        return self.library.value(f"SELECT count(*) FROM (SELECT 1 {self._members} LIMIT ?)", [limit])

    def count_every_filter(self, most: int | None = None) -> dict[Filter, int]:
        return {each: replace(self, filter=each).count(most) for each in Filter}

    def among(self, ids: Collection[int]) -> list[int]:
        select = f"SELECT id FROM standings WHERE {self.filter} AND id IN (SELECT value FROM json_each(?))"
        return self.library.values(select, [json.dumps(list(ids))])

    def batch(self, window: Window) -> Batch[int]:
        select = self._in_order()
        if self.filter is Filter.UNNAMED:
            most, named = window.offset + window.size + 1, self._rest._in_order("NOT unnamed")
            select = (
                f"SELECT * FROM ({select} LIMIT {most:d}) UNION ALL SELECT * FROM ({named} LIMIT {most:d})"
            )
        return window.batch(self.library.values(f"{select} {window.sql}"))

    def first(self, passing: Collection[int] = ()) -> int | None:
        """Return the id of the first illustration that is not among `passing`."""
        found = self._first("TRUE", [], passing)
        return self._rest.first(passing) if self.filter is Filter.UNNAMED and not found else found

    def later_than(self, current: Illustration, passing: Collection[int] = ()) -> int | None:
        """Return the id of the next illustration that is not among `passing`."""
        if self.filter is Filter.UNNAMED and not self._first("TRUE", [], [current.id, *passing]):
            return self._rest.later_than(current, passing) if current.sure_subjects else None
        place = [current.book_id, current.page_number, current.box.y, current.box.x, current.id]
        return self._first(f"({ORDER}) > (?, ?, ?, ?, ?)", place, passing)

    def after(self, current: Illustration, passing: Collection[int] = ()) -> int | None:
        """Return the next one, and from the end go round to those that were skipped."""
        return self.later_than(current, passing) or self.first([current.id, *passing])

    def best_links(self, window: Window, confidence: float | None = None) -> Batch[Link]:
        """Each illustration's best suggestion, if it is as sure as this. Reported ones need a closer look."""
        rows = self.library.rows(
            f"""SELECT * FROM (
                    SELECT book_id, number, y, x, id AS owner,
                        (SELECT id FROM credited_links WHERE illustration_id = standings.id
                         AND status = 'suggested' AND slot NOT IN (SELECT slot FROM links
                             WHERE illustration_id = standings.id AND status = 'approved')
                         {BEST_FIRST} LIMIT 1) AS best
                    {self._members} AND NOT reported
                ) CROSS JOIN credited_links ON id = best
                WHERE :confidence IS NULL OR confidence >= :confidence
                ORDER BY book_id, number, y, x, owner {window.sql}""",
            {"confidence": confidence},
        )
        return window.batch([Link.from_row(row) for row in rows])

    def _first(self, condition: str, values: list[int], passing: Collection[int]) -> int | None:
        select = self._in_order(f"{condition} AND id NOT IN (SELECT value FROM json_each(?))")
        return self.library.value(f"{select} LIMIT 1", [*values, json.dumps(list(passing))])

    @property
    def _rest(self) -> "Queue":
        return replace(self, filter=Filter.WAITING)

    def _in_order(self, condition: str = "TRUE") -> str:
        return f"SELECT id {self._members} AND {condition} ORDER BY {ORDER}"

    @property
    def _members(self) -> str:
        in_book = f"AND book_id = {self.book_id:d}" if self.book_id else ""
        return f"FROM standings INDEXED BY {self.filter}_queue WHERE {self.filter} {in_book}"


def unapproved(library: Library, book_id: int) -> list[int]:
    """The ids of a book's illustrations that have no approved link, also where none did fit."""
    return library.values(
        """SELECT illustrations.id FROM illustrations JOIN pages ON pages.id = page_id
           WHERE book_id = ? AND NOT deleted AND NOT EXISTS
               (SELECT 1 FROM links WHERE illustration_id = illustrations.id AND status = 'approved')
           ORDER BY number, y, x""",
        [book_id],
    )


def newest_books(library: Library, count: int, also: int | None = None) -> list[tuple[str, str]]:
    """The names and titles of the books added last and of the one with the id `also`, by title."""
    rows = library.rows(
        """SELECT name, title FROM books WHERE id IN (SELECT id FROM books ORDER BY id DESC LIMIT ?)
           UNION SELECT name, title FROM books WHERE id = ? ORDER BY title COLLATE NOCASE""",
        [count, also],
    )
    return [(name, title) for name, title in rows]


def report_link(library: Library, link_id: int, note: str) -> None:
    """Flag a link for curators. What readers see stays as it is."""
    library.insert("reports", link_id=link_id, note=note)


def open_reports(library: Library, illustration_id: int) -> list[ReaderReport]:
    rows = library.rows(
        """SELECT link_id, note, at FROM reports JOIN links ON links.id = link_id
           WHERE illustration_id = ? AND NOT answered ORDER BY reports.id""",
        [illustration_id],
    )
    return [ReaderReport(*row) for row in rows]
