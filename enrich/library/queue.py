"""The review queue: which illustrations wait for a curator, and readers' reports that put them there."""

from dataclasses import dataclass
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


_REPORTED = """illustrations.id IN
    (SELECT illustration_id FROM reports CROSS JOIN links ON links.id = link_id WHERE NOT answered)"""
_OPEN = """(NOT none_fits AND
    NOT EXISTS (SELECT 1 FROM links WHERE illustration_id = illustrations.id AND status = 'approved'))"""
_STRONG = "EXISTS (SELECT 1 FROM reader_links WHERE illustration_id = illustrations.id)"
CONDITIONS = {
    Filter.WAITING: f"({_OPEN} OR {_REPORTED})",
    Filter.REPORTED: _REPORTED,
    Filter.SUGGESTED: f"{_OPEN} AND {_STRONG}",
    Filter.UNMATCHED: f"{_OPEN} AND NOT {_STRONG}",
    Filter.UNCAPTIONED: f"{_OPEN} AND caption IS NULL",
    Filter.REVIEWED: f"NOT {_OPEN}",
}
ORDER = "book_id, number, y, x, illustrations.id"


class Report(NamedTuple):
    link_id: int
    note: str
    at: str


@dataclass(frozen=True)
class Queue:
    library: Library
    filter: Filter = Filter.WAITING
    book_id: int | None = None

    def count(self) -> int:
        return self.library.value(f"SELECT count(*) {self._members}")

    def batch(self, window: Window) -> Batch[int]:
        """The ids of illustrations, in the order of books and pages."""
        return window.batch(
            self.library.values(f"SELECT illustrations.id {self._members} ORDER BY {ORDER} {window.sql}")
        )

    def after(self, current: Illustration) -> int | None:
        """The next one. From the end it goes round to those that were skipped."""
        select = f"SELECT illustrations.id {self._members} AND illustrations.id != {current.id:d}"
        place = [current.book_id, current.page_number, current.box.y, current.box.x, current.id]
        later = f"(book_id, number) >= (?1, ?2) AND ({ORDER}) > (?1, ?2, ?3, ?4, ?5)"
        first = f"ORDER BY {ORDER} LIMIT 1"
        return self.library.value(f"{select} AND {later} {first}", place) or self.library.value(
            f"{select} {first}"
        )

    @property
    def _members(self) -> str:
        in_book = f"AND book_id = {self.book_id:d}" if self.book_id else ""
        return f"""FROM illustrations JOIN pages ON pages.id = page_id
                   WHERE NOT deleted {in_book} AND {CONDITIONS[self.filter]}"""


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


def open_reports(library: Library, illustration_id: int) -> list[Report]:
    rows = library.rows(
        """SELECT link_id, note, at FROM reports JOIN links ON links.id = link_id
           WHERE illustration_id = ? AND NOT answered ORDER BY reports.id""",
        [illustration_id],
    )
    return [Report(*row) for row in rows]
