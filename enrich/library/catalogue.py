"""The library as a visitor may see it. Pages, the API, images and the sitemap all ask here."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from enrich.core.subjects import PictureType
from enrich.library.books import SELECT_BOOKS, Book
from enrich.library.database import Library, Row
from enrich.library.illustrations import SELECT_ILLUSTRATIONS, Illustration
from enrich.library.links import Link, settings_allow
from enrich.library.pages import SELECT_PAGES, StoredPage
from enrich.library.paging import Batch, Window

SEEN = "illustrations JOIN pages ON pages.id = page_id"
UNDATED = 9990  # the decade in which `listings` puts the books that have no year


class Narrowing(NamedTuple):
    """What a reader has chosen to see alone."""

    picture: PictureType | None = None
    decade: int | None = None  # its first year
    subject: str | None = None  # its key

    @property
    def condition(self) -> str:
        """A SQL condition on a row of `listings`."""
        conditions = ["TRUE"]
        if self.picture:
            conditions.append(f"listings.picture = '{PictureType(self.picture)}'")
        if self.decade is not None:
            conditions.append(f"listings.year BETWEEN {self.decade:d} AND {self.decade + 9:d}")
        if self.subject:  # a visitor's text, so it is written in hexadecimal
            key = f"CAST(x'{self.subject.encode().hex()}' AS TEXT)"
            shown = f"SELECT illustration_id FROM illustration_subjects WHERE subject_key = {key}"
            conditions.append(f"listings.id IN ({shown})")
        return " AND ".join(conditions)


@dataclass(frozen=True)
class Catalogue:
    library: Library
    drafts: bool = False
    only_books: tuple[int, ...] | None = None
    narrowing: Narrowing | None = None  # of the illustrations

    def admits(self, book_id: str = "book_id") -> str:
        """Return a SQL condition: the visitor may see the book whose id is in this column."""
        published = f"(SELECT published FROM books AS owner WHERE owner.id = {book_id})"
        return f"{'TRUE' if self.drafts else published} AND {self.among_books(book_id)}"

    def among_books(self, book_id: str = "book_id") -> str:
        if self.only_books is None:
            return "TRUE"
        return f"{book_id} IN ({', '.join(f'{book:d}' for book in self.only_books)})"

    @property
    def admits_book(self) -> str:
        """A SQL condition on a row of `books`. Readers do not see a book until a page of it has been read."""
        has_page = "EXISTS (SELECT 1 FROM pages WHERE book_id = books.id AND image_id NOT NULL)"
        return f"{self.admits('books.id')} AND {'TRUE' if self.drafts else has_page}"

    @property
    def admits_illustration(self) -> str:
        """A SQL condition on a row of `illustrations` joined with its page."""
        condition = f"NOT deleted AND {self.admits()}"
        if not self.narrowing:
            return condition
        listed = f"SELECT 1 FROM listings WHERE listings.id = illustrations.id AND {self.narrowing.condition}"
        return f"{condition} AND EXISTS ({listed})"

    def books(self, window: Window) -> Batch[Book]:
        rows = self.library.rows(
            f"{SELECT_BOOKS} WHERE {self.admits_book} ORDER BY title COLLATE NOCASE, id {window.sql}"
        )
        return window.batch([Book.from_row(row) for row in rows])

    def book(self, name: str) -> Book | None:
        row = self.library.row(f"{SELECT_BOOKS} WHERE name = ? AND {self.admits_book}", [name])
        return Book.from_row(row) if row else None

    def page(self, page_id: int) -> StoredPage | None:
        row = self.library.row(f"{SELECT_PAGES} WHERE pages.id = ? AND {self.admits()}", [page_id])
        return StoredPage.from_row(row) if row else None

    def illustration(self, illustration_id: int) -> Illustration | None:
        return next(iter(self.illustrations([illustration_id])), None)

    def illustrations(self, ids: Sequence[int]) -> list[Illustration]:
        """Those that may be seen, in the order given."""
        found = {illustration.id: illustration for illustration in self._illustrations("id", ids)}
        return [found[wanted] for wanted in ids if wanted in found]

    def illustrations_showing(self, image_ids: Collection[int]) -> list[Illustration]:
        return self._illustrations("image_id", image_ids)

    def link(self, link_id: int) -> Link | None:
        return next(iter(self._links("id", [link_id])), None)

    def links_showing(self, image_ids: Collection[int]) -> list[Link]:
        return self._links("image_id", image_ids)

    def shows_image(self, image_id: int) -> bool:
        page = f"SELECT 1 FROM pages WHERE image_id = ? AND {self.admits()} LIMIT 1"
        return bool(
            self.library.value(page, [image_id])
            or self.illustrations_showing([image_id])
            or self.links_showing([image_id])
        )

    def _illustrations(self, column: str, values: Collection[int]) -> list[Illustration]:
        rows = self._rows(SELECT_ILLUSTRATIONS, f"illustrations.{column}", values)
        return [Illustration.from_row(row) for row in rows]

    def _links(self, column: str, values: Collection[int]) -> list[Link]:
        select = """SELECT reader_links.* FROM reader_links
                    JOIN illustrations ON illustrations.id = illustration_id
                    JOIN pages ON pages.id = page_id"""
        links = map(Link.from_row, self._rows(select, f"reader_links.{column}", values))
        return [link for link in links if settings_allow(self.library, link)]

    def _rows(self, select: str, column: str, values: Collection[Any]) -> list[Row]:
        return self.library.rows(
            f"""{select} WHERE {column} IN (SELECT value FROM json_each(?))
                AND {self.admits_illustration}""",
            [json.dumps(list(values))],
        )


class SitemapEntry(NamedTuple):
    kind: str  # book, subject, illustration or page
    key: str | int  # what stands in its address


def count_entries(catalogue: Catalogue) -> int:
    return catalogue.library.value(f"SELECT count(*) FROM ({_select(catalogue)})")


def entries(catalogue: Catalogue, window: Window) -> list[SitemapEntry]:
    rows = catalogue.library.rows(f"{_select(catalogue)} {window.sql}")
    return [SitemapEntry(*row) for row in window.batch(rows).items]


def _select(catalogue: Catalogue) -> str:
    admitted = catalogue.admits()
    return f"""SELECT 'book', name FROM books WHERE {catalogue.admits_book}
        UNION ALL SELECT DISTINCT 'subject', subject_key FROM {SEEN}
            JOIN illustration_subjects ON illustration_id = illustrations.id
            WHERE subject_key != '' AND NOT deleted AND {admitted}
        UNION ALL SELECT 'illustration', illustrations.id FROM {SEEN} WHERE NOT deleted AND {admitted}
        UNION ALL SELECT 'page', id FROM pages WHERE image_id NOT NULL AND {admitted}"""
