"""The files of one input → its pages, each once and in order, with one line on what was passed over."""

import posixpath
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, astuple, replace
from functools import partial

from enrich.core.errors import InputError
from enrich.core.filetypes import PAGE_SUFFIXES, Format, suffix_of, why_unread
from enrich.core.plurals import counted
from enrich.pages.documents import FilePage, read_document
from enrich.pages.faults import DAMAGED, Problems, reading
from enrich.pages.model import Contents, PageRef, Record, Scan, TextLayer
from enrich.pages.package.bagit import Bags
from enrich.pages.package.copies import Copies, grouped
from enrich.pages.package.epub import read_epubs
from enrich.pages.package.internet_archive import Items
from enrich.pages.package.inventory import Inventory, may_hold_pages
from enrich.pages.package.mets import METS_ROOTS, FileFinder, Mets, MetsPage, read_mets
from enrich.pages.package.names import THUMBNAIL, page_name
from enrich.pages.storage import Stored
from enrich.pages.xmlfiles import OCR_FORMATS, read_xml

METS_NAMES = ("mets.xml", "/meta.xml")  # by which a METS file is known when it is too damaged to tell
MOST_NAMED = 4  # sets of files in one line


def read_package(name: str, files: Sequence[Stored], problems: Problems) -> Contents:
    """Return the pages of a folder's or an archive's files, by what its records and its files' names say."""
    inventory = Inventory(files, problems)
    items, bags = Items(inventory), Bags(inventory)
    needless = dict.fromkeys([*items.needless_files(), *bags.needless_files()])
    epubs = read_epubs(files, needless, problems)
    inventory.files = epubs.files
    needless |= dict.fromkeys(epubs.needless)
    inventory.open_all([file for file in epubs.files if file not in needless])
    book = _Book(inventory, list(needless))
    book.labels |= items.choose(book.copies)
    records: list[Record | None] = []
    for file, root in inventory.xml_roots.items():
        is_mets = root in METS_ROOTS or (not root and f"/{file.path}".lower().endswith(METS_NAMES))
        if is_mets and (mets := inventory.read_xml(file, read_mets)):
            book.follow(mets, file)
            records.append(mets.record)
    bags.report_missing()
    return book.contents(name, [*records, *items.records(), *bags.records(), *epubs.records])


def read_listed(mets_file: Stored, files: Sequence[Stored], problems: Problems) -> Contents:
    """Return the pages of those files in its folder that a METS file lists."""
    mets, finder = read_mets(read_xml(mets_file)), FileFinder(files)
    listed = {file for page in mets.pages for place in page.locations for file in finder.find(place, "")}
    inventory = Inventory([file for file in files if file in listed], problems)
    inventory.open_all(inventory.files)
    book = _Book(inventory)
    book.follow(mets, mets_file)
    return book.contents(mets_file.name, [mets.record])


def read_file(file: Stored, problems: Problems) -> Contents:
    """Return the pages of a file that the user named, whatever it is called."""
    inventory = Inventory([file], problems)
    inventory.open(file)
    return _Book(inventory).contents(
        file.name, [document.record for document in inventory.documents.values()]
    )


class _Book:
    """The opened pages of a package, and what its records say of them."""

    def __init__(self, inventory: Inventory, unopened: Sequence[Stored] = ()) -> None:
        self._inventory, self._problems, self._unopened = inventory, inventory.problems, unopened
        self._pages = inventory.pages_of(inventory.files)
        self._finder: FileFinder | None = None
        self._orders: list[list[FilePage]] = []
        self._ocr_files = self._ocr_files_by_name()
        self.copies = Copies(self._pages)
        self.labels: dict[FilePage, str] = {}

    def follow(self, mets: Mets, source: Stored) -> None:
        self._finder = self._finder or FileFinder(self._inventory.files)
        folder = posixpath.dirname(source.path)
        found = [
            [file for place in entry.locations for file in self._finder.find(place, folder)]
            for entry in mets.pages
        ]
        uses = Counter(file for files in found for file in set(files))
        order: list[FilePage] = []
        missing = []
        for entry, files in zip(mets.pages, found, strict=True):
            if images := list(filter(self._is_one_page, files)):
                # An image that more pages point to, such as a placeholder, is no copy of this one.
                fewest = min(uses[file] for file in images)
                order += self._take(entry, [file for file in images if uses[file] == fewest], files)
            elif not any(map(may_hold_pages, files)):
                missing += [place for place in entry.locations if suffix_of(place) in PAGE_SUFFIXES][:1]
        # With no single pages it may list chapters. With no file at all it is of another form of the book.
        if order := order or self._inventory.pages_of(file for files in found for file in files):
            self._orders.append(order)
            self._problems.add_missing(source.name, missing)

    def _is_one_page(self, file: Stored) -> bool:
        """Whether a file stands for one page.

        A TIFF's further frames may be thumbnails, but a PDF of many pages is a chapter or the book.
        """
        document = self._inventory.documents.get(file)
        return bool(document and document.pages and (len(document.pages) == 1 or file.format is Format.TIFF))

    def _take(self, entry: MetsPage, images: list[Stored], files: list[Stored]) -> list[FilePage]:
        pages = [self._inventory.documents[file].pages[0] for file in images]
        self.copies.keep_best(pages)
        if entry.label:
            self.labels[pages[0]] = entry.label
        if ocr := next((file for file in files if self._inventory.xml_roots.get(file) in OCR_FORMATS), None):
            self._ocr_files[pages[0]] = ocr
        return self._inventory.pages_of(images)

    def contents(self, name: str, records: Sequence[Record | None]) -> Contents:
        """Return the chosen pages and the book's details.

        Each detail of the book comes from the first record that has it.
        """
        self.copies.find()
        chosen = self._in_order()
        self._report_losses()
        details = zip(*(astuple(record) for record in records if record), strict=True)
        record = Record(*(next(filter(None, values), None) for values in details))
        notices = tuple(self._notices(name, chosen))
        return Contents(
            tuple(self._refs(chosen)), notices=notices, spare_keys=self._spare_keys, **asdict(record)
        )

    def _ocr_files_by_name(self) -> dict[FilePage, Stored]:
        """Find the ALTO or hOCR file that is named like each page, beside it or in a folder of its own."""
        roots = self._inventory.xml_roots
        files = {page_name(file.path).identity: file for file in roots if roots[file] in OCR_FORMATS}
        named = ((page, page_name(page.file.path).identity) for page in self._pages if files)
        return {page: files[identity] for page, identity in named if page.is_whole_file and identity in files}

    def _in_order(self) -> list[FilePage]:
        """Return the kept pages in order.

        The pages of a METS file stand together, where the first of them would.
        """
        kept = self.copies.in_order()
        places = {page: (place, 0) for place, page in enumerate(kept)}
        for order in reversed(self._orders):
            chosen = list(dict.fromkeys(filter(None, map(self.copies.chosen_for, order))))
            start = min((places[page][0] for page in chosen), default=0)
            places |= {page: (start, place) for place, page in enumerate(chosen)}
        return sorted(kept, key=places.__getitem__)

    def _refs(self, chosen: list[FilePage]) -> Iterator[PageRef]:
        copies = {page: [page] for page in chosen}
        for page, better in self.copies.spare():
            if better:
                copies[better].append(page)
        numbers = self._inventory.numbers(copies)
        for page in chosen:
            label = next(filter(None, (self.labels.get(copy) or copy.label for copy in copies[page])), None)
            load = partial(_load, page, numbers[page], self._text_of(copies[page]))
            with self._problems.noting(page.file.name):
                yield PageRef(page.file.file, numbers[page], page.key, load, label)

    def _text_of(self, copies: list[FilePage]) -> Callable[[], TextLayer] | None:
        """Choose ALTO or hOCR, or else the hidden text of any copy. A PDF that was chosen brings its own."""
        if ocr := next((self._ocr_files[page] for page in copies if page in self._ocr_files), None):
            return partial(OCR_FORMATS[self._inventory.xml_roots[ocr]], ocr)
        if copies[0].file.format is Format.PDF:
            return None
        return next((page.read_text for page in copies if page.read_text), None)

    def _spare_keys(self) -> dict[str, str | None]:
        keys: dict[str, str | None] = {}
        for file in filter(may_hold_pages, self._unopened):
            with suppress(InputError), reading(file.name):
                keys |= dict.fromkeys(page.key for page in read_document(file).pages)
        for page, better in self.copies.spare():
            with suppress(InputError), reading(page.file.name):
                keys[page.key] = better.key if better else None
        return keys

    def _report_losses(self) -> None:
        names, spare = self.copies.names, self.copies.spare()
        matched = {names[page].series for page, better in spare if better}
        for page, better in spare:
            if not better and names[page].roles & THUMBNAIL and names[page].series in matched:
                self._problems.add(page.file.name, "only a thumbnail of this page is there. Add its scan.")
            elif better and page.is_whole_file and not page.header.width:
                self._problems.add(page.file.name, DAMAGED)

    def _notices(self, name: str, chosen: list[FilePage]) -> Iterator[str]:
        used = dict.fromkeys(page.file for page in chosen)
        spare = [page.file for page, _ in self.copies.spare()]
        unopened = (f for f in self._unopened if suffix_of(f.path) in PAGE_SUFFIXES or why_unread(f.path))
        passed = _in_short([*(file for file in spare if file not in used), *unopened])
        if inside := [file for file in spare if file in used]:
            passed.append(f"{counted(len(inside), 'page')} of {', '.join(_in_short(inside))}")
        if chosen and passed:
            yield (
                f"{name}: took {counted(len(chosen), 'page')} from {', '.join(_in_short(used))}. "
                f"Passed over, as copies or no pages of the book: {', '.join(passed)}."
            )


def _load(page: FilePage, number: int, read_text: Callable[[], TextLayer] | None) -> Scan:
    scan = page.load(number)
    with suppress(InputError), reading(scan.name):  # the page's words can still be read from its image
        return replace(scan, text_layer=read_text()) if read_text else scan
    return scan


def _in_short(files: Iterable[Stored]) -> list[str]:
    """Name some sets of files briefly, as in `data/access/*.jpg (12)`."""

    def pattern(file: Stored) -> str:
        return posixpath.join(posixpath.dirname(file.path), f"*{suffix_of(file.path)}")

    sets = grouped(dict.fromkeys(files), pattern)
    names = [f"{pattern(own[0])} ({len(own):,})" if own[1:] else own[0].path for own in sets[:MOST_NAMED]]
    rest = sum(map(len, sets[MOST_NAMED:]))
    return [*names, counted(rest, "more file")] if rest else names
