"""A caption as queries, from the most exact to the loosest.

Every query keeps the thing that the picture shows. Left alone, a famous name would outweigh it:
"San Marco" finds views of the basilica, and none of its capitals.
"""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from enrich.captions.context import BookContext
from enrich.captions.languages import COMMON_WORDS, LANGUAGES, describe
from enrich.captions.lexicon import COUNTRIES, PICTURE_WORDS, QUALIFIERS, is_thing
from enrich.captions.slips import mend
from enrich.captions.wording import SENTENCE_END, part_caption
from enrich.captions.words import fold, stem, words_of
from enrich.sources.model import Query

LONGEST_CAPTION = 400  # characters; what follows is commentary
MOST_WORDS = 8  # of a caption in one query
LONGEST_WORD = 30
MOST_QUERIES = 6
CAPTIONS_KEPT = 64  # each is matched with the titles of all its candidates

ASIDES = re.compile(
    r"[(\[][^)\]]*[)\]]?"
    r"|\b(?:scale|scala|échelle|ma(?:ß|ss)stab|escala)\b[^,;]*\d.*"
    r"|\b(?:see\s+)?(?:pp?\.|page|pag\.|seite)\s*\d+"
    r"|\b(?:chapter|chapitre|capitolo|cap[ií]tulo|kapitel)\s+(?:[ivxl]+|\d+)\b"
    r"|\b(?:\w+teenth|twelfth|eleventh|tenth|\d+th|[ivx]+e?)\s+(?:(?:and|or)\s+(?:\w+\s+){1,2})?(?:century|siècle|secolo)"
    r"|\b(?:a\.\s?d|b\.\s?c)\.|&c\b|\b\d+(?:th|st|nd|rd)?\b",
    re.IGNORECASE,
)
# Where a caption turns from what it shows to how it is seen, or to remarks on it.
REMARK = re.compile(
    r"\b(?:looking|showing|shewing|seen|which|as it|before|after|since|with|by|originally|formerly"
    r"|from the (?:north|south|east|west)\w*|vue? (?:du|de la|prise)|vist[ao] (?:da|dal|dalla|desde)|desde"
    r"|avec|con|mit|von (?:nord|süd|ost|west)en|nach)\b|(?<=[^\W\d_]{4})\.\s",
    re.IGNORECASE,
)
PAUSE = re.compile(r"[,;:—–]| - ")
PHRASE_END = re.compile(
    rf"{PAUSE.pattern}|\b(?:of|in|at|from|on|to|near|into|and|di|del|della|dell|dei|nel|nella|a|de|du|des|à|en|dans"
    r"|der|zu|im|am|von)\b",
    re.IGNORECASE,
)


def make_queries(caption: str | None, heading: str | None, context: BookContext) -> tuple[Query, ...]:
    """Queries for one illustration. Those made without a caption are marked as guesses."""
    subject = _keywords(context.subject, frozenset())
    ladder = _ladder(caption or "", subject, context)
    if guess := not ladder:
        ladder = [*_ladder(heading or "", subject, context), subject]
    distinct: dict[frozenset[str], str] = {}
    for words in filter(None, ladder):
        distinct.setdefault(frozenset(map(fold, words)), " ".join(words))
    iso = describe(context.language).iso
    return tuple(Query(text, iso, context.subject, guess) for text in distinct.values())[:MOST_QUERIES]


def title_match(caption: str, title: str) -> float:
    """How much of a caption a candidate's title repeats, from 0 to 1. The thing shown counts double."""
    weights = _weighted_stems(caption)
    offered = set(map(stem, words_of(re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", title))))
    return sum(weight for word, weight in weights.items() if word in offered) / max(1, sum(weights.values()))


@lru_cache(CAPTIONS_KEPT)
def _weighted_stems(caption: str) -> Mapping[str, int]:
    wanted = _keywords(_plain(caption), COMMON_WORDS | PICTURE_WORDS)[:MOST_WORDS]
    return {stem(word): 1 for word in wanted} | {stem(word): 2 for word in _thing_shown(wanted)[:1]}


def _ladder(caption: str, subject: list[str], context: BookContext) -> list[list[str]]:
    unwanted = describe(context.language).common_words | LANGUAGES["eng"].common_words | PICTURE_WORDS

    def mended(text: str) -> list[str]:
        return [mend(word, context.vocabulary) for word in _keywords(text, unwanted)[:MOST_WORDS]]

    text = _plain(caption)
    if not (whole := mended(text)):
        return []
    exact = [_join(subject, words) for words in (_keywords(text, unwanted)[:MOST_WORDS], whole)]
    clause = _thing_first(_main_clause(text, subject))
    first, *others = [words for words in map(mended, PHRASE_END.split(clause)) if words] or [whole]
    thing, main = _thing_shown(first), mended(clause) or whole
    places = [names for words in others if (names := _names(words)) and not set(names) <= set(subject)]
    if not places:
        looser = [_join(subject, words) for words in (main, first, thing)]
        return [
            *exact,
            *looser,
            _join(_names(subject), thing) if subject else [],
            main if _names(first) else [],
        ]
    # The caption names a place or a person of its own, which the book's subject may only hide.
    own = [_join(thing, *places), _join(thing, places[-1])]
    is_named = _names(first) and mended(PAUSE.split(clause)[0]) == first  # as in "The Alhambra, Granada"
    return [*exact, main, *own, first if is_named else _join(subject, thing) if subject else []]


def _main_clause(text: str, subject: list[str]) -> str:
    """What is shown, without remarks, or an opening that only names the building again."""
    opening, *rest = SENTENCE_END.split(text, maxsplit=1)
    if rest and set(_keywords(opening, COMMON_WORDS)) <= set(subject):
        opening = rest[0]
    return next((clause for clause in REMARK.split(opening) if _keywords(clause, COMMON_WORDS)), text)


def _thing_first(clause: str) -> str:
    """Italian and German captions like to lead with the place: "Sulmona, chiesa dell'Annunziata"."""
    lead, *rest = PAUSE.split(clause, maxsplit=1)
    if rest and not any(map(is_thing, words_of(lead))) and any(map(is_thing, words_of(rest[0])[:3])):
        return f"{rest[0]}, {lead}"
    return clause


def _plain(caption: str) -> str:
    """Without number, credit, brackets, scale, dates and page references."""
    return ASIDES.sub(" ", part_caption(caption[:LONGEST_CAPTION].splitlines()).text)


def _keywords(text: str, unwanted: frozenset[str]) -> list[str]:
    words = (word.lower() for word in words_of(text))
    return _join(w for w in words if 1 < len(fold(w)) <= LONGEST_WORD and fold(w) not in unwanted)


def _thing_shown(words: list[str]) -> list[str]:
    """The first things that are named side by side: "choir aisle" of "south choir aisle"."""
    start = next((index for index, word in enumerate(words) if is_thing(word)), None)
    if start is None:
        return [word for word in words if fold(word) not in QUALIFIERS] or words
    end = next((index for index in range(start, len(words)) if not is_thing(words[index])), len(words))
    return words[start:end]


def _names(words: list[str]) -> list[str]:
    """The words that tell one place from another."""
    return [word for word in words if not is_thing(word) and fold(word) not in QUALIFIERS | COUNTRIES]


def _join(*groups: Iterable[str]) -> list[str]:
    """The groups' words in order, each once."""
    words: dict[str, str] = {}
    for group in groups:
        for word in group:
            words.setdefault(fold(word), word)
    return list(words.values())
