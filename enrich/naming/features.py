"""What the model is told of each candidate: where it stands, its words, and its book's other names."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import fuzz, process

from enrich.captions.roles import LineRole, line_roles
from enrich.core.geometry import Box
from enrich.core.lettering import PrintedLine
from enrich.core.subjects import Category, PictureType, Place
from enrich.naming.book import WORDS, Book, Picture
from enrich.naming.candidates import Candidate, Proposer, Span
from enrich.naming.mentions import Mention, MentionFinder
from enrich.subjects import BookFacts
from enrich.subjects.lexicon import (
    COMPONENT,
    EDIFICE,
    GRAMMAR,
    LANGUAGES,
    PICTURE,
    PROPER,
    SOMEONE,
    SOMEWHERE,
    THEME,
    Role,
    key_of,
    lexicon_of,
)
from enrich.subjects.slips import is_known
from enrich.text.spelling import word_frequency
from enrich.text.words import WORDS_CACHED, fold, is_in_capitals, words_of

COMPARED_PAGES = 12  # the nearest, on which a name is sought to see if it recurs
SAME_WORDS = 80  # of 100
SOURCES = (
    "caption",
    "legend",
    "in the picture",
    "above",
    "below",
    "page before",
    "page after",
    "list",
    "citation",
    "title",
)
OPPOSITE = {"page before": "page after", "page after": "page before", "above": "below", "below": "above"}
HEAD_ROLES = {
    "species": Role.SPECIES,
    "rarely a species": Role.RARELY_SPECIES,
    "genus": Role.GENUS,
    "thing": Role.THING,
    "building": EDIFICE,
    "part of a building": COMPONENT,
    "landscape": Role.PLACE,
    "town or region": SOMEWHERE,
    "person": SOMEONE,
    "work": Role.WORK,
    "the picture itself": PICTURE,
    "word of titles": Role.BOOK,
    "modifier": Role.MODIFIER,
    "common word": Role.COMMON,
}

PLATE_WORDS = frozenset(f"{WORDS['plates']} {WORDS['figures']}".split()) - {"n", "no", "est"}

Row = dict[str, float]
Scores = NDArray[np.float32]


@dataclass(frozen=True)
class Described:
    """A picture's candidates, with the features that need no other picture's name."""

    picture: Picture
    candidates: Sequence[Candidate]
    rows: Sequence[Row]


class Describer:
    """Describes the candidates of one book's pictures."""

    def __init__(self, book: Book) -> None:
        self._book, self._finder, self._proposer = book, MentionFinder(book), Proposer(book)
        self._roles: dict[int, dict[PrintedLine, Scores]] = {}
        self._recurrences: dict[tuple[str, int | None], Row] = {}
        self._compared: dict[int | None, list[str]] = {}

    def describe(self, picture: Picture) -> Described:
        """Return a picture's candidates and their features."""
        mentions = self._finder.mentions(picture)
        candidates = self._proposer.candidates(picture, mentions)
        of_picture = describe_picture(picture, self._book.facts) | self._describe_setting(picture)
        of_mention = {id(mention): of_picture | self._describe_mention(mention) for mention in mentions}
        texts = [(it.page, it.source, fold(it.text)) for it in mentions]
        rows = []
        for candidate in candidates:
            span, mention = candidate.span, candidate.mention
            letters = fold((span.subject and span.subject.part) or span.name)
            elsewhere = [
                text for page, source, text in texts if page != mention.page and len(text) >= len(letters) - 2
            ]
            rows.append(
                of_mention[id(mention)]
                | describe_span(span, self._book.facts.language)
                | self._recurrence(letters, mention.page)
                | {
                    "share of its mention": len(letters) / max(1, len(fold(mention.text))),
                    "also on another page": _best_match(letters, elsewhere) if elsewhere else math.nan,
                    "in the book's title": len(span.words & self._title_words) / max(1, len(span.words)),
                }
            )
        return Described(picture, candidates, rows)

    def _describe_setting(self, picture: Picture) -> Row:
        page = self._book.pages[picture.page]
        return {
            "pictures on its page": len(self._book.pictures_on[picture.page]),
            "picture's area": picture.box.area / page.box.area,
            "picture's share of them": picture.box.area
            / Box.around(it.box for it in self._book.pictures_on[picture.page]).area,
            "picture is among text": bool(page.lettering.type_size),
            "picture has a caption": bool(picture.caption and picture.caption.text),
            "picture has a number": bool(picture.caption and picture.caption.number),
        }

    def _describe_mention(self, mention: Mention) -> Row:
        letters = [sign for sign in mention.text if sign.isalpha()]
        row: Row = {
            **mention.signs,
            **{f"source: {source}": mention.source == source for source in SOURCES},
            "is an entry": bool(mention.entry),
            "is a heading of the text": mention.how is Place.TEXT,
            "mention's words": len(mention.text.split()),
            "mention in capitals": is_in_capitals(mention.text),
            "mention opens in lower case": bool(letters and letters[0].islower()),
            "mention's other signs": 1 - len(letters) / max(1, len(mention.text.replace(" ", ""))),
            "mention is quoted": mention.text.lstrip()[:1] in '"“‘',
        }
        if mention.lines and mention.page:
            weights, roles = [len(line.text) for line in mention.lines], self._roles_on(mention.page)
            shares = np.average([roles[line] for line in mention.lines], axis=0, weights=weights)
            row |= {f"role: {role.name.lower()}": shares[role] for role in LineRole}
            row["first line is a title"] = roles[mention.lines[0]][LineRole.TITLE]
            row["OCR's confidence"] = np.average([line.confidence for line in mention.lines], weights=weights)
        return row

    def _roles_on(self, number: int) -> Mapping[PrintedLine, Scores]:
        if number not in self._roles:
            page, figures = (
                self._book.pages[number],
                [it.box for it in self._book.pictures_on.get(number, ())],
            )
            lines = page.lettering.lines
            self._roles[number] = dict(zip(lines, line_roles(lines, figures, page.box), strict=True))
        return self._roles[number]

    def _recurrence(self, letters: str, page: int | None) -> Row:
        """Say on how many other pages of its page's sort a name stands. What recurs is no title."""
        if page not in self._compared:
            has_pictures = page in self._book.pictures_on
            alike = [
                it for it in self._page_texts if it != page and (it in self._book.pictures_on) == has_pictures
            ]
            nearest = sorted(alike, key=lambda it: abs(it - (page or 0)))[:COMPARED_PAGES]
            self._compared[page] = [self._page_texts[it] for it in nearest]
        if (letters, page) not in self._recurrences:
            scores = [
                fuzz.partial_ratio(letters, it) * min(1, len(it) / max(1, len(letters)))
                for it in self._compared[page]
            ]
            self._recurrences[letters, page] = {
                "recurs": sum(it > SAME_WORDS for it in scores) / (len(scores) + 1)
                if scores[1:]
                else math.nan,
                "recurs misread": sorted(scores)[-2] / 100 if scores[1:] else math.nan,
            }
        return self._recurrences[letters, page]

    @cached_property
    def _page_texts(self) -> dict[int, str]:
        """The letters of each page that was read, without its running text."""
        pages = self._book.pages.values()
        return {
            it.number: fold(" ".join(line.text for line in it.lettering.lines if not line.in_prose))
            for it in pages
            if it.lettering.lines
        }

    @cached_property
    def _title_words(self) -> set[str]:
        return set(map(fold, words_of(self._book.facts.title)))


def describe_picture(picture: Picture, book: BookFacts) -> Row:
    """Return what a picture's pixels and its book's title say of the sort of thing that it shows."""
    return {
        **{
            f"looks like: {sort}": picture.seen.get(sort, 0) if picture.seen else math.nan
            for sort in PictureType
        },
        **{f"theme: {theme.name}": theme in book.theme for theme in THEME},
        "book is on one site": bool(book.site),
        "language has word lists": book.language in LANGUAGES,
    }


def describe_span(span: Span, language: str) -> Row:
    """Return how a span was found, what the grammar made of it, and what dictionaries know of it."""
    subject = span.subject
    return {
        **span.signs,
        **_describe_words((subject and subject.part) or span.name, language),
        **{f"grammar: {category}": bool(subject and subject.category is category) for category in Category},
        "grammar: a kind": bool(subject and not subject.individual),
        "grammar: nameless": not subject,
        "has a part": bool(subject and subject.part),
        "has a Latin name": bool(subject and subject.latin),
        "has a common name too": bool(subject and subject.latin and subject.latin != subject.name),
        "qualifiers": len(subject.qualifiers) if subject else 0,
        "stated to be drawn to scale": span.stated
        in (PictureType.PLAN, PictureType.MAP, PictureType.DIAGRAM),
    }


def in_context(pictures: Sequence[Described], scores: Sequence[Scores]) -> Iterator[list[Row]]:
    """Yield each picture's features for the second pass: the rivals, and where other pictures are named."""
    best = [_best_by_source(it, own) for it, own in zip(pictures, scores, strict=True)]
    totals, counts = defaultdict[str, float](float), defaultdict[str, int](int)
    claims = defaultdict[tuple[object, ...], list[tuple[float, int]]](list)
    for described, own, by_source in zip(pictures, scores, best, strict=True):
        for source, score in by_source.items():
            totals[source] += score
            counts[source] += 1
        for candidate, score in zip(described.candidates, own.tolist(), strict=True):
            claims[candidate.mention.page, candidate.span.words].append((score, described.picture.page))

    for described, own, by_source in zip(pictures, scores, best, strict=True):
        others = {
            it: (totals[it] - by_source.get(it, 0)) / count
            for it in totals
            if (count := counts[it] - (it in by_source))
        }
        rows = []
        for candidate, rivals in zip(described.candidates, _rivals(described, own), strict=True):
            source, claimed = candidate.mention.source, claims[candidate.mention.page, candidate.span.words]
            usual = others.get(source, math.nan)
            rows.append(
                rivals
                | {
                    "others are named there": usual,
                    "others with such a mention": (counts[source] - 1) / len(pictures),
                    "more than opposite": usual - others.get(OPPOSITE.get(source, ""), math.nan),
                    "more than anywhere": usual
                    - max((it for own, it in others.items() if own != source), default=0),
                    "best opposite": by_source.get(OPPOSITE.get(source, ""), math.nan),
                    "best in the caption": by_source.get("caption", math.nan),
                    "another page's claim": max(
                        (it for it, page in claimed if page != described.picture.page), default=math.nan
                    ),
                }
            )
        yield rows


def _best_by_source(described: Described, scores: Scores) -> dict[str, float]:
    """Return the best score in each sort of place. If one neighbour was read, the other counts too."""
    best: dict[str, float] = {}
    for candidate, score in zip(described.candidates, scores.tolist(), strict=True):
        best[candidate.mention.source] = max(score, best.get(candidate.mention.source, 0))
    facing = {"page before", "page after"}
    return dict.fromkeys(facing if facing & best.keys() else (), 0.0) | best


def _rivals(described: Described, scores: Scores) -> Iterator[Row]:
    """Yield how each candidate's first score compares with those of its picture's other candidates."""
    candidates = described.candidates
    leading = [(candidates[at], float(scores[at])) for at in np.argsort(-scores)[:24]]
    for candidate, score in zip(candidates, scores.tolist(), strict=True):
        best = defaultdict[str, float](float)
        peers = 0
        for other, theirs in leading:
            if other is not candidate:
                overlaps = bool(candidate.span.words & other.span.words)
                same_source = other.mention.source == candidate.mention.source
                place = (
                    "its mention"
                    if other.mention is candidate.mention
                    else "its source"
                    if same_source
                    else "elsewhere"
                )
                name = f"best {'like' if overlaps else 'unlike'} it, {place}"
                best[name] = max(best[name], theirs)
                peers += same_source and not overlaps and theirs > 0.3
        yield {"first score": score, "lead": score - max(best.values(), default=0), "peers": peers} | {
            name: best[name]
            for sort in ("like", "unlike")
            for place in ("its mention", "its source", "elsewhere")
            if (name := f"best {sort} it, {place}")
        }


@lru_cache(WORDS_CACHED)
def _describe_words(name: str, language: str) -> Mapping[str, float]:
    lexicon, words = lexicon_of(language), words_of(name) or [name]
    keys = [fold(word) for word in words]
    roles = [lexicon.look_up(key).roles for key in keys]
    whole = lexicon.look_up(key_of(name)).roles
    head = whole or roles[-1 if lexicon.head_last else 0]
    frequencies = [word_frequency(word.lower(), language) for word in words]
    known = [bool(often) or is_known(key, lexicon) for key, often in zip(keys, frequencies, strict=True)]
    anywhere = reduce(or_, roles)
    return {
        "words": len(words),
        "letters": sum(map(len, keys)),
        "shortest word": min(map(len, keys)),
        "known words": sum(known) / len(words),
        "proper names": sum(bool(own & PROPER and not own & Role.COMMON) for own in roles) / len(words),
        "grammar words": sum(bool(own & GRAMMAR) for own in roles) / len(words),
        "rarest word": math.log10(min(frequencies) + 1e-8),
        "has digits": any(map(str.isdigit, name)),
        "listed as a whole": bool(whole) * len(words),
        "has a plate's word": bool(PLATE_WORDS.intersection(keys)),
        "has a verb": bool(anywhere & (Role.VERB | Role.REMARK)),
        "has a forename or a title": bool(roles[0] & (Role.GIVEN_NAME | Role.TITLE)),
        "has a credit's word": bool(anywhere & (Role.CREDIT | Role.SIGNATURE)),
        **{f"head: {name}": bool(head & role) for name, role in HEAD_ROLES.items()},
    }


def _best_match(letters: str, texts: Sequence[str]) -> float:
    match = process.extractOne(letters, texts, scorer=fuzz.partial_ratio)
    return match[1] / 100 if match else 0
