"""The `site` export: the reader's pages as plain files that work from any folder, with no server.

The site itself is asked for every page that its shelf leads to, so the copy cannot drift from it.
"""

import posixpath
import re
from collections import deque
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from flask.testing import FlaskClient
from lxml import html

from enrich.core.errors import LibraryError, UsageError
from enrich.library import Library
from enrich.library.books import Book
from enrich.library.catalogue import Catalogue
from web.app import create_app

ADDRESSES = ("href", "src", "srcset", "action", "data-full", "data-aligned", "data-script", "data-style")
LONGEST_NAME = 200  # bytes
MARKER = ".enrich-site"  # lists the copy's files, so that the next export can remove those that are withdrawn


def write_site(library: Library, books: Sequence[Book], out: Path | None) -> None:
    """Write the published ones among the books into the folder `out`."""
    if out is None or out.is_file():
        raise UsageError("a site is many files. Give --out and a folder for them.")
    if not (published := tuple(book.id for book in books if book.published)):
        if (out / MARKER).exists():
            _remove_withdrawn(out, set())
        raise UsageError("there is no published book to export. A curator can publish a draft on the site.")
    app = create_app(library, export=Catalogue(library, only_books=published))
    written = Copier(app.test_client(), out).copy_all()
    _remove_withdrawn(out, written)


class Copier:
    def __init__(self, client: FlaskClient, out: Path) -> None:
        self.client, self.out = client, out
        self._waiting = deque(["/"])
        self._known = {"/"}
        self._ours = _listed_files(out)

    def copy_all(self) -> set[str]:
        while self._waiting:
            url = self._waiting.popleft()
            with self.client.get(url) as reply:
                if reply.status_code != 200:
                    raise LibraryError(f"{url} could not be copied: {reply.status}. Run `enrich doctor`.")
                content = self._relocate(url, reply.data) if reply.mimetype == "text/html" else reply.data
            self._write(file_name(url), content)
        return set(map(file_name, self._known))

    def _write(self, name: str, content: bytes) -> None:
        """Write a file of the copy. It is listed first, in case the export is cut off."""
        if (self.out / name).exists() and name not in self._ours:
            raise UsageError(
                f"{self.out / name}: Enrich did not write this file, so it is not replaced. "
                "Give --out another folder, or move the file away."
            )
        self._ours.add(name)
        (self.out / name).parent.mkdir(parents=True, exist_ok=True)
        with (self.out / MARKER).open("a", encoding="utf-8") as marker:
            marker.write(f"\n{name}")
        (self.out / name).write_bytes(content)

    def _relocate(self, url: str, page: bytes) -> bytes:
        document = html.document_fromstring(page.decode())
        for button in document.xpath("//*[@data-aligned]"):
            with self.client.head(button.get("data-aligned")) as reply:
                if reply.status_code != 200:
                    button.drop_tree()
        for script in document.iter("script"):  # browsers refuse modules from file://
            script.attrib.update({"type": "text/javascript", "defer": "defer"})
        for element in document.iter():
            for name in ADDRESSES:
                target, space, density = element.get(name, "").partition(" ")
                if target.startswith("/"):
                    element.set(name, self._follow(target, url) + space + density)
        return html.tostring(document, doctype="<!doctype html>", encoding="utf-8")

    def _follow(self, target: str, url: str) -> str:
        """Take `target` into the copy, and return the way to it from the page at `url`."""
        if target not in self._known:
            self._known.add(target)
            self._waiting.append(target)
        return quote(posixpath.relpath(f"/{file_name(target)}", posixpath.dirname(f"/{file_name(url)}")))


def file_name(url: str) -> str:
    """Return the file for an address. Each page is named in full, since file:// knows no folder's index."""
    parts = urlsplit(url)
    path = unquote(parts.path).strip("/")
    if path.startswith(("static/", "images/", "links/")):
        return path
    if len(path.encode()) > LONGEST_NAME:  # a subject's name can be longer than a file's may
        path = posixpath.join(path.partition("/")[0], sha256(path.encode()).hexdigest())
    return posixpath.join(path, f"{re.sub('[=&%]', '-', parts.query) or 'index'}.html")


def _listed_files(out: Path) -> set[str]:
    marker = out / MARKER
    return set(marker.read_text(encoding="utf-8").splitlines()) if marker.exists() else set()


def _remove_withdrawn(out: Path, written: set[str]) -> None:
    """Delete the files of earlier exports that this one lacks, such as those of a link that was rejected."""
    for name in _listed_files(out) - written:
        if (path := (out / name).resolve()).is_relative_to(out.resolve()) and path.is_file():
            path.unlink()
    (out / MARKER).write_text("\n".join(sorted(written)), encoding="utf-8")
