"""From some words to the subjects that they name, and to queries for them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from string import capwords

from enrich.core.subjects import Identification, PictureType, Subject
from enrich.subjects.books import BookFacts
from enrich.subjects.citations import cited_words
from enrich.subjects.clauses import Clause, plain_text, split_caption, without_numbers
from enrich.subjects.lexicon import LANGUAGES, Lexicon, choose_lexicon, key_of
from enrich.subjects.parsing import CaptionParser
from enrich.subjects.queries import Interpretation, best_queries, capitalised
from enrich.text.words import is_in_capitals, words_of

MOST_SUBJECTS = 3
WIKIDATA_ID = re.compile(r"(?:https?://www\.wikidata\.org/\w+/)?(Q[1-9]\d*)", re.IGNORECASE)
# A figure's number in any language: a short word and a numeral, as in "Ryc. 5" or "3. ábra".
ANY_NUMBER = re.compile(
    r"^\W*(?:[^\W\d_]{1,8}\.\s?\d+\w?|[^\x00-\u2e7f]{1,2}\s?\d+|\d+\.(?:\s[a-zà-ÿ]{2,6}\.)?)\W*"
)


def identify(caption: str | None, book: BookFacts, *, seen: PictureType | None = None) -> Identification:
    """Return what a caption names, taking its words as they are and believing them.

    The type that is `seen` in the picture's pixels decides only what the words leave open.

    >>> found = identify("Fig. 12.—The Golden Eagle (Aquila chrysaetos)", BookFacts("British Birds"))
    >>> found.queries, found.subjects[0].individual
    (('Golden Eagle', 'Aquila chrysaetos'), False)
    """
    readings, picture = interpret(caption or "", book, seen)
    subjects = dict.fromkeys(reading.subject for reading in readings if reading.subject)
    return Identification(tuple(subjects), best_queries(reading.queries for reading in readings), picture)


def interpret(
    text: str, book: BookFacts, seen: PictureType | None = None
) -> tuple[list[Interpretation], PictureType | None]:
    """Return a reading for each thing that a text names, and the type of picture if it says so."""
    if book.language not in LANGUAGES:
        return list(filter(None, [as_printed(text)])), None
    lexicon = lexicon_for(text, book)
    entries = split_caption(
        text if text.lstrip()[:1].isdigit() else ANY_NUMBER.sub("", without_numbers(text)), lexicon
    )
    return _from_entries(entries, CaptionParser(book, lexicon, seen))


def interpret_citation(
    sentence: str, number: str | None, book: BookFacts, seen: PictureType | None = None
) -> tuple[list[Interpretation], PictureType | None]:
    """Like `interpret`, for the words of a sentence that say what the figure with this number shows."""
    lexicon = lexicon_for(sentence, book)
    words = cited_words(sentence, number, lexicon)
    return _from_entries([[Clause(words)]] if words else [], CaptionParser(book, lexicon, seen))


def as_printed(text: str) -> Interpretation | None:
    """Take a text for a name as it stands, less its number. This needs no word list."""
    name = ANY_NUMBER.sub("", without_numbers(text)).strip(" .,;:—–-·\"'")
    name = capwords(name) if is_in_capitals(name) else capitalised(name)
    queries = best_queries([[name]])
    return Interpretation(Subject(name), queries) if queries else None


def name_subject(name: str, book: BookFacts) -> Subject:
    """Return the subject that a curator means by a name, or by a Wikidata id."""
    if entity := WIKIDATA_ID.fullmatch(name.strip()):
        return Subject(entity[1].upper(), id=entity[1].upper())
    typed = Subject(" ".join(name.split()))
    read = next(iter(identify(name, replace(book, site="")).subjects), typed)
    has_more = read.part or read.latin or read.qualifiers
    return read if has_more else replace(read, name=typed.name)


def lexicon_for(text: str, book: BookFacts) -> Lexicon:
    """Return the word lists of the language that a text seems to be in."""
    return choose_lexicon(map(key_of, words_of(plain_text(text))), book.language)


def _from_entries(
    entries: Sequence[Sequence[Clause]], parser: CaptionParser
) -> tuple[list[Interpretation], PictureType | None]:
    results = [parser.read(clauses) for clauses in entries[:MOST_SUBJECTS]]
    readings = [reading for readings, _ in results for reading in readings]
    if readings and readings[0].subject:
        readings = [reading for reading in readings if reading.subject]
    return readings[:MOST_SUBJECTS], results[0][1] if results else None
