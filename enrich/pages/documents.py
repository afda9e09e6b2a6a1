"""One stored file → its pages, none of them read yet."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from enrich.pages.faults import DAMAGED, EMPTY, UnreadableError
from enrich.pages.formats import Format, format_of
from enrich.pages.limits import check_bytes
from enrich.pages.pdf import document as pdf
from enrich.pages.storage import Stored
from enrich.pages.tiff import TiffFile

NO_PAGES = "this is no image, PDF, ZIP or IIIF manifest."
PARTLY_LOST = (
    "the file is cut short or damaged, so pages may be missing. Replace it and run the same command again."
)
# What programs write as a PDF's title when nobody gave one.
PROGRAM_TITLE = re.compile(r"^(untitled|unknown|anonymous|microsoft|scan|document\d*$|\S+$)|\.\w{3,4}$", re.I)


@dataclass(frozen=True)
class Entry:
    """A page of a document."""

    key: str
    read: Callable[[], bytes]
    part: str = ""  # for messages; nothing where the page is the whole file
    label: str | None = None


@dataclass(frozen=True)
class Document:
    entries: tuple[Entry, ...]
    fault: str | None = None  # why there may be more pages than these
    title: str | None = None
    author: str | None = None


def read_document(stored: Stored) -> Document:
    match format_of(stored.head()):
        case Format.IMAGE:
            check_bytes(stored.size)
            return Document((Entry(stored.fingerprint(), stored.read),))
        case Format.TIFF:
            return _read_tiff(stored)
        case Format.PDF:
            return _read_pdf(stored)
    raise UnreadableError(NO_PAGES if stored.size else EMPTY)


def _read_tiff(stored: Stored) -> Document:
    def read(frame: int) -> bytes:
        with stored.open() as file:
            return TiffFile(file, stored.size).extract(frame)

    with stored.open() as file:
        frames, is_whole = TiffFile(file, stored.size).frames()
    if not frames:
        raise UnreadableError(DAMAGED)
    key = stored.fingerprint()
    entries = (
        Entry(f"{key}/{number}", partial(read, frame), f"page {number}" if len(frames) > 1 else "")
        for number, frame in enumerate(frames, 1)
    )
    return Document(tuple(entries), None if is_whole else PARTLY_LOST)


def _read_pdf(stored: Stored) -> Document:
    def read(index: int) -> bytes:
        with stored.open() as file:
            return pdf.extract(file, stored.size, index)

    with stored.open() as file:
        summary = pdf.summarise(file, stored.size)
    key = stored.fingerprint()
    entries = (
        Entry(f"{key}/{number}", partial(read, number - 1), f"page {number}", label)
        for number, label in enumerate(summary.labels, 1)
    )
    fault = None if summary.is_whole else PARTLY_LOST
    if not summary.title or PROGRAM_TITLE.search(summary.title):
        return Document(tuple(entries), fault)
    return Document(tuple(entries), fault, summary.title, summary.author)
