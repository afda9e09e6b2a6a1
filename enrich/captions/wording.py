"""A caption's printed lines, parted into its number, its text and its credit."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from enrich.captions.words import is_in_capitals

NUMBER_WORDS = (
    r"(?:f[il1]g|\w?ig(?=\.))(?:ure|ura|ur|s)?|pl(?:ate|anche)?|tav(?:ola)?|ta[fb](?:el|ula)?|abb(?:ildung)?|bild|l[aá]m(?:ina)?"
    r"|illus(?:tration)?|engraving|grabado|n[or°º]"
)
NUMERAL = (
    r"(?:\d[\dlIO]{0,3}(?:\s?(?-i:[a-h]|bis)\b(?=\s?(?:[.:—–]|$)))?"  # 76, 97 b
    r"|(?-i:[IVXLC][IVXLCl]*|[ivxl]+)\b|[a-z]\b(?=\s?\.))"  # XIX, n
)
NUMBER = re.compile(
    rf"(?P<number>(?:{NUMBER_WORDS})(?:\s?[.,]\s*|\s+|(?=\d)){NUMERAL}|\d{{1,4}}(?:\s?[a-h])?(?=\s?[.)—–](?!\d)))"
    r"[\s.,:)—–-]*",
    re.IGNORECASE,
)
MISREAD_FIG = re.compile(r"^(?:[^\WFf]?ig|F[il1]g)[.,]")

# A work of art is a credit only where the caption says that the picture was made from it.
MEDIA = (
    r"ph\w{2,3}ogra\w+|photos?|drawings?|engravings?|sketch|prints?|paintings?|etching|lithograph|water-?colou?r"
    r"|picture|woodcut|fotograf\w+|disegno|incisione|stampa|dibujo|grabado|zeichnung|aufnahme|stich|gemälde"
)
CREDIT_OPENING = (
    rf"(?:fro?[mn]\w?|after|da|de|según|nach)\s+(?:\S+\s+){{0,2}}(?:{MEDIA})\b"
    r"|from\s+\S+['’]s\s+[\"“‘']"
    r"|(?:(?:e?specially|kindly)\s+)?(?:drawn|engraved|photo\w*\.?|etched|sketched|painted|lent|reproduced|published|printed)\s+(?:and\s+\w+\s+)?(?:by|from)\b"
    r"|(?:by\s+(?:kind\s+)?(?:permission|courtesy)|courtesy\s+of|copyright)\b|©"
    r"|(?:phot|photo|fot|foto|aufn|gez|dis)(?:\.|:|(?<=o)\s)(?=\s*\w)|(?:cliché|d['’]apr[eè]s)\s"
    r"|(?:dessin|gravure|photographie|disegno|fotograf[ií]a|dibujo|zeichnung|aufnahme|verlag|gezeichnet|gestochen)"
    r"\s+(?:(?:del?|di|von|des)\s|dell['’])|(?:dessiné|gravé)\s+par\s"
)
# A credit opens a line, a sentence, a clause or a bracket, and runs to the end of the line or the bracket.
CREDIT = re.compile(
    rf"[(\[]\s*(?:{CREDIT_OPENING}|(?:from|after|nach|da|según)\s+(?!the\b|dem\b|[NSOW]\w+en\b))[^)\]]*[)\]]?"
    rf"|(?:^|(?<=[.,;—–]))\W*(?:{CREDIT_OPENING}).*",
    re.IGNORECASE,
)
# Engravers and photographers sign with a closing word: "… del.", "… sculp.", "…, Photo.]"
SIGNATURE = re.compile(
    r"\b(?:ph[oa][tl]o?|photo[dlj]|fot|delt?|delin|sculps?t?|sculpsit|sc|fecit|fec|pinxit|pinx|lith|inc|gez|gest)\b\W*$",
    re.IGNORECASE,
)
SENTENCE_END = re.compile(r"(?<=[^\W\d_]{4}[.!?])\s+(?=\w)")
SPACED_LETTERS = re.compile(r"(?<!\S)(?:[^\W\d_] ){2,}[^\W\d_](?![^\s.,;:])")
# OCR reads an I and its stop as an L: "F.R.LB.A.", "EDWARD IL".
INITIAL_I = re.compile(r"(?<=\b[A-Z]\.)(?:L ?|[1l]\.)(?=[A-Z]\.)")
NUMERAL_I = re.compile(r"(?<=\w )([XV]*I{1,2})[Ll]\.?$")
# It reads some small capitals as small letters: "CoLLEGE".
SMALL_CAPITALS = re.compile(r"\b(?!Ma?c)(?=\w*[a-z][A-Z])\w+")
OLD_LETTERS = str.maketrans({"ſ": "s", "⸗": "-", "¬": "-", "\u00ad": "-"})
FRAKTUR_PAIRS = re.compile(r"(?<=[^\W\d_])[<>]")  # how Tesseract's Fraktur pack writes two ligatures
STRAY_MARKS = " \t|_~^*=<>«»{}\\/•·—–-,;:"


class Parts(NamedTuple):
    text: str
    credit: str | None = None
    number: str | None = None


def part_caption(lines: Sequence[str]) -> Parts:
    number = None
    texts: list[str] = []
    credits: list[str] = []
    for line in _join_broken_lines([tidy(line) for line in lines]):
        if not number and (match := NUMBER.match(line)) and (not texts or match.end() == len(line)):
            number, line = MISREAD_FIG.sub("Fig.", match["number"].strip()), line[match.end() :]
        text, credit = split_credit(line)
        texts += [text] if text else []
        credits += [credit] if credit else []
    return Parts(_trim(NUMERAL_I.sub(r"\1I", " ".join(texts))), "; ".join(credits) or None, number)


def split_credit(line: str) -> tuple[str, str]:
    """A line without its credit, and the credit."""
    if match := CREDIT.search(line):
        text, credit = f"{line[: match.start()].rstrip()} {line[match.end() :].lstrip(' .')}", match[0]
    elif SIGNATURE.search(line) and not line.endswith(
        (" del", " DEL")
    ):  # also Italian and Spanish for "of the"
        text, *rest = SENTENCE_END.split(line, maxsplit=1)
        text, credit = (text, rest[0]) if rest and len(rest[0].split()) > 1 else ("", line)
    else:
        return line, ""
    return text.strip(), _trim(_unbracketed(credit))


def _unbracketed(credit: str) -> str:
    """Printers often open a credit's bracket and never close it, or the other way round."""
    credit = re.sub(r"^\W*(?=[\w©])", "", credit)
    return credit if "(" in credit else credit.rstrip(")]} ")


def tidy(line: str) -> str:
    """Modern letters and single spaces. "T H E  N A V E" closes up, where wider gaps part its words."""
    line = unicodedata.normalize("NFC", line.translate(OLD_LETTERS))
    line = FRAKTUR_PAIRS.sub(lambda sign: {"<": "ch", ">": "ck"}[sign[0]], line)
    line = "".join(c for c in line if c.isprintable() or c.isspace())
    line = INITIAL_I.sub("I.", line)
    if is_in_capitals(line):
        line = SMALL_CAPITALS.sub(lambda word: word[0].upper(), line)
    line = SPACED_LETTERS.sub(lambda letters: letters[0].replace(" ", ""), line)
    return re.sub(r"\s+(?=[.,;:](?:\s|$))", "", " ".join(line.split())).lstrip(STRAY_MARKS + ".")


def _join_broken_lines(lines: list[str]) -> list[str]:
    """Mend line-end hyphens, and put a credit that runs over two lines on one."""
    joined: list[str] = []
    for line in filter(None, lines):
        last = joined[-1] if joined else ""
        if re.search(r"[^\W\d_][-=]$", last):
            joined[-1] = last[:-1] + ("-" if _is_compound(last[:-1].split()[-1], line) else "") + line
        elif _credit_goes_on(last, line):
            joined[-1] = f"{last} {line}"
        else:
            joined.append(line)
    return joined


def _is_compound(before: str, after: str) -> bool:
    """ "Notre-/Dame" and "SOUTH-/WEST" keep their hyphens."""
    compass = before.lower() in ("north", "south", "nord", "sud") and re.match(
        r"(?i)east|west|o[uv]?est|est", after
    )
    return bool(compass) or (before[-1].islower() and after[0].isupper())


def _credit_goes_on(last: str, line: str) -> bool:
    if not (credit := CREDIT.search(last)) or credit.end() < len(last) or last.endswith((")", "]")):
        return False
    unclosed = credit[0].startswith(("(", "[")) and line.rstrip(".").endswith((")", "]"))
    return unclosed or not (last.endswith(".") or line.isupper() or NUMBER.match(line))


def _trim(text: str) -> str:
    """Without stray marks at the ends, or the closing full stop unless it ends an abbreviation."""
    text = text.strip(STRAY_MARKS)
    return text if re.search(r"\.\w\.$", text) else text.rstrip(STRAY_MARKS + ".")
