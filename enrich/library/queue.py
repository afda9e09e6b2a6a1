"""The review queue: which illustrations wait for a curator, and readers' reports that put them there."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from enrich.library.database import Library
from enrich.library.illustrations import Illustration
from enrich.library.links import Link
from enrich.library.paging import Batch, Window


class Filter(StrEnum):
    WAITING = "waiting"
    REPORTED = "reported"
    SUGGESTED = "suggested"
    UNMATCHED = "unmatched"
    UNCAPTIONED = "uncaptioned"
    REVIEWED = "reviewed"


# Each illustration with what the filters ask about it. SQLite works out only the columns that a query uses.
# A copy that another link stands for is on no screen, so its reports could never be answered.
STANDINGS = """
    SELECT illustrations.id, book_id, number, y, x, none_fits, caption IS NULL AS uncaptioned,
        EXISTS (SELECT 1 FROM links WHERE illustration_id = illustrations.id AND status = 'approved')
            AS approved,
        EXISTS (SELECT 1 FROM reader_links WHERE illustration_id = illustrations.id) AS shown,
        illustrations.id IN (SELECT illustration_id FROM reports
                             CROSS JOIN credited_links ON credited_links.id = link_id WHERE NOT answered)
            AS reported
    FROM pages {join} illustrations ON pages.id = page_id WHERE NOT deleted"""
# "None fits" holds until a later search has something new to show to readers.
OPEN = "(NOT approved AND (NOT none_fits OR shown))"
CONDITIONS = {
    Filter.WAITING: f"({OPEN} OR reported)",
    Filter.REPORTED: "reported",
    Filter.SUGGESTED: f"{OPEN} AND shown",
    Filter.UNMATCHED: f"{OPEN} AND NOT shown",
    Filter.UNCAPTIONED: f"uncaptioned AND {OPEN}",
    Filter.REVIEWED: f"NOT {OPEN}",
}
ORDER = "book_id, number, y, x, id"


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
        return self.library.value(f"SELECT count(*) FROM (SELECT 1 {self._members('JOIN')} LIMIT ?)", [limit])

    def count_every_filter(self, most: int | None = None) -> dict[Filter, int]:
        return {each: replace(self, filter=each).count(most) for each in Filter}

    def batch(self, window: Window) -> Batch[int]:
        """The ids of illustrations, in the order of books and pages."""
        return window.batch(self.library.values(f"{self._in_order()} {window.sql}"))

    def after(self, current: Illustration) -> int | None:
        """The next one. From the end it goes round to those that were skipped."""
        place = [current.book_id, current.page_number, current.box.y, current.box.x, current.id]
        later = f"(book_id, number) >= (?1, ?2) AND ({ORDER}) > (?1, ?2, ?3, ?4, ?5)"
        return self._first(later, place) or self._first("id != ?", [current.id])

    def _first(self, condition: str, values: list[int]) -> int | None:
        return self.library.value(f"{self._in_order(condition)} LIMIT 1", values)

    def _in_order(self, condition: str = "TRUE") -> str:
        """CROSS makes SQLite walk the pages' index and stop early, where it would sort the whole library."""
        return f"SELECT id {self._members('CROSS JOIN')} AND {condition} ORDER BY {ORDER}"

    def _members(self, join: str) -> str:
        in_book = f"AND book_id = {self.book_id:d}" if self.book_id else ""
        return f"FROM ({STANDINGS.format(join=join)} {in_book}) WHERE {CONDITIONS[self.filter]}"


def confident_links(
    library: Library, confidence: float, book_id: int | None, limit: int
) -> tuple[list[Link], int]:
    """The first suggestions above a confidence, and how many there are. Reported ones need a closer look."""
    rows = library.rows(
        """SELECT credited_links.*, count(*) OVER () AS total FROM credited_links
           JOIN illustrations ON illustrations.id = illustration_id JOIN pages ON pages.id = page_id
           WHERE status = 'suggested' AND confidence >= :confidence AND NOT deleted AND NOT none_fits
           AND (:book IS NULL OR book_id = :book)
           AND credited_links.id NOT IN (SELECT link_id FROM reports WHERE NOT answered)
           ORDER BY book_id, number, y, x, confidence DESC LIMIT :limit""",
        {"confidence": confidence, "book": book_id, "limit": limit},
    )
    return [Link.from_row(row) for row in rows], rows[0]["total"] if rows else 0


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
