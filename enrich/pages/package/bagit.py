"""A BagIt bag (RFC 8493). Its pages lie under `data`, and a manifest lists every file that should."""

import posixpath
import re
import unicodedata
from collections.abc import Iterator

from enrich.core.filetypes import PAGE_SUFFIXES, is_archive_name, suffix_of
from enrich.core.folders import is_junk
from enrich.core.textfiles import decode_text
from enrich.pages.faults import MAX_MANIFEST_BYTES, check_bytes
from enrich.pages.model import Record
from enrich.pages.package.inventory import Inventory
from enrich.pages.storage import Stored
from enrich.pages.xmlfiles import plain_text

DECLARATION = "bagit.txt"
INFO = re.compile(r"bag-info\.txt")
MANIFEST = re.compile(r"manifest-\w+\.txt")
MANIFEST_LINE = re.compile(r"^\w+[ \t]+\*?(.+)$", re.MULTILINE)


class Bags:
    def __init__(self, inventory: Inventory) -> None:
        self._problems = inventory.problems
        names = (posixpath.split(file.path) for file in inventory.files)
        self._tops = {folder for folder, name in names if name == DECLARATION}
        self._files = inventory.files if self._tops else ()
        self._present = {_plain(path) for file in self._files for path in _with_parents(file.path)}

    def needless_files(self) -> Iterator[Stored]:
        """Yield what lies beside `data`, such as a logo.

        In a bag that has lost that folder, all files count.
        """
        for file in self._files:
            path = next(
                (path for path in _with_parents(file.path) if posixpath.dirname(path) in self._tops), ""
            )
            payload = posixpath.join(posixpath.dirname(path), "data")
            if path and path != payload and _plain(payload) in self._present:
                yield file

    def records(self) -> Iterator[Record]:
        for file in self._at_top(INFO):
            with self._problems.noting(file.name):
                lines = re.sub(r"\n[ \t]+", " ", _read(file)).splitlines()
                pairs = (line.partition(":") for line in reversed(lines))
                fields = {name.strip().lower(): plain_text(value) or None for name, _, value in pairs}
                yield Record(title=fields.get("title"), credit=fields.get("source-organization"))

    def report_missing(self) -> None:
        """Report the pages that a bag lists and lacks.

        One manifest is enough, since all list the same files.
        """
        for top, file in {posixpath.dirname(file.path): file for file in self._at_top(MANIFEST)}.items():
            with self._problems.noting(file.name):
                lines = MANIFEST_LINE.findall(_read(file))
                names = (line.rstrip().replace("\\", "/").replace("%25", "%") for line in lines)
                missing = [
                    n for n in filter(_could_hold_pages, names) if _plain(f"{top}/{n}") not in self._present
                ]
                self._problems.add_missing(file.name, missing)

    def _at_top(self, name: re.Pattern[str]) -> Iterator[Stored]:
        for file in self._files:
            if posixpath.dirname(file.path) in self._tops and name.fullmatch(posixpath.basename(file.path)):
                yield file


def _read(file: Stored) -> str:
    check_bytes(file.size, MAX_MANIFEST_BYTES)
    return decode_text(file.read(), file.name)


def _could_hold_pages(name: str) -> bool:
    return (suffix_of(name) in PAGE_SUFFIXES or is_archive_name(name)) and not any(
        map(is_junk, name.split("/"))
    )


def _with_parents(path: str) -> Iterator[str]:
    while path.strip("/"):
        yield path
        path = posixpath.dirname(path)


def _plain(path: str) -> str:
    return unicodedata.normalize("NFC", posixpath.normpath(path.lstrip("/"))).casefold()
