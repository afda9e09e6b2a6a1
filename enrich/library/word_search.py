"""Searching captions, subjects and the books' text, blind to case, accents and endings.

Results come in the order of the library. Ranking them would mean reading every match for each batch.
"""

import re
import unicodedata

from enrich.library.books import SELECT_BOOKS, Book
from enrich.library.catalogue import Catalogue
from enrich.library.page_text import MAX_WORDS, query_terms, query_words, without_common_words
from enrich.library.pages import SELECT_PAGES, StoredPage
from enrich.library.paging import Batch, Window

WORD = re.compile(r"[^\W_]+")
POSSESSIVE = re.compile(r"(?<=\w)['’ʼ][sS]\b")  # "monk's" is to find "Monks' Infirmary"
NUMERAL = re.compile(r"\d+\w?|[ivxlc]+")
# As the view `searchable_captions` spells them.
SPELT_OUT = str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l"})


def by_caption(catalogue: Catalogue, query: str, count: int) -> list[int]:
    """Find the captions with all the words; failing that, less the articles; or with their beginnings."""
    words = _words(query)
    telling = without_common_words(words)
    phrases = (_figure_number(words), _all_of(words), _all_of(telling), _all_of(telling, "*"))
    for phrase in dict.fromkeys(phrases):
        if ids := _illustrations(catalogue, "caption_words", phrase and f"caption: ({phrase})", count):
            return ids
    return []


def by_subject(catalogue: Catalogue, query: str, count: int) -> list[int]:
    return _illustrations(catalogue, "subject_words", _all_of(without_common_words(_words(query))), count)


def by_caption_and_title(catalogue: Catalogue, query: str, count: int) -> list[int]:
    """Find the illustrations that have the words between their caption and their book's title."""
    phrase = _all_of(without_common_words(_words(query)), "*")
    return _illustrations(catalogue, "caption_words", phrase, count)


def books_titled(catalogue: Catalogue, query: str, count: int) -> list[Book]:
    """Find the books that have all the words in their title and author."""
    if not (expression := _all_of(without_common_words(_words(query)))):
        return []
    rows = catalogue.library.rows(
        f"""{SELECT_BOOKS} WHERE id IN (
                SELECT id FROM book_words CROSS JOIN books ON id = book_words.rowid
                WHERE book_words MATCH ? AND {catalogue.admits_book}
                AND {_is_of_decade(catalogue, "books.id")} LIMIT ?) ORDER BY title COLLATE NOCASE""",
        [expression, count],
    )
    return [Book.from_row(row) for row in rows]


def books_lacking_text(catalogue: Catalogue, count: int) -> list[Book]:
    """Return the first books that have pages whose text was never read, and so cannot be searched."""
    rows = catalogue.library.rows(
        f"""{SELECT_BOOKS} WHERE {catalogue.admits_book} AND id IN (
                SELECT DISTINCT book_id FROM textless_pages WHERE {catalogue.admits()}
                ORDER BY book_id LIMIT ?)""",
        [count],
    )
    return [Book.from_row(row) for row in rows]


def pages_with(catalogue: Catalogue, query: str, window: Window) -> Batch[StoredPage]:
    """Find the pages whose text has all the words."""
    forms = (
        " OR ".join(f'"{term}"' for term in query_terms(word)) for word in query_words(plain_query(query))
    )
    if not (expression := " AND ".join(f"({either})" for either in forms)):
        return window.batch([])
    rows = catalogue.library.rows(
        f"""{SELECT_PAGES} WHERE pages.id IN (
                SELECT id FROM page_terms CROSS JOIN pages ON id = page_terms.rowid
                WHERE page_terms MATCH ? AND {catalogue.admits()} AND {_page_fits(catalogue)}
                ORDER BY page_terms.rowid {window.sql})
            ORDER BY pages.id""",
        [expression],
    )
    return window.batch([StoredPage.from_row(row) for row in rows])


def plain_query(query: str) -> str:
    """Return a query without its possessive endings, which are no words to look for."""
    return POSSESSIVE.sub("", query)


def _page_fits(catalogue: Catalogue) -> str:
    """Return a SQL condition on a page: its book is of the decade, and it shows the type or the subject."""
    narrowing = catalogue.narrowing
    if narrowing and (narrowing.picture or narrowing.subject):
        on_page = "SELECT 1 FROM illustrations WHERE page_id = pages.id"
        return f"EXISTS ({on_page} AND {catalogue.admits_illustration})"
    return _is_of_decade(catalogue, "pages.book_id")


def _is_of_decade(catalogue: Catalogue, book_id: str) -> str:
    if not catalogue.narrowing or (decade := catalogue.narrowing.decade) is None:
        return "TRUE"
    return f"(SELECT year / 10 * 10 FROM book_years WHERE book_years.book_id = {book_id}) = {decade:d}"


def _figure_number(words: list[str]) -> str:
    """Return the expression for "Fig. 3" or "figure 3", however the book shortens the word."""
    if len(words) != 2 or not NUMERAL.fullmatch(words[1]):
        return ""
    forms = (words[0][:length] for length in range(min(2, len(words[0])), len(words[0]) + 1))
    return " OR ".join([*(f'^"{form} {words[1]}"' for form in forms), f'^"{words[0]}"* + "{words[1]}"'])


def _words(query: str) -> list[str]:
    plain = (
        unicodedata.normalize("NFKC", plain_query(query)).lower().replace("\u0307", "").translate(SPELT_OUT)
    )
    return WORD.findall(plain)[:MAX_WORDS]


def _all_of(words: list[str], ending: str = "") -> str:
    """Join the words in quotes, so that nothing a reader types is taken for an operator."""
    return " ".join(f'"{word}"{ending}' for word in words)


def _illustrations(catalogue: Catalogue, index: str, expression: str, count: int) -> list[int]:
    if not expression:
        return []
    return catalogue.library.values(
        f"""SELECT illustrations.id FROM {index}
            CROSS JOIN illustrations ON illustrations.id = {index}.rowid
            JOIN pages ON pages.id = page_id
            WHERE {index} MATCH ? AND {catalogue.admits_illustration}
            ORDER BY {index}.rowid LIMIT ?""",
        [expression, count],
    )
