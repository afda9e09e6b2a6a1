"""One stored file → its pages, none of them read yet."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from enrich.core.filetypes import Format, why_unread
from enrich.pages import pdf
from enrich.pages.djvu import DjvuFile
from enrich.pages.faults import DAMAGED, EMPTY, PARTLY_LOST, UnreadableError, check_bytes, reading
from enrich.pages.model import Record, Scan, TextLayer
from enrich.pages.pdf import page_size, text_layer
from enrich.pages.raster import read_header
from enrich.pages.storage import Stored
from enrich.pages.tiff import TiffFile

NO_PAGES = "this is no image, PDF, DjVu, archive, METS file or IIIF manifest."
# What programs write as a PDF's title when nobody gave one.
PROGRAM_TITLE = re.compile(r"^(untitled|unknown|anonymous|microsoft|scan|document\d*$|\S+$)|\.\w{3,4}$", re.I)


class Header(NamedTuple):
    width: int
    height: int
    is_bitonal: bool = False


@dataclass(frozen=True, eq=False)
class FilePage:
    """A page of a file."""

    file: Stored
    number: int | None  # None in a format that holds only one image
    read: Callable[[], bytes]
    read_header: Callable[[], Header]
    is_whole_file: bool = True
    label: str | None = None
    read_text: Callable[[], TextLayer] | None = None

    @property
    def key(self) -> str:
        return f"{self.file.fingerprint}/{self.number}" if self.number else self.file.fingerprint

    @cached_property
    def header(self) -> Header:
        """Of no size, if it cannot be read."""
        try:
            return self.read_header()
        except (UnreadableError, OSError):
            return Header(0, 0)

    def load(self, number: int) -> Scan:
        """Read the page's bytes.

        `number` is the page's place in the file on disk, which may be an archive.
        """
        is_named = not self.is_whole_file or self.file.format is Format.PDF
        part = ": ".join(filter(None, (self.file.member, f"page {self.number}" if is_named else "")))
        with reading(f"{self.file.file}: {part}" if part else self.file.file):
            size = self.header[:2] if self.file.format is Format.DJVU else None
            return Scan(self.file.file, number, self.read(), part, size)


@dataclass(frozen=True)
class Document:
    pages: tuple[FilePage, ...]
    fault: str | None = None  # why there may be more pages than these
    record: Record | None = None


def read_document(file: Stored) -> Document:
    match file.format:
        case Format.IMAGE:
            return _read_image(file)
        case Format.TIFF:
            return _read_tiff(file)
        case Format.PDF:
            return _read_pdf(file)
        case Format.DJVU:
            return _read_djvu(file)
    raise UnreadableError((why_unread(file.path) or NO_PAGES) if file.size else EMPTY)


def _read_image(file: Stored) -> Document:
    def header() -> Header:
        with file.open() as stream:
            return Header(*read_header(stream))

    check_bytes(file.size)
    return Document((FilePage(file, None, file.read, header),))


def _read_tiff(file: Stored) -> Document:
    def read(offset: int) -> bytes:
        with file.open() as stream:
            return TiffFile(stream, file.size).extract(offset)

    with file.open() as stream:
        frames, is_whole = TiffFile(stream, file.size).frames()
    if not frames:
        raise UnreadableError(DAMAGED)
    pages = (
        FilePage(
            file,
            number,
            partial(read, frame.offset),
            partial(Header, frame.width, frame.height, frame.is_bitonal),
            is_whole_file=len(frames) == 1,
        )
        for number, frame in enumerate(frames, 1)
    )
    return Document(tuple(pages), None if is_whole else PARTLY_LOST)


def _read_pdf(file: Stored) -> Document:
    def page(number: int, label: str | None) -> FilePage:
        def read() -> bytes:
            with file.open() as stream:
                return pdf.extract(stream, file.size, number - 1)

        def header() -> Header:
            return Header(*page_size(data := read()), pdf.is_bitonal(data))

        return FilePage(
            file, number, read, header, len(summary.labels) == 1, label, lambda: text_layer(read())
        )

    with file.open() as stream:
        summary = pdf.summarise(stream, file.size)
    pages = tuple(page(number, label) for number, label in enumerate(summary.labels, 1))
    is_titled = summary.title and not PROGRAM_TITLE.search(summary.title)
    record = Record(summary.title, summary.author) if is_titled else None
    return Document(pages, None if summary.is_whole else PARTLY_LOST, record)


def _read_djvu(file: Stored) -> Document:
    djvu = DjvuFile(file)
    pages = (
        FilePage(
            file,
            number,
            partial(djvu.render, number),
            partial(Header, *size),
            is_whole_file=len(djvu.sizes) == 1,
            read_text=partial(djvu.text_layer, number),
        )
        for number, size in enumerate(djvu.sizes, 1)
    )
    return Document(tuple(pages))
