"""Words as they are compared: without case, accents or endings."""

import re
import unicodedata
from functools import lru_cache

import snowballstemmer

from enrich.core.slugs import without_accents

# A word keeps its inner apostrophes and the stops of an abbreviation such as "S.E."
WORD = re.compile(r"(?:[^\W\d_]\.){2,}|[^\W_]+(?:'[^\W_]+)*")
ELISION = re.compile(r"\b(?:[dlsn]|qu|(?:d[ae]|ne|su|a|co)ll|un|sant)'(?=\w)", re.IGNORECASE)
APOSTROPHES = str.maketrans("’‘", "''")
# Letters that Unicode does not decompose into a base letter and an accent.
PLAIN_LETTERS = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ı": "i"})
WORDS_CACHED = 50_000  # the same few words come again in every candidate's title
STEMMERS = {
    "ar": "arabic", "ca": "catalan", "da": "danish", "de": "german", "el": "greek", "en": "english",
    "es": "spanish", "fi": "finnish", "fr": "french", "hu": "hungarian", "it": "italian", "nb": "norwegian",
    "nl": "dutch", "no": "norwegian", "pt": "portuguese", "ro": "romanian", "ru": "russian", "sv": "swedish",
    "tr": "turkish",
}  # fmt: skip


def words_of(text: str) -> list[str]:
    """Split a text into words, dropping elided articles: "dell'atrio" gives "atrio"."""
    return WORD.findall(ELISION.sub(" ", unicodedata.normalize("NFKC", text).translate(APOSTROPHES)))


def fold_text(text: str) -> str:
    """Return a text in lower case and without accents. Spaces and punctuation stay."""
    return without_accents(text).translate(PLAIN_LETTERS)


@lru_cache(WORDS_CACHED)
def fold(word: str) -> str:
    """Return the form in which two spellings of a word are equal: its plain letters and digits."""
    return "".join(filter(str.isalnum, fold_text(word).translate(APOSTROPHES).removesuffix("'s")))


@lru_cache(WORDS_CACHED)
def stem(word: str, language: str = "en") -> str:
    """Return a word's Snowball stem, folded. `language` is an ISO 639-1 code; one with no stemmer only folds.

    Folding comes first, since capitals and file names often drop their accents.
    """
    if language not in STEMMERS:
        return fold(word)
    stemmer = snowballstemmer.stemmer(STEMMERS[language])  # it has state, so threads share none
    return fold(stemmer.stemWord(fold(word)))


def is_in_capitals(text: str) -> bool:
    """Tell whether most of a text's letters are capitals."""
    return sum(map(str.isupper, text)) > 1.5 * sum(map(str.islower, text))


def is_right_to_left(text: str) -> bool:
    """Tell whether most of a text's letters are of a script such as Hebrew or Arabic."""
    directions = [unicodedata.bidirectional(sign) for sign in text]
    return directions.count("R") + directions.count("AL") > directions.count("L")
