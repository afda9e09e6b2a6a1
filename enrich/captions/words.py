"""Words as they are compared: without case, accents or punctuation."""

import re
import unicodedata
from functools import lru_cache

# A word keeps its inner apostrophes and the stops of an abbreviation such as "S.E."
WORD = re.compile(r"(?:[^\W\d_]\.){2,}|[^\W_]+(?:'[^\W_]+)*")
ELISION = re.compile(r"\b(?:[dlsn]|qu|(?:d[ae]|ne|su|a|co)ll|un|sant)'(?=\w)", re.IGNORECASE)
WORDS_KEPT = 8192  # the same few words are folded again for every candidate's title
LIGATURES = str.maketrans({"æ": "ae", "œ": "oe", "Æ": "AE", "Œ": "OE", "’": "'", "‘": "'"})


def words_of(text: str) -> list[str]:
    """The words of a text, with elided articles dropped: "dell'atrio" gives "atrio"."""
    plain = unicodedata.normalize("NFKC", text).translate(LIGATURES)
    return WORD.findall(ELISION.sub(" ", plain))


@lru_cache(WORDS_KEPT)
def fold(word: str) -> str:
    """The form in which two spellings of a word are equal."""
    letters = unicodedata.normalize("NFKD", word.translate(LIGATURES).casefold()).removesuffix("'s")
    return "".join(letter for letter in letters if letter.isalnum())


@lru_cache(WORDS_KEPT)
def stem(word: str) -> str:
    """A folded word without the endings of plurals: "capitelli" and "capitello" agree."""
    folded = fold(word)
    root = re.sub(r"(?:es|en|[saeiox])$", "", folded)
    return root if len(root) >= 3 else folded


def is_in_capitals(text: str) -> bool:
    return sum(map(str.isupper, text)) > 1.5 * sum(map(str.islower, text))


def folded_set(words: str) -> frozenset[str]:
    return frozenset(map(fold, words.split()))
