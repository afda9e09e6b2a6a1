"""The book's own text: each page's words with their boxes, and the terms under which they are indexed.

A term is a language and a stem, as in `en_tower`. A reader's word is stemmed in every language, and so
meets each book in its own.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.library.database import Library
from enrich.text.languages import ENGLISH, FRAKTUR, common_words, iso_code
from enrich.text.words import STEMMERS, WORDS_CACHED, fold, stem, words_of

HYPHENS = ("-", "‐", "¬", "⸗", "\N{SOFT HYPHEN}")
NO_STEMMER = ""
MAX_WORDS = 16  # of a search

FEWEST_WORDS = 12  # a layer with fewer may hold only a scanner's watermark, so OCR still reads the page


def index_terms(words: Sequence[str], language: str) -> list[str]:
    return sorted({term for _, term in _placed_terms(words, language)})


def query_words(query: str) -> list[str]:
    return without_common_words([word for word in words_of(query)[:MAX_WORDS] if fold(word)])


def without_common_words(words: list[str]) -> list[str]:
    """Articles and the like are dropped, unless there is nothing else."""
    common = [known for language, known in common_words().items() if language != FRAKTUR]
    return [word for word in words if not any(fold(word) in known for known in common)] or words


def query_terms(word: str) -> list[str]:
    return [_term(word, language) for language in (NO_STEMMER, *STEMMERS)]


def find_words(words: Sequence[str], language: str, wanted: Sequence[str]) -> list[int]:
    """Return the places in `words` of those that are a form of a wanted word."""
    terms = {_term(word, language) for word in wanted}
    return sorted({place for place, term in _placed_terms(words, language) if term in terms})


def running_text(words: Sequence[str]) -> str:
    """Join words into a text, and mend those that a line's end has broken."""
    pieces = [
        word[:-1] if word[1:].endswith(HYPHENS) and following[:1].islower() else f"{word} "
        for word, following in pairwise([*words, ""])
    ]
    return "".join(pieces).rstrip()


def _placed_terms(words: Sequence[str], language: str) -> Iterator[tuple[int, str]]:
    """Yield each word's search term with its place. A broken word also counts whole, at both halves."""
    for place, word in enumerate(words):
        yield from ((place, _term(part, language)) for part in words_of(word))
        if place and words[place - 1].endswith(HYPHENS):
            for whole in words_of(words[place - 1][:-1] + word):
                yield from ((half, _term(whole, language)) for half in (place - 1, place))


@lru_cache(WORDS_CACHED)
def _term(word: str, language: str) -> str:
    return f"{language if language in STEMMERS else NO_STEMMER}_{stem(word, language)}"


@dataclass(frozen=True)
class StoredText:
    words: Sequence[Word] = ()  # in reading order, with boxes in the input's pixels
    language: str = ""

    def find(self, query: str) -> list[int]:
        """Return the places of the words that a search for `query` marks."""
        return find_words([word.text for word in self.words], self.language, query_words(query))


def store_page_text(
    library: Library, page_id: int, words: Sequence[Word], numerals: Sequence[str], *, by_ocr: bool = False
) -> None:
    """Store a page's words. A file's text that is nearly empty does not replace what OCR has read."""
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
    """Return the ids of the pages that came with no text, and that OCR has not read yet."""
    return library.values(
        """SELECT id FROM pages LEFT JOIN page_texts ON page_id = id
           WHERE book_id = ? AND image_id NOT NULL
           AND (page_id IS NULL OR NOT by_ocr AND json_array_length(words) < ?) ORDER BY number""",
        [book_id, FEWEST_WORDS],
    )


def book_numerals(library: Library, book_id: int) -> dict[int, list[str]]:
    """Return the numerals in each page's margins, by page id and in the book's order."""
    rows = library.rows("SELECT id, numerals FROM pages WHERE book_id = ? ORDER BY number", [book_id])
    return {row["id"]: json.loads(row["numerals"]) for row in rows}


def store_printed_numbers(library: Library, numbers: Mapping[int, str]) -> None:
    """Store printed page numbers by page id, unless the input or a curator has given one."""
    library.execute_many(
        "UPDATE pages SET label = ? WHERE id = ? AND label IS NULL AND NOT label_curated",
        [(number, page_id) for page_id, number in numbers.items()],
    )
