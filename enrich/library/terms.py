"""The terms under which a book's text is indexed, and the words that a search finds on a page.

A term is a language and a stem, as in `en_tower`. A reader's word is stemmed in every language, and so
meets each book in its own.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from enrich.text.languages import FRAKTUR, common_words
from enrich.text.words import STEMMERS, WORDS_CACHED, fold, stem, words_of

HYPHENS = ("-", "‐", "¬", "⸗", "\N{SOFT HYPHEN}")
NO_STEMMER = ""
MAX_WORDS = 16  # of a search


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
    """The places in `words` of those that are a form of a wanted word."""
    terms = {_term(word, language) for word in wanted}
    return sorted({place for place, term in _placed_terms(words, language) if term in terms})


def running_text(words: Sequence[str]) -> str:
    """With the words that a line's end has broken made whole."""
    pieces = [
        word[:-1] if word[1:].endswith(HYPHENS) and following[:1].islower() else f"{word} "
        for word, following in pairwise([*words, ""])
    ]
    return "".join(pieces).rstrip()


def _placed_terms(words: Sequence[str], language: str) -> Iterator[tuple[int, str]]:
    """A word that a line's end has broken counts whole as well, at the places of both halves."""
    for place, word in enumerate(words):
        yield from ((place, _term(part, language)) for part in words_of(word))
        if place and words[place - 1].endswith(HYPHENS):
            for whole in words_of(words[place - 1][:-1] + word):
                yield from ((half, _term(whole, language)) for half in (place - 1, place))


@lru_cache(WORDS_CACHED)
def _term(word: str, language: str) -> str:
    return f"{language if language in STEMMERS else NO_STEMMER}_{stem(word, language)}"
