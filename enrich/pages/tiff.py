"""Lifts one frame out of a TIFF as a TIFF of its own, without decoding it.

Pillow and tifffile would decode the frame to copy it, and Pillow stops at a frame that it cannot decode.
"""

import io
import struct
from dataclasses import dataclass
from itertools import accumulate
from typing import IO

from enrich.pages.faults import DAMAGED, UnreadableError, check_bytes, check_page_count

SUBFILE_TYPE, WIDTH, HEIGHT, BITS, COMPRESSION = 254, 256, 257, 258, 259
OLD_JPEG = 6  # a compression whose tables lie anywhere in the file
THUMBNAIL_OR_MASK = 0b101  # bits of SUBFILE_TYPE
BYTE_COUNTS_OF = {273: 279, 324: 325}  # the offsets of strips, and of tiles
POINTERS = frozenset({330, 34665, 34853})  # to further directories: smaller copies, EXIF and GPS
TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 16: 8}
LONG = 4
INTEGER_CODES = {1: "B", 3: "H", LONG: "I", 16: "Q"}


@dataclass(frozen=True)
class Frame:
    offset: int  # of its directory
    width: int
    height: int
    is_bitonal: bool


@dataclass(frozen=True)
class _Field:
    type: int
    count: int
    value: bytes  # or where the value lies, if it does not fit here


class TiffFile:
    """A classic TIFF or a BigTIFF, in either byte order."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._size = file, size
        header = self._read(0, 8)
        self._order = "<" if header.startswith(b"II") else ">"
        big = b"+" in header[2:4]
        self._offset = struct.Struct(self._order + ("Q" if big else "I"))
        self._count = struct.Struct(self._order + ("Q" if big else "H"))
        self._entry = struct.Struct(self._order + ("HHQ8s" if big else "HHI4s"))
        (self._first,) = self._offset.unpack(self._read(self._offset.size, self._offset.size))

    def frames(self) -> tuple[list[Frame], bool]:
        """Return the frames, and whether their list reached its end.

        Those marked as small copies are left out.
        """
        frames: dict[int, Frame] = {}
        marked = set()
        offset = self._first
        while offset and offset not in frames:
            try:
                fields, following = self._directory(offset)
                width, height, bits = (self._number(fields, tag) for tag in (WIDTH, HEIGHT, BITS))
            except UnreadableError:
                break
            frames[offset] = Frame(offset, width, height, bits <= 1)
            if self._number(fields, SUBFILE_TYPE) & THUMBNAIL_OR_MASK:
                marked.add(offset)
            check_page_count(len(frames))
            offset = following
        pages = [frame for frame in frames.values() if frame.offset not in marked]
        return pages or list(frames.values()), not offset

    def first_size(self) -> tuple[int, int]:
        fields, _ = self._directory(self._first)
        return self._number(fields, WIDTH), self._number(fields, HEIGHT)

    def extract(self, frame: int) -> bytes:
        """Return one frame as a classic TIFF: the header, the pixels as they were encoded, the directory."""
        fields, _ = self._directory(frame)
        out = io.BytesIO()
        out.seek(8)
        moved = {}
        for offsets_tag, counts_tag in BYTE_COUNTS_OF.items():
            if offsets_tag in fields and counts_tag in fields:
                counts = self._integers(fields[counts_tag])
                check_bytes(sum(counts))
                moved[offsets_tag] = self._longs(tuple(accumulate(counts, initial=out.tell()))[:-1])
                moved[counts_tag] = self._longs(counts)
                out.writelines(map(self._read, self._integers(fields[offsets_tag]), counts))
        if not moved or self._number(fields, COMPRESSION) == OLD_JPEG:
            return self._starting_at(frame)
        kept = {tag: _Field(field.type, field.count, self._value(field)) for tag, field in fields.items()}
        directory = self._write_directory(out, kept | moved)
        out.seek(0)
        out.write((b"II" if self._order == "<" else b"MM") + struct.pack(self._order + "HI", 42, directory))
        return out.getvalue()

    def _starting_at(self, frame: int) -> bytes:
        """Return the whole file with this frame first, for a frame that does not say where its bytes lie."""
        check_bytes(self._size)
        whole, step = self._read(0, self._size), self._offset.size
        return whole[:step] + self._offset.pack(frame) + whole[2 * step :]

    def _write_directory(self, out: io.BytesIO, fields: dict[int, _Field]) -> int:
        entries = []
        for tag, field in sorted(fields.items()):
            value = field.value
            if len(value) > 4:
                value = struct.pack(self._order + "I", _align(out))
                out.write(field.value)
            entries.append(struct.pack(self._order + "HHI4s", tag, field.type, field.count, value))
        start = _align(out)
        out.write(struct.pack(self._order + "H", len(entries)) + b"".join(entries) + bytes(4))
        return start

    def _directory(self, offset: int) -> tuple[dict[int, _Field], int]:
        """Return a frame's fields, and where the next frame's lie."""
        (count,) = self._count.unpack(self._read(offset, self._count.size))
        table = self._read(offset + self._count.size, count * self._entry.size + self._offset.size)
        fields = {
            tag: _Field(kind, length, value)
            for tag, kind, length, value in self._entry.iter_unpack(table[: -self._offset.size])
            if kind in TYPE_BYTES and tag not in POINTERS and length * TYPE_BYTES[kind] <= self._size
        }
        check_bytes(sum(field.count * TYPE_BYTES[field.type] for field in fields.values()))
        return fields, self._offset.unpack(table[-self._offset.size :])[0]

    def _value(self, field: _Field) -> bytes:
        size = field.count * TYPE_BYTES[field.type]
        if size <= len(field.value):
            return field.value[:size]
        return self._read(self._offset.unpack(field.value)[0], size)

    def _integers(self, field: _Field) -> tuple[int, ...]:
        if field.type not in INTEGER_CODES or not field.count:
            raise UnreadableError(DAMAGED)
        return struct.unpack(f"{self._order}{field.count}{INTEGER_CODES[field.type]}", self._value(field))

    def _number(self, fields: dict[int, _Field], tag: int) -> int:
        return self._integers(fields[tag])[0] if tag in fields else 0

    def _longs(self, values: tuple[int, ...]) -> _Field:
        return _Field(LONG, len(values), struct.pack(f"{self._order}{len(values)}I", *values))

    def _read(self, offset: int, size: int) -> bytes:
        if offset + size <= self._size:
            self._file.seek(offset)
            if len(data := self._file.read(size)) == size:
                return data
        raise UnreadableError(DAMAGED)


def _align(out: io.BytesIO) -> int:
    """Pad to an even offset, as TIFF requires."""
    out.write(bytes(out.tell() % 2))
    return out.tell()
