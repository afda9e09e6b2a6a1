"""A stored file, on disk or in an archive: the readers of formats need not know which."""

import hashlib
import io
import os
import stat
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from enrich.core.filetypes import HEAD_BYTES, Format, format_of
from enrich.pages.faults import UnreadableError, check_bytes

# A larger file is known by its size and this many blocks spread over it: a book of masters has 50 GB.
FINGERPRINT_BLOCKS = 128
BLOCK_BYTES = 16_384

ReadAt = Callable[[int, int], bytes]  # from an offset, up to so many bytes


@dataclass(frozen=True, eq=False)
class Stored:
    file: str  # the file on disk, as the user named it
    member: str  # its name inside that file, if that is an archive
    path: str  # from the top of the input, with each archive as a folder
    size: int
    read_at: ReadAt
    checksum: str | None = None  # of the content, where its archive records one
    on_disk: Path | None = None

    @property
    def name(self) -> str:
        return f"{self.file}: {self.member}" if self.member else self.file

    @cached_property
    def format(self) -> Format | None:
        return format_of(self.read_at(0, HEAD_BYTES))

    @cached_property
    def fingerprint(self) -> str:
        """Depends on the content alone. Libraries know their pages by it, so it must never change."""
        if self.checksum:
            return self.checksum
        digest = hashlib.sha256(b"%d:" % self.size)
        step = max(BLOCK_BYTES, self.size // FINGERPRINT_BLOCKS)
        with self.open() as file:
            for start in (*range(0, self.size, step), max(0, self.size - BLOCK_BYTES)):
                file.seek(start)
                digest.update(file.read(BLOCK_BYTES))
        return digest.hexdigest()[:32]

    def open(self) -> IO[bytes]:
        return (
            self.on_disk.open("rb") if self.on_disk else io.BufferedReader(_Reader(self.read_at, self.size))
        )

    def read(self) -> bytes:
        check_bytes(self.size)
        return self.read_at(0, self.size)


def stored_file(path: Path, top: Path | None = None) -> Stored:
    """Return a file on disk. `top` is the folder that the user named, if they did not name this file."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise UnreadableError("this is not a regular file. Save it as one first.")

    def read_at(offset: int, size: int) -> bytes:
        with path.open("rb") as file:  # for each read, since a folder may hold more files than can be open
            file.seek(offset)
            return file.read(size)

    inside = printable(path.relative_to(top).as_posix() if top else path.name)
    return Stored(printable(path), "", inside, status.st_size, read_at, on_disk=path)


def window(read_at: ReadAt, start: int, length: int) -> ReadAt:
    """Return a stretch of a file, as a file of its own."""
    return lambda offset, size: read_at(start + offset, max(0, min(size, length - offset)))


def printable(path: str | Path) -> str:
    """Return a path as text that can be printed and stored, even if its bytes are not UTF-8."""
    return os.fsencode(path).decode(errors="replace")


class _Reader(io.RawIOBase):
    def __init__(self, read_at: ReadAt, size: int) -> None:
        self._read_at, self._size, self._position = read_at, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError("a place before the start of the file")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        data = self._read_at(self._position, len(buffer)) if self._position < self._size else b""
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
