"""Lists of books: a table, MARC 21 or MARCXML, a IIIF Collection, or a folder with a book in each entry.

A list's name goes in. Out come its books, each with the place of its scans and what its record says.
"""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pymarc

from enrich.core.errors import SourceError
from enrich.core.files import file_at
from enrich.core.filetypes import PAGE_SUFFIXES, is_archive_name, suffix_of
from enrich.core.folders import LIBRARY_MARK, in_reading_order, is_junk
from enrich.core.http.client import FILE_CAPS, Client
from enrich.core.http.guard import is_web_url
from enrich.core.http.replies import at, list_at
from enrich.core.settings import Settings
from enrich.core.slugs import slug
from enrich.core.tables import LIST_SUFFIXES, Row, Table, plain_cell, read_tables
from enrich.core.textfiles import decode_text
from enrich.pages.faults import EMPTY, MAX_MANIFEST_BYTES, UnreadableError, check_bytes, reading
from enrich.pages.iiif.values import identifier, kind
from enrich.pages.storage import printable
from enrich.pages.xmlfiles import Element, children, named, parse_xml, plain_text, year_in

DETAILS = (
    "identifier",
    "title",
    "author",
    "year",
    "language",
    "subject",
    "place",
    "shelfmark",
    "rights",
    "credit",
)
COLUMNS = ("input", *DETAILS)
MAX_BOOKS = 100_000  # in one list
MAX_LIST_BYTES = 500_000_000  # so many MARC records
MAX_COLLECTIONS = 5_000  # nested collections and pages that are fetched for one list
MEMBER_KEYS = ("members", "items", "collections", "manifests")
END_OF_RECORD = b"\x1d"
NO_LANGUAGE = ("und", "mul", "zxx", "mis")  # MARC's codes for unknown, several, none and uncoded
# What parts one subfield from the next. The full stop of an initial or a short abbreviation stays.
CLOSING_PUNCTUATION = re.compile(r"\s*[/:;,=]$|(?<=[\w)\]]{3})\.$")


@dataclass(frozen=True)
class ListedBook:
    where: str  # its place in the list, for messages
    input: str = ""  # a path or a URL, as `add` takes it
    details: Mapping[str, str] = field(default_factory=dict)  # by the names in DETAILS; "" for an empty cell
    fault: str | None = None  # why it cannot be added


@dataclass(frozen=True)
class BookList:
    books: Sequence[ListedBook]
    notices: Sequence[str] = ()
    trusted: Sequence[str] = ()  # the addresses that the operator wrote down, whose hosts may be private


def read_list(name: str, settings: Settings, *, trust_address: bool = True) -> BookList:
    """Read the list at a path or URL. One that cannot be read at all raises `InputError`.

    Unless `trust_address`, a URL must lie on a public host, or on one in the setting `trusted_hosts`.
    """
    with reading(printable(name)):
        if is_web_url(name):
            trusted = [name] if trust_address else []
            walk = _CollectionWalk(Client(settings, trusted=trusted))
            found = BookList(walk.books_of(walk.fetch(name), name), trusted=trusted)
        else:
            found = _read_folder(Path(name)) if Path(name).is_dir() else _read_file(Path(name), settings)
        if not found.books:
            raise UnreadableError(" ".join(["it lists no book.", *found.notices]))
        if len(found.books) > MAX_BOOKS:
            raise UnreadableError(f"it lists more than {MAX_BOOKS:,} books. Split it.")
    return replace(found, books=list(_marking_repeats(found.books)))


def _read_file(path: Path, settings: Settings) -> BookList:
    check_bytes(path.stat().st_size, MAX_LIST_BYTES)
    if not (data := path.read_bytes()):
        raise UnreadableError(EMPTY)
    name, start = printable(path), decode_text(data[:1024]).lstrip()
    if start.startswith("{"):
        return BookList(_CollectionWalk(Client(settings)).books_of(_parse_json(data), name))
    if start.startswith("<"):
        found = _read_marc(_xml_records(parse_xml(data, name)), path)
    elif start[:5].isdigit() and END_OF_RECORD in data:
        found = _read_marc(_binary_records(data), path)
    else:
        found = _read_table(data, path)
    return replace(found, trusted=[book.input for book in found.books if is_web_url(book.input)])


def _marking_repeats(books: Iterable[ListedBook]) -> Iterator[ListedBook]:
    """Give a fault to each book whose identifier an earlier one has. An exact repeat is left out."""
    first: dict[str, ListedBook] = {}
    for book in books:
        key = book.details.get("identifier")
        if not key or book.fault or first.setdefault(key, book) is book:
            yield book
        elif (book.input, book.details) != (first[key].input, first[key].details):
            yield replace(book, fault=f"its identifier {key} is also that of {first[key].where}.")


def _located(text: str, folder: Path) -> str:
    """Return a URL as it is, and a path from the list's folder, also one that another system wrote."""
    if is_web_url(text):
        return text
    spellings = [
        text,
        text.replace("\\", "/"),
        *(unicodedata.normalize(form, text) for form in ("NFC", "NFD")),
    ]
    paths = [file_at(spelling) or folder / spelling for spelling in spellings]
    with suppress(OSError, ValueError):  # no path at all, which is said when the book's turn comes
        return str(next((path for path in paths if path.exists()), paths[0]))
    return str(paths[0])


# Folders


def _read_folder(folder: Path) -> BookList:
    books, notices = [], []
    for path in in_reading_order(folder.iterdir(), lambda path: path.name):
        suffix = suffix_of(path.name)
        if is_junk(path.name) or (path / LIBRARY_MARK).exists():
            continue
        if path.is_dir() or suffix in (*PAGE_SUFFIXES, ".json") or is_archive_name(path.name):
            books.append(ListedBook(printable(path), str(path)))
        elif suffix in (*LIST_SUFFIXES, ".xml"):
            notices.append(f"{printable(path)} was not read. If it lists these books, name it as the list.")
    return BookList(books, notices)


# Tables


def _read_table(data: bytes, path: Path) -> BookList:
    if not (tables := read_tables(data, printable(path), _header_score)):
        raise UnreadableError(
            "this is no list of books: no row has the heading input. A list is a table, MARC records, "
            "a IIIF collection or a folder. For one book, use `enrich add`."
        )
    books = [book for table in tables for row in table.rows if (book := _row_as_book(table, row, path))]
    unknown = [plain_cell(it) for table in tables for it in table.headings if slug(it) not in ("", *COLUMNS)]
    notice = f"{printable(path)}: these columns are not used: {', '.join(dict.fromkeys(unknown))}."
    return BookList(books, [notice] if unknown else [])


def _header_score(cells: list[str]) -> int:
    known = set(map(slug, cells)).intersection(COLUMNS)
    return len(known) if "input" in known else 0


def _row_as_book(table: Table, row: Row, path: Path) -> ListedBook | None:
    """Return a row's book, or None for a header that is repeated."""
    where, headings = f"{printable(path)}, line {row.line}", list(map(slug, table.headings))
    if list(map(slug, row.cells)) == headings:
        return None
    if any(cell.strip() for cell in row.cells[len(headings) :]):
        return ListedBook(
            where, fault="it has more cells than the header. Put quotation marks round its texts."
        )
    cells = dict(
        reversed(list(zip(headings, row.cells, strict=False)))
    )  # of two like headings, the first counts
    if not (given := cells.get("input", "").strip()):
        return ListedBook(where, fault="its input is empty.")
    details = {name: plain_text(plain_cell(cells.get(name, ""))) for name in DETAILS if name in headings}
    if exact := re.fullmatch(r"(\d{4})([.,]0+|-01-01)", details.get("year", "")):  # as a spreadsheet shows it
        details["year"] = exact[1]
    return ListedBook(where, _located(given, path.parent), details)


# MARC


def _binary_records(data: bytes) -> Iterator[pymarc.Record | None]:
    """Yield each record, or None for a damaged one, which so costs only itself."""
    for chunk in data.removeprefix(b"\xef\xbb\xbf").split(END_OF_RECORD):
        if chunk := chunk.strip(b"\r\n\x1a\0 "):
            try:
                is_utf8 = not chunk.isascii() and "\ufffd" not in chunk.decode(
                    errors="replace"
                )  # said or not
                yield pymarc.Record(
                    chunk + END_OF_RECORD,
                    force_utf8=is_utf8,
                    hide_utf8_warnings=True,
                    utf8_handling="replace",
                )
            except (pymarc.exceptions.PymarcException, ValueError, IndexError):
                yield None


def _xml_records(root: Element) -> Iterator[pymarc.Record]:
    """Yield the records at any depth, as in a reply of OAI-PMH or SRU. pymarc's parser is less guarded."""
    for element in named(root, "record"):
        fields = [
            pymarc.Field(it.get("tag", ""), data=it.text or "") for it in children(element, "controlfield")
        ]
        for it in children(element, "datafield"):
            indicators = pymarc.Indicators(it.get("ind1", " "), it.get("ind2", " "))
            subfields = [
                pymarc.Subfield(sub.get("code", ""), sub.text or "") for sub in children(it, "subfield")
            ]
            fields.append(pymarc.Field(it.get("tag", ""), indicators, subfields))
        if fields:
            yield pymarc.Record(fields=fields)


def _read_marc(records: Iterable[pymarc.Record | None], path: Path) -> BookList:
    books = []
    for number, record in enumerate(records, 1):
        where = f"{printable(path)}, record {number}"
        if record is None:
            books.append(ListedBook(where, fault="the record is damaged. Export it again."))
        elif scans := _scans_of(record, path.parent):
            books.append(ListedBook(where, scans, _marc_details(record)))
        else:
            folder = _control_field(record, "001").strip() or "by 001"
            books.append(
                ListedBook(where, fault=f"it has no 856 $u, and no folder beside it is named {folder}.")
            )
    return BookList(books)


def _scans_of(record: pymarc.Record, folder: Path) -> str | None:
    """Return the folder that is named by the record's number, or else its likeliest link to the scans."""
    number = _control_field(record, "001").strip()
    with suppress(OSError, ValueError):
        if number.strip(".") and Path(number).name == number and (folder / number).is_dir():
            return str(folder / number)
    links = sorted(record.get_fields("856"), key=lambda link: link.indicator2 == "2")  # only related: last
    addresses = [address.strip() for link in links for address in link.get_subfields("u") if address.strip()]
    best = min(addresses, key=lambda it: is_web_url(it) and not re.search("manifest|iiif", it), default=None)
    return best and _located(best, folder)


def _marc_details(record: pymarc.Record) -> dict[str, str]:
    def first(*places: str) -> str:
        """Return the first of some subfields, each written as "245a", that the record has."""
        values = (
            it
            for place in places
            for held in record.get_fields(place[:3])
            for it in held.get_subfields(place[3])
        )
        return CLOSING_PUNCTUATION.sub("", plain_text(next(values, "")))

    def joined(separator: str, *texts: str) -> str:
        return separator.join(filter(None, texts))

    fixed = _control_field(record, "008")
    codes = (fixed[35:38], first("041a")[:3])
    return {
        "identifier": plain_text(_control_field(record, "001")) or first("035a", "024a"),
        "title": joined(". ", joined(": ", first("245a"), first("245b")), first("245n"), first("245p")),
        "author": first("100a", "110a", "111a"),
        "year": year_in(fixed[7:11]) or year_in(first("264c", "260c")) or "",
        "language": next((code for code in codes if code.isalpha() and code not in NO_LANGUAGE), ""),
        "place": re.sub(r"\s*\(.*", "", first("651a", "650z")),  # "Canterbury (England)"
        "shelfmark": first("852j") or joined(" ", first("852h"), first("852i")),
        "rights": first("540u", "540a"),
    }


def _control_field(record: pymarc.Record, tag: str) -> str:
    return next((held.data or "" for held in record.get_fields(tag)), "")


# IIIF Collections


class _CollectionWalk:
    """Follows a collection's nesting and pages, in order. Whatever it meets twice it takes once."""

    def __init__(self, client: Client) -> None:
        self._client, self._fetched = client, 0

    def fetch(self, url: str) -> Any:
        self._fetched += 1
        try:
            return _parse_json(self._client.get(url, replace(FILE_CAPS, size=MAX_MANIFEST_BYTES)))
        except SourceError as error:
            raise UnreadableError(str(error)) from error

    def books_of(self, collection: Any, name: str) -> list[ListedBook]:
        if "collection" not in kind(collection):
            raise UnreadableError("this is no IIIF collection. For one book's manifest, use `enrich add`.")
        books: list[ListedBook] = []
        seen, waiting = {name, identifier(collection)}, _members(collection)[::-1]
        while waiting and len(books) <= MAX_BOOKS:
            member = waiting.pop()
            if (url := identifier(member)) and url in seen:
                continue
            seen.add(url)
            if url and "manifest" in kind(member):
                books.append(ListedBook(url, url, {"identifier": url}))
            elif embedded := _members(member):
                waiting += embedded[::-1]
            elif url and self._fetched >= MAX_COLLECTIONS:
                raise UnreadableError(f"it has more than {MAX_COLLECTIONS:,} parts. Name one of them.")
            elif url:
                try:
                    document = self.fetch(url)
                except UnreadableError as error:
                    books.append(ListedBook(url, fault=str(error)))
                    continue
                if "manifest" in kind(document):  # its collection did not say what it is
                    books.append(ListedBook(url, url, {"identifier": url}))
                else:
                    waiting += _members(document)[::-1]
        return books


def _members(collection: Any) -> list[Any]:
    """Return what a collection of either version holds, and then its first or next page."""
    keys = ["members"] if list_at(collection, "members") else MEMBER_KEYS
    pages = [page for key in ("first", "next") if (page := at(collection, key))]
    return [member for key in keys for member in list_at(collection, key)] + pages


def _parse_json(data: bytes) -> Any:
    try:
        return json.loads(decode_text(data), strict=False)
    except (ValueError, RecursionError) as error:
        raise UnreadableError("this is no IIIF collection: its JSON is wrong or cut short.") from error
