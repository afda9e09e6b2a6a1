"""Where an export goes: standard output, one file, or a folder of files."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PurePath
from typing import BinaryIO

from enrich.core.errors import UsageError
from enrich.core.files import replacing, write_atomically
from enrich.core.regions import PageLayout

# The formats that can bring the pages' images along, each called like those of BOOK_FORMATS.
WITH_IMAGES = {
    "page": "enrich.exports.page_xml:PAGE.write_with_images",
    "alto": "enrich.exports.alto:ALTO.write_with_images",
}


@contextmanager
def open_output(out: Path | None) -> Iterator[BinaryIO]:
    """Open a file or standard output for bytes, so that the encoding is the format's, not the terminal's."""
    if out is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif out.is_dir():
        raise UsageError(f"{out}: this is a folder, and this format is one file. Give --out a file name.")
    else:
        is_stream = out.exists() and (out.is_symlink() or not out.is_file())  # such as /dev/stdout
        with out.open("wb") if is_stream else replacing(out) as file:
            yield file


def write_documents(
    documents: Iterable[tuple[str, bytes]], how_many: int, out: Path | None, mark: bytes = b""
) -> None:
    """Write named documents into the folder `out`. A single one may go to a file or to standard output.

    A file in the folder is replaced only if it holds `mark`, since the user did not name it.
    """
    if out is not None and (out.is_dir() or out.suffix.lower() not in (".xml", ".json")):
        out.mkdir(parents=True, exist_ok=True)
        for name, data in documents:
            refuse_foreign_file(out / name, mark)
            write_atomically(out / name, data)
    elif how_many > 1:
        raise UsageError(f"this makes {how_many} files. Give --out a folder for them.")
    else:
        for _, data in documents:
            with open_output(out) as file:
                file.write(data)


def refuse_foreign_file(path: Path, mark: bytes, described_in: Path | None = None) -> None:
    """Raise UsageError if there is a file at `path`, and neither it nor its description holds our `mark`."""
    witness = described_in or path
    if path.exists() and not (witness.is_file() and mark in witness.read_bytes()):
        raise UsageError(
            f"{path}: Enrich did not write this file, so it is not replaced. "
            "Give --out another folder, or move the file away."
        )


class PageNames:
    """A file name for each page: the input's own, told apart where two would be alike."""

    def __init__(self, suffix: str) -> None:
        self._suffix = suffix
        self._taken: set[str] = set()

    def __call__(self, layout: PageLayout) -> str:
        stem = re.sub(r'[<>:"\\|?*\x00-\x1f]', "_", PurePath(layout.file).stem)[:100] or "page"
        if layout.number > 1 or PurePath(layout.file).suffix.lower() == ".pdf":
            stem = f"{stem}-{layout.number:04}"
        names = (stem if n == 1 else f"{stem}~{n}" for n in count(1))
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name + self._suffix
