"""Books: finding, registering and describing them."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from enrich.core.book_context import BookContext
from enrich.core.errors import UsageError
from enrich.library.database import Library, Row

BOOK_DETAILS = ("title", "author", "year", "shelfmark", "rights", "credit")


@dataclass(frozen=True)
class Book:
    id: int
    name: str  # short and lasting: it stands in URLs, exports and commands
    title: str
    author: str | None
    year: str | None
    shelfmark: str | None
    rights: str | None
    published: bool
    subject: str
    language: str | None
    added_at: str
    credit: str | None = None  # who must be named with the scans
    viewing_direction: str | None = None  # as IIIF spells it, such as "right-to-left"
    behavior: str | None = None  # how a viewer lays the pages out, as IIIF spells it

    @classmethod
    def from_row(cls, row: Row) -> "Book":
        columns = {name: row[name] for name in cls.__dataclass_fields__}
        return cls(**{**columns, "published": bool(row["published"])})


@dataclass(frozen=True)
class Tally:
    pages: int
    unread_pages: int
    illustrations: int
    captions: int
    links: int
    matched: int  # illustrations with a link good enough for readers
    named: int  # those with a sure subject that is more than a guess from the book's title or a heading
    with_today: int  # those with a photograph of the thing itself
    reviewed: int  # those that no longer wait for a curator


SELECT_BOOKS = f"SELECT {', '.join(Book.__dataclass_fields__)} FROM books"


def all_books(library: Library) -> list[Book]:
    return [Book.from_row(row) for row in library.rows(f"{SELECT_BOOKS} ORDER BY name")]


def book_by_id(library: Library, book_id: int) -> Book:
    return Book.from_row(library.rows(f"{SELECT_BOOKS} WHERE id = ?", [book_id])[0])


def find_book(library: Library, name: str) -> Book | None:
    return Book.from_row(row) if (row := library.row(f"{SELECT_BOOKS} WHERE name = ?", [name])) else None


def require_book(library: Library, name: str) -> Book:
    """The book of this name, or the only one of this title."""
    titled = library.rows(f"{SELECT_BOOKS} WHERE title = ? COLLATE NOCASE", [name])
    if book := find_book(library, name) or (Book.from_row(titled[0]) if len(titled) == 1 else None):
        return book
    raise UsageError(f"there is no book named {name!r} in {library.path}. `enrich books` lists them.")


def recognise_book(
    library: Library, origin: str, title: str, page_keys: Collection[str], spare_keys: Collection[str] = ()
) -> Book | None:
    """The book that these pages were added as before, if they were.

    Neither a path nor a title is proof: people reuse `scan.pdf`, and volumes share a title. So half
    of the pages must agree too, in the copies that are chosen now or in those that are passed over.
    """
    book_id = library.value(
        """SELECT books.id, count(*) AS shared FROM pages JOIN books ON books.id = book_id
           WHERE key IN (SELECT value FROM json_each(:keys))
           AND (origin = :origin OR title = :title OR json_extract(options, '$.title') = :title)
           GROUP BY books.id
           HAVING 2 * shared >= min(:pages, (SELECT count(*) FROM pages WHERE book_id = books.id))
           ORDER BY origin = :origin DESC, shared DESC""",
        {
            "keys": json.dumps([*page_keys, *spare_keys]),
            "pages": len(page_keys),
            "origin": origin,
            "title": title,
        },
    )
    return book_by_id(library, book_id) if book_id else None


def book_from_origin(library: Library, origin: str, title: str | None) -> Book | None:
    """The book that was added from this very place: under this very title, or in part and under none."""
    row = library.row(
        f"""{SELECT_BOOKS} WHERE origin = :origin AND json_extract(options, '$.title') IS :title
            AND (:title NOT NULL OR json_extract(options, '$.in_part')
                 OR EXISTS (SELECT 1 FROM pages WHERE book_id = books.id AND recipe IS NULL))""",
        {"origin": origin, "title": title},
    )
    return Book.from_row(row) if row else None


def create_book(library: Library, name: str, origin: str, title: str, *, published: bool) -> Book:
    """A number is added to a name that is taken."""
    with library.transaction():
        names = (name if number == 1 else f"{name}-{number}" for number in count(1))
        free = next(name for name in names if not find_book(library, name))
        book_id = library.insert("books", name=free, origin=origin, title=title, published=published)
    return book_by_id(library, book_id)


def update_book(library: Library, book_id: int, **columns: Any) -> None:
    """Set the columns that have a value, except those that a curator has edited."""
    with library.transaction():
        curated = json.loads(library.value("SELECT curated_fields FROM books WHERE id = ?", [book_id]))
        changes = {
            name: value for name, value in columns.items() if value is not None and name not in curated
        }
        library.update("books", book_id, **changes)


def book_options(library: Library, book_id: int) -> dict[str, Any]:
    return json.loads(library.value("SELECT options FROM books WHERE id = ?", [book_id]))


def store_options(library: Library, book_id: int, options: Mapping[str, Any]) -> None:
    library.update("books", book_id, options=json.dumps(options))


def book_context(library: Library, book_id: int, recipe: str | None = None) -> BookContext | None:
    """What the book's survey found, unless there was none, or one by another `recipe`."""
    row = library.rows("SELECT * FROM books WHERE id = ?", [book_id])[0]
    if row["survey_recipe"] is None or recipe not in (None, row["survey_recipe"]):
        return None
    furniture = frozenset(json.loads(row["furniture"]))
    return BookContext(row["language"], row["subject"], json.loads(row["vocabulary"]), furniture)


def store_context(library: Library, book_id: int, context: BookContext, recipe: str) -> None:
    columns = {"language": context.language, "subject": context.subject, "survey_recipe": recipe}
    columns["furniture"] = json.dumps(sorted(context.furniture))
    library.update("books", book_id, vocabulary=json.dumps(context.vocabulary), **columns)


def tally_book(library: Library, book_id: int) -> Tally:
    counts = library.rows(
        """WITH found AS (SELECT illustrations.id, caption, guessed AND NOT subjects_curated AS guessed
                          FROM illustrations JOIN pages ON pages.id = page_id
                          WHERE book_id = :book AND NOT deleted)
           SELECT count(image_id), count(*) - count(recipe),
               (SELECT count(*) FROM found),
               (SELECT count(*) FROM found WHERE caption != ''),
               (SELECT count(*) FROM links WHERE illustration_id IN (SELECT id FROM found) AND NOT is_copy),
               (SELECT count(*) FROM found
                WHERE EXISTS (SELECT 1 FROM reader_links WHERE illustration_id = found.id)),
               (SELECT count(*) FROM found WHERE NOT guessed
                AND EXISTS (SELECT 1 FROM illustration_subjects WHERE illustration_id = found.id)),
               (SELECT count(*) FROM found
                WHERE EXISTS (SELECT 1 FROM reader_links WHERE illustration_id = found.id
                              AND shown_match = 'same' AND (medium = 'photograph' OR status = 'approved'))),
               (SELECT count(*) FROM found JOIN standings USING (id) WHERE reviewed)
           FROM pages WHERE book_id = :book""",
        {"book": book_id},
    )[0]
    return Tally(*counts)


def count_decisions(library: Library, book_id: int) -> int:
    return library.value("SELECT count(*) FROM decisions WHERE book_id = ?", [book_id])


def latest_ranker(library: Library) -> str | None:
    return library.value("SELECT ranker FROM illustrations WHERE ranker NOT NULL ORDER BY id DESC LIMIT 1")
