"""What the user named → the pages in it. No page is decoded here."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from enrich.errors import InputError
from enrich.pages.documents import Entry, read_document
from enrich.pages.faults import UnreadableError, cause_of, reading
from enrich.pages.folders import files_in
from enrich.pages.formats import ARCHIVE_SUFFIXES, IMAGE_SUFFIXES, Format, format_of, suffix_of
from enrich.pages.limits import MAX_MANIFEST_BYTES, check_bytes, check_page_count
from enrich.pages.model import Contents, PageRef, Scan
from enrich.pages.storage import Stored, archive_members, printable, stored_file
from enrich.settings import Settings

if TYPE_CHECKING:
    from enrich.pages.iiif.fetching import Manifests

URL = re.compile(r"https?://", re.IGNORECASE)
PAGE_SUFFIXES = IMAGE_SUFFIXES | {".pdf"}
PAGE_FORMATS = (Format.IMAGE, Format.TIFF, Format.PDF)


def find_pages(inputs: Sequence[str], settings: Settings) -> Contents:
    """The pages of files, folders and manifest URLs, in the order given. What cannot be read is a problem."""
    finder = _Finder(inputs, settings)
    return _joined(_or_problem(printable(name), partial(finder.find, name)) for name in inputs)


class _Finder:
    def __init__(self, inputs: Sequence[str], settings: Settings) -> None:
        self._urls, self._settings = list(filter(URL.match, inputs)), settings

    @cached_property
    def _manifests(self) -> "Manifests":
        from enrich.pages.iiif.fetching import Manifests  # most runs need no HTTP stack

        return Manifests(self._settings, self._urls)

    def find(self, name: str) -> Contents:
        if URL.match(name):
            return self._manifests.at(name)
        if not name:
            raise FileNotFoundError
        path = Path(name)
        contents = _in_folder(path) if path.is_dir() else self._in_file(path, printable(name))
        if not contents.pages and not contents.problems:
            raise UnreadableError("there is no page image or PDF in it.")
        return contents

    def _in_file(self, path: Path, file: str) -> Contents:
        stored = stored_file(path)
        by_name = Format.JSON if suffix_of(file) == ".json" else None  # a broken manifest is told so
        match format_of(stored.head()) or by_name:
            case Format.JSON:
                check_bytes(stored.size, MAX_MANIFEST_BYTES)
                return self._manifests.within(stored.read(), file)
            case Format.ZIP:
                return _in_archive(path, file)
        return _in_document(stored, file)


def _in_folder(folder: Path) -> Contents:
    closed: list[OSError] = []
    paths = files_in(folder, closed.append)
    contents = _joined(_or_problem(printable(path), partial(_in_folder_file, path)) for path in paths)
    problems = tuple(InputError(f"{printable(error.filename)}: {cause_of(error)}") for error in closed)
    return Contents(contents.pages, problems + contents.problems)  # a file's title is not the folder's


def _in_folder_file(path: Path) -> Contents:
    suffix = suffix_of(path.name)
    if suffix in ARCHIVE_SUFFIXES:  # by name, since office documents are ZIPs too
        stored = stored_file(path)
        is_archive = format_of(stored.head()) is Format.ZIP
        return _in_archive(path, stored.name) if is_archive else _in_document(stored, stored.name)
    if suffix in PAGE_SUFFIXES or (path.is_file() and _begins_like_a_page(stored_file(path))):
        return _in_document(stored_file(path), printable(path))
    return Contents(())


def _in_archive(path: Path, file: str) -> Contents:
    """Pages count through the archive. A member that cannot be read keeps its number."""
    members = [
        m for m in archive_members(path) if suffix_of(m.name) in PAGE_SUFFIXES or _begins_like_a_page(m)
    ]
    check_page_count(len(members))
    parts, first = [], 1
    for member in members:
        found = _or_problem(f"{file}: {member.name}", partial(_in_document, member, file, member.name, first))
        parts.append(replace(found, title=None, author=None))
        first += len(found.pages) or 1
        check_page_count(first - 1)
    return _joined(parts)


def _begins_like_a_page(stored: Stored) -> bool:
    try:
        return format_of(stored.head()) in PAGE_FORMATS
    except (OSError, UnreadableError):
        return False


def _in_document(stored: Stored, file: str, member: str = "", first: int = 1) -> Contents:
    document = read_document(stored)
    pages = (
        PageRef(file, number, entry.key, partial(_load, entry, file, number, member), entry.label)
        for number, entry in enumerate(document.entries, first)
    )
    problems = (InputError(_parts(file, member, document.fault)),) if document.fault else ()
    return Contents(tuple(pages), problems, document.title, document.author)


def _load(entry: Entry, file: str, number: int, member: str) -> Scan:
    part = _parts(member, entry.part)
    with reading(_parts(file, part)):
        return Scan(file, number, entry.read(), part)


def _parts(*parts: str) -> str:
    return ": ".join(filter(None, parts))


def _or_problem(name: str, find: Callable[[], Contents]) -> Contents:
    try:
        with reading(name):
            return find()
    except InputError as error:
        return Contents((), (InputError(*error.args),))  # without the traceback, which holds the file's bytes


def _joined(several: Iterable[Contents]) -> Contents:
    """The first part that names its book speaks for all."""
    parts = list(several)
    named = next((part for part in parts if part.title or part.rights), Contents(()))
    pages = tuple(page for part in parts for page in part.pages)
    return replace(named, pages=pages, problems=tuple(error for part in parts for error in part.problems))
