"""The exports as downloads. A format of many files comes as a ZIP archive."""

import copy
import re
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, NamedTuple

from flask import Blueprint, Response, abort, send_file, url_for

from enrich.core.errors import UsageError
from enrich.core.filetypes import IMAGE_SUFFIXES
from enrich.core.plugins import load_entry
from enrich.exports import BOOK_FORMATS
from enrich.exports.output import WITH_IMAGES
from enrich.library import Library
from enrich.library.books import Book, all_books
from enrich.library.upkeep import stored_files
from web.context import absolute, base_url, catalogue, found, library
from web.messages import for_curators

FILE_URL = re.compile(rb"file://[\w.~%/:-]+")  # all other signs are percent-encoded in ours


class Download(NamedTuple):
    label: str
    purpose: str = ""
    suffix: str = ""  # of the one file that a book makes, if it makes just one


DOWNLOADS = {
    "site": Download("Static site", "the reader’s pages, for any web server or a USB stick"),
    "csv": Download("Spreadsheet", "illustrations and links, as CSV", ".csv"),
    "corrections": Download(
        "Corrections sheet", "captions and subjects to edit, and to upload again", ".csv"
    ),
    "jsonl": Download("JSON lines", "everything, for programs", ".jsonl"),
    "iiif": Download("IIIF manifest", "for viewers such as Mirador", ".json"),
    "geojson": Download("GeoJSON", "the places, for maps", ".geojson"),
    "page": Download("PAGE XML", "each page’s layout, with its image"),
    "alto": Download("ALTO XML", "each page’s layout, with its image"),
}

blueprint = Blueprint("downloads", __name__)


@blueprint.app_template_global()
def downloads() -> dict[str, Download]:
    names = (name for name in {**DOWNLOADS, **BOOK_FORMATS} if name in BOOK_FORMATS)
    return {name: DOWNLOADS.get(name, Download(name)) for name in names}


@blueprint.get("/books/<name>/exports/<format_name>")
def of_book(name: str, format_name: str) -> Response:
    book = found(catalogue().book(name))
    return _export([book], book.name, format_name)


@blueprint.get("/exports/<format_name>")
def of_library(format_name: str) -> Response:
    return _export(found(all_books(library()) or None), "library", format_name)


def _export(books: Sequence[Book], name: str, format_name: str) -> Response:
    suffix = found(downloads().get(format_name)).suffix
    if format_name == "iiif" and len(books) > 1:
        suffix = ""
    write = load_entry(BOOK_FORMATS | WITH_IMAGES, format_name, "format")
    result = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it, which deletes it
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, f"export{suffix}")
        try:
            write(_library_at_its_address() if format_name != "site" else library(), books, out)
        except UsageError as error:
            abort(409, f"This cannot be downloaded: {for_curators(error, library())}")
        addresses = {
            url.encode(): absolute(url_for("images.image", image_hash=image_hash)).encode()
            for url, image_hash in stored_files(library()).items()
        }
        if out.is_file():
            result.write(_read_without_paths(out, addresses))
        else:
            name, suffix = f"{name}-{format_name}", ".zip"
            _pack(out, name, addresses, result)
    result.seek(0)
    return send_file(result, as_attachment=True, download_name=name + suffix)


def _library_at_its_address() -> Library:
    """Return the library as if `public_url` were set, to the address that this request came by."""
    view = copy.copy(library())
    view.settings = replace(view.settings, public_url=base_url())
    return view


def _read_without_paths(path: Path, addresses: Mapping[bytes, bytes]) -> bytes:
    """Read an exported file, with the site's address in place of each photograph's path on the server."""
    data = path.read_bytes()
    return (
        data
        if path.suffix in IMAGE_SUFFIXES
        else FILE_URL.sub(lambda url: addresses.get(url[0], url[0]), data)
    )


def _pack(folder: Path, name: str, addresses: Mapping[bytes, bytes], target: IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            packing = zipfile.ZIP_STORED if path.suffix in IMAGE_SUFFIXES else zipfile.ZIP_DEFLATED
            entry = zipfile.ZipInfo.from_file(path, name / path.relative_to(folder))
            archive.writestr(entry, _read_without_paths(path, addresses), packing)
