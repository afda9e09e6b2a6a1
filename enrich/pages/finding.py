"""What the user named → the pages in it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from enrich.core.cores import collector_paused
from enrich.core.filetypes import (
    ARCHIVE_FORMATS,
    PAGE_SUFFIXES,
    Format,
    is_archive_name,
    suffix_of,
    why_unread,
)
from enrich.core.folders import BROKEN_LINK, files_in, is_broken_link
from enrich.core.settings import Settings
from enrich.pages.faults import MAX_MANIFEST_BYTES, Problems, UnreadableError, cause_of, check_bytes
from enrich.pages.model import Contents
from enrich.pages.package.archives import is_archive, unpack
from enrich.pages.package.inventory import root_of
from enrich.pages.package.mets import METS_ROOTS
from enrich.pages.package.reading import read_file, read_listed, read_package
from enrich.pages.storage import Stored, printable, stored_file

if TYPE_CHECKING:
    from enrich.pages.iiif.fetching import Manifests

URL = re.compile(r"https?://", re.IGNORECASE)


def find_pages(inputs: Sequence[str], settings: Settings) -> Contents:
    """Return the pages of files, folders and manifest URLs, in the order given.

    What cannot be read is a problem.
    """
    finder, parts = _Finder(inputs, settings), []
    for name in inputs:
        known = len(finder.problems)
        with finder.problems.noting(printable(name)):
            parts.append(finder.find(name))
            if not parts[-1].pages and len(finder.problems) == known:
                raise UnreadableError("there is no page image or PDF in it.")
    speaking = next((part for part in parts if part.title or part.rights or part.credit), None)
    return replace(
        speaking or next(iter(parts), Contents(())),
        pages=tuple(page for part in parts for page in part.pages),
        problems=tuple(finder.problems),
        notices=tuple(notice for part in parts for notice in part.notices),
        spare_keys=lambda: {spare: key for part in parts for spare, key in part.spare_keys().items()},
    )


class _Finder:
    def __init__(self, inputs: Sequence[str], settings: Settings) -> None:
        self._urls, self._settings = list(filter(URL.match, inputs)), settings
        self.problems = Problems()

    @cached_property
    def _manifests(self) -> "Manifests":
        from enrich.pages.iiif.fetching import Manifests  # most runs need no HTTP stack

        return Manifests(self._settings, self._urls)

    def find(self, name: str) -> Contents:
        if URL.match(name):
            return self._manifests.at(name)
        if not name:
            raise FileNotFoundError
        with collector_paused():
            if (path := Path(name)).is_dir():
                return read_package(printable(name), _files_under(path, self.problems), self.problems)
            return self._in_file(path, replace(stored_file(path), file=printable(name)))

    def _in_file(self, path: Path, file: Stored) -> Contents:
        suffix = suffix_of(file.path)
        if file.format is Format.JSON or (not file.format and suffix == ".json"):  # a broken one is told so
            check_bytes(file.size, MAX_MANIFEST_BYTES)
            return self._manifests.within(file.read(), file.name)
        if file.format in ARCHIVE_FORMATS or (not file.format and suffix == ".tar" and file.size):
            return read_package(file.name, unpack(file, self.problems), self.problems)
        if not file.format and root_of(file) in METS_ROOTS:
            return self._in_mets(path, file)
        return read_file(file, self.problems)

    def _in_mets(self, path: Path, mets: Stored) -> Contents:
        known = len(self.problems)
        contents = read_listed(mets, _files_under(path.parent, Problems()), self.problems)
        if not contents.pages and len(self.problems) == known:
            raise UnreadableError(
                "none of the images that this METS file lists is in its folder. "
                "Download them, or name the book's IIIF manifest."
            )
        return contents


def _files_under(folder: Path, problems: Problems) -> list[Stored]:
    """Return a folder's files in reading order, with the files of each archive in its place."""
    files: list[Stored] = []
    for path in files_in(folder, lambda error: problems.add(printable(error.filename), cause_of(error))):
        is_wanted = (
            suffix_of(path.name) in PAGE_SUFFIXES or is_archive_name(path.name) or why_unread(path.name)
        )
        if is_broken_link(path):
            problems.add(printable(path), BROKEN_LINK)
        elif is_wanted or path.is_file():
            with problems.noting(printable(path)):
                file = stored_file(path, folder)
                files += unpack(file, problems) if is_archive(file) else [file]
    return files
