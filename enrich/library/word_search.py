"""Searching captions, subjects and the books' text, blind to case, accents and endings.

Results come in the order of the library. Ranking them would mean reading every match for each batch.
"""

import re
import unicodedata

from enrich.library.catalogue import Catalogue
from enrich.library.page_text import MAX_WORDS, query_terms, query_words, without_common_words
from enrich.library.pages import SELECT_PAGES, StoredPage
from enrich.library.paging import Batch, Window

WORD = re.compile(r"[^\W_]+")
# As the view `searchable_captions` spells them.
SPELT_OUT = str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l"})


def by_caption(catalogue: Catalogue, query: str, count: int) -> list[int]:
    """The captions with all the words; failing that, without the articles; or words that start so."""
    words = _words(query)
    telling = without_common_words(words)
    for phrase in dict.fromkeys((_all_of(words), _all_of(telling), _all_of(telling, "*"))):
        if ids := _illustrations(catalogue, "caption_words", phrase and f"caption: ({phrase})", count):
            return ids
    return []


def by_subject(catalogue: Catalogue, query: str, count: int) -> list[int]:
    return _illustrations(catalogue, "subject_words", _all_of(without_common_words(_words(query))), count)


def by_caption_and_title(catalogue: Catalogue, query: str, count: int) -> list[int]:
    """Some of the words may stand in the book's title."""
    phrase = _all_of(without_common_words(_words(query)), "*")
    return _illustrations(catalogue, "caption_words", phrase, count)


def pages_with(catalogue: Catalogue, query: str, window: Window) -> Batch[StoredPage]:
    """The pages whose text has all the words."""
    forms = (" OR ".join(f'"{term}"' for term in query_terms(word)) for word in query_words(query))
    if not (expression := " AND ".join(f"({either})" for either in forms)):
        return window.batch([])
    rows = catalogue.library.rows(
        f"""{SELECT_PAGES} WHERE pages.id IN (
                SELECT id FROM page_terms CROSS JOIN pages ON id = page_terms.rowid
                WHERE page_terms MATCH ? AND {catalogue.admits()} ORDER BY page_terms.rowid {window.sql})
            ORDER BY pages.id""",
        [expression],
    )
    return window.batch([StoredPage.from_row(row) for row in rows])


def _words(query: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", query).lower().replace("\u0307", "").translate(SPELT_OUT)
    return WORD.findall(plain)[:MAX_WORDS]


def _all_of(words: list[str], ending: str = "") -> str:
    """In quotes, so that nothing a reader types is taken for an operator."""
    return " ".join(f'"{word}"{ending}' for word in words)


def _illustrations(catalogue: Catalogue, index: str, expression: str, count: int) -> list[int]:
    if not expression:
        return []
    return catalogue.library.values(
        f"""SELECT illustrations.id FROM {index}
            CROSS JOIN illustrations ON illustrations.id = {index}.rowid
            JOIN pages ON pages.id = page_id
            WHERE {index} MATCH ? AND NOT deleted AND {catalogue.admits()}
            ORDER BY {index}.rowid LIMIT ?""",
        [expression, count],
    )
