"""Recognising a part or a view of a building, such as "Westfaçade", in titles and category names.

Words are compared by their senses: the English word that the glossary in parts.toml gives for them.
"""

import re
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path

from enrich.sources.words import ANY_LANGUAGE, WORD_BREAK, telling_words
from enrich.text.words import WORDS_CACHED, fold, stem, words_of

MIN_PIECE = 3  # letters in either half of a compound
MIN_HEAD = 5  # letters in the second half, where the first is not in the glossary: "Nikolauskapelle"
PLURALS = (("s", ""), ("es", ""), ("en", ""), ("n", ""), ("e", ""), ("e", "a"), ("i", "o"), ("i", "e"))
PUNCTUATION = re.compile(r"[,;:.@/()\[\]]|\s[-–—]\s")
MAX_VIEWPOINT = 4  # words


class PartName:
    """A part of a whole. The words of the whole's own names are left out of every comparison."""

    def __init__(self, name: str, whole_names: Iterable[str], language: str = ANY_LANGUAGE) -> None:
        self._language = language
        self._whole = senses(" ".join(whole_names), language) | section("buildings") - senses(name, language)
        self._own = senses(name, language) - self._whole
        words = telling_words(name, language)
        if language != "en":
            words = [sense for word in words for sense in translate(word, language) or [word]]
        self.english = " ".join(words)

    def __bool__(self) -> bool:
        return bool(self._own)

    def is_named_in(self, text: str) -> bool:
        """Whether a text says that its picture shows this part.

        It must have every word of the part, and no other bearing. The part must also be what it is about:
        neither "Choir screen" nor "Window in the choir" names the choir.
        """
        said, bearings = self._said(text), section("bearings")
        if not self._own <= said or (self._own & bearings and said & bearings - self._own):
            return False
        return self._own.isdisjoint(_parts()) or not self._own.isdisjoint(self._heads(text))

    def is_among(self, category: str) -> bool:
        """Whether a category gathers the parts of this sort: "Chapels in York Minster" for any chapel."""
        said = self._said(category) - section("overviews")
        return said < self._own and not said.isdisjoint(_parts())

    def may_lie_under(self, category: str) -> bool:
        """Whether a category is worth opening in search of the part, as "Interior of York Minster" is."""
        return self.is_among(category) or set() < self._said(category) <= section("overviews")

    @property
    def has_proper_name(self) -> bool:
        """Whether it is one of a kind, as Trinity Chapel is, so that its fellows are no use."""
        return not self._own <= _glossary("").keys()

    def distance_to(self, name: str) -> int:
        """Count the words that only one of the two names has."""
        return len(self._said(name) ^ self._own)

    def _said(self, text: str) -> frozenset[str]:
        return senses(text, self._language) - self._whole

    def _heads(self, text: str) -> set[str]:
        """Return the parts that a text is about. In "Choir, east window", the choir only says where."""
        phrases = PUNCTUATION.split(WORD_BREAK.sub(" ", text))
        listed = [set(filter(None, map(self._head, _pattern("and").split(phrase)))) for phrase in phrases]
        return set().union(*([heads for heads in listed if heads & section("features")] or listed))

    def _head(self, phrase: str) -> str | None:
        """Return the part that a phrase is about: of those before its first preposition, the last feature.

        "Mosaics in the crypt" and "Angel of the choir" have none, being about something else.
        """
        before, *after = _pattern("in").split(phrase, maxsplit=1)
        words = words_of(before if after and self._is_a_thing(before) else phrase)
        found: list[str] = []
        for place, word in enumerate(words):
            if telling_words(word, self._language):
                found += (
                    sense for sense in translate(word, self._language) if sense in _parts() - self._whole
                )
            elif found:
                break
            elif self._is_a_thing(" ".join(words[:place])) and self._starts_with_part(words[place:]):
                return None
        return max(reversed(found), key=section("features").__contains__, default=None)

    def _is_a_thing(self, text: str) -> bool:
        """Whether a text names something other than the whole, or a view or detail of it."""
        return bool(self._said(text) - section("views") - section("overviews"))

    def _starts_with_part(self, words: Sequence[str]) -> bool:
        first = telling_words(" ".join(words), self._language)[:1]
        return any(sense in _parts() for word in first for sense in translate(word, self._language))


class View:
    """A whole building from outside, and where it is seen from if its caption says so."""

    def __init__(self, caption: str, whole_names: Iterable[str], language: str) -> None:
        self._language = language
        self._whole = senses(" ".join(whole_names), language) | section("buildings")
        # Brackets, and "from a photograph", give a credit.
        found = re.search(
            rf"{_pattern('from').pattern}(?! an? )([\w' -]+)", re.sub(r"\(.*?\)", "", caption), re.I
        )
        words = telling_words(found[1], language)[:MAX_VIEWPOINT] if found else []
        self.viewpoint = " ".join(sense for word in words for sense in translate(word, language) or [word])
        self._bearings = senses(self.viewpoint, "en") & section("bearings")

    def is_shown_in(self, category: str) -> bool:
        """Whether a category holds views of the outside: "Exterior of …", "South facade of …"."""
        said = self._said(category)
        looks_out = re.match(r"Views? from", category)
        return not looks_out and set() < said <= section("views") | section("bearings") | {
            "exterior",
            "facade",
        }

    def is_faced_in(self, category: str) -> bool:
        """Whether a category holds views from the caption's side."""
        return (
            self.is_shown_in(category)
            and set() < self._said(category) & section("bearings") <= self._bearings
        )

    def _said(self, text: str) -> frozenset[str]:
        return senses(text, self._language) - self._whole


@lru_cache(WORDS_CACHED)
def senses(text: str, language: str) -> frozenset[str]:
    """Return the English sense of each telling word of a text, or its stem if the glossary lacks it."""
    words = telling_words(WORD_BREAK.sub(" ", text), language)
    return frozenset(s for word in words for s in translate(word, language) or [stem(word, language or "en")])


@lru_cache(WORDS_CACHED)
def translate(word: str, language: str = ANY_LANGUAGE) -> tuple[str, ...]:
    """Return the English for a word, or for both halves of a compound. Nothing if the glossary lacks it."""
    letters = fold(word)
    cuts = [(letters[:at], letters[at:]) for at in range(MIN_PIECE, len(letters) - MIN_PIECE + 1)]
    for pieces in ((letters,), *cuts):
        if all(found := tuple(_sense(piece, language) for piece in pieces)):
            return found
    for first, last in cuts:
        if len(first) > MIN_PIECE and len(last) >= MIN_HEAD and (sense := _glossary("").get(last)):
            return stem(first), sense
    return ()


@cache
def section(name: str) -> frozenset[str]:
    """Return the senses in one section of the glossary."""
    return frozenset(_table()[name])


def _parts() -> frozenset[str]:
    return section("spaces") | section("features")


@cache
def _pattern(sense: str) -> re.Pattern[str]:
    """Match a word of grammar, such as "and", in any of the languages."""
    return re.compile(rf"\b(?:{'|'.join(_table()['grammar'][sense].split())})\b", re.IGNORECASE)


def words_for(name: str) -> list[str]:
    """Return every word that one section of the glossary lists."""
    return [word for word, sense in _glossary("").items() if sense in section(name)]


def _sense(word: str, language: str) -> str:
    forms = [(word, "")]
    if language:
        forms += [(stem(word, language), language), (stem(word), "en")]
    else:  # seven stemmers together would join words that have nothing in common
        singulars = (word.removesuffix(plural) + end for plural, end in PLURALS if word.endswith(plural))
        forms += [(singular, "") for singular in singulars if len(singular) > MIN_PIECE]
    return next((sense for form, stemmer in forms if (sense := _glossary(stemmer).get(form))), "")


@cache
def _glossary(stemmer: str) -> dict[str, str]:
    """Map each word to its sense: by its stem in one language, or by the word itself for no language."""
    entries = [entry for name, entries in _table().items() if name != "grammar" for entry in entries.items()]
    return {stem(word, stemmer): sense for sense, words in entries for word in (*words.split(), sense)}


@cache
def _table() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name("parts.toml").read_text("utf-8"))
