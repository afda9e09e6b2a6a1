"""Books: finding, registering and describing them."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from enrich.core.book_context import BookContext
from enrich.core.errors import UsageError
from enrich.library.database import Library, Row
from enrich.library.readings import stored_survey

MAX_PROBLEMS = 50  # that are kept of one book; one of damaged pages has a problem for each
CATALOGUE_DETAILS = ("author", "year", "shelfmark", "rights", "credit")
BOOK_DETAILS = ("title", *CATALOGUE_DETAILS)
# Two books with different identifiers are never one, however alike they are.
MAY_BE_IDENTIFIED = "(identifier IS NULL OR :identifier IS NULL)"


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
    identifier: str | None = None  # in its library's catalogue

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


@dataclass(frozen=True)
class BookState:
    """How far a book has come, and so whether it needs a person."""

    book: Book
    tally: Tally
    problems: Sequence[str]

    def share(self, count: int) -> float | None:
        """Return a count as a share of the book's illustrations, or None if it has none."""
        return count / self.tally.illustrations if self.tally.illustrations else None

    @property
    def need(self) -> tuple[bool, float, int]:
        """What orders books by how much they need a person.

        Problems count first. Then comes the share of pictures that lack a name or a photograph of today,
        as far as the book has not been reviewed.
        """
        tally = self.tally
        lacking = self.share(2 * tally.illustrations - tally.named - tally.with_today) or 0
        waiting = tally.illustrations - tally.reviewed
        return bool(self.problems or tally.unread_pages), lacking * (self.share(waiting) or 0), waiting


SELECT_BOOKS = f"SELECT {', '.join(Book.__dataclass_fields__)} FROM books"


def all_books(library: Library) -> list[Book]:
    return [Book.from_row(row) for row in library.rows(f"{SELECT_BOOKS} ORDER BY name")]


def book_by_id(library: Library, book_id: int) -> Book:
    return Book.from_row(library.rows(f"{SELECT_BOOKS} WHERE id = ?", [book_id])[0])


def find_book(library: Library, name: str) -> Book | None:
    return Book.from_row(row) if (row := library.row(f"{SELECT_BOOKS} WHERE name = ?", [name])) else None


def require_book(library: Library, name: str) -> Book:
    """Return the book with this name or identifier, or the only one of this title."""
    titled = library.rows(f"{SELECT_BOOKS} WHERE title = ? COLLATE NOCASE", [name])
    if (
        book := find_book(library, name)
        or book_with_identifier(library, name)
        or (Book.from_row(titled[0]) if len(titled) == 1 else None)
    ):
        return book
    raise UsageError(f"there is no book named {name!r} in {library.path}. `enrich books` lists them.")


def book_with_identifier(library: Library, identifier: str | None) -> Book | None:
    row = library.row(f"{SELECT_BOOKS} WHERE identifier = ?", [identifier])
    return Book.from_row(row) if row else None


def recognise_book(
    library: Library,
    origin: str,
    title: str,
    page_keys: Collection[str],
    spare_keys: Collection[str] = (),
    identifier: str | None = None,
) -> Book | None:
    """Return the book that these pages were added as before, if they were.

    Neither a path nor a title is proof: people reuse `scan.pdf`, and volumes share a title. So half
    of the pages must agree too, in the copies that are chosen now or in those that are passed over.
    """
    book_id = library.value(
        f"""SELECT books.id, count(*) AS shared FROM pages JOIN books ON books.id = book_id
           WHERE key IN (SELECT value FROM json_each(:keys)) AND {MAY_BE_IDENTIFIED}
           AND (origin = :origin OR title = :title OR json_extract(options, '$.title') = :title)
           GROUP BY books.id
           HAVING 2 * shared >= min(:pages, (SELECT count(*) FROM pages WHERE book_id = books.id))
           ORDER BY origin = :origin DESC, shared DESC""",
        {
            "keys": json.dumps([*page_keys, *spare_keys]),
            "pages": len(page_keys),
            "origin": origin,
            "title": title,
            "identifier": identifier,
        },
    )
    return book_by_id(library, book_id) if book_id else None


def book_from_origin(
    library: Library, origin: str, title: str | None, identifier: str | None = None
) -> Book | None:
    """Return the book that was added from this very place under this title, or in part and under none."""
    row = library.row(
        f"""{SELECT_BOOKS} WHERE origin = :origin AND json_extract(options, '$.title') IS :title
            AND {MAY_BE_IDENTIFIED} AND (:title NOT NULL OR json_extract(options, '$.in_part')
                 OR coalesce((SELECT max(recipe IS NULL) FROM pages WHERE book_id = books.id), TRUE))""",
        {"origin": origin, "title": title, "identifier": identifier},
    )
    return Book.from_row(row) if row else None


def finished_book(library: Library, batch_recipe: str, sources: int) -> Book | None:
    """Return the book that a batch finished by this recipe, unless some of its work has been undone since."""
    row = library.row(
        f"""{SELECT_BOOKS} WHERE batch_recipe = :recipe
            AND NOT EXISTS (SELECT 1 FROM pages WHERE book_id = books.id AND recipe IS NULL)
            AND NOT EXISTS (
                SELECT 1 FROM pages JOIN illustrations ON page_id = pages.id
                JOIN slots ON slots.illustration_id = illustrations.id
                WHERE book_id = books.id AND NOT deleted AND position NOT NULL
                AND (ranker IS NULL OR :sources > (
                    SELECT count(*) FROM searches
                    WHERE illustration_id = illustrations.id AND slot = slots.slot
                )))""",
        {"recipe": batch_recipe, "sources": sources},
    )
    return Book.from_row(row) if row else None


def create_book(library: Library, name: str, origin: str, title: str, *, published: bool) -> Book:
    """Register a new book. If its name is taken, a number is added to it."""
    with library.transaction():
        names = (name if number == 1 else f"{name}-{number}" for number in count(1))
        free = next(name for name in names if not find_book(library, name))
        book_id = library.insert("books", name=free, origin=origin, title=title, published=published)
    return book_by_id(library, book_id)


def update_book(library: Library, book_id: int, **columns: Any) -> None:
    """Set the columns that have a value, except those that a curator has edited."""
    _update_uncurated(library, book_id, {name: value for name, value in columns.items() if value is not None})


def clear_details(library: Library, book_id: int, names: Collection[str]) -> None:
    """Empty some columns, except those that a curator has edited."""
    _update_uncurated(library, book_id, dict.fromkeys(names))


def _update_uncurated(library: Library, book_id: int, columns: Mapping[str, Any]) -> None:
    with library.transaction():
        curated = json.loads(library.value("SELECT curated_fields FROM books WHERE id = ?", [book_id]))
        library.update("books", book_id, **{name: it for name, it in columns.items() if name not in curated})


def book_problems(library: Library, book_id: int) -> list[str]:
    """Return what the last run that added a book left undone."""
    return json.loads(library.value("SELECT problems FROM books WHERE id = ?", [book_id]))


def store_problems(library: Library, book_id: int, problems: Sequence[str]) -> None:
    library.update("books", book_id, problems=json.dumps(problems[:MAX_PROBLEMS]))


def book_options(library: Library, book_id: int) -> dict[str, Any]:
    return json.loads(library.value("SELECT options FROM books WHERE id = ?", [book_id]))


def store_options(library: Library, book_id: int, options: Mapping[str, Any]) -> None:
    library.update("books", book_id, options=json.dumps(options))


def book_context(library: Library, book_id: int) -> BookContext:
    """Return what a book's survey found, or the defaults if it has had none."""
    return survey.context if (survey := stored_survey(library, book_id)) else BookContext()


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


def book_state(library: Library, book: Book) -> BookState:
    return BookState(book, tally_book(library, book.id), book_problems(library, book.id))


def book_states(library: Library, *, neediest_first: bool = False) -> list[BookState]:
    """Return the state of every book, in the order of their names unless `neediest_first`."""
    states = [book_state(library, book) for book in all_books(library)]
    return sorted(states, key=lambda state: state.need, reverse=True) if neediest_first else states


def count_decisions(library: Library, book_id: int) -> int:
    return library.value("SELECT count(*) FROM decisions WHERE book_id = ?", [book_id])


def latest_ranker(library: Library) -> str | None:
    return library.value("SELECT ranker FROM illustrations WHERE ranker NOT NULL ORDER BY id DESC LIMIT 1")
