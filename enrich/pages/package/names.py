"""What a file's path says: which page it is, and which copy of that page."""

import re
from dataclasses import dataclass
from functools import lru_cache

from enrich.core.filetypes import (
    ARCHIVE_SUFFIXES,
    COMPRESSED_SUFFIXES,
    PAGE_SUFFIXES,
    split_suffix,
)

# The words by which digitisation workflows tell the copies of a page apart.
MASTER = frozenset(["master", "masters", "preservation", "archival"])
THUMBNAIL = frozenset(
    ["thumb", "thumbs", "thumbnail", "thumbnails", "tn", "preview", "previews", "vignettes"]
)
DERIVATIVE = THUMBNAIL | frozenset(["access", "derivative", "derivatives", "service", "presentation"])
# These may as well part one set of pages from another, so they prove nothing by themselves.
VAGUE_WORDS = """original originals orig raw obj copy copies web screen display default max min large medium
small full high low hi lo res hires lowres highres resolution size bw text ocr alto hocr xml fulltext image
images img scans media data objects tiffs tifs jpegs jpgs"""
VAGUE = {
    *VAGUE_WORDS.split(),
    *(suffix[1:] for suffix in PAGE_SUFFIXES | ARCHIVE_SUFFIXES | COMPRESSED_SUFFIXES),
}
ROLES = MASTER | DERIVATIVE | VAGUE

TOKEN = re.compile(r"(?P<role>jp2|j2k|jpeg ?2000|\d+ ?(?:dpi|ppi|px)|\d{2,}x\d{2,})|\d{1,100}|[^\W\d_]+")
DIGITS = re.compile(r"\d+")

Tokens = tuple[str, ...]


@dataclass(frozen=True)
class PageName:
    """`vol1/master/bk_0007.tif` has the place `vol 1`, the words `bk 7` and the role `master`."""

    folder: str
    suffix: str
    place: tuple[Tokens, ...]  # the folders, without their roles
    words: Tokens  # the file's name, without its roles
    roles: frozenset[str]

    @property
    def identity(self) -> tuple[tuple[Tokens, ...], Tokens]:
        return self.place, self.words

    @property
    def numbers(self) -> Tokens:
        """What copies have in common even where each set has a prefix of its own."""
        return tuple(filter(str.isdecimal, self.words)) or self.words

    @property
    def pattern(self) -> Tokens:
        return tuple(word for word in self.words if not word.isdecimal())

    @property
    def series(self) -> tuple[str, str, frozenset[str]]:
        """The same for the files of one set of copies, also where each page has a folder of its own."""
        return DIGITS.sub("#", self.folder), self.suffix, self.roles


def page_name(path: str) -> PageName:
    folder, _, name = path.rpartition("/")
    stem, suffix = split_suffix(name)
    place, folder_roles = _place(folder)
    words, roles = _split(stem)
    return PageName(folder, suffix, place, words, folder_roles | roles)


@lru_cache(maxsize=256)
def _place(folder: str) -> tuple[tuple[Tokens, ...], frozenset[str]]:
    """Return a folder's words and roles.

    An archive and the folder in it often have one name, which counts once.
    """
    parts = [_split(part) for part in folder.split("/")]
    place = [words for words, _ in parts if words]
    once = tuple(words for words, before in zip(place, [None, *place], strict=False) if words != before)
    return once, frozenset().union(*(roles for _, roles in parts))


def _split(name: str) -> tuple[Tokens, frozenset[str]]:
    words, roles = [], set()
    for token in TOKEN.finditer(name.casefold()):
        if token["role"] or token[0] in ROLES:
            roles.add(token[0])
        else:
            words.append(str(int(token[0])) if token[0].isdecimal() else token[0])
    return tuple(words), frozenset(roles)
