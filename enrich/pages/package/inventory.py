"""Opening a package's files: its pages, its XML records, and a line for each file that is not read."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from enrich.core.errors import InputError
from enrich.core.filetypes import (
    PAGE_FORMATS,
    PAGE_SUFFIXES,
    Format,
    is_archive_name,
    is_left_unread,
    suffix_of,
    twin_name,
    why_unread,
)
from enrich.pages.djvu import is_index
from enrich.pages.documents import Document, FilePage, read_document
from enrich.pages.faults import Problems, check_page_count, reading
from enrich.pages.storage import Stored
from enrich.pages.xmlfiles import SNIFF_BYTES, Element, read_xml, root_name

T = TypeVar("T")

XML_SUFFIXES = (".xml", ".mets", ".alto", ".hocr", ".html", ".htm", ".xhtml")


class Inventory:
    def __init__(self, files: Sequence[Stored], problems: Problems) -> None:
        self.files, self.problems = files, problems
        self.xml_roots = {file: root_of(file) for file in files if suffix_of(file.path) in XML_SUFFIXES}
        self.documents: dict[Stored, Document] = {}
        self._unreadable: set[Stored] = set()

    def open_all(self, files: Sequence[Stored]) -> None:
        """Open those of the files that may hold pages, and report the kinds that are not read."""
        wanted = [file for file in files if file not in self.xml_roots and may_hold_pages(file)]
        twins = {twin_name(file.path) for file in wanted}
        for file in wanted:
            self.open(file)
        for file in files:
            if cause := why_unread(file.path, twins):
                self.problems.add(file.name, cause)

    def open(self, file: Stored) -> None:
        with self.problems.noting(file.name):
            if not (len(self.files) > 1 and is_index(file)):  # its pages are among the other files
                self.documents[file] = document = read_document(file)
                if document.fault:
                    self.problems.add(file.name, document.fault)
            return
        self._unreadable.add(file)

    def pages_of(self, files: Iterable[Stored]) -> list[FilePage]:
        return [page for file in files if file in self.documents for page in self.documents[file].pages]

    def read_xml(self, file: Stored, read: Callable[[Element], T]) -> T | None:
        with self.problems.noting(file.name):
            return read(read_xml(file))
        return None

    def numbers(self, chosen: Collection[FilePage]) -> dict[FilePage, int]:
        """Number the pages through their file on disk. A member that cannot be read keeps its number."""
        numbers, counts = {}, Counter[str]()
        for file in self.files:
            counts[file.file] += file in self._unreadable
            pages = self.pages_of([file])
            kept = [page for page in pages if page in chosen]
            # A reader sees every page of a PDF, but not the thumbnails in a TIFF.
            for page in pages if kept and file.format is not Format.TIFF else kept:
                counts[file.file] += 1
                numbers[page] = counts[file.file]
        check_page_count(max(counts.values(), default=0))
        return numbers


def root_of(file: Stored) -> str:
    """Return the name of an XML file's first element, or nothing."""
    try:
        with reading(file.name):
            return root_name(file.read_at(0, SNIFF_BYTES))
    except InputError:
        return ""


def may_hold_pages(file: Stored) -> bool:
    """Whether a file may hold pages, by its name or else by its first bytes."""
    if suffix_of(file.path) in PAGE_SUFFIXES or is_archive_name(file.path):
        return True
    try:
        with reading(file.name):
            return not is_left_unread(file.path) and file.format in PAGE_FORMATS
    except InputError:
        return not suffix_of(file.path)  # opening it will tell the cause
