"""What keeps a book from being whole, and giving a new scan the place of a bad or missing page."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import StrEnum
from typing import NamedTuple

from enrich.core.errors import InputError
from enrich.library.books import book_options
from enrich.library.database import Library
from enrich.library.jobs import Job, book_uploads
from enrich.pages.model import PageRef

SELECT_ROWS = "SELECT id, book_id, number, image_id NOT NULL FROM pages"


class PageRow(NamedTuple):
    """A page's place in its book. Unlike a `StoredPage`, it may not have been read."""

    id: int
    book_id: int
    number: int
    has_image: bool


class Place(StrEnum):
    """Where a new scan goes, from a page that the book has."""

    INSTEAD = "in place of"
    BEFORE = "before"
    AFTER = "after"


@dataclass(frozen=True)
class Faults:
    has_pages: bool
    unread: list[PageRow]
    has_unread_files: bool  # they could not even be opened, so their pages have no place yet
    upload_at_work: Job | None
    failed_upload: Job | None

    @property
    def lacks_pages(self) -> bool:
        return bool(self.unread) or self.has_unread_files


def book_faults(library: Library, book_id: int) -> Faults:
    unread = library.rows(f"{SELECT_ROWS} WHERE book_id = ? AND recipe IS NULL ORDER BY number", [book_id])
    uploads = book_uploads(library, book_id)
    return Faults(
        has_pages=_has_pages(library, book_id),
        unread=[PageRow(*row) for row in unread],
        has_unread_files=bool(book_options(library, book_id).get("in_part")),
        upload_at_work=next((job for job in reversed(uploads) if not job.finished), None),
        failed_upload=next((job for job in uploads[:1] if job.state == "failed"), None),
    )


def find_page_row(library: Library, page_id: int) -> PageRow | None:
    return PageRow(*row) if (row := library.row(f"{SELECT_ROWS} WHERE id = ?", [page_id])) else None


def place_scan(library: Library, page_id: int, place: Place, scan: PageRef) -> None:
    """Enter a scan in a book, so that adding it to that book reads it into this place."""
    with library.transaction():
        if not (page := find_page_row(library, page_id)):
            raise InputError(f"{scan.file}: the page that it was meant for is no longer in the book.")
        twin = library.row("SELECT * FROM pages WHERE book_id = ? AND key = ?", [page.book_id, scan.key])
        if twin and twin["id"] != page.id and twin["file"] != scan.file:
            raise InputError(f"{scan.file}: the book has this very scan already, as scan {twin['number']}.")
        if twin:  # as when a job is tried again
            return
        columns = {"key": scan.key, "file": scan.file, "number_in_file": scan.number}
        if place is Place.INSTEAD:
            library.update("pages", page.id, canvas=None, recipe=None, **columns)
        else:
            number = page.number + (place is Place.AFTER)
            _shift_pages(library, page.book_id, number, 1)
            library.insert("pages", book_id=page.book_id, number=number, **columns)


def place_scans(library: Library, book_id: int, scans: Sequence[PageRef]) -> None:
    """Enter a whole book's scans, whatever their files are called.

    Where as many new scans stand between two known ones as the book has pages there, they replace those.
    """
    with library.transaction():
        pages = library.rows(
            "SELECT id, key FROM pages WHERE book_id = ? AND key != '' ORDER BY number", [book_id]
        )
        old, new = [page["key"] for page in pages], [scan.key for scan in scans]
        for change, start, end, first, last in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
            is_moved = set(old[start:end]).intersection(new) or set(new[first:last]).intersection(old)
            if change == "replace" and end - start == last - first and not is_moved:
                for page, key in zip(pages[start:end], new[first:last], strict=True):
                    library.update("pages", page["id"], key=key, recipe=None)


def drop_unread_page(library: Library, page: PageRow) -> bool:
    """Take a page that was never read out of its book. False if it has been read meanwhile."""
    with library.transaction():
        if dropped := library.execute("DELETE FROM pages WHERE id = ? AND image_id IS NULL", [page.id]):
            _shift_pages(library, page.book_id, page.number, -1)
    return bool(dropped)


def discard_if_empty(library: Library, book_id: int) -> None:
    """Delete a book of which no page could be read."""
    with library.transaction():
        if not _has_pages(library, book_id):
            library.execute("DELETE FROM books WHERE id = ?", [book_id])


def book_source_specs(library: Library) -> list[str]:
    """Return every source that a book was last added with."""
    return library.values("SELECT DISTINCT value FROM books, json_each(options, '$.sources')")


def _has_pages(library: Library, book_id: int) -> bool:
    return bool(
        library.value("SELECT 1 FROM pages WHERE book_id = ? AND image_id NOT NULL LIMIT 1", [book_id])
    )


def _shift_pages(library: Library, book_id: int, first: int, step: int) -> None:
    library.execute(
        "UPDATE pages SET number = number + ? WHERE book_id = ? AND number >= ?", [step, book_id, first]
    )
