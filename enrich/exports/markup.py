"""What PAGE and ALTO share: building XML from any text, and grouping a page's words into lines."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from enrich.core.errors import UsageError
from enrich.core.files import write_atomically
from enrich.core.geometry import Box
from enrich.core.regions import Kind, PageLayout, Region, Word
from enrich.exports.output import PageNames, refuse_foreign_file, write_documents
from enrich.exports.records import PageRecord, page_record
from enrich.library import Library
from enrich.library.books import Book
from enrich.library.images import StoredImage, image_path, read_image
from enrich.library.pages import StoredPage, book_pages

Element: TypeAlias = etree._Element

NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

Line = Sequence[Word]

INSIDE = 0.5  # the share of a word that puts it in a region, and of its height that puts it on a line


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """Add a last child in its parent's namespace, and return it. Attributes that are None are left out."""
    values = {
        name: NOT_IN_XML.sub(" ", str(value)) for name, value in attributes.items() if value is not None
    }
    child = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), values)
    child.text = text and NOT_IN_XML.sub(" ", text)
    return child


@dataclass(frozen=True)
class XmlFormat:
    build: Callable[[PageRecord], Element]
    mark: bytes  # stands in every document that we write, and tells it from the user's own

    def write_layouts(self, layouts: Iterable[PageLayout], count: int, out: Path | None) -> None:
        name = PageNames(".xml")
        documents = ((name(layout), self._bytes(PageRecord(layout))) for layout in layouts)
        write_documents(documents, count, out, self.mark)

    def write_books(self, library: Library, books: Sequence[Book], out: Path | None) -> None:
        """Write a document for each page. It names the input that the page came from."""
        pages = _pages(library, books)
        documents = (
            (f"{book.name}-{page.number:04}.xml", self._bytes(page_record(library, book, page)))
            for book, page in pages
        )
        write_documents(documents, len(pages), out, self.mark)

    def write_with_images(self, library: Library, books: Sequence[Book], out: Path | None) -> None:
        """Write a document for each page, and beside it the library's image, which it names and measures."""
        if out is None or out.is_file():
            raise UsageError("pages with their images are many files. Give --out a folder for them.")
        for book, page in _pages(library, books):
            document = out / f"{book.name}-{page.number:04}.xml"
            image = document.with_suffix(image_path(library, page.image.hash).suffix)
            refuse_foreign_file(document, self.mark)
            refuse_foreign_file(image, image.name.encode(), described_in=document)
            record = _on_stored_image(page_record(library, book, page), page.image, image.name)
            write_atomically(document, self._bytes(record))
            write_atomically(image, read_image(library, page.image.id))

    def _bytes(self, record: PageRecord) -> bytes:
        return etree.tostring(self.build(record), xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _pages(library: Library, books: Sequence[Book]) -> list[tuple[Book, StoredPage]]:
    return [(book, page) for book in books for page in book_pages(library, book.id)]


def _on_stored_image(record: PageRecord, image: StoredImage, file: str) -> PageRecord:
    """Bring a record from the pixels of the input to those of the library's image, which may be smaller."""
    factor = image.width / record.layout.width
    regions = tuple(region.scaled(factor) for region in record.layout.regions)
    layout = replace(record.layout, file=file, width=image.width, height=image.height, regions=regions)
    return replace(
        record, layout=layout, words=[replace(it, box=it.box.scaled(factor)) for it in record.words]
    )


@dataclass(frozen=True)
class Transcript:
    by_region: dict[int, list[Line]]  # by place among the regions
    loose: list[list[Line]]  # blocks in no text region: running heads, tables, lettering on a map


def arrange(words: Sequence[Word], regions: Sequence[Region]) -> Transcript:
    """Group a page's words into lines, by region.

    The words of a caption are left out, since it has a text of its own.
    """
    blocks = {place: region.box for place, region in enumerate(regions) if region.kind == Kind.TEXT}
    captions = [r.caption.box for r in regions if r.caption and r.caption.box != r.box]

    def block_of(word: Word) -> int | None:
        return next((place for place, box in blocks.items() if word.box.share_inside(box) >= INSIDE), None)

    transcript = Transcript({}, [])
    body = (word for word in words if all(word.box.share_inside(box) < INSIDE for box in captions))
    for place, run in groupby(body, block_of):
        if place is None:
            transcript.loose.append(_lines(list(run)))
        else:
            transcript.by_region.setdefault(place, []).extend(_lines(list(run)))
    return transcript


def line_box(line: Line) -> Box:
    return Box.around(word.box for word in line)


def line_text(line: Line) -> str:
    return " ".join(word.text for word in line)


def _lines(words: Sequence[Word]) -> list[Line]:
    lines: list[list[Word]] = []
    for word in words:
        if not lines or not _level(lines[-1][-1].box, word.box):
            lines.append([])
        lines[-1].append(word)
    return list(lines)


def _level(one: Box, other: Box) -> bool:
    return min(one.bottom, other.bottom) - max(one.y, other.y) >= INSIDE * min(one.height, other.height)
