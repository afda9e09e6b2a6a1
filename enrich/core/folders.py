"""Which files of a folder or an archive count, and in what order."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from enrich.core.filetypes import (
    IMAGE_FORMATS,
    IMAGE_SUFFIXES,
    PAGE_SUFFIXES,
    format_of,
    head_of,
    is_archive_name,
    is_left_unread,
    split_suffix,
    suffix_of,
    twin_name,
    why_unread,
)

T = TypeVar("T")
NaturalKey = tuple[list[list[int | str]], str]

LIBRARY_MARK = "library.sqlite"  # so that `enrich add .` does not read the library's own copies
# What desktops and file servers keep beside the user's files. Those that start with a dot need no entry.
SYSTEM_NAMES = re.compile(
    r"""__macosx | thumbs\.db | system\ volume\ information | lost\+found | found\.\d{3} | dfsrprivate
    | @eadir | @tmp | @__thumb | @transcode  # Synology's and QNAP's thumbnails
    | [#@$~_](recycled?|recycle[._ ]?bin|trash) | recycle[rd] | (network\ )?recycle[._ ]bin(\ \d+)?
    | network\ trash\ folder | trashbox | temporary\ items
    | [#@~](snapshots?|snapshtable|sharesnap|recently-snapshot) | @gmt-[\d.-]+""",
    re.IGNORECASE | re.VERBOSE,
)
BROKEN_LINK = "this is a link to something that is not there. Mend the link, or delete it."
SYSTEM_SUFFIXES = (".thm", "~")  # a camera's thumbnail, and an editor's backup

NUMBER = re.compile(r"(\d{1,100}|\0[a-z]+\0)")  # a Roman numeral stands between two marks
# A word by itself, or the capitals in "PlateIXa".
WORD = re.compile(r"(?<![A-Z])[IVXLCDM]+(?=[a-z]?(?![^\W\d_]))(?![a-z]{2})|[^\W\d_][a-z]*")
ROMAN = re.compile(r"m{0,3}(cm|cd|d?c{0,4})(xc|xl|l?x{0,4})(ix|iv|v?i{0,4})")
ROMAN_DIGITS = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100, "d": 500, "m": 1000}
FRONT_MATTER = -10_000  # added to a Roman numeral, since pages i to xii come before page 1


def files_in(folder: Path, on_error: Callable[[OSError], None] | None = None) -> list[Path]:
    """Return every file in a folder and its subfolders that is not junk, in reading order."""
    return in_reading_order(_walk(folder, on_error), Path.as_posix)


def image_files(folder: Path) -> list[Path]:
    return [path for path in files_in(folder) if _is_image(path)]


def unread_images(folder: Path) -> Iterator[tuple[Path, str]]:
    """Return the files that could hold a picture but are no `image_files`, each with the cause."""
    paths = files_in(folder)
    read = {twin_name(path.as_posix()) for path in paths if suffix_of(path.name) in IMAGE_SUFFIXES}
    folders = {path.parent for path in paths}
    for path in paths:
        if cause := why_unread(path.as_posix(), read):
            yield path, cause
        elif is_broken_link(path):
            yield path, BROKEN_LINK
        elif is_archive_name(path.name) and path.with_suffix("") not in folders:
            yield path, "the pictures in an archive are not read. Unpack it first."


def is_broken_link(path: Path) -> bool:
    """Whether this is a symbolic link that leads nowhere, and may have led to pictures or their folder."""
    may_matter = suffix_of(path.name) in ("", *PAGE_SUFFIXES) or is_archive_name(path.name)
    return may_matter and path.is_symlink() and not os.path.exists(path)  # noqa: PTH110 - it never raises


def revision_of(path: Path) -> str | None:
    """Return a text that changes when a file is edited, but not when it is renamed. None if it is gone."""
    try:
        status = path.stat()
    except OSError:
        return None
    return f"{status.st_size}-{status.st_mtime_ns}"


def is_junk(name: str) -> bool:
    """Whether a file or folder is one that systems leave beside the user's own."""
    hidden = name.startswith(".") and name not in (".", "..") and not name.endswith(".icloud")
    return hidden or bool(SYSTEM_NAMES.fullmatch(name)) or name.lower().endswith(SYSTEM_SUFFIXES)


def natural_key(name: str) -> NaturalKey:
    """Return a key that sorts p2 before p10, and p40 before p40-insert."""
    stem, suffix = split_suffix(name)
    parts = (name if suffix[1:].isdecimal() else stem).casefold().split("/")
    runs = (enumerate(NUMBER.split(part)) for part in parts)
    return [[_value(run) if place % 2 else run for place, run in part] for part in runs], name


def in_reading_order(items: Iterable[T], name_of: Callable[[T], str]) -> list[T]:
    """Sort in natural order, with "Plate IX" after "Plate V". Items of one name keep their order."""
    named = [(name_of(item).replace("\0", ""), item) for item in items]
    numbered = _roman_prefixes({name for name, _ in named})

    def key(pair: tuple[str, T]) -> NaturalKey:
        def marked(word: re.Match[str]) -> str:
            is_numeral = ROMAN.fullmatch(word[0].lower()) and _prefix(word) in numbered
            return f"\0{word[0]}\0" if is_numeral else word[0]

        return natural_key(WORD.sub(marked, pair[0]) if numbered else pair[0])

    return [item for _, item in sorted(named, key=key)]


def _roman_prefixes(names: Iterable[str]) -> set[str]:
    """Return what the names that count in Roman numerals begin with.

    Only a series tells: "c" and "d" are letters after "a" and "b", and a lone "di" or "mix" is a word.
    """
    numerals: dict[str, set[str]] = defaultdict(set)
    lettered = set()
    for name in names:
        for word in WORD.finditer(split_suffix(name)[0]):
            if ROMAN.fullmatch(text := word[0].lower()):
                numerals[_prefix(word)].add(text)
            elif text in ("a", "b"):
                lettered.add((_prefix(word), text))
    return {
        prefix
        for prefix, found in numerals.items()
        if len(found) > 1 and (max(map(len, found)) > 1 or not {(prefix, "a"), (prefix, "b")} & lettered)
    }


def _prefix(word: re.Match[str]) -> str:
    return word.string[: word.start()].casefold()


def _value(number: str) -> int:
    if number.isdecimal():
        return int(number)
    digits = [ROMAN_DIGITS.get(letter, 0) for letter in number.strip("\0")]
    signed = (-d if d < following else d for d, following in zip(digits, [*digits[1:], 0], strict=True))
    return FRONT_MATTER + sum(signed)


def _walk(top: Path, on_error: Callable[[OSError], None] | None) -> Iterator[Path]:
    visited = set()  # links may lead in a circle
    for name, subfolders, files in os.walk(top, onerror=on_error, followlinks=True):
        folder = Path(name)
        is_library = folder != top and LIBRARY_MARK in files
        if is_library or folder.resolve() in visited:
            subfolders.clear()
            continue
        visited.add(folder.resolve())
        subfolders[:] = sorted(subfolder for subfolder in subfolders if not is_junk(subfolder))
        yield from (folder / file for file in files if not is_junk(file))


def _is_image(path: Path) -> bool:
    is_named_so = suffix_of(path.name) in IMAGE_SUFFIXES
    if is_left_unread(path.name):
        return False
    try:
        return path.is_file() and (is_named_so or format_of(head_of(path)) in IMAGE_FORMATS)
    except OSError:
        return is_named_so  # whoever reads it will say what is wrong
