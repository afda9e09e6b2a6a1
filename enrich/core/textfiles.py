"""Text files as people really save them."""

import codecs
import logging
import re
from functools import cache
from pathlib import Path

# UTF-32 before UTF-16, whose little-endian mark begins its own.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"
UNDECODED = re.compile("\N{REPLACEMENT CHARACTER}")
# What other code pages look like when they are read as the western one.
GARBLED = re.compile(
    r"""[^\0-\xa0«»–—…‘’“”]{4}  # Cyrillic, Greek and Chinese: a run of accented letters
    | \ufffd  # a byte that it has no letter for
    | [ƒ‚]\S?[ƒ‚]  # Japanese kana
    | [A-Za-z][£¥³¹¾¿][a-z]  # Polish and Slovak: a sign in the middle of a word""",
    re.VERBOSE,
)

log = logging.getLogger(__name__)


def read_text(path: Path) -> str:
    return decode_text(path.read_bytes(), str(path))


def decode_text(data: bytes, name: str | None = None) -> str:
    """Decode text in whatever encoding it has. Given the file's `name`, warn if letters come out wrong."""
    encoding = _encoding(data)
    text = data.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    if name and (fault := (GARBLED if encoding == WESTERN else UNDECODED).search(text)):
        _warn_once(name, text.count("\n", 0, fault.start()) + 1)
    return text


def _encoding(data: bytes) -> str:
    """Guess an encoding: by the byte-order mark, else UTF-8 unless it mostly fails, else Windows-1252."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and data[:2].count(0) == 1:  # an ASCII letter in UTF-16
        return "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(errors="replace")
    stray_bytes = text.count("\N{REPLACEMENT CHARACTER}")
    good_letters = len(text) - len(text.encode("ascii", errors="ignore")) - stray_bytes
    return "utf-8" if good_letters >= stray_bytes else WESTERN


@cache
def _warn_once(name: str, line: int) -> None:
    log.warning("%s: line %d has letters that cannot be read right. Save the file as UTF-8.", name, line)
