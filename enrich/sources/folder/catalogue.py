"""The CSV that describes a folder's photographs, as spreadsheets really save it."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from enrich.errors import InputError
from enrich.sources.folder.description import Description
from enrich.sources.replies import one_line
from enrich.sources.words import fold
from enrich.textfiles import read_text

MAX_BYTES = 50_000_000  # some 200,000 rows
MAX_ROWS_ABOVE_HEADER = 20
DELIMITERS = ",;\t|"
# The headings of each column, best first, without case, accents and spaces.
HEADINGS = {
    "file": "file filename filepath path imagefile datei dateiname fichier nomdufichier nomefile archivo "
    "image photo photograph",
    "title": "title caption titel titre titolo titulo",
    "author": "author creator photographer artist credit autor urheber fotograf auteur photographe autore",
    "licence": "licence license rights copyright lizenz licenza licencia",
    "licence_url": "licenceurl licenseurl rightsurl",
    "page_url": "pageurl url link page",
    "description": "description beschreibung descrizione descripcion",
    "keywords": "keywords tags subject",
}


@dataclass(frozen=True)
class Entry:
    line: int
    file: str
    description: Description


def read_catalogue(path: Path) -> list[Entry]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: it is larger than {MAX_BYTES // 10**6} MB. Split it by subfolder.")
        return parse_catalogue(read_text(path), str(path))
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}).") from error


def parse_catalogue(text: str, name: str) -> list[Entry]:
    text = text.replace("\0", "").rstrip("\x1a")  # UTF-16 without its mark, and DOS's end of file
    delimiter, header_line, columns = _find_header(text, name)
    entries = []
    for line, row in _rows(text, delimiter, name):
        cells = {field: _cell(row[place]) for field, place in columns.items() if place < len(row)}
        if line > header_line and (file := cells.pop("file", "")):
            summary = cells.pop("description", "")
            cells["title"] = cells.get("title") or summary
            cells["keywords"] = f"{cells.get('keywords', '')} {summary}".strip()
            entries.append(Entry(line, file, Description(**cells)))
    return entries


def _find_header(text: str, name: str) -> tuple[str, int, dict[str, int]]:
    """The delimiter and line that show the most known headings. A title or `sep=;` may stand above it."""
    headers = []
    for number, line in enumerate(islice(io.StringIO(text), MAX_ROWS_ABOVE_HEADER + 1), start=1):
        for delimiter in DELIMITERS:
            row = next(
                csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True)
            )
            if "file" in (columns := _columns(row)) and len(columns) > 1:
                headers.append((delimiter, number, columns))
    if not headers:
        raise InputError(f"{name}: no row has the heading file beside title, author or licence.")
    return max(headers, key=lambda header: len(header[2]))


def _columns(row: list[str]) -> dict[str, int]:
    headings = [re.sub(r"[\W_]", "", fold(cell)) for cell in row]
    columns: dict[str, int] = {}
    for field, names in HEADINGS.items():
        if name := next((name for name in names.split() if name in headings), None):
            columns[field] = headings.index(name)
    return columns


def _rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line that it starts on."""
    end_mark = "\0"  # a quote that is never closed swallows it, along with all the rows that follow
    reader = csv.reader(io.StringIO(f"{text}\n{end_mark}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for row in reader:
            if row == [end_mark]:
                return
            if row and row[-1].endswith(end_mark):
                break
            yield line, row
            line = reader.line_num + 1
    raise InputError(f"{name}: a quotation mark on line {line} is never closed.")


def _cell(text: str) -> str:
    """Without the ways of telling a spreadsheet that a value is text: ="0012" and '=."""
    return re.sub(r"""^="(.*)"$|^'(?=[=+@-])""", r"\1", one_line(text))
