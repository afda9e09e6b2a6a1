"""Splitting a caption's printed lines into its number, its text and its credit."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from enrich.text.words import fold, is_in_capitals

PHRASES = tomllib.loads(Path(__file__).with_name("phrases.toml").read_text("utf-8"))
ANY = {name: f"(?:{'|'.join(patterns)})" for name, patterns in PHRASES.items()}
NUMBER_WORDS = {fold(word): word for word in reversed(PHRASES["numbers"])}
NUMBER_LOOKALIKES = set(PHRASES["no_numbers"])
SAME_WORDS = 0.85  # the similarity of two readings of one running head
LIKE_A_NUMBER_WORD = 0.66  # two letters of three
DIGIT_LOOKALIKES = str.maketrans("lIirOo§", "1111005")

DIGITS = r"[\dlIiOo§]{0,2}[\d§](?:[\dlIiOo§]|r\b| \d+(?=\.[—–])){0,3}"  # an old 1 is a small I
NUMERAL = (  # 76, or 268, 269
    rf"{DIGITS}(?![^\W\d_]{{2}})(?:(?:, ?|[-–]| (?:and|et|und|[ey&]) )\d{{1,4}}(?=\s?[.,—–-]))*"
    r"(?:\s?(?:[a-hA-H]|bis|\([a-hA-H]\))(?=\s?(?:[.:—–]|$)))?"  # 97 b
    r"|[IVXLC][IVXLCl]*\b|[ivxl]+\b|[a-z]\b(?=\s?\.)"  # XIX, n
)
BLOTTED_NUMERAL = r"(?<=[.,] )(?:\w?\d\w?\b|\w{1,3}(?=\W*$|\.?[—–]))"
AFTER_NUMBER = r"[\s.,:)—–-]*"
NUMBER = re.compile(
    r"(?P<word>[^\W_][^\s.,]{1,11}?|N(?=[.,] \d))(?P<stop>\s?[.,:][\s_]*|\s+|(?<!\d)(?=\d))"
    rf"(?P<numeral>(?:{NUMERAL})(?![^\W\d_]\b)|{BLOTTED_NUMERAL}){AFTER_NUMBER}"
)
BARE_NUMBER = re.compile(rf"(\d{{1,3}}(?:\s?[a-h])?)(?=\s?[.)—–](?!\d)){AFTER_NUMBER}")
SENTENCE_START = re.compile(r"(?:(?<=[.;—–])|(?<=\s-))[\s—–-]*(?=\w)")

CREDIT_OPENING = rf"(?:{ANY['made_from']}:?\s+(?:\S+\s+){{0,2}}{ANY['media']}\b|{ANY['credit_openings']})"
# A credit opens a line, a sentence, a clause or a bracket, and runs to the end of the line or the bracket.
CREDIT = re.compile(
    rf"[(\[]\s*(?:{CREDIT_OPENING}|(?:from|after|nach|da|según)\s+(?!the\b|dem\b|[NSOW]\w+en\b))[^)\]]*[)\]]?"
    rf"|(?:^|(?<=[.,;—–]))\W*{CREDIT_OPENING}.*",
    re.IGNORECASE,
)
SIGNATURE = re.compile(rf"\b{ANY['signatures']}\b\W*$(?<! del)", re.IGNORECASE)  # "del" is also "of the"
NOTICE = re.compile(ANY["notices"], re.IGNORECASE)
OWNER = re.compile(rf"\W*{ANY['owners']}\b", re.IGNORECASE)
CHAPTER = re.compile(rf"^\W*{ANY['chapters']}\.?\s+(?:[IVXLC]+|\d+)\b\W*", re.IGNORECASE)
SENTENCE_END = re.compile(r"(?<=[^\W\d_]{4}[.!?])\s+(?=\w)")
SPACED_LETTERS = re.compile(r"(?<!\S)(?:[^\W\d_] ){2,}[^\W\d_](?![^\s.,;:])")
SMALL_CAPITALS = re.compile(r"\b(?!Ma?c)(?=\w*[a-z][A-Z])\w+")  # which OCR reads in both cases: "CoLLEGE"
OLD_LETTERS = str.maketrans({"ſ": "s", "⸗": "-", "¬": "-", "\u00ad": "-"})
FRAKTUR_PAIRS = re.compile(r"(?<=[^\W\d_])[<>]")  # how Tesseract's Fraktur pack writes two ligatures
STRAY_MARKS = " \t|_~^*=<>«»{}\\/•·—–-,;:"


class Parts(NamedTuple):
    text: str
    credit: str | None = None
    number: str | None = None


def part_caption(lines: Sequence[str]) -> Parts:
    """Split the lines of one caption into its text, its credit and its number."""
    number = None
    texts: list[str] = []
    credits: list[str] = []
    for line in _join_broken_lines([tidy(line) for line in lines]):
        if not number:
            number, line = _split_off_number(line, is_first=not texts)
        text, credit = split_credit(line)
        texts += [text] if text else []
        credits += [credit] if credit else []
    return Parts(_trim(" ".join(texts)), "; ".join(credits) or None, number)


def split_number(line: str) -> tuple[str | None, str]:
    """Return the "Fig. 12" that opens a line, put right if it was misread, and the rest of the line."""
    if not (match := NUMBER.match(line)) or not (word := _number_word(match["word"], match["stop"].strip())):
        return None, line
    numeral = re.sub(r"(?<=\d) (?=\d)", "", match["numeral"])
    if digits := re.match(DIGITS, numeral):
        numeral = digits[0].translate(DIGIT_LOOKALIKES) + numeral[digits.end() :]
    return f"{word} {numeral}", line[match.end() :]


def split_entries(parts: Parts) -> list[Parts]:
    """Split "1. The nave. 2. The choir" into the captions that it lists, or none unless they count up."""
    legend = f"{parts.number}. {parts.text}" if parts.number else parts.text
    entries: list[list[str]] = []
    for start in (0, *(match.end() for match in SENTENCE_START.finditer(legend))):
        number, rest = _split_off_number(legend[start:], is_first=True)
        if number and (not entries or len(legend) - start <= len(entries[-1][1])):
            if entries:
                entries[-1][1] = entries[-1][1].removesuffix(legend[start:])
            entries.append([number, rest])
    values = [int(re.sub(r"\D", "", number) or 0) for number, _ in entries]
    counts_up = all(value == values[0] + step for step, value in enumerate(values))
    return [Parts(_trim(text), parts.credit, number) for number, text in entries] if counts_up else []


def _split_off_number(line: str, is_first: bool) -> tuple[str | None, str]:
    """Take out a number that opens a caption, or that has a line or its last sentence to itself."""
    number, rest = split_number(line)
    if number and (is_first or not rest[:1].islower()):
        second, after = split_number(rest)  # "Plate 3, Figure 16"
        return (f"{number}, {second}", after) if second else (number, rest)
    if (bare := BARE_NUMBER.match(line)) and (is_first or bare.end() == len(line)):
        return bare[1], line[bare.end() :]
    for start in SENTENCE_START.finditer(line):
        number, rest = split_number(line[start.end() :])
        if number and not rest:
            return number, line[: start.start()]
    return None, line


def _number_word(word: str, stop: str) -> str | None:
    """Return the word such as "Fig." that this stands for. OCR reads small capitals as "Fic." or "Fro."."""
    plain = fold(word).replace("1", "i")
    if known := NUMBER_WORDS.get(plain):
        word = word.replace("1", "I").strip("-")
        as_printed = word if word.isupper() or word.istitle() else word.capitalize()
        return as_printed + "." * known.endswith(".")
    if not stop and len(plain) < 6:
        return None  # a short word needs its stop, or "Pig I" would be a number
    if stop and plain not in NUMBER_LOOKALIKES and len(plain) <= 3 and plain[0] in "fn":
        return NUMBER_WORDS["fig" if plain[0] == "f" else "no"]
    similarity = {
        known: SequenceMatcher(None, plain, known).ratio()
        for known in NUMBER_WORDS
        if known.startswith("fig") or len(known) > 4
    }
    best = max(similarity, key=lambda known: similarity[known])
    return NUMBER_WORDS[best] if similarity[best] >= (LIKE_A_NUMBER_WORD if stop else 0.8) else None


def split_credit(line: str) -> tuple[str, str]:
    """Return a line without its credit, and the credit."""
    if match := CREDIT.search(line):
        text, credit = f"{line[: match.start()].rstrip()} {line[match.end() :].lstrip(' .')}", match[0]
    elif SIGNATURE.search(line):
        text, *rest = SENTENCE_END.split(line, maxsplit=1)
        text, credit = (text, rest[0]) if rest and len(rest[0].split()) > 1 else ("", line)
    else:
        return line, ""
    return text.strip(), _trim(_unbracketed(credit))


def _unbracketed(credit: str) -> str:
    """Drop a bracket that has no partner. Printers often open a credit's bracket and never close it."""
    credit = re.sub(r"^\W*(?=[\w©])", "", credit)
    return credit if "(" in credit else credit.rstrip(")]}」 ")


def tidy(line: str) -> str:
    """Return a line with modern letters and single spaces. Spaced capitals, "N A V E", are closed up."""
    line = unicodedata.normalize("NFC", line.translate(OLD_LETTERS))
    line = FRAKTUR_PAIRS.sub(lambda sign: {"<": "ch", ">": "ck"}[sign[0]], line)
    line = "".join(c for c in line if c.isprintable() or c.isspace())
    if is_in_capitals(line):
        line = SMALL_CAPITALS.sub(lambda word: word[0].upper(), line)
    line = SPACED_LETTERS.sub(lambda letters: letters[0].replace(" ", ""), line)
    return re.sub(r"\s+(?=[.,;:](?:\s|$))", "", " ".join(line.split())).lstrip(STRAY_MARKS + ".")


def letters_of(text: str) -> str:
    """Return a line's folded letters, without the page number that changes in a running head."""
    return "".join(filter(str.isalpha, fold(text)))


def is_same_head(letters: str, other: str) -> bool:
    """Tell whether two lines' letters are readings of one running head."""
    return SequenceMatcher(None, letters, other).ratio() >= SAME_WORDS


def _join_broken_lines(lines: list[str]) -> list[str]:
    """Mend line-end hyphens, and put a credit that runs over two lines on one."""
    joined: list[str] = []
    for line in filter(None, lines):
        last = joined[-1] if joined else ""
        if re.search(r"[^\W\d_][-=]$", last):
            joined[-1] = last[:-1] + ("-" if _is_compound(last[:-1].split()[-1], line) else "") + line
        elif fold(last) in NUMBER_WORDS or _credit_goes_on(last, line):
            joined[-1] = f"{last} {line}"
        else:
            joined.append(line)
    return joined


def _is_compound(before: str, after: str) -> bool:
    """Tell whether a line-end hyphen is part of the word, as in "Notre-Dame" and "SOUTH-WEST"."""
    compass = re.match(r"(?i)(north|south|nord|sud) (east|west|o[uv]?est|est)", f"{before} {after}")
    return bool(compass) or (before[-1].islower() and after[0].isupper())


def _credit_goes_on(last: str, line: str) -> bool:
    if not (credit := CREDIT.search(last)) or credit.end() < len(last) or last.endswith((")", "]")):
        return False
    unclosed = credit[0].startswith(("(", "[")) and line.rstrip(".").endswith((")", "]"))
    return unclosed or not (last.endswith(".") or line.isupper() or split_number(line)[0])


def _trim(text: str) -> str:
    """Drop stray marks at both ends, and the closing full stop unless it ends an abbreviation."""
    text = text.strip(STRAY_MARKS)
    return text if re.search(r"\.\w\.$", text) else text.rstrip(STRAY_MARKS + ".")
