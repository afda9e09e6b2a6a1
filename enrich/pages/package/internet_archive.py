"""An Internet Archive item, which offers each of its books in several forms under fixed names."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from enrich.pages.documents import FilePage
from enrich.pages.model import Record
from enrich.pages.package.copies import Copies, grouped
from enrich.pages.package.inventory import Inventory
from enrich.pages.storage import Stored
from enrich.pages.xmlfiles import Element, attribute, children, first_text, named, texts, year_in

# What follows a book's name, best first.
FORMS = ("_jp2", "_tif", "_jpg", "_images", ".cbz", ".pdf", "_text.pdf", "_bw.pdf")
LAST_RESORTS = (".djvu", "_orig_jp2", "_raw_jp2", "_orig_tif", "_orig_jpg", "_raw_jpg")  # mostly uncropped
NO_SCANS = ("_flippy", "_daisy", "_encrypted.pdf", "_lcp.epub", ".epub", ".mobi", ".gif", "_itemimage.jpg")
ENDINGS = "|".join(map(re.escape, (*FORMS, *LAST_RESORTS, *NO_SCANS)))
FORM = re.compile(rf"(?<![^/])[^/]+?({ENDINGS})(?:\.zip|\.tar)?(?![^/])")
RECORD = re.compile(r"(.+)_(?:meta|files|scandata)\.xml", re.IGNORECASE)
LEAF_NUMBER = re.compile(r"_(\d{4,6})\.\w+$")
THUMBNAIL = "__ia_thumb.jpg"


@dataclass(frozen=True)
class Scandata:
    """By the number in each image's name."""

    labels: dict[int, str]
    left_out: frozenset[int]  # colour cards, and shots that were taken again


class Items:
    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._records = {file.path: file for file in inventory.xml_roots}
        known = {found[1] for path in self._records if (found := RECORD.fullmatch(path))}
        known |= {book for file in inventory.files if (book := _book_of_leaf(file.path))}
        self._books: dict[str, dict[str, list[Stored]]] = defaultdict(lambda: defaultdict(list))
        for file in inventory.files if known else ():
            forms = ((file.path[: found.start(1)], found[1]) for found in FORM.finditer(file.path))
            if form := next((form for form in forms if form[0] in known), None):
                self._books[form[0]][form[1]].append(file)

    def needless_files(self) -> Iterator[Stored]:
        """Yield the files that need not even be opened, since a better form of their book is there."""
        yield from (file for file in self._inventory.files if posixpath.basename(file.path) == THUMBNAIL)
        for forms in self._books.values():
            wanted = [form for form in FORMS if form in forms] or [f for f in LAST_RESORTS if f in forms][:1]
            for form in forms if wanted else ():
                yield from () if form in wanted else forms[form]

    def choose(self, copies: Copies) -> dict[FilePage, str]:
        """Keep each book's best form, unless a broken download left it short. Returns the pages' labels."""
        labels = {}
        for book, forms in self._books.items():
            pages = self._inventory.pages_of(
                f for form in (*FORMS, *LAST_RESORTS) for f in forms.get(form, ())
            )
            scandata = self._scandata(book)
            for page, leaf in _leaves(pages):
                if leaf in scandata.left_out:
                    copies.pass_over(page)
                elif leaf in scandata.labels:
                    labels[page] = scandata.labels[leaf]
            versions = grouped(filter(copies.chosen_for, pages), partial(_version, book))
            best = max(versions, key=len, default=[])
            for version in versions:
                for place, page in enumerate(version):
                    copies.pass_over(page, best[place] if len(version) == len(best) else None)
        return labels

    def records(self) -> Iterator[Record | None]:
        for file, root in self._inventory.xml_roots.items():
            if file.path.lower().endswith("_meta.xml") and root in ("metadata", ""):
                yield self._inventory.read_xml(file, _read_meta)

    def _scandata(self, book: str) -> Scandata:
        file = self._records.get(f"{book}_scandata.xml")
        return (file and self._inventory.read_xml(file, _read_scandata)) or Scandata({}, frozenset())


def _book_of_leaf(path: str) -> str | None:
    """Return the book of a path such as `NAME_jp2/NAME_0000.jp2`, which tells an item with no records."""
    if not (path.endswith(".jp2") and (leaf := LEAF_NUMBER.search(path))):
        return None
    name = posixpath.basename(path[: leaf.start()])
    folder = re.search(rf"(?<![^/]){re.escape(name)}(?=_jp2(\.zip|\.tar)?/)", path)
    return path[: folder.end()] if folder else None


def _version(book: str, page: FilePage) -> str:
    """Return the form that a page is in, such as `_jp2.zip`. One may be there both packed and unpacked."""
    return page.file.path.removeprefix(book).partition("/")[0]


def _leaves(pages: list[FilePage]) -> Iterator[tuple[FilePage, int]]:
    for page in pages:
        if (
            page.is_whole_file
            and "_images" not in page.file.path
            and (leaf := LEAF_NUMBER.search(page.file.path))
        ):
            yield page, int(leaf[1])


def _read_scandata(root: Element) -> Scandata:
    pages = {
        int(attribute(page, "leafNum")): page
        for page in named(root, "page")
        if re.fullmatch(r"\d{1,6}", attribute(page, "leafNum"))
    }
    labels = {n: label for n, page in pages.items() if (label := first_text(children(page, "pageNumber")))}
    left_out = (n for n, page in pages.items() if first_text(children(page, "addToAccessFormats")) == "false")
    return Scandata(labels, frozenset(left_out))


def _read_meta(root: Element) -> Record:
    def first(*names: str) -> str | None:
        return first_text(element for name in names for element in children(root, name))

    return Record(
        title=first("title"),
        author="; ".join(texts(children(root, "creator"))) or None,
        year=year_in(first("year", "date")),
        rights=first("licenseurl", "rights"),
        credit=first("contributor"),
    )
