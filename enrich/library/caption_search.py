"""Searching captions across books, blind to case and accents."""

import re
import unicodedata
from dataclasses import replace

from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import Illustration
from enrich.library.paging import Batch, Window

MAX_WORDS = 16
WORD = re.compile(r"[^\W_]+")
# As the view `searchable_captions` spells them.
SPELT_OUT = str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l"})


def search_captions(catalogue: Catalogue, text: str, window: Window) -> Batch[Illustration]:
    """The captions with all the words; failing that, beginnings of words and the book's title count too.

    Results come in the order of the library. Ranking them would mean reading every match for each batch.
    """
    if not (words := _quoted_words(text)):
        return window.batch([])
    exact, loose = f"caption: ({' '.join(words)})", " ".join(f"{word}*" for word in words)
    expression = exact if _matches(catalogue, exact, Window(1, 0)) else loose
    batch = window.batch(catalogue.illustrations(_matches(catalogue, expression, window)))
    return replace(batch, items=sorted(batch.items, key=lambda each: (each.book_id, each.page_number)))


def _quoted_words(text: str) -> list[str]:
    """In quotes, so that nothing a reader types is taken for an operator."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("\u0307", "").translate(SPELT_OUT)
    return [f'"{word}"' for word in WORD.findall(plain)[:MAX_WORDS]]


def _matches(catalogue: Catalogue, expression: str, window: Window) -> list[int]:
    return catalogue.library.values(
        f"""SELECT illustrations.id FROM caption_words
            CROSS JOIN illustrations ON illustrations.id = caption_words.rowid
            JOIN pages ON pages.id = page_id
            WHERE caption_words MATCH ? AND NOT deleted AND {catalogue.admits()}
            ORDER BY caption_words.rowid {window.sql}""",
        [expression],
    )
