"""What a book's title tells of its pictures: the one site that they all show, or the book's theme."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, reduce
from operator import or_

from enrich.subjects.clauses import TaggedWord, Words, clauses_of, text_of, without_numbers
from enrich.subjects.lexicon import (
    CONJUNCTION,
    GRAMMAR,
    PREPOSITION,
    SOMEONE,
    THEME,
    Lexicon,
    Role,
    choose_lexicon,
    key_of,
)
from enrich.subjects.phrases import Phrase, phrase_of, without_remark
from enrich.text.words import words_of

TITLES_CACHED = 256
CLAUSES_READ = 2  # a series or an author may come before the title proper


@dataclass(frozen=True)
class BookFacts:
    title: str = ""
    language: str = "en"  # ISO 639-1
    site: str = ""  # the one place or building that the whole book is about, if there is one
    vocabulary: Mapping[str, int] = field(default_factory=dict)  # how often each folded word was seen

    @cached_property
    def theme(self) -> Role:
        """One of the roles in `THEME`, or none."""
        return Role.NONE if self.site else _theme(self.title, self.language)


@lru_cache(TITLES_CACHED)
def site_of(title: str, language: str = "en") -> str:
    """The one building or town that a title names, or nothing.

    >>> site_of("The Cathedral Church of Canterbury: A Description of Its Fabric")
    'Canterbury Cathedral'
    >>> site_of("Wanderings in Spain")
    ''
    """
    lexicon, clauses = _read(title, language)
    for words in clauses[:CLAUSES_READ]:
        if phrase := _topic(words, lexicon):
            # A town that is also a person, as Darwin is, needs a word such as "guide" or "history" beside it.
            may_be_a_person = (
                len(phrase.words) == 1 and SOMEONE in phrase and not any(Role.BOOK in it for it in words)
            )
            if not may_be_a_person and (site := _as_site(phrase)):
                return site
            if any(THEME in word for word in words) or not _is_series(phrase):
                break
    return ""


def _read(title: str, language: str) -> tuple[Lexicon, list[Words]]:
    text = without_numbers(title.replace("_", " "))
    if text.islower():  # made from the name of a file
        text = text.replace("-", " ").upper()
    lexicon = choose_lexicon(map(key_of, words_of(text)), language)
    return lexicon, [clause.words for clause in clauses_of(text, lexicon) if not clause.bracketed]


def _topic(words: Words, lexicon: Lexicon) -> Phrase | None:
    """Without "A Short History of" before it, and "and its Story" after it."""
    noise = Role.BOOK | Role.MODIFIER | Role.NUMERAL | GRAMMAR
    start = next((i for i, word in enumerate(words) if noise not in word), len(words))
    while start and Role.MODIFIER in words[start - 1] and Role.TOWN not in words[min(start, len(words) - 1)]:
        start -= 1
    rest = without_remark(words[start:], lexicon)
    end = next((i for i, word in enumerate(rest) if (Role.BOOK | CONJUNCTION) in word), len(rest))
    beside = phrase_of(rest[end + 1 :], lexicon) if end < len(rest) and CONJUNCTION in rest[end] else None
    if beside and beside.is_name and not beside.follows(Role.INDEFINITE):
        return None  # "Florence and Siena" names two
    return phrase_of([word for word in rest[:end] if not word.text[0].isdigit()], lexicon)


def _as_site(phrase: Phrase) -> str:
    head, words = phrase.head, phrase.words
    if len(words) == 1 and Role.TOWN in head and Role.COMMON not in head:
        return phrase.text
    is_last = head is phrase.core[-1] or not phrase.lexicon.has_dictionary
    is_site = Role.BUILDING in head or (Role.FEATURE in head and any(Role.TOWN in word for word in words))
    if not is_site or not is_last or _is_plural(head) or not phrase.is_named:
        return ""
    name = [word for word in words if word is not head and GRAMMAR not in word and Role.MODIFIER not in word]
    if any(THEME in word or word.is_lower for word in name):
        return ""
    if name and all((Role.REGION in word and Role.TOWN not in word) or _is_adjective(word) for word in name):
        return ""  # "The Church of England", "The English House"
    usual = phrase.lexicon.usual_names.get(head.key)
    if usual and len(words) > 2 and PREPOSITION in words[1]:
        return f"{text_of(words[2:])} {usual}"
    return phrase.text[0].upper() + phrase.text[1:]


def _is_plural(word: TaggedWord) -> bool:
    return word.listed and word.lemma != word.key and not word.key.endswith(f"{word.lemma}es")


def _is_adjective(word: TaggedWord) -> bool:
    return word.roles & ~Role.PERSON == Role.COMMON and not word.text.endswith("'s")


def _is_series(phrase: Phrase) -> bool:
    """As "Bell's Cathedrals" is."""
    return _is_plural(phrase.head) and not any(PREPOSITION in word for word in phrase.words)


def _theme(title: str, language: str) -> Role:
    lexicon, clauses = _read(title, language)
    words = [word for clause in clauses for word in clause]
    roles = reduce(or_, (word.roles | _compound_theme(word, lexicon) for word in words), Role.NONE)
    if any(Role.PAINTER in word and Role.COMMON not in word for word in words):
        roles |= Role.ART
    if not roles & THEME and any(Role.SPECIES in word and word.lemma != word.key for word in words):
        return Role.NATURE  # "British Warblers"
    # Of two themes, the one that makes fewer things a kind is the safer.
    safest_first = (Role.HUMOUR, Role.EMBLEMS, Role.ART, Role.NATURE, Role.CRAFT)
    return next((theme for theme in safest_first if roles & theme), Role.NONE)


def _compound_theme(word: TaggedWord, lexicon: Lexicon) -> Role:
    return Role.NONE if word.listed else lexicon.guess(word.key) & THEME
