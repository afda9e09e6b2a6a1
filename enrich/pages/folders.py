"""Which files of a folder or an archive count, and in what order."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath

from enrich.pages.formats import IMAGE_SUFFIXES, Format, format_of, head_of, suffix_of

LIBRARY_MARK = "library.sqlite"  # so that `enrich add .` does not read the library's own copies
SYSTEM_NAMES = frozenset({"__macosx", "thumbs.db", "@eadir", "$recycle.bin", "system volume information"})
# These begin like images, but are spare copies, unfinished downloads or a camera's raw files.
SPARE_SUFFIXES = frozenset(
    {".bak", ".tmp", ".part", ".partial", ".crdownload", ".thm", ".dng", ".nef", ".cr2", ".arw", ".ai"}
)


def image_files(folder: Path) -> list[Path]:
    """The images in a folder and its subfolders, in natural order."""
    return [path for path in files_in(folder) if _is_image(path)]


def files_in(folder: Path, on_error: Callable[[OSError], None] | None = None) -> list[Path]:
    """Every file that is not junk, in natural order."""
    return sorted(_walk(folder, on_error), key=lambda path: natural_key(path.as_posix()))


def is_junk(name: str) -> bool:
    """Whether a file or folder is one that systems leave beside the user's own."""
    hidden = name.startswith(".") and name not in (".", "..")
    return hidden or name.endswith("~") or name.lower() in SYSTEM_NAMES or suffix_of(name) in SPARE_SUFFIXES


def natural_key(name: str) -> tuple[list[list[int | str]], str]:
    """Puts p2 before p10, and p40 before p40-insert."""
    path = PurePosixPath(name)
    stem = path.name if path.suffix[1:].isdecimal() else path.stem
    runs = (re.split(r"(\d{1,100})", part.casefold()) for part in (*path.parent.parts, stem))
    return [[int(run) if run.isdecimal() else run for run in part] for part in runs], name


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
    try:
        return path.is_file() and (is_named_so or format_of(head_of(path)) in (Format.IMAGE, Format.TIFF))
    except OSError:
        return is_named_so  # whoever reads it will say what is wrong
