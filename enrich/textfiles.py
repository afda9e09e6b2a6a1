"""Text files as people really save them."""

import codecs
from pathlib import Path

# UTF-32 before UTF-16, whose little-endian mark begins its own.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    return decode_text(path.read_bytes())


def decode_text(data: bytes) -> str:
    return data.decode(_encoding(data), errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    """By the byte-order mark, else UTF-8 unless it mostly fails, else Windows' western code page."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and data[:2].count(0) == 1:  # an ASCII letter in UTF-16
        return "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(errors="replace")
    stray_bytes = text.count("\N{REPLACEMENT CHARACTER}")
    good_letters = len(text) - len(text.encode("ascii", errors="ignore")) - stray_bytes
    return "utf-8" if good_letters >= stray_bytes else "cp1252"
