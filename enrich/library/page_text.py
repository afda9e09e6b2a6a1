"""The book's own text: each page's words with their boxes, and the numerals in its margins."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.library.database import Library
from enrich.library.terms import find_words, index_terms, query_words
from enrich.text.languages import ENGLISH, iso_code

FEWEST_WORDS = 12  # a layer with fewer may hold only a scanner's watermark, so OCR still reads the page


@dataclass(frozen=True)
class StoredText:
    words: Sequence[Word] = ()  # in reading order, with boxes in the input's pixels
    language: str = ""

    def find(self, query: str) -> list[int]:
        """The places of the words that a search for `query` marks."""
        return find_words([word.text for word in self.words], self.language, query_words(query))


def store_page_text(
    library: Library, page_id: int, words: Sequence[Word], numerals: Sequence[str], *, by_ocr: bool = False
) -> None:
    """A layer that holds next to nothing does not take the place of what OCR has read."""
    with library.transaction():
        was_read = library.value("SELECT by_ocr FROM page_texts WHERE page_id = ?", [page_id])
        if numerals or not (was_read or by_ocr):
            library.update("pages", page_id, numerals=json.dumps(list(numerals)))
        if by_ocr or len(words) >= (FEWEST_WORDS if was_read else 1):
            _store_words(library, page_id, words, by_ocr)


def _store_words(library: Library, page_id: int, words: Sequence[Word], by_ocr: bool) -> None:
    pack = library.value(
        "SELECT language FROM books JOIN pages ON books.id = book_id WHERE pages.id = ?", [page_id]
    )
    language = iso_code(pack or ENGLISH)
    library.execute("DELETE FROM page_texts WHERE page_id = ?", [page_id])
    library.execute(
        "INSERT INTO page_texts (page_id, by_ocr, language, words) VALUES (?, ?, ?, ?)",
        [
            page_id,
            by_ocr,
            language,
            json.dumps([[word.text, *word.box] for word in words], separators=(",", ":")),
        ],
    )
    terms = index_terms([word.text for word in words], language)
    library.execute("INSERT INTO page_terms (rowid, terms) VALUES (?, ?)", [page_id, " ".join(terms)])


def page_text(library: Library, page_id: int) -> StoredText:
    if not (row := library.row("SELECT language, words FROM page_texts WHERE page_id = ?", [page_id])):
        return StoredText()
    return StoredText([Word(text, Box(*box)) for text, *box in json.loads(row["words"])], row["language"])


def unread_pages(library: Library, book_id: int) -> list[int]:
    """The ids of the pages that came with no text, and that OCR has not read yet."""
    return library.values(
        """SELECT id FROM pages LEFT JOIN page_texts ON page_id = id
           WHERE book_id = ? AND image_id NOT NULL
           AND (page_id IS NULL OR NOT by_ocr AND json_array_length(words) < ?) ORDER BY number""",
        [book_id, FEWEST_WORDS],
    )


def book_numerals(library: Library, book_id: int) -> dict[int, list[str]]:
    """By page id, in the book's order."""
    rows = library.rows("SELECT id, numerals FROM pages WHERE book_id = ? ORDER BY number", [book_id])
    return {row["id"]: json.loads(row["numerals"]) for row in rows}


def store_printed_numbers(library: Library, numbers: Mapping[int, str]) -> None:
    """By page id. What the input or a curator says of a page comes first."""
    library.execute_many(
        "UPDATE pages SET label = ? WHERE id = ? AND label IS NULL AND NOT label_curated",
        [(number, page_id) for page_id, number in numbers.items()],
    )
