"""What a book is about, in the few words of its title that a photograph would be filed under."""

import re

from enrich.captions.languages import COMMON_WORDS
from enrich.captions.lexicon import BOOK_WORDS
from enrich.captions.words import fold, words_of

MOST_WORDS = 4  # every word of a query must match, so a longer subject finds nothing
# A stop ends the title proper unless it ends an abbreviation such as "St."
SUBTITLE = re.compile(
    r"[:;,(\[/—–]|\s-+\s|(?<=\w{4})\.\s|\s(?:with|being|including|and its|with its)\s", re.I
)
SERIES = re.compile(r"\w+['’]s \w+s|.*\bseries", re.IGNORECASE)  # "Bell's Cathedrals"
CHURCH_OF = re.compile(r"\b(cathedral|abbey|priory|minster|castle)(?: church)? (?:of|at) (.+)", re.IGNORECASE)


def subject_of(title: str) -> str:
    """ "The Cathedral Church of Canterbury: A Description of Its Fabric" gives "Canterbury Cathedral"."""
    parts = [part.strip() for part in SUBTITLE.split(title.replace("_", " "))]
    if len(parts) > 1 and SERIES.fullmatch(parts[0]):
        parts = parts[1:] + parts[:1]
    return next(filter(None, map(_shorten, parts)), "")


def _shorten(part: str) -> str:
    if match := CHURCH_OF.search(part):
        return " ".join([*_telling_words(match[2])[: MOST_WORDS - 1], match[1]])
    return " ".join(_telling_words(part)[:MOST_WORDS])


def _telling_words(text: str) -> list[str]:
    words = (word for word in words_of(text) if not re.search(r"\d|^[IVX]+$|^.$", word))
    return [word for word in words if fold(word) not in COMMON_WORDS and fold(word) not in BOOK_WORDS]
