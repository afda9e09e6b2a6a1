"""Tables as spreadsheets really save them: CSV or TSV in any encoding, with any delimiter, or a workbook.

A title may stand above the header. The caller says how to know the header, by scoring a row's cells.
"""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from datetime import datetime, time
from itertools import chain, islice
from typing import NamedTuple

from enrich.core.errors import InputError
from enrich.core.textfiles import decode_text

LIST_SUFFIXES = (".csv", ".tsv", ".xlsx", ".mrc", ".marc", ".marcxml")  # of files that may list books
MAX_TABLE_BYTES = 50_000_000  # some 200,000 rows
MAX_WORKBOOK_BYTES = 200_000_000  # unpacked
MAX_WORKBOOK_CELLS = 20_000_000
MAX_ROWS_ABOVE_HEADER = 20
DELIMITERS = ",;\t|"
WORKBOOK_SIGNATURE = b"PK\x03\x04"
OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"  # Excel before 2007, and any workbook with a password
FORMULA_STARTS = "=+-@＝＋－＠"
# How a cell is marked as text, so that a spreadsheet does not take it for a formula or a number.
TEXT_MARKS = re.compile(rf"""^="(.*)"$|^'(?='*[{re.escape(FORMULA_STARTS)}])""")

HeaderScore = Callable[[list[str]], int]  # how many headings a row has; 0 if it is no header


class Row(NamedTuple):
    line: int  # on which it starts, from 1
    cells: list[str]


class Table(NamedTuple):
    headings: list[str]
    rows: list[Row]  # those below the header that hold something


def read_tables(data: bytes, name: str, header_score: HeaderScore) -> list[Table]:
    """Return the table in a text file, or in each sheet of a workbook. One with no header is left out.

    `name` is the file's, for messages. A file that cannot be read raises `InputError`.
    """
    if len(data) > MAX_TABLE_BYTES:
        raise InputError(f"{name}: it is larger than {MAX_TABLE_BYTES // 10**6} MB. Split it.")
    if data.startswith(OLD_WORKBOOK_SIGNATURE):
        raise InputError(f"{name}: it is an old workbook, or locked with a password. Save it as CSV or xlsx.")
    if data.startswith(WORKBOOK_SIGNATURE):
        sheets = _workbook_sheets(data, name)
    else:
        text = decode_text(data, name).replace("\0", "").rstrip("\x1a")  # DOS marks the end of a file
        delimiter = _delimiter(text, header_score)
        sheets = [list(_csv_rows(text, delimiter, name))] if delimiter else []
    tables = []
    for rows in sheets:
        header = max(rows[: MAX_ROWS_ABOVE_HEADER + 1], key=lambda row: header_score(row.cells), default=None)
        if header and header_score(header.cells):
            tables.append(Table(header.cells, [row for row in rows if row.line > header.line]))
    return tables


def has_header(head: bytes, header_score: HeaderScore) -> bool:
    """Whether the start of a text file holds a header."""
    return bool(_delimiter(decode_text(head).replace("\0", ""), header_score))


def plain_cell(text: str) -> str:
    """Return a cell's text on one line, without the marks that keep it from being run as a formula."""
    return TEXT_MARKS.sub(r"\1", " ".join(unicodedata.normalize("NFC", text).split()))


def _delimiter(text: str, header_score: HeaderScore) -> str | None:
    """Return the delimiter under which one of the first lines is most like the header."""
    lines = [line[: csv.field_size_limit()] for line in islice(io.StringIO(text), MAX_ROWS_ABOVE_HEADER + 1)]
    scores = {
        delimiter: max(
            (
                header_score(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
                for line in lines
            ),
            default=0,
        )
        for delimiter in DELIMITERS
    }
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None


def _csv_rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    end_mark = "\0"  # a quote that is never closed swallows it, along with all the rows that follow
    reader = csv.reader(io.StringIO(f"{text}\n{end_mark}"), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [end_mark]:
                return
            if cells and cells[-1].endswith(end_mark):
                break
            if any(cell.strip() for cell in cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    raise InputError(f"{name}: a quotation mark on line {line} is never closed.")


def _workbook_sheets(data: bytes, name: str) -> list[list[Row]]:
    """Return each sheet's rows, with the value of each formula.

    A workbook that a program wrote has no such values. There, a cell that starts with = was meant as text.
    """
    typed = _read_workbook(data, name, calculated=False)
    formulas = [
        (sheet, row.line, column)
        for sheet, rows in enumerate(typed)
        for row in rows
        for column, cell in enumerate(row.cells)
        if cell.startswith("=")
    ]
    if not formulas:
        return typed
    shown = _read_workbook(data, name, calculated=True)
    cells = [dict(rows) for rows in shown]
    values = (cells[sheet].get(line, [])[column : column + 1] for sheet, line, column in formulas)
    return shown if any(value and not value.startswith("=") for value in chain(*values)) else typed


def _read_workbook(data: bytes, name: str, *, calculated: bool) -> list[list[Row]]:
    import openpyxl  # slow to import, and most tables are text

    too_large = InputError(f"{name}: it is too large. Split it.")
    sheets: list[list[Row]] = []
    count = 0
    with warnings.catch_warnings(action="ignore"):
        try:
            entries = zipfile.ZipFile(file := io.BytesIO(data)).infolist()
            if sum(entry.file_size for entry in entries) > MAX_WORKBOOK_BYTES:
                raise too_large
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=calculated)) as workbook:
                for sheet in workbook.worksheets:
                    sheet.reset_dimensions()  # some programs state them wrongly
                    sheets.append([])
                    width = 0  # a workbook leaves out the empty cells at the end of a row
                    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                        width = max(width, len(values))
                        if (count := count + width + 1) > MAX_WORKBOOK_CELLS:
                            raise too_large
                        if any(cells := list(map(_as_text, values))):
                            sheets[-1].append(Row(number, cells + [""] * (width - len(cells))))
        except InputError:
            raise
        except Exception as error:  # openpyxl raises all kinds on a damaged file
            raise InputError(f"{name}: it is damaged, or no Excel workbook. Save it as CSV.") from error
    return sheets


def _as_text(value: object) -> str:
    """Return a workbook's value as its user sees it: a year is 1892, and not 1892.0."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else getattr(value, "text", None) or str(value)  # an array formula has a text
