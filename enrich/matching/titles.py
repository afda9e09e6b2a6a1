"""Whether a photograph's title names a building, a person or a work, or names another one.

"Salisbury Cathedral" shares half its words with "Canterbury Cathedral", as does "Canterbury station".
So a name's own words, its word for the sort of thing, and its town or painter are each compared apart.
A title's language is not known. Towns are recognised under all their names by towns.txt.gz, which
scripts/extract_towns.py makes, and sorts of building by the glossary of `enrich.sources.parts`.
"""

import gzip
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import pairwise, takewhile
from pathlib import Path

from enrich.core.subjects import Category, Subject
from enrich.sources.parts import PUNCTUATION, section, translate, words_for
from enrich.subjects.lexicon import EDIFICE, GRAMMAR, LANDMARK, SOMEWHERE, Role, any_language, lexicon_of
from enrich.text.words import WORDS_CACHED, fold, stem, words_of

TOWNS_FILE = Path(__file__).with_name("towns.txt.gz")

LONGEST_TEXT = 500  # characters that are read of a title
LONGEST_TOWN = 3  # words
LONG_SORT = 8  # letters, which are not found inside another word by chance
SEAMS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])")  # in "YorkMinster2"
SORT = EDIFICE | Role.FEATURE | Role.PLACE
PLAIN = GRAMMAR | Role.SAINT | Role.FRAMING
SPELLING = 0.8  # of their letters that two spellings of a name share: "Monna", "Mona"
COGNATE = 0.65  # and two languages' words for a sort of building: "palace", "palais"
ROOT = 3  # letters that a word keeps in translation
ONE_TO_A_TOWN = "cathedral"  # the sort of building that its town's name is enough to tell

NAMED = 0.6  # the score from which a title names a subject
# What is left of the score when…
TRANSLATED = 0.8  # the town and the sort agree, but not the name's words: "Papal Palace", "Palais des Papes"
UNSAID_SORT = 0.8  # the title leaves out "college"
OTHER_SORT = 0.6  # it has another sort: "Magdalen College" for "Magdalen Tower"
ELSEWHERE = 0.4  # it names no more than the town, or another town, or not the painter


@dataclass(frozen=True)
class Word:
    """A word of a title or of a name."""

    text: str  # as written
    key: str  # folded
    roles: Role  # in any language
    sort: str  # the English for the sort of building or place that it means, if it means one

    @property
    def is_proper(self) -> bool:
        """Whether it is written as a name, and is no ordinary word."""
        ordinary = LANDMARK | PLAIN | Role.COMMON | Role.MODIFIER
        return self.text[0].isupper() and not (self.sort or self.roles & ordinary or translate(self.key))


Words = Sequence[Word]


@lru_cache(WORDS_CACHED)
def names_subject(title: str, subject: Subject) -> float:
    """Score from 0 to 1 how surely a title names a subject. The subject's part does not count."""
    if not (said := _telling(_words(title))):
        return 0.0
    names = filter(None, (subject.name, subject.label, subject.latin))
    if not subject.individual:
        return max(_share_found(_telling(_words(name)), said) for name in names)
    return max(_names_individual(_words(title), _words(name), subject.qualifiers) for name in names)


@lru_cache(WORDS_CACHED)
def names_another(title: str, subject: Subject) -> str | None:
    """Return the words by which a title clearly names another individual of the subject's sort, if it does.

    A title that names the subject too, or only a place, names no other. Nor does a name that may be a
    translation or a second name, such as a cathedral's dedication.
    """
    if names_subject(title, subject) >= NAMED:
        return None
    names = [word for name in (subject.name, subject.label or "") for word in _words(name)]
    qualifiers = [word for name in subject.qualifiers for word in _words(name)]
    for phrase in map(_words, PUNCTUATION.split(re.sub(r"\b(S\w{0,2})\.", r"\1", title[:LONGEST_TEXT]))):
        if subject.category is Category.PERSON:
            other = _other_person(phrase, names)
        elif subject.category is Category.WORK or _having(qualifiers, Role.PAINTER):
            other = _other_work(phrase, _words(title), names, qualifiers)
        else:
            other = _other_building(phrase, _words(title), _words(subject.name), [*names, *qualifiers])
        if other:
            return " ".join(word.text for word in other)
    return None


# Evidence for


def _names_individual(title: Words, name: Words, qualifiers: Sequence[str]) -> float:
    """Score a title by how much of a name's own words it has, and whether the sort and the place agree."""
    said, beside = _telling(title), [_words(qualifier) for qualifier in qualifiers]
    own = _own_words(name)
    if not own and beside:  # "The Triumphal Arch" is known by its town, and "The Tower" by nothing
        own = _telling(beside[0])
    sorts = {word.sort for word in name if word.sort}
    is_after_place = _is_after_place(name)
    towns = _towns_of(name, [word for words in beside for word in words])
    nearest = _telling(beside[0]) if beside else []
    is_placed = bool(towns & _towns_in(title)) or _share_found(nearest, said, COGNATE) > 0

    found = _share_found(own, said)
    if (_towns(own) | _towns([word for word in _telling(name) if not _is_edifice(word)])) & _towns_in(title):
        found = 1.0
    sort = _sort_agrees(title, name, is_after_place)
    if is_placed and sort == 1 and found < TRANSLATED:
        has_roots = {word.key[:ROOT] for word in own} <= {word.key[:ROOT] for word in said}
        is_the_only_one = ONE_TO_A_TOWN in sorts and not _has_own_dedication(title, name)
        found = TRANSLATED if has_roots or is_the_only_one else found

    if painter := [word for words in beside for word in _having(words, Role.PAINTER)]:
        is_elsewhere = not _share_found(painter, said, COGNATE)  # many paintings are a Madonna and Child
    else:  # and many churches are St Mary's
        is_elsewhere = bool((nearest or towns) and _other_towns(title, name)) and not (
            is_placed or is_after_place
        )
    return found * sort * (ELSEWHERE if is_elsewhere else 1)


def _own_words(name: Words) -> list[Word]:
    return [word for word in _telling(name) if not (word.sort or word.roles & (LANDMARK | Role.MODIFIER))]


def _is_after_place(name: Words) -> bool:
    """Whether a name is a place and a sort, as "Wells Cathedral" is, though the gazetteer lacks Wells."""
    own, sorts = _own_words(name), {word.sort for word in name if word.sort}
    return (
        bool(own and sorts) and not _having(name, Role.SAINT) and (ONE_TO_A_TOWN in sorts or _is_place(own))
    )


def _sort_agrees(title: Words, name: Words, is_after_place: bool) -> float:
    """Return what is left of a score, by whether the title has the name's sort of building."""
    ours, theirs = ([word for word in words if word.sort] for words in (name, title))
    if not ours or {word.sort for word in ours} & {word.sort for word in theirs}:
        return 1.0
    if _share_found([word for word in ours if word.sort not in section("buildings")], theirs, COGNATE):
        return 1.0
    if is_after_place:
        return ELSEWHERE
    return OTHER_SORT if theirs else UNSAID_SORT


def _has_own_dedication(title: Words, name: Words) -> bool:
    """Whether a title gives a dedication or a second sort that the name lacks, as "Christ Church" is."""
    other_sorts = {word.sort for word in _having(title, EDIFICE)} - {word.sort for word in name}
    return bool(other_sorts or _having(title, Role.SAINT))


def _share_found(wanted: Words, said: Words, similarity: float = SPELLING) -> float:
    """Return the share of the wanted words that are said. "Blue bell" and "bluebell" are alike."""
    keys = [word.key for word in said]
    if wanted and "".join(word.key for word in wanted) in {*keys, *map("".join, pairwise(keys))}:
        return 1.0
    found = sum(any(_alike(word.key, key, similarity) for key in keys) for word in wanted)
    return found / max(len(wanted), 1)


@lru_cache(WORDS_CACHED)
def _alike(word: str, other: str, similarity: float) -> bool:
    """Whether two words may be spellings of one. They must start alike, unlike Winchester and Chichester."""
    word, other = word.replace("ph", "f"), other.replace("ph", "f")
    if word[:2] != other[:2]:
        return False
    if stem(word) == stem(other):
        return True
    ours, theirs = _gazetteer().get(word), _gazetteer().get(other)
    if ours and theirs:
        return bool(ours & theirs)
    long_enough = max(len(word), len(other)) > 4 and min(len(word), len(other)) > 3
    return (long_enough or similarity < SPELLING) and SequenceMatcher(None, word, other).ratio() >= similarity


# Evidence against


def _other_building(phrase: Words, title: Words, name: Words, ours: Words) -> Words:
    """Find a building in another town, or one of the subject's sort with another name: "Balliol College"."""
    if not any(map(_is_edifice, phrase)):
        return ()
    sorts = {word.sort for word in ours if _is_edifice(word)}
    towns = _towns_of(name, ours[len(name) :])
    is_located = bool(towns) or _is_after_place(name)
    is_in_our_town = bool(
        towns & _towns_in(title) or (_is_after_place(name) and _share_found(_own_words(name), title, COGNATE))
    )
    elsewhere = _other_towns(title, ours) if is_located and not is_in_our_town else []
    for place, word in enumerate(phrase):
        if not _is_edifice(word):
            continue
        if elsewhere and (word.sort in sorts or set(elsewhere) & set(phrase)):
            return phrase if set(elsewhere) & set(phrase) else [elsewhere[0], word]
        before = list(takewhile(_may_be_name, reversed(phrase[:place])))[::-1]
        is_dedication = _having(phrase[:place], Role.SAINT) and not _having(name, Role.SAINT)
        # In another language it may be a translation, and a cathedral has a second name in its own town.
        is_comparable = word.sort in sorts and word.key in lexicon_of("en").listed and not is_dedication
        may_be_ours = _share_found(before, ours, COGNATE) or (word.sort == ONE_TO_A_TOWN and is_in_our_town)
        if before and is_comparable and _own_words(name) and not may_be_ours:
            return [*before, word]
    return ()


def _may_be_name(word: Word) -> bool:
    """Whether a word before "Cathedral" names it. "Wells" and "King's" are nouns, but "Beautiful" is none."""
    is_noun = word.text.endswith("s") and not word.text.endswith("ous") and not word.roles & PLAIN
    return word.is_proper or (word.text[0].isupper() and is_noun and not word.sort)


def _is_edifice(word: Word) -> bool:
    return bool(word.sort) and (bool(word.roles & EDIFICE) or word.sort in section("buildings"))


def _other_person(phrase: Words, names: Words) -> Words:
    """Find a given name and a surname, of someone other than the subject and than the artist."""
    for place, (first, last) in enumerate(pairwise(phrase)):
        is_person = Role.GIVEN_NAME in first.roles and first.text[0].isupper() and last.text[0].isupper()
        is_artist = Role.PAINTER in last.roles or _having(phrase[:place], Role.BY)
        if is_person and not (is_artist or last.sort) and _share_found([first, last], names, COGNATE) < 1:
            return first, last
    return ()


def _other_work(phrase: Words, title: Words, names: Words, qualifiers: Words) -> Words:
    """Find another painter, or a name that begins like the subject's and goes on otherwise."""
    painter = _having(qualifiers, Role.PAINTER)
    theirs = [word for word in _having(phrase, Role.PAINTER) if word.text[0].isupper()]
    if painter and theirs and not _share_found(painter, title, COGNATE) and not _share_found(theirs, names):
        return theirs
    # "Madonna of the Goldfinch" for "Madonna of the Chair". With another "of" it may be a translation.
    for ours, other in ((names[i:], phrase[j:]) for i in _joints(names) for j in _joints(phrase)):
        begin_alike = [word.key for word in ours[:2]] == [word.key for word in other[:2]]
        if begin_alike and _telling(other[2:]) and not _share_found(_telling(other[2:]), names, COGNATE):
            return other
    return ()


def _joints(words: Words) -> list[int]:
    return [place for place, (_, following) in enumerate(pairwise(words)) if following.roles & Role.OF]


# Words


@lru_cache(WORDS_CACHED)
def _words(text: str) -> tuple[Word, ...]:
    written = words_of(SEAMS.sub(" ", text[:LONGEST_TEXT]))
    return tuple(word for each in written if fold(each).isalpha() for word in _read_word(each))


@lru_cache(WORDS_CACHED)
def _read_word(text: str) -> tuple[Word, ...]:
    """Read one written word, which may be a name and a sort together: "Stephansdom"."""
    key = fold(text)
    listed, english = any_language(key), lexicon_of("en").look_up(key).roles
    roles = listed | english
    if Role.NAME in english and not listed & LANDMARK:
        roles &= ~LANDMARK  # a building's own name is no sort of building
    senses = translate(key)
    if len(senses) == 1 and senses[0] in section("buildings"):
        return (Word(text, key, roles, senses[0]),)
    if not roles and key not in _gazetteer() and (joined := _joined_sort().fullmatch(key)):
        pieces = (piece.title() if text[0].isupper() else piece for piece in joined.groups() if piece)
        return tuple(word for piece in pieces for word in _read_word(piece))
    sort = (senses[0] if len(senses) == 1 else key) if roles & SORT else ""
    return (Word(text, key, roles, sort),)


@cache
def _joined_sort() -> re.Pattern[str]:
    """Make the pattern of a name, a sort of building, and after a long sort perhaps another word."""
    words = sorted((word for word in words_for("buildings") if len(word) > 2), key=len, reverse=True)
    long = [word for word in words if len(word) >= LONG_SORT]
    return re.compile(rf"(.{{4,}}?)(?:({'|'.join(long)})(.*)|({'|'.join(words)}))")


def _telling(words: Iterable[Word]) -> list[Word]:
    return [word for word in words if word.sort or (len(word.key) > 1 and not word.roles & PLAIN)]


def _having(words: Iterable[Word], roles: Role) -> list[Word]:
    return [word for word in words if word.roles & roles]


# Towns


def town_key(keys: Sequence[str]) -> str:
    """Join a town's folded words, without those as short as "de" and "am"."""
    return "".join(key for key in keys if len(key) > 2)


@cache
def _gazetteer() -> dict[str, set[int]]:
    """Map each name of a town to the towns that bear it."""
    towns = defaultdict(set)
    for number, line in enumerate(gzip.decompress(TOWNS_FILE.read_bytes()).decode().split("\n")[1:]):
        for key in line.split(","):
            towns[key].add(number)
    return dict(towns)


def _towns(words: Words) -> set[int]:
    """Return the towns that are called by just these words."""
    return _towns_called(town_key([word.key for word in words]))


def _towns_called(key: str) -> set[int]:
    """Look a town up by its name, or by its German adjective: "Kölner"."""
    return _gazetteer().get(key) or _gazetteer().get(key.removesuffix("er")) or set()


def _towns_in(words: Words) -> frozenset[int]:
    """Return the towns that any run of the words may mean."""
    return _towns_among(tuple(word.key for word in words if len(word.key) > 2))


@lru_cache(WORDS_CACHED)
def _towns_among(keys: tuple[str, ...]) -> frozenset[int]:
    runs = (keys[at : at + length] for at in range(len(keys)) for length in range(1, LONGEST_TOWN + 1))
    return frozenset().union(*(_towns_called(town_key(run)) for run in runs))


def _towns_of(name: Words, qualifiers: Words) -> frozenset[int]:
    """Return the towns that a subject may lie in."""
    words = [*_without_saints(qualifiers), *(name if _is_after_place(name) else _having(name, Role.TOWN))]
    return _towns_in([word for word in _telling(words) if not _is_edifice(word)])


def _other_towns(title: Words, ours: Words) -> list[Word]:
    """Return the words of a title that are the names of towns, and are not among the subject's."""
    proper = (word for word in _without_saints(title) if word.is_proper and not _share_found([word], ours))
    return [word for word in proper if _is_place([word]) and (Role.TOWN in word.roles or not word.roles)]


def _without_saints(words: Words) -> list[Word]:
    """Leave out the word after "St", since many a saint's name is a town's too."""
    return [word for place, word in enumerate(words) if not _having(words[:place][-1:], Role.SAINT)]


def _is_place(words: Words) -> bool:
    is_someone = any(word.roles & (Role.GIVEN_NAME | Role.PAINTER) for word in words)
    return not is_someone and (bool(_towns(words)) or all(word.roles & SOMEWHERE for word in words))
