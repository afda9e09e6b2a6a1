"""Words as the sources need them: safe in a search engine's syntax, and comparable across spellings."""

import re
import unicodedata
from functools import cache

from enrich.text.languages import common_words, iso_code
from enrich.text.words import fold, stem, words_of

ANY_LANGUAGE = ""  # for a text whose language is not known
TITLE_LANGUAGES = ("en", "it", "fr", "de", "es", "pt", "nl")  # that such a text is taken to be in
BOOLEAN_OPERATORS = ("AND", "OR", "NOT")
WORD_BREAK = re.compile(r"(?<=[a-zß-ÿ])(?=[A-ZÀ-Þ])|(?<=\d)(?=\D)|(?<=\D)(?=\d)")  # as in NorthPorch2


def search_text(text: str, max_length: int) -> str:
    """Reduce a text to whole lower-case words that fit, so that no sign in it is read as an operator."""
    words = (word.strip("'") for word in _without_signs(text, keep="'").lower().split())
    return _fitted(" ".join(filter(None, words)), max_length)


def printed_text(text: str, max_length: int) -> str:
    """As `search_text`, but with the capitals, stops and hyphens by which Commons knows a name."""
    words = (word.lstrip("-'.,").rstrip("-") for word in _without_signs(text, keep="'-.,").split())
    plain = (word.lower() if word in BOOLEAN_OPERATORS else word for word in words)
    return _fitted(" ".join(filter(None, plain)), max_length)


def telling_words(text: str, language: str) -> list[str]:
    """Return a text's words without initials, and the articles and prepositions of English and `language`."""
    common = _common_words(language)
    return [
        w for w in words_of(text) if fold(w) not in common and (len(w) > 1 or not w.isascii() or w.isdigit())
    ]


def without_article(name: str, language: str) -> str:
    first, _, rest = name.partition(" ")
    return rest if rest and fold(first) in _common_words(language) else name


def stems(text: str, language: str) -> set[str]:
    """Return the stems of the telling words of a text or a file name."""
    spaced = WORD_BREAK.sub(" ", unicodedata.normalize("NFC", text))
    return {stem(word, language) for word in telling_words(spaced, language)}


def proper_stems(text: str, language: str) -> set[str]:
    """Return the stems of the words that begin with a capital."""
    return stems(" ".join(word for word in words_of(text) if word[0].isupper()), language)


@cache
def _common_words(language: str) -> frozenset[str]:
    languages = ("en", language) if language else TITLE_LANGUAGES
    lists = (words for pack, words in common_words().items() if iso_code(pack) in languages)
    return frozenset[str]().union(*lists)


def _without_signs(text: str, keep: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("’", "'")
    return "".join(c if c in keep or unicodedata.category(c)[0] in "LMN" else " " for c in text)


def _fitted(line: str, max_length: int) -> str:
    return line if len(line) <= max_length else line[: max_length + 1].rsplit(" ", 1)[0][:max_length]
