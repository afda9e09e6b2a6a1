"""Finding one's way through a book. The caller has made sure that the visitor may see it."""

import json
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from enrich.core.matches import Match, Medium
from enrich.core.subjects import Subject
from enrich.library.catalogue import Catalogue
from enrich.library.database import Library
from enrich.library.illustrations import READING_ORDER, SELECT_ILLUSTRATIONS, Illustration, find_illustration
from enrich.library.images import StoredImage
from enrich.library.links import Link, settings_allow
from enrich.library.pages import SELECT_PAGES, StoredPage
from enrich.library.paging import Batch, Window

COVER_CHOICES = 40  # the first illustrations only, so that a thick book costs the shelf no more
PAGE_NAME = re.compile(r"(?:(scan)|page\b|pp?\.|p(?=[\s\d]))?\s*(.*)", re.IGNORECASE | re.DOTALL)
TODAY = "shown_match = 'same' AND medium = 'photograph'"
IN_BOOK = "FROM illustrations JOIN pages ON pages.id = page_id WHERE book_id = :book AND NOT deleted"


class Extent(NamedTuple):
    pages: int
    illustrations: int


class Neighbours(NamedTuple):
    """The ids of what comes before and after in the book."""

    previous: int | None
    next: int | None


def is_public(subject: Subject) -> bool:
    """Whether readers see a subject, as the view `public_subjects` has it.

    A doubtful one is for curators, and a Wikidata id is no name until it has been looked up.
    """
    return not subject.is_doubtful and (subject.name != subject.id or subject.label is not None)


def public_subjects(illustration: Illustration) -> dict[int, Subject]:
    """Return the subjects that readers see, by their place in the illustration's list."""
    return {place: subject for place, subject in enumerate(illustration.subjects) if is_public(subject)}


def today_link(links: Sequence[Link]) -> Link | None:
    """Return the best photograph of the thing itself, and of the first subject that has one."""
    photographs = (link for link in links if link.match == Match.SAME and link.medium == Medium.PHOTOGRAPH)
    return min(photographs, key=lambda link: link.subject or 0, default=None)


def has_curated_caption(library: Library, illustration_id: int) -> bool:
    return bool(library.value("SELECT caption_curated FROM illustrations WHERE id = ?", [illustration_id]))


def book_extent(library: Library, book_id: int) -> Extent:
    counts = f"SELECT count(image_id), (SELECT count(*) {IN_BOOK}) FROM pages WHERE book_id = :book"
    return Extent(*library.rows(counts, {"book": book_id})[0])


def cover_illustration(library: Library, book_id: int) -> Illustration | None:
    """The first of the illustrations with the surest photograph, among those early in the book."""
    chosen = library.value(
        f"""WITH early AS (SELECT illustrations.id, number {IN_BOOK} {READING_ORDER} LIMIT {COVER_CHOICES})
            SELECT id FROM early ORDER BY
                (SELECT max(2 * lead + (status = 'approved') + round(coalesce(confidence, score), 1))
                 FROM reader_links WHERE illustration_id = early.id AND {TODAY}) DESC, number LIMIT 1""",
        {"book": book_id},
    )
    return find_illustration(library, chosen) if chosen else None


def page_batch(library: Library, book_id: int, window: Window) -> Batch[StoredPage]:
    rows = library.rows(f"{SELECT_PAGES} WHERE book_id = ? ORDER BY number {window.sql}", [book_id])
    return window.batch([StoredPage.from_row(row) for row in rows])


def illustration_batch(library: Library, book_id: int, window: Window) -> Batch[Illustration]:
    rows = library.rows(
        f"{SELECT_ILLUSTRATIONS} WHERE book_id = ? AND NOT deleted {READING_ORDER} {window.sql}", [book_id]
    )
    return window.batch([Illustration.from_row(row) for row in rows])


def page_named(library: Library, book_id: int, name: str) -> int | None:
    """Return the id of the page that the site calls so: "23" or "Page 23", or "Scan 4" by its place.

    Only in a book with no printed numbers does a bare number mean a place.
    """
    select = "SELECT id FROM pages WHERE book_id = ? AND image_id IS NOT NULL AND"
    by_label, by_place = (
        f"{select} label = ? COLLATE NOCASE ORDER BY number",
        f"{select} CAST(number AS TEXT) = ?",
    )
    scan, bare = PAGE_NAME.findall(name)[0]
    is_place = scan or not has_printed_numbers(library, book_id)
    return library.value(by_label, [book_id, name]) or library.value(
        by_place if is_place else by_label, [book_id, bare]
    )


def page_at(library: Library, book_id: int, number: int) -> StoredPage | None:
    """Return the page at this place in the book, counted from 1."""
    row = library.row(f"{SELECT_PAGES} WHERE book_id = ? AND number = ?", [book_id, number])
    return StoredPage.from_row(row) if row else None


def page_labels(library: Library, page_ids: Collection[int]) -> dict[int, str | None]:
    rows = library.rows(
        "SELECT id, label FROM pages WHERE id IN (SELECT value FROM json_each(?))",
        [json.dumps(list(page_ids))],
    )
    return {row["id"]: row["label"] for row in rows}


def has_printed_numbers(library: Library, book_id: int) -> bool:
    return bool(library.value("SELECT 1 FROM pages WHERE book_id = ? AND label != '' LIMIT 1", [book_id]))


def subject_illustrations(catalogue: Catalogue, key: str) -> list[int]:
    """The ids of those that the visitor may see: from the oldest book first, and undated ones last."""
    return catalogue.library.values(
        f"""SELECT illustration_id FROM illustration_subjects
            JOIN illustrations ON illustrations.id = illustration_id JOIN pages ON pages.id = page_id
            WHERE subject_key = ? AND {catalogue.admits_illustration}
            ORDER BY (SELECT year FROM listings WHERE id = illustration_id), book_id, number, y, x""",
        [key],
    )


def neighbouring_pages(library: Library, page: StoredPage) -> Neighbours:
    select = "SELECT id FROM pages WHERE book_id = ? AND image_id IS NOT NULL AND number"
    place = [page.book_id, page.number]
    return Neighbours(
        library.value(f"{select} < ? ORDER BY number DESC LIMIT 1", place),
        library.value(f"{select} > ? ORDER BY number LIMIT 1", place),
    )


def neighbouring_illustrations(library: Library, illustration: Illustration) -> Neighbours:
    select = f"SELECT illustrations.id {IN_BOOK} AND number"
    key, here = "(number, y, x, illustrations.id)", "(:number, :y, :x, :id)"
    place = {"book": illustration.book_id, "number": illustration.page_number, "id": illustration.id}
    place |= illustration.box._asdict()
    return Neighbours(
        library.value(
            f"{select} <= :number AND {key} < {here} ORDER BY number DESC, y DESC, x DESC, 1 DESC LIMIT 1",
            place,
        ),
        library.value(f"{select} >= :number AND {key} > {here} ORDER BY number, y, x, 1 LIMIT 1", place),
    )


def with_photographs(library: Library, illustration_ids: Collection[int]) -> set[int]:
    """Those of the illustrations that have a photograph of today for readers."""
    rows = library.rows(
        f"""SELECT * FROM reader_links WHERE illustration_id IN (SELECT value FROM json_each(?))
           AND {TODAY} GROUP BY illustration_id, status, licence, source""",
        [json.dumps(list(illustration_ids))],
    )
    return {link.illustration_id for link in map(Link.from_row, rows) if settings_allow(library, link)}


def has_descriptions(library: Library, descriptor: str) -> bool:
    return bool(library.value("SELECT 1 FROM descriptions WHERE descriptor = ? LIMIT 1", [descriptor]))


def find_image(library: Library, image_hash: str) -> StoredImage | None:
    row = library.row("SELECT id, hash, width, height FROM images WHERE hash = ?", [image_hash])
    return StoredImage(*row) if row else None
