"""A stored file, on disk or in an archive: the readers of formats need not know which."""

import hashlib
import io
import os
import stat
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import IO

from enrich.pages.faults import PASSWORD, UnreadableError
from enrich.pages.folders import is_junk, natural_key
from enrich.pages.formats import HEAD_BYTES, head_of
from enrich.pages.limits import MAX_ARCHIVE_BYTES, check_bytes

# A larger file is known by its size and this many blocks spread over it: a book of masters has 50 GB.
FINGERPRINT_BLOCKS = 128
BLOCK_BYTES = 16_384
ZIP_ENCRYPTED = 0x1
ZIP_UTF8_NAME = 0x800


@dataclass(frozen=True)
class Stored:
    name: str
    size: int
    open: Callable[[], IO[bytes]]
    head: Callable[[], bytes]
    fingerprint: Callable[[], str]  # depends on the content alone

    def read(self) -> bytes:
        check_bytes(self.size)
        with self.open() as file:
            return file.read()


def stored_file(path: Path) -> Stored:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise UnreadableError("this is not a regular file. Save it as one first.")
    return Stored(
        printable(path),
        status.st_size,
        open=lambda: path.open("rb"),
        head=lambda: head_of(path),
        fingerprint=lambda: _fingerprint(path),
    )


def printable(path: str | Path) -> str:
    """A path as text that can be printed and stored, even if its bytes are not UTF-8."""
    return os.fsencode(path).decode(errors="replace")


def archive_members(path: Path) -> list[Stored]:
    """The files of a ZIP archive in natural order. Nothing is ever unpacked to disk."""
    archive = _Archive(path)
    names = {entry: _member_name(entry) for entry in archive.entries}
    entries = [e for e, name in names.items() if name and not e.is_dir() and not _in_junk(name)]
    if any(entry.flag_bits & ZIP_ENCRYPTED for entry in entries):
        raise UnreadableError(PASSWORD)
    check_bytes(sum(entry.file_size for entry in entries), MAX_ARCHIVE_BYTES)
    return [archive.member(e, names[e]) for e in sorted(entries, key=lambda e: natural_key(names[e]))]


class _Archive:
    """Stays open while its pages are in use, since opening reads the whole list of members."""

    def __init__(self, path: Path) -> None:
        try:
            self._zip = zipfile.ZipFile(path)
        except (NotImplementedError, UnicodeDecodeError) as error:
            raise zipfile.BadZipFile from error
        self.entries = self._zip.infolist()
        # Packed bytes cannot be read out of order, so a PDF or TIFF stays unpacked for its next page.
        self._unpacked = lru_cache(maxsize=1)(self._read)

    def member(self, entry: zipfile.ZipInfo, name: str) -> Stored:
        return Stored(
            name,
            entry.file_size,
            open=lambda: io.BytesIO(self._unpacked(entry, entry.file_size)),
            head=lambda: self._read(entry, HEAD_BYTES),
            fingerprint=lambda: f"{entry.CRC:08x}{entry.file_size:x}",
        )

    def _read(self, entry: zipfile.ZipInfo, size: int) -> bytes:
        check_bytes(size)
        try:
            with self._zip.open(entry) as file:
                return file.read(size)
        except NotImplementedError as error:
            raise UnreadableError("it is packed in an unusual way. Unpack the archive first.") from error
        except ValueError as error:
            raise zipfile.BadZipFile from error


def _member_name(entry: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 names without saying so, and some Windows tools write backslashes."""
    name = entry.filename.replace("\\", "/")
    try:
        return name if entry.flag_bits & ZIP_UTF8_NAME else name.encode("cp437").decode()
    except UnicodeError:
        return name


def _in_junk(name: str) -> bool:
    return any(map(is_junk, name.split("/")))


def _fingerprint(path: Path) -> str:
    with path.open("rb", buffering=0) as file:
        size = file.seek(0, io.SEEK_END)
        digest = hashlib.sha256(b"%d:" % size)
        step = max(BLOCK_BYTES, size // FINGERPRINT_BLOCKS)
        for start in (*range(0, size, step), max(0, size - BLOCK_BYTES)):
            file.seek(start)
            digest.update(file.read(BLOCK_BYTES))
    return digest.hexdigest()[:32]
