"""What a word can be in a caption. The words themselves are in `words/`, a file for each language."""

import gzip
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from enum import Flag, auto
from functools import cache, lru_cache, reduce
from importlib.resources import files
from operator import or_
from typing import Any, NamedTuple

from enrich.text.words import WORDS_CACHED, fold

WORDS = files("enrich.subjects") / "words"
WORDNET_FILE = WORDS / "wordnet.txt.gz"  # made by scripts/extract_wordnet.py
LANGUAGES = ("en", "fr", "de", "it", "es", "pt", "nl")
SHORTEST_COMPOUND = 7  # letters; shorter words end in "tor" or "aal" by chance
SHORTEST_PIECE = 3
OWN_LANGUAGE_WEIGHT = 1.5


class Role(Flag):
    NONE = 0
    # Grammar.
    DEFINITE = auto()
    INDEFINITE = auto()
    OF = auto()
    AT = auto()
    UPON = auto()  # a preposition that may be part of a name: "Stratford on Avon"
    FROM = auto()
    BY = auto()
    AND = auto()
    OR = auto()
    VERB = auto()
    SHOWS = auto()  # "Fig. 3 shows …"
    SHOWN = auto()  # "… is shown in Fig. 3"
    # What a caption has beside its names.
    REMARK = auto()  # from here on it says how the thing is seen, or what became of it
    OPENING = auto()  # "To find …"
    CREDIT = auto()
    SIGNATURE = auto()  # closes a credit: "… del."
    NUMERAL = auto()
    UNIT = auto()
    # Words for the picture itself.
    FRAMING = auto()  # "View of …"
    DETAIL = auto()
    PLAN = auto()
    MAP = auto()
    DIAGRAM = auto()
    PORTRAIT = auto()
    CARTOON = auto()
    # Words for what it shows.
    MODIFIER = auto()  # narrows a thing down but names none: "north", "old"
    BUILDING = auto()
    MUSEUM = auto()
    FEATURE = auto()  # part of a building, or a monument of its own: a tower, a chapel
    PART = auto()  # never stands alone: a nave
    FITTING = auto()  # too small to be seen in a view of the whole: a capital
    PLACE = auto()
    WORK = auto()
    SPECIES = auto()
    RARELY_SPECIES = auto()  # "swift", "kite"
    THING = auto()
    COMMON = auto()  # any other ordinary word
    # Names, and the words that go with them.
    SAINT = auto()
    TITLE = auto()
    OFFICE = auto()  # follows a person's name: "President of …"
    GIVEN_NAME = auto()
    PERSON = auto()
    PAINTER = auto()
    TOWN = auto()
    REGION = auto()
    GENUS = auto()
    NAME = auto()  # of anything else
    # Words in the titles of books.
    BOOK = auto()  # says what sort of book it is, and not what it is about
    NATURE = auto()
    ART = auto()
    CRAFT = auto()
    EMBLEMS = auto()  # where a lion or a swan is no animal
    HUMOUR = auto()


ARTICLE = Role.DEFINITE | Role.INDEFINITE
PREPOSITION = Role.OF | Role.AT | Role.UPON | Role.FROM | Role.BY
CONJUNCTION = Role.AND | Role.OR
GRAMMAR = ARTICLE | PREPOSITION | CONJUNCTION
PICTURE = Role.FRAMING | Role.DETAIL | Role.PLAN | Role.MAP | Role.DIAGRAM | Role.PORTRAIT | Role.CARTOON
EDIFICE = Role.BUILDING | Role.MUSEUM
COMPONENT = Role.FEATURE | Role.PART | Role.FITTING
LANDMARK = EDIFICE | COMPONENT | Role.PLACE
NOUN = LANDMARK | Role.WORK | Role.SPECIES | Role.THING
THEME = Role.NATURE | Role.ART | Role.CRAFT | Role.EMBLEMS | Role.HUMOUR
SOMEONE = Role.PERSON | Role.PAINTER
SOMEWHERE = Role.TOWN | Role.REGION
PROPER = SOMEONE | SOMEWHERE | Role.GIVEN_NAME | Role.GENUS | Role.NAME
INFLECTED = NOUN | PICTURE | THEME | Role.MODIFIER | Role.NUMERAL | Role.BOOK | Role.RARELY_SPECIES


class LexiconEntry(NamedTuple):
    roles: Role = Role.NONE
    lemma: str = ""  # the folded form under which it is listed
    listed: bool = False  # in the language's own file, as a whole word


class Lexicon:
    """The words of one language, with the names that all languages share."""

    def __init__(self, language: str) -> None:
        data = _read(language)
        self.language = language
        self.head_last: bool = data.get("head_last", False)  # "choir aisle" is an aisle
        self.capital_nouns: bool = data.get("capital_nouns", False)
        self.has_dictionary = language == "en"  # so a word that it lacks is a name, or a slip
        self.participles = tuple(data.get("participles", ()))
        self.genitives: list[str] = data.get("genitives", [])
        self.abbreviations = frozenset(map(fold, data["abbreviations"].split()))
        self.usual_names: Mapping[str, str] = data.get("usual_names", {})
        self.listed = _listed(language)
        self._compounds: bool = data.get("compounds", False)
        self._endings: list[list[str]] = data["endings"]
        # The same few words come again in every line, and arithmetic on flags is slow.
        self.look_up = lru_cache(WORDS_CACHED)(self._look_up)
        self.guess = lru_cache(WORDS_CACHED)(self._guess)

    def _look_up(self, key: str) -> LexiconEntry:
        """Return the entry of a word or a fixed phrase, by its `key_of`."""
        if (
            " " in key
            and key.partition(" ")[0] not in _openings(self.language)
            and key.replace(" ", "") not in self.listed
        ):
            return LexiconEntry(Role.NONE, key)
        if roles := self.listed.get(key) or self.listed.get(key.replace(" ", ""), Role.NONE) & Role.MODIFIER:
            return LexiconEntry(roles | self._inflected(key, self.listed).roles & THEME, key, listed=True)
        known = self._known(key)
        inflected = self._inflected(key, self.listed)
        plural = self._inflected(key, _wordnet()) if self.has_dictionary else LexiconEntry()
        # "Planes" are no plans.
        if inflected.roles & ~THEME and not known & SOMEWHERE and len(plural.lemma) <= len(inflected.lemma):
            return inflected._replace(listed=True)
        if plural.roles and not known & NOUN:
            return LexiconEntry(known | plural.roles & ~PROPER | inflected.roles & THEME, plural.lemma)
        return LexiconEntry(known | inflected.roles, key)

    def _guess(self, key: str) -> Role:
        """The roles of a word that is not listed, by its pieces: "organ-screen", "Frauenkirche"."""
        pieces = key.split()
        if len(pieces) > 1:
            entries = map(self.look_up, pieces)
            roles = [roles | (Role.COMMON if listed else Role.NONE) for roles, _, listed in entries]
            shared = reduce(Role.__and__, roles) & (Role.MODIFIER | Role.NUMERAL | Role.COMMON)
            return shared | roles[-1 if self.head_last else 0] & (
                NOUN | THEME | Role.SAINT | Role.RARELY_SPECIES
            )
        if self._compounds and len(key) >= SHORTEST_COMPOUND:
            for start in range(SHORTEST_PIECE, len(key) - SHORTEST_PIECE + 1):
                last = self.look_up(key[start:])
                if last.roles & THEME or (last.listed and last.roles & (NOUN | PICTURE)):
                    plain = self.look_up(key[:start]).roles & Role.MODIFIER
                    return last.roles & (NOUN | PICTURE | THEME) | (Role.COMMON if plain else Role.NONE)
        if self.has_dictionary and any(self._known(stem) & Role.COMMON for stem in self._verb_stems(key)):
            return Role.COMMON
        return Role.NONE

    def _known(self, key: str) -> Role:
        roles = _wordnet().get(key, Role.NONE)
        if roles & Role.COMMON:  # there is a river called Fox, and a university called Brown
            roles &= ~(Role.PLACE | Role.BUILDING)
        if roles & (Role.BUILDING | Role.PLACE):  # WordNet gives these roles to names only
            roles |= Role.NAME
        if not self.has_dictionary:
            roles &= PROPER | Role.BUILDING | Role.PLACE
        shared = _listed("names").get(key, Role.NONE)
        if shared & Role.TOWN:  # better known than the shoe or the scent that is named after it
            roles &= PROPER
        return roles | shared | (Role.NAME if shared & EDIFICE else Role.NONE)

    def _inflected(self, key: str, words: Mapping[str, Role]) -> LexiconEntry:
        for ending, plain in self._endings:
            lemma = key.removesuffix(ending) + plain
            if key.endswith(ending) and (roles := words.get(lemma, Role.NONE) & (INFLECTED | Role.COMMON)):
                return LexiconEntry(roles, lemma)
        return LexiconEntry()

    def _verb_stems(self, key: str) -> Iterator[str]:
        for ending in filter(key.endswith, self.participles):
            stem = key.removesuffix(ending)
            yield from (stem, f"{stem}e", stem[:-1])


@lru_cache(WORDS_CACHED)
def key_of(text: str) -> str:
    """The form in which a word or phrase is looked up: "Bell-Tower" gives "bell tower"."""
    return " ".join(filter(None, map(fold, re.split(r"[\s_-]+", text)))) or text


@cache
def lexicon_of(language: str) -> Lexicon:
    """English stands in for a language that has no file."""
    return Lexicon(language) if language in LANGUAGES else lexicon_of("en")


def choose_lexicon(keys: Iterable[str], language: str) -> Lexicon:
    """That of the book's language, unless another knows clearly more of these words."""
    words = {key for key in keys if len(key) > 1}

    def score(other: str) -> float:
        known = len(words & _telling_words(other))
        return OWN_LANGUAGE_WEIGHT * (known + 1) if other == lexicon_of(language).language else known

    return lexicon_of(max(LANGUAGES, key=score))


@cache
def two_word_names() -> tuple[Mapping[str, list[str]], Mapping[str, list[str]]]:
    """Return the dictionary's names of two words: the last words by the first, and the first by the last."""
    by_first, by_last = defaultdict(list), defaultdict(list)
    for first, last in (key.split() for key in _wordnet() if key.count(" ") == 1):
        by_first[first].append(last)
        by_last[last].append(first)
    return by_first, by_last


def words_with(roles: Role, without: Role = Role.NONE) -> list[str]:
    """Return the English dictionary's words that have one of some roles, and none of some others."""
    return [key for key, own in _wordnet().items() if own & roles and not own & without]


@lru_cache(WORDS_CACHED)
def any_language(key: str) -> Role:
    return reduce(or_, (_listed(language).get(key, Role.NONE) for language in LANGUAGES))


@cache
def numbering_words() -> list[str]:
    """ "Fig", "Tafel", "page" and their like, in all languages, the longest first."""
    words = {word for language in LANGUAGES for word in _read(language)["numbering"].split()}
    return sorted(words | set(map(fold, words)), key=lambda word: (-len(word), word))


@cache
def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((WORDS / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def _listed(name: str) -> dict[str, Role]:
    listed: dict[str, Role] = {}
    for role, words in _read(name)["roles"].items():
        for key in map(key_of, words.split()):
            listed[key] = listed.get(key, Role.NONE) | Role[role.upper()]
    return listed


@cache
def _telling_words(language: str) -> frozenset[str]:
    """Return the listed words that show a caption to be in a language, which those of titles do not."""
    return frozenset(key for key, roles in _listed(language).items() if roles & ~(Role.BOOK | THEME))


@cache
def _openings(language: str) -> frozenset[str]:
    """Return the first words of all fixed phrases, which spare most runs of words a look-up."""
    keys = (*_listed(language), *_listed("names"), *_wordnet())
    return frozenset(key.partition(" ")[0] for key in keys if " " in key)


@cache
def _wordnet() -> dict[str, Role]:
    words: dict[str, Role] = {}
    for line in gzip.decompress(WORDNET_FILE.read_bytes()).decode().splitlines():
        if not line.startswith("#"):
            roles, keys = line.split("\t")
            words |= dict.fromkeys(keys.split(","), reduce(or_, (Role[r.upper()] for r in roles.split())))
    return words
