"""Does a photograph's title name a subject?

"Salisbury Cathedral" shares half its words with "Canterbury Cathedral", as does "Canterbury station".
So a name's own words, its word for the sort of thing, and its town or painter are each compared apart.
"""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise

from enrich.core.subjects import Subject
from enrich.subjects.lexicon import (
    EDIFICE,
    GRAMMAR,
    LANDMARK,
    LANGUAGES,
    SOMEWHERE,
    Role,
    any_language,
    lexicon_of,
)
from enrich.text.words import WORDS_CACHED, fold, stem, words_of

LONGEST_TEXT = 500  # characters that are read of a title
SEAMS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])")  # in "YorkMinster2"
SORT = EDIFICE | Role.FEATURE | Role.PLACE
PLAIN = GRAMMAR | Role.SAINT | Role.FRAMING
SPELLING = 0.8  # of their letters that two spellings of a name share: "Monna", "Mona"
COGNATE = 0.65  # and two languages' words for a sort of building: "palace", "palais"
ROOT = 3  # letters that a word keeps in translation

# What is left of a match when…
TRANSLATED = (
    0.8  # the town and the sort agree, but of the name only roots: "Papal Palace", "Palais des Papes"
)
UNSAID_SORT = 0.8  # the title leaves out "cathedral", or has a word for it that we cannot compare
OTHER_SORT = 0.6  # it has another: "Magdalen College" for "Magdalen Tower"
ELSEWHERE = 0.4  # it names no more than the town, or another town, or not the painter


def names_subject(title: str, subject: Subject) -> float:
    """From 0 to 1. The subject's part does not count."""
    said = _words(title)
    names = filter(None, (subject.name, subject.label, subject.latin))
    return max((_names(said, _words(name), subject) for name in names), default=0.0) if said else 0.0


def names_part(title: str, part: str) -> bool:
    """ "The nave looking east" names "nave", but "south porch" does not name "north porch"."""
    said, wanted = _words(title), _words(part)
    nouns = [word for word in wanted if Role.MODIFIER not in _roles(word)] or wanted
    narrowed = [word for word in wanted if word not in nouns]
    otherwise = narrowed and _having(said, Role.MODIFIER) and not _share_found(narrowed, said)
    return _share_found(nouns, said) >= 0.5 and not otherwise


def _names(said: Sequence[str], name: Sequence[str], subject: Subject) -> float:
    if not subject.individual:
        return _share_found(name, said)
    qualifiers = [word for qualifier in subject.qualifiers for word in _words(qualifier)]
    own = [word for word in name if not _roles(word) & (LANDMARK | Role.MODIFIER)]
    if not own:  # "The Triumphal Arch" is known by its town, and "The Tower" by nothing
        own = list(_words(subject.qualifiers[0])) if subject.qualifiers else []
    found, sort = _share_found(own, said), _sort_agrees(said, name, own)
    placed = _share_found(_having([*name, *qualifiers], Role.TOWN) or qualifiers[:1], said, COGNATE) > 0
    if placed and sort == 1 and {word[:ROOT] for word in own} <= {word[:ROOT] for word in said}:
        found = max(found, TRANSLATED)
    return found * sort * (ELSEWHERE if _is_another(said, name, qualifiers) else 1)


def _is_another(said: Sequence[str], name: Sequence[str], qualifiers: Sequence[str]) -> bool:
    """Many churches are St Mary's, and many paintings a Madonna and Child."""
    if painter := _having(qualifiers, Role.PAINTER):
        return not _share_found(painter, said, COGNATE)
    ours = _having([*name, *qualifiers], Role.TOWN) or qualifiers[:1]
    towns = [
        word for word in _having(said, Role.TOWN) if Role.COMMON not in _roles(word) and word not in name
    ]
    return bool(ours and towns) and not _share_found(ours, said, COGNATE)


def _sort_agrees(said: Sequence[str], name: Sequence[str], own: Sequence[str]) -> float:
    ours, theirs = _having(name, SORT), _having(said, SORT)
    if not ours or _share_found(ours, theirs, COGNATE):
        return 1.0
    if any(_languages(word).isdisjoint(_languages(ours[0])) for word in theirs):
        return UNSAID_SORT
    if len(_having(own, SOMEWHERE)) == len(own):
        return ELSEWHERE
    return OTHER_SORT if theirs else UNSAID_SORT


def _share_found(wanted: Sequence[str], said: Sequence[str], likeness: float = SPELLING) -> float:
    """Words may be joined on either side: "blue bell", "bluebell"."""
    if wanted and "".join(wanted) in {*said, *map("".join, pairwise(said))}:
        return 1.0
    return sum(any(_alike(word, other, likeness) for other in said) for word in wanted) / max(len(wanted), 1)


@lru_cache(WORDS_CACHED)
def _alike(word: str, other: str, likeness: float) -> bool:
    """Spellings agree in how they start, which keeps Winchester from Chichester."""
    if word[:2] != other[:2]:
        return False
    if stem(word) == stem(other):
        return True
    long_enough = max(len(word), len(other)) > 4 and min(len(word), len(other)) > 3
    return (long_enough or likeness < SPELLING) and SequenceMatcher(None, word, other).ratio() >= likeness


@lru_cache(WORDS_CACHED)
def _words(text: str) -> tuple[str, ...]:
    folded = map(fold, words_of(SEAMS.sub(" ", text[:LONGEST_TEXT])))
    return tuple(word for word in folded if len(word) > 1 and word.isalpha() and not _roles(word) & PLAIN)


def _having(words: Iterable[str], roles: Role) -> list[str]:
    return [word for word in words if _roles(word) & roles]


@lru_cache(WORDS_CACHED)
def _roles(word: str) -> Role:
    """In any language, since a title's is not known. A building's own name is no sort of building."""
    english = lexicon_of("en").look_up(word).roles
    roles = any_language(word) | english
    return roles & ~LANDMARK if Role.NAME in english and not any_language(word) & LANDMARK else roles


def _languages(word: str) -> set[str]:
    return {language for language in LANGUAGES if lexicon_of(language).look_up(word).listed}
