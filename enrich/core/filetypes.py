"""What a file is. Its first bytes decide, since extensions are often wrong."""

import re
from collections.abc import Container
from enum import Enum, auto
from pathlib import Path

HEAD_BYTES = 1024  # a PDF's header may lie anywhere in these


class Format(Enum):
    IMAGE = auto()
    TIFF = auto()  # an image that may hold many pages
    PDF = auto()
    DJVU = auto()
    ZIP = auto()
    TAR = auto()
    COMPRESSED = auto()  # by gzip, bzip2 or xz
    JSON = auto()


SIGNATURES = {
    Format.TAR: re.compile(
        rb".{148}[ 0-7]{6}[ \0-7]{2}.{101}ustar", re.DOTALL
    ),  # first: it begins with a name
    Format.IMAGE: re.compile(
        rb"""\xff\xd8\xff | \x89PNG | GIF8[79]a | RIFF....WEBP | BM.{12}[\x0c-\x7c]\0\0\0
        | ....ftyp(avi[fs]|hei[cxms]|hev[cx]|m[is]f1) | \0\0\0\x0cjP | \xff\x4f\xff\x51
        | P[1-6]\s+(\d+\s+\d|\#)""",
        re.DOTALL | re.VERBOSE,
    ),
    Format.TIFF: re.compile(rb"II[*+]\0|MM\0[*+]"),
    Format.DJVU: re.compile(rb"AT&TFORM....DJV[UM]", re.DOTALL),
    Format.ZIP: re.compile(rb"PK(\x03\x04|\x05\x06)"),
    Format.COMPRESSED: re.compile(rb"\x1f\x8b\x08|BZh[1-9]|\xfd7zXZ\0"),
    Format.JSON: re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*[{\[]"),  # in UTF-8, -16 or -32
    Format.PDF: re.compile(rb".*%PDF-\d", re.DOTALL),
}
IMAGE_FORMATS = (Format.IMAGE, Format.TIFF)
PAGE_FORMATS = (*IMAGE_FORMATS, Format.PDF, Format.DJVU)
ARCHIVE_FORMATS = (Format.ZIP, Format.TAR, Format.COMPRESSED)


def _suffixes(names: str) -> frozenset[str]:
    return frozenset(f".{name}" for name in names.split())


IMAGE_SUFFIXES = _suffixes(
    "jpg jpeg jpe jfif jp2 j2k jpf jpx png tif tiff webp avif heic heif hif gif bmp pbm pgm ppm pnm"
)
PAGE_SUFFIXES = IMAGE_SUFFIXES | _suffixes("pdf djvu djv")
ARCHIVE_SUFFIXES = _suffixes("zip cbz epub tar cbt tgz tbz tbz2 txz")
COMPRESSED_SUFFIXES = _suffixes("gz bz2 xz zst")
# What follows the true name of an unfinished or spare file, as in `p1.jpg.part`.
LEFTOVER_SUFFIXES = _suffixes("part partial crdownload download icloud bak tmp")
# Some of these begin like a TIFF or a PDF, but would be decoded wrongly.
UNSUPPORTED = {
    _suffixes("dng nef cr2 cr3 crw arw orf raf rw2 pef srw iiq 3fr"): (
        "a camera's raw file is not read. Save it as TIFF or JPEG."
    ),
    _suffixes("jxl jxr wdp psd psb xcf pcx tga pict pct jb2 jbig2 jbg jpm sid ecw exr ai eps"): (
        "this kind of image is not read. Save it as TIFF, PNG or JPEG."
    ),
    _suffixes("mobi azw3 xps oxps ps"): "this kind of document is not read. Save it as a PDF.",
    _suffixes("7z rar cbr cb7 zipx z01 iso"): "this kind of archive is not read. Unpack it first.",
}


def format_of(head: bytes) -> Format | None:
    return next((kind for kind, signature in SIGNATURES.items() if signature.match(head[:HEAD_BYTES])), None)


def head_of(path: Path, size: int = HEAD_BYTES) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def split_suffix(name: str) -> tuple[str, str]:
    """Split a name or a path into its stem and its extension, which is put in lower case."""
    stem, dot, extension = name.rpartition(".")
    has_extension = stem and not stem.endswith("/") and extension and "/" not in extension
    return (stem, dot + extension.lower()) if has_extension else (name, "")


def suffix_of(name: str) -> str:
    return split_suffix(name)[1]


def is_archive_name(name: str) -> bool:
    stem, suffix = split_suffix(name)
    return suffix in ARCHIVE_SUFFIXES or (suffix in COMPRESSED_SUFFIXES and suffix_of(stem) == ".tar")


def is_left_unread(name: str) -> bool:
    """Whether the name alone rules a file out, whatever it begins with."""
    return name.endswith("~") or suffix_of(name) in LEFTOVER_SUFFIXES or bool(why_unread(name))


def why_unread(name: str, read: Container[str] = ()) -> str | None:
    """Return why a file is not read, if it could hold a picture.

    `read` holds the `twin_name` of each file that is: a raw file beside its JPEG is no loss.
    """
    stem, suffix = split_suffix(name)
    if twin_name(name) in read:
        return None
    if suffix in COMPRESSED_SUFFIXES and suffix_of(stem) in PAGE_SUFFIXES:
        return "a compressed page is not read. Unpack it first."
    if suffix in LEFTOVER_SUFFIXES and (suffix_of(stem) in PAGE_SUFFIXES or is_archive_name(stem)):
        return (
            "this is an unfinished download or a spare copy, and the file itself is missing. Fetch it again."
        )
    return next((cause for suffixes, cause in UNSUPPORTED.items() if suffix in suffixes), None)


def twin_name(name: str) -> str:
    """Return what `a/p1.jpg`, `a/P1.NEF`, `a/p1.jpg.part` and iCloud's `a/.p1.jpg.icloud` have in common."""
    stem, suffix = split_suffix(name.replace("/.", "/").removeprefix("."))
    return (split_suffix(stem)[0] if suffix in LEFTOVER_SUFFIXES | COMPRESSED_SUFFIXES else stem).casefold()
