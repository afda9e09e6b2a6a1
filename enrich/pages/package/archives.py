"""The files in a ZIP or TAR archive, and in the archives inside it.

Members are read where they lie. Only a compressed TAR, or a compressed archive inside another, is unpacked,
and then into one temporary file with no name: no name from an archive ever reaches the file system.
"""

import bz2
import errno
import gzip
import lzma
import posixpath
import struct
import tarfile
import tempfile
import threading
import weakref
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import IO, Any

from enrich.core.filetypes import ARCHIVE_FORMATS, Format, is_archive_name, is_left_unread, suffix_of
from enrich.core.folders import in_reading_order, is_junk
from enrich.pages import faults
from enrich.pages.faults import DAMAGED, PARTLY_LOST, PASSWORD, Problems, UnreadableError
from enrich.pages.storage import ReadAt, Stored, printable, window

ZIP_ENCRYPTED = 0x1
ZIP_UTF8_NAME = 0x800
ZIP_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of the name and the extra field
ZIP_PEEK_BYTES = 65_536  # a read that ends within these unpacks no further
CHUNK_BYTES = 1 << 20
DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f": gzip.open,
    b"B": bz2.open,
    b"\xfd": lzma.open,
}

UNUSUAL = "it is packed in an unusual way. Unpack the archive first."
ADVICE = "If you trust it, unpack it first."
SWELLS = f"it unpacks to over {faults.MAX_PACKING_RATIO} times its size, which scans do not. {ADVICE}"


class _LimitError(Exception):
    """Unlike a damaged member, this stops the whole archive."""


def is_archive(file: Stored) -> bool:
    """Whether to unpack a file that the user did not name. Its name counts: office documents are ZIPs too."""
    if is_archive_name(file.path):
        return file.format in ARCHIVE_FORMATS or suffix_of(file.path) == ".tar"  # old TARs have no signature
    is_bare = not suffix_of(file.path) and not is_left_unread(file.path)
    return is_bare and file.format in (Format.ZIP, Format.TAR)


def unpack(archive: Stored, problems: Problems) -> list[Stored]:
    """Return an archive's files in reading order. An inner one that cannot be read is added to `problems`."""
    try:
        return list(_Unpacker(archive.size, problems).files(archive, 1))
    except _LimitError as error:
        raise UnreadableError(str(error)) from error


def zip_members(archive: Stored) -> list[Stored]:
    """Return the files of one ZIP, with the archives inside it left shut."""
    return in_reading_order(_Zip(archive).members, lambda member: member.path)


class _Unpacker:
    """Holds the limits over one archive and all that lies inside it."""

    def __init__(self, size: int, problems: Problems) -> None:
        self._problems = problems
        self._allowance = faults.MAX_PACKING_RATIO * size
        self._files = self._bytes = self._readable_bytes = self._spooled = 0
        self._lock = threading.Lock()

    def files(self, archive: Stored, depth: int) -> Iterator[Stored]:
        if depth > faults.MAX_ARCHIVE_DEPTH:
            raise _LimitError(f"its archives are nested more than {faults.MAX_ARCHIVE_DEPTH} deep. {ADVICE}")
        zipped = _Zip(archive) if archive.format is Format.ZIP else None
        listed = map(self._counted, zipped.members if zipped else self._tar_members(archive))
        for member in in_reading_order(listed, lambda member: member.path):
            with self._problems.noting(member.name):
                if is_archive(member):
                    yield from self.files(self._seekable(member, zipped) if zipped else member, depth + 1)
                else:
                    yield member

    def _counted(self, member: Stored) -> Stored:
        self._files += 1
        self._bytes += member.size
        if member.size <= faults.MAX_UNPACKED_BYTES:  # a larger one is refused by itself, unread
            self._readable_bytes += member.size
        if self._files > faults.MAX_ARCHIVE_FILES:
            raise _LimitError(f"it holds more files than the limit of {faults.MAX_ARCHIVE_FILES:,}. {ADVICE}")
        self._check_total(self._bytes)
        if self._readable_bytes > max(faults.MAX_UNPACKED_BYTES, self._allowance):
            raise _LimitError(SWELLS)
        return member

    def _check_total(self, size: int) -> None:
        if size > faults.MAX_ARCHIVE_BYTES:
            raise _LimitError(
                f"it unpacks to over the limit of {faults.MAX_ARCHIVE_BYTES // 10**9} GB. {ADVICE}"
            )

    def _tar_members(self, archive: Stored) -> Iterator[Stored]:
        if archive.format is Format.COMPRESSED:
            with archive.open() as packed, DECOMPRESSORS[archive.read_at(0, 1)](packed) as stream:
                archive = self._spool(archive, stream, lambda _: packed.tell())
            if archive.format is not Format.TAR:
                raise UnreadableError("this compressed file is no TAR archive. Unpack it first.")
        return _tar_members(archive, self._problems)

    def _seekable(self, member: Stored, holder: "_Zip") -> Stored:
        entry = holder.members[member]
        if entry.compress_type == zipfile.ZIP_STORED:
            return replace(member, read_at=holder.in_place(entry))
        with holder.stream(entry) as stream:
            return self._spool(member, stream, lambda size: size * entry.compress_size // entry.file_size)

    def _spool(self, file: Stored, stream: IO[bytes], packed_size: Callable[[int], int]) -> Stored:
        """Unpack a stream into the temporary file.

        A stream tells its length only at its end, so the ratio is checked stretch by stretch.
        """
        start, size, checked, checked_packed = self._spooled, 0, 0, 0
        while chunk := stream.read(CHUNK_BYTES):
            self._append(chunk)
            size += len(chunk)
            if size - checked >= faults.RATIO_STRETCH_BYTES:
                if size - checked > faults.MAX_PACKING_RATIO * (packed_size(size) - checked_packed):
                    raise _LimitError(SWELLS)
                checked, checked_packed = size, packed_size(size)
        return replace(file, size=size, read_at=window(self._read_spooled, start, size), on_disk=None)

    def _append(self, chunk: bytes) -> None:
        self._check_total(self._spooled + len(chunk))
        if self._spooled > max(faults.RATIO_STRETCH_BYTES, self._allowance):
            raise _LimitError(SWELLS)
        try:
            self._temporary.seek(self._spooled)
            self._temporary.write(chunk)
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
            raise _LimitError(
                f"{tempfile.gettempdir()} has no room to unpack it. Unpack it first, or set TMPDIR."
            ) from error
        self._spooled += len(chunk)

    def _read_spooled(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._temporary.seek(offset)
            return self._temporary.read(size)

    @cached_property
    def _temporary(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115 - it lasts as long as the pages in it
        weakref.finalize(self, file.close)
        return file


class _Zip:
    """Stays open while its pages are in use, since opening reads the whole list of members."""

    def __init__(self, archive: Stored) -> None:
        self._archive = archive
        with _zip_errors():
            self._zip = zipfile.ZipFile(replace(archive, on_disk=None).open())
        self.members: dict[Stored, zipfile.ZipInfo] = {}
        for entry in self._zip.infolist():
            if _is_own(name := _zip_name(entry)):
                if entry.flag_bits & ZIP_ENCRYPTED:
                    raise UnreadableError(PASSWORD)
                member = _member(archive, name, entry.file_size, partial(self._read_at, entry))
                self.members[replace(member, checksum=f"{entry.CRC:08x}{entry.file_size:x}")] = entry

    @contextmanager
    def stream(self, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
        with _zip_errors(), self._zip.open(entry) as file:
            yield file

    def in_place(self, entry: zipfile.ZipInfo) -> ReadAt:
        """Return a reader for a member that is not compressed."""
        with _zip_errors():
            lengths = ZIP_HEADER.unpack(self._archive.read_at(entry.header_offset, ZIP_HEADER.size))
        return window(
            self._archive.read_at, entry.header_offset + ZIP_HEADER.size + sum(lengths), entry.file_size
        )

    def _read_at(self, entry: zipfile.ZipInfo, offset: int, size: int) -> bytes:
        if offset + size > ZIP_PEEK_BYTES:
            return _unpacked(self, entry)[offset : offset + size]
        with self.stream(entry) as file:
            return file.read(offset + size)[offset:]


@lru_cache(maxsize=2)
def _unpacked(archive: _Zip, entry: zipfile.ZipInfo) -> bytes:
    """Return a member's bytes, and keep them.

    Packed bytes cannot be read out of order, so a PDF or TIFF stays unpacked for its next page.
    """
    faults.check_bytes(entry.file_size)
    with archive.stream(entry) as file:
        return file.read(entry.file_size)


@contextmanager
def _zip_errors() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise UnreadableError(UNUSUAL) from error
    except (ValueError, OverflowError, struct.error) as error:
        raise UnreadableError(DAMAGED) from error


def _zip_name(entry: zipfile.ZipInfo) -> str:
    """Return a member's name.

    macOS writes UTF-8 names without saying so, and some Windows tools write backslashes.
    """
    name = entry.filename.replace("\\", "/")
    try:
        return name if entry.flag_bits & ZIP_UTF8_NAME else name.encode("cp437").decode()
    except UnicodeError:
        return name


def _tar_members(archive: Stored, problems: Problems) -> Iterator[Stored]:
    plain: dict[str, Stored] = {}
    links: list[tuple[str, str]] = []
    for entry in _tar_entries(archive, problems):
        if entry.isdir() or not _is_own(name := printable(entry.name)):
            continue
        if entry.islnk() or entry.issym():
            folder = posixpath.dirname(name) if entry.issym() else ""
            links.append((name, posixpath.join(folder, printable(entry.linkname))))
        elif entry.isfile():
            read_at = window(archive.read_at, entry.offset_data, entry.size)
            member = _member(archive, name, entry.size, _refusal(UNUSUAL) if entry.issparse() else read_at)
            plain[posixpath.normpath(name)] = member
            yield member
    for name, target in links:
        if found := plain.get(posixpath.normpath(target)):
            yield _member(archive, name, found.size, found.read_at)
        else:
            yield _member(archive, name, 0, _refusal("it is a link to a file outside the archive."))


def _tar_entries(archive: Stored, problems: Problems) -> Iterator[tarfile.TarInfo]:
    """Yield a TAR's entries, up to the damage if there is any."""
    end = None
    with archive.open() as file:
        try:
            with tarfile.open(fileobj=file, mode="r:") as tar:
                while (entry := tar.next()) and entry.size >= 0 and tar.offset > entry.offset:
                    if entry.issparse() or entry.offset_data + entry.size <= archive.size:
                        yield entry
                end = archive.read_at(tar.offset, tarfile.BLOCKSIZE)
        except (tarfile.TarError, ValueError, OverflowError, RecursionError, IndexError):
            pass
    if end != bytes(tarfile.BLOCKSIZE):
        problems.add(archive.name, PARTLY_LOST)


def _refusal(cause: str) -> ReadAt:
    def refuse(offset: int, size: int) -> bytes:
        raise UnreadableError(cause)

    return refuse


def _is_own(name: str) -> bool:
    return bool(name) and not name.endswith("/") and not any(map(is_junk, name.split("/")))


def _member(archive: Stored, name: str, size: int, read_at: ReadAt) -> Stored:
    name = "".join(c if c.isprintable() else " " for c in name.removeprefix("./"))
    member = f"{archive.member}: {name}" if archive.member else name
    return Stored(archive.file, member, f"{archive.path}/{name.lstrip('/')}", size, read_at)
