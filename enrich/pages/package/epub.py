"""An EPUB as a book of images: those that its documents show, in the order of its spine."""

import posixpath
import unicodedata
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import unquote

from enrich.core.filetypes import PAGE_SUFFIXES, suffix_of, twin_name
from enrich.pages.faults import Problems, UnreadableError, reading
from enrich.pages.model import Record
from enrich.pages.storage import Stored
from enrich.pages.xmlfiles import Element, attribute, first_text, named, read_html, read_xml, texts, year_in

CONTAINER = "META-INF/container.xml"
IMAGE_ATTRIBUTES = {"img": ("src",), "image": ("xlink:href", "href"), "object": ("data",)}
DIRECTIONS = {"rtl": "right-to-left", "ltr": "left-to-right"}
LOCKED = "its pages are locked by copy protection (DRM). Ask its publisher for an open copy."


@dataclass
class Epubs:
    """The files of a package, and what the EPUBs among them say."""

    files: list[Stored]  # each EPUB's images in reading order
    needless: list[Stored] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)


def read_epubs(files: Sequence[Stored], passed_over: Container[Stored], problems: Problems) -> Epubs:
    """Order the files of each EPUB in a package. One beside a PDF of its name is only a copy of that."""
    found = Epubs(list(files))
    for container in (file for file in files if f"/{file.path}".endswith(f"/{CONTAINER}")):
        top = container.path.removesuffix(CONTAINER)
        own = [file for file in files if file.path.startswith(top)]
        others = {twin_name(file.path) for file in files if suffix_of(file.path) in PAGE_SUFFIXES}
        images: list[Stored] = []
        if container not in passed_over and twin_name(top.rstrip("/")) not in others:
            # If its lists cannot be read, that is reported, and its images come in the order of their names.
            images = [file for file in own if suffix_of(file.path) in PAGE_SUFFIXES]
            with problems.noting(container.name):
                record, images = _Epub(top, own, problems).read(container)
                found.records.append(record)
        places = {image: place for place, image in enumerate(images)}
        found.needless += [file for file in own if file not in places]
        ordered = iter(sorted(own, key=lambda file: places.get(file, len(places))))
        found.files = [next(ordered) if file.path.startswith(top) else file for file in found.files]
    return found


class _Epub:
    def __init__(self, top: str, files: Sequence[Stored], problems: Problems) -> None:
        self._top, self._problems = top, problems
        self._files = {_plain(file.path): file for file in files}
        self._missing: list[str] = []

    def read(self, container: Stored) -> tuple[Record, list[Stored]]:
        """Return the book's details and its images, each once."""
        names = (attribute(root, "full-path") for root in named(read_xml(container), "rootfile"))
        if not (package_file := self._find(next(names, ""), self._top)):
            raise UnreadableError("this EPUB has no list of its contents. Fetch it again.")
        with reading(package_file.name):
            package = read_xml(package_file)
        items = {attribute(item, "id"): attribute(item, "href") for item in named(package, "item")}
        addresses = (items.get(attribute(entry, "idref"), "") for entry in named(package, "itemref"))
        documents = list(filter(None, (self._find(address, package_file.path) for address in addresses)))
        images = [image for document in documents for image in self._images_in(document)]
        if self._locked_files() & {*documents, *images}:
            self._problems.add(container.file, LOCKED)
            return _record(package), []
        self._problems.add_missing(package_file.name, self._missing)
        return _record(package), list(dict.fromkeys(images))

    def _images_in(self, document: Stored) -> Iterator[Stored]:
        if suffix_of(document.path) in PAGE_SUFFIXES:
            yield document
            return
        with self._problems.noting(document.name):
            for element in read_html(document).iter(*IMAGE_ATTRIBUTES):
                address = next(filter(None, map(element.get, IMAGE_ATTRIBUTES[element.tag])), "")
                is_own_picture = ":" not in address and suffix_of(address.partition("#")[0]) in PAGE_SUFFIXES
                if is_own_picture and (image := self._find(address, document.path)):
                    yield image

    def _locked_files(self) -> set[Stored | None]:
        """Open books have such a list too, of their fonts."""
        listing = self._files.get(_plain(f"{self._top}META-INF/encryption.xml"))
        entries = named(read_xml(listing), "CipherReference") if listing else ()
        return {self._files.get(_plain(self._top + unquote(attribute(entry, "URI")))) for entry in entries}

    def _find(self, address: str, base: str) -> Stored | None:
        """Return the file at an address that is relative to the file `base`, or note that it is missing."""
        name = address.partition("#")[0]
        folder = self._top if name.startswith("/") else posixpath.dirname(base)
        for spelling in (unquote(name), name):
            if file := self._files.get(_plain(f"{folder}/{spelling}")):
                return file
        self._missing += [name] if name else []
        return None


def _record(package: Element) -> Record:
    directions = (attribute(spine, "page-progression-direction") for spine in named(package, "spine"))
    return Record(
        title=first_text(named(package, "title")),
        author="; ".join(texts(named(package, "creator"))) or None,
        rights=first_text(named(package, "rights")),
        year=year_in(first_text(named(package, "date"))),
        viewing_direction=DIRECTIONS.get(next(directions, "")),
    )


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", posixpath.normpath(path.lstrip("/"))).casefold()
