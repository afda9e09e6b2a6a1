"""What a file is. Its first bytes decide, since extensions are often wrong."""

import re
from enum import Enum, auto
from pathlib import Path, PurePath

HEAD_BYTES = 1024  # a PDF's header may lie anywhere in these


class Format(Enum):
    IMAGE = auto()
    TIFF = auto()  # an image that may hold many pages
    PDF = auto()
    ZIP = auto()
    JSON = auto()


SIGNATURES = {
    Format.IMAGE: re.compile(
        rb"""\xff\xd8\xff | \x89PNG | GIF8[79]a | RIFF....WEBP | ....ftypavi[fs] | BM.{12}[\x0c-\x7c]\0\0\0
        | \0\0\0\x0cjP | \xff\x4f\xff\x51 | P[1-6]\s+(\d+\s+\d|\#)""",
        re.DOTALL | re.VERBOSE,
    ),
    Format.TIFF: re.compile(rb"II[*+]\0|MM\0[*+]"),
    Format.ZIP: re.compile(rb"PK(\x03\x04|\x05\x06)"),
    Format.JSON: re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*[{\[]"),  # in UTF-8, -16 or -32
    Format.PDF: re.compile(rb".*%PDF-\d", re.DOTALL),
}
IMAGE_SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jpe", ".jfif", ".jp2", ".j2k", ".jpf", ".jpx", ".png", ".tif", ".tiff"}
    | {".webp", ".avif", ".gif", ".bmp", ".pbm", ".pgm", ".ppm", ".pnm"}
)
ARCHIVE_SUFFIXES = frozenset({".zip", ".cbz"})


def format_of(head: bytes) -> Format | None:
    return next((kind for kind, signature in SIGNATURES.items() if signature.match(head[:HEAD_BYTES])), None)


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def suffix_of(name: str) -> str:
    return PurePath(name).suffix.lower()
