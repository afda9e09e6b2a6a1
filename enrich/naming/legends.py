"""Splitting a legend into its entries, and reading the numbers by which books refer to plates and figures."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import roman

from enrich.naming.book import WORDS, any_of
from enrich.text.words import fold_text

LONGEST_RANGE = 40  # figures
WIDEST_STEP = 6  # from one entry's number to the next; some may not have been read

FIGURE_WORD = rf"(?i:(?:{any_of('figures')}|f[il1r][cgo]s?)\b[.,°º]?\s*)"
NUMBER = r"\d{1,3}(?: ?[a-zA-Z](?=[.,;:)&]|$)|[a-zA-Z](?![^\W\d_]))?(?!\d)"
AND = r"\s?(?:[,&–—-]|[.,]? ?(?:and|et|und|to|[ey]) )\s?"
NUMBERS = rf"{NUMBER}(?:{AND}{NUMBER})*"
LETTERS = r"[A-Za-z](?:, ?[A-Za-z](?=[.,]))*"
OPENING = r"(?:^|(?<=[.;:,—–(\n])|(?<=\s-)|(?<=\band)|(?<=\bof)|(?<=\w\w)(?= \(?\d{1,2}[.)] ))\s*"
# "1. Primrose", "Figs. 2, 3, Cowslip", "(4) Oxlip", "A, Elk"
KEY_BEFORE = re.compile(
    rf"{OPENING}(?:(?P<word>{FIGURE_WORD})?\(?(?P<numbers>{NUMBERS}|[Il](?=[.,] ))"
    r"(?:\s?[.,:)—–=-]+\s*|\s+(?=[^\W\da-z_]))"
    rf"|\(?\b(?P<letters>{LETTERS})\s?[.,:)—–=]+\s*)(?=[\"“‘']?[^\W\d_])"
)
# "Primrose (1), Cowslip (2-4)"
KEY_AFTER = re.compile(
    rf"(?P<name>[^()\[\];]{{3,}}?)\s*[(\[]\s*{FIGURE_WORD}?"
    r"(?P<keys>\d[\d\s.,–—a-zI-]*)(?:[)\]]|$)"
)
KEY = re.compile(r"(?P<range>[–—-]|\bto\b)?\s*(?P<value>\d+)\s?(?P<letter>[a-zA-Z]\b)?")
POSITIONS = {word: place for place, words in WORDS["positions"].items() for word in words.split()}
POSITION = rf"(?:{'|'.join(POSITIONS)})(?:[ -](?:{'|'.join(POSITIONS)}))?"
POSITION_BEFORE = re.compile(
    rf"{OPENING}(?:\w{{1,3}} ){{0,2}}\(?(?P<place>{POSITION})\b"
    r"(?:[ -](?:hand|fig\w*|row|one|plate))*\.?\s?[,:.)—–-]+\s*",
    re.IGNORECASE,
)
POSITION_AFTER = re.compile(
    rf"(?P<name>[^();]{{3,}}?)\s*\((?:\w{{1,3}} ){{0,2}}(?P<place>{POSITION})\b[^()]{{0,12}}\)", re.IGNORECASE
)
ROMAN = r"[IVXLC][IVXLCl1]*(?![^\W\d_])"
ORDINALS = {
    word: value for words in WORDS["ordinals"].values() for value, word in enumerate(words.split(), 1)
}
PLATE = re.compile(
    rf"\b(?i:{any_of('plates')})(?:[.,:]\s*|\s+|(?=[\dIVX]))(?P<numeral>\d{{1,4}}(?!\d)|{ROMAN}|[ivxl]+\b)"
)
PLATE_IN_WORDS = re.compile(
    rf"\b({'|'.join(ORDINALS)})\s+(?:{any_of('plates')})\b|\b(?:{any_of('plates')})\s+(?:the\s+)?({'|'.join(ORDINALS)})\b"
)
JOINING = re.compile(r"^(?:\W|(?:and|et|und|with)\b)+|(?:[\s,;:—–(-]|\b(?:and|et|und|of))+$")


@dataclass(frozen=True)
class Entry:
    """One item of a legend."""

    text: str  # without its numbers
    printed: str  # with them
    keys: tuple[str, ...] = ()  # its figures' numbers or letters, as printed
    position: tuple[str, ...] = ()  # such as "upper" and "left"
    start: int = 0  # where it begins in the legend


def split_legend(text: str) -> tuple[str, list[Entry]]:
    """Return the title that stands before a legend's first entry, and the entries.

    Text that is no legend is all title. Line breaks count as punctuation.

    >>> title, entries = split_legend("Skulls of—A, Canadian Stag; B, Elk.")
    >>> title, [(entry.keys, entry.text) for entry in entries]
    ('Skulls', [(('A',), 'Canadian Stag'), (('B',), 'Elk.')])
    """
    readings = [_keyed_before(text), _keyed_after(text), _placed_before(text), _placed_after(text)]
    entries = max(([entry for entry in own if entry.text] for own in readings), key=len)
    if len(entries) < 2:
        return text, []
    return _trimmed(text[: entries[0].start]), entries


def lone_entry(text: str) -> Entry | None:
    """Return a text that opens with a figure's number, such as "3. Cowslip", as an entry."""
    if (match := KEY_BEFORE.match(text)) and match["numbers"]:
        return Entry(text[match.end() :], text, keys_of(match["numbers"]))
    return None


def keys_of(numbers: str) -> tuple[str, ...]:
    """Return the figures that a reference such as "85, 86" or "87-89" stands for."""
    keys: list[str] = []
    for match in KEY.finditer(numbers):
        value, before = int(match["value"]), int(re.sub(r"\D", "", keys[-1])) if keys else 0
        if match["range"] and keys and 0 < value - before <= LONGEST_RANGE:
            keys += map(str, range(before + 1, value))
        keys.append(f"{value}{match['letter'] or ''}")
    return tuple(keys) or ("1",)  # which OCR read as I or l


def plain_key(key: str) -> str:
    """Return a figure's number in the form in which two readings of it are compared."""
    return re.sub(r"\W", "", key).lower()


def plate_numbers(text: str) -> set[int]:
    """Return the numbers of the plates that a text refers to: "Pl. XII", "the fifth table"."""
    numerals = (value_of(match["numeral"]) for match in PLATE.finditer(text))
    in_words = (ORDINALS[before or after] for before, after in PLATE_IN_WORDS.findall(fold_text(text)))
    return {*filter(None, numerals), *in_words}


def value_of(numeral: str) -> int | None:
    """Return the value of an arabic or a roman numeral, in which OCR may have read an I as l or 1."""
    if numeral.isdecimal():
        return int(numeral)
    try:
        return (
            roman.fromRoman((numeral if numeral.islower() else re.sub("[l1]", "I", numeral)).upper()) or None
        )
    except roman.InvalidRomanNumeralError:
        return None


def _keyed_before(text: str) -> list[Entry]:
    """Read "1. Primrose. 2. Cowslip". The keys must count up, which initials and dates do not."""
    matches = list(KEY_BEFORE.finditer(text))
    numbered = [it for it in matches if it["numbers"]]
    lettered = (
        [it for it in matches if it["letters"] and is_case(it["letters"])]
        for is_case in (str.isupper, str.islower)
    )
    chain = max(_counting_up(numbered), *map(_counting_up, lettered), key=len)
    if chain and chain[0]["letters"] and chain[0]["letters"][0] not in "aA":
        return []
    keys = (
        keys_of(it["numbers"]) if it["numbers"] else tuple(re.findall(r"\w", it["letters"])) for it in chain
    )
    return [
        Entry(words, printed, own, start=match.start())
        for own, (match, words, printed) in zip(keys, _stretches(text, chain), strict=True)
    ]


def _counting_up(matches: Sequence[re.Match[str]]) -> list[re.Match[str]]:
    """Return the longest run of keys that count up, with those that open lines, as in two columns."""

    def span(match: re.Match[str]) -> tuple[float, float]:
        if match["letters"]:
            return 3 * ord(match["letters"][0]), 3 * ord(match["letters"][-1])  # at most one letter is missed
        values = [
            int(re.sub(r"\D", "", key)) + (ord(key[-1].lower()) / 1000) * key[-1].isalpha()
            for key in keys_of(match["numbers"])
        ]
        return values[0], values[-1] if match["numbers"].count(",") == 0 else values[0]

    runs: list[list[re.Match[str]]] = []
    for match in matches:
        fitting = [run for run in runs if 0 < span(match)[0] - span(run[-1])[1] <= WIDEST_STEP]
        runs.append([*max(fitting, key=len, default=[]), match])
    marked = [
        it
        for it in matches
        if it["word"] or (it["numbers"] and it.string[: it.start() + 1].rstrip(" ")[-1:] in "\n")
    ]
    longest = max(runs, key=len, default=[])
    return sorted({*longest, *marked}, key=re.Match.start) if longest[1:] or marked[1:] else longest


def _keyed_after(text: str) -> list[Entry]:
    return [
        Entry(_trimmed(it["name"]), _trimmed(it[0]), keys_of(it["keys"]), start=it.start())
        for it in KEY_AFTER.finditer(text)
        if not re.search(r"\d{4}", it["keys"])  # a year
    ]


def _placed_before(text: str) -> list[Entry]:
    return [
        Entry(words, printed, position=_position(match["place"]), start=match.start())
        for match, words, printed in _stretches(text, list(POSITION_BEFORE.finditer(text)))
    ]


def _placed_after(text: str) -> list[Entry]:
    return [
        Entry(_trimmed(it["name"]), _trimmed(it[0]), position=_position(it["place"]), start=it.start())
        for it in POSITION_AFTER.finditer(text)
    ]


def _stretches(text: str, openings: Sequence[re.Match[str]]) -> Iterator[tuple[re.Match[str], str, str]]:
    """Yield each opening with the text up to the next one, without and with the opening itself."""
    ends = [*(match.start() for match in openings[1:]), len(text)]
    for match, end in zip(openings, ends, strict=False):
        yield match, _trimmed(text[match.end() : end]), _trimmed(text[match.start() : end])


def _position(words: str) -> tuple[str, ...]:
    return tuple(POSITIONS[word] for word in re.findall(r"\w+", fold_text(words)))


def _trimmed(text: str) -> str:
    return JOINING.sub("", " ".join(re.sub(r"(?<=[^\W\d_])-\n(?=[a-z])", "", text).split()))
