"""The sheet of corrections: a row for each illustration, whose caption and subject may be edited.

A row's key holds digests of the two cells as they were exported. So the sheet needs no order, an edited cell
can be told from one that was left alone, and a row that has changed in the library since is noticed.
"""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from enrich.core.errors import InputError
from enrich.core.plurals import counted
from enrich.core.slugs import slug, without_accents
from enrich.core.subjects import MAX_PLATE_SUBJECTS, NamedBy, Place, Subject
from enrich.core.tables import FORMULA_STARTS, plain_cell, read_tables
from enrich.library.books import Book, book_by_id
from enrich.library.database import Library
from enrich.library.decisions import Edit, Scope, decide
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.subjects import dump_subjects

EDITABLE = ("caption", "subject")
COLUMNS = ("key", "book", "page", *EDITABLE)
LONGEST_CELL = 4000  # characters
# It starts with letters, so that no spreadsheet takes it for a number or a date.
KEY = re.compile(r"row-(\d{1,15})-([0-9a-f]{6})-([0-9a-f]{6})-([0-9a-f]{6})")
# What a spreadsheet would turn into a number, a date or a truth value, and show in its own way.
CONVERTIBLE = re.compile(r"(?=.*\d)[\d\W]*([^\W\d]{1,9}[\d\W]*)?|true|false", re.IGNORECASE)
MONTHS = {"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"}
CONTROL_CODE = re.compile("[\x00-\x1f\x7f-\x9f]")
# A sheet that is saved in one of these does not say so, and is read as Windows-1252.
CODE_PAGES = ("utf-8", "mac_roman", "cp850", "cp932", "cp936", "cp949", *(f"cp125{n}" for n in range(9)))
FORMULA_ERROR = re.compile(r"#[A-Z/0]{3,6}[?!]|#N/A|Err:\d+")

NameSubject = Callable[[Illustration, str], Subject]


@dataclass(frozen=True)
class EditedRow:
    where: str  # the book and page, for people
    illustration: Illustration
    before: Mapping[str, str]
    cells: Mapping[str, str]  # only the edited ones


@dataclass
class SheetEdits:
    """What a sheet would change, and why some of its edits cannot be applied."""

    name: str
    rows: list[EditedRow] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def in_words(self) -> str:
        counts = {column: sum(column in row.cells for row in self.rows) for column in EDITABLE}
        return " and ".join(counted(count, column) for column, count in counts.items() if count) or "nothing"


def sheet_row(book: Book, illustration: Illustration) -> dict[str, object]:
    """Return an illustration's row, as it is exported."""
    cells = _cells(illustration)
    key = "-".join(["row", str(illustration.id), *map(_digest, (book.name, *cells.values()))])
    return {"key": key, "book": book.name, "page": illustration.page_number, **cells}


def read_sheet(library: Library, data: bytes, name: str) -> SheetEdits:
    """Find the edited cells of a sheet. Nothing is stored. Any other file raises `InputError`."""
    if not (tables := read_tables(data, name, _header_score)):
        raise InputError(
            f"{name}: no row has the heading key beside caption or subject. Edit a sheet that was exported "
            "in the format corrections."
        )
    edits, edited = SheetEdits(name), dict[int, EditedRow]()
    for table in tables:
        headings = list(map(slug, table.headings))
        for line, texts in table.rows:
            cells = dict(zip(headings, map(_one_line, map(plain_cell, texts)), strict=False))
            try:
                if any(text.strip() for text in texts[len(headings) :]):
                    raise InputError("it has more cells than the header.")
                if cells.get("key", "").lower() == "key" or not (row := _edited_row(library, cells)):
                    continue
                if edited.setdefault(row.illustration.id, row).cells != row.cells:
                    raise InputError("an earlier row edits the same illustration.")
            except InputError as error:
                edits.problems.append(f"{name}, line {line}: {error} The row is left out.")
    edits.rows = [edited[key] for key in sorted(edited)]
    return edits


def store_sheet(library: Library, curator: str, edits: SheetEdits, name_subject: NameSubject) -> None:
    """Store a sheet's edits as one decision. Call it in the transaction that read them."""
    book_ids = {row.illustration.book_id for row in edits.rows}
    changes = [
        Edit("illustrations", row.illustration.id, column, value)
        for row in edits.rows
        for column, value in _columns(row, name_subject)
    ]
    scope = Scope(book_ids.pop() if len(book_ids) == 1 else None)
    decide(library, curator, f"Changed {edits.in_words} by spreadsheet", scope, changes)


def _header_score(cells: list[str]) -> int:
    known = set(map(slug, cells)).intersection(COLUMNS)
    return len(known) if "key" in known and known.intersection(EDITABLE) else 0


def _cells(illustration: Illustration) -> dict[str, str]:
    subjects = "; ".join(map(_as_typed, illustration.sure_subjects))
    return {"caption": _one_line(illustration.caption or ""), "subject": _one_line(subjects)}


def _edited_row(library: Library, cells: Mapping[str, str]) -> EditedRow | None:
    """Return a row's edits, or None if it has none. One that cannot be applied raises `InputError`."""
    if not (key := KEY.fullmatch(cells.get("key", "").lower())):
        raise InputError("its key is missing or was changed.")
    exported = dict(zip(EDITABLE, key.groups()[2:], strict=True))
    touched = {
        name: cells[name] for name in EDITABLE if name in cells and _digest(cells[name]) != exported[name]
    }
    if not touched:
        return None
    illustration = find_illustration(library, int(key[1]))
    if not illustration or _digest((book := book_by_id(library, illustration.book_id)).name) != key[2]:
        raise InputError("its illustration is not in this library, or no longer.")
    present = _cells(illustration)
    if not (
        edited := {name: text for name, text in touched.items() if not _is_left_alone(present[name], text)}
    ):
        return None
    for name, text in present.items():
        if _digest(text) != exported[name]:
            raise InputError(f"its {name} has changed since the export, to “{text}”.")
    for name, text in edited.items():
        _check(name, present[name], text)
    return EditedRow(f"{book.name}, page {illustration.page_number}", illustration, present, edited)


def _is_left_alone(text: str, cell: str) -> bool:
    """Whether a cell is a text as it stands, or only as a spreadsheet has shown or saved it."""
    if cell in (text, text.removeprefix("'")) or (
        text.startswith(tuple(FORMULA_STARTS)) and FORMULA_ERROR.fullmatch(cell)
    ):
        return True
    if CONVERTIBLE.fullmatch(text) and CONVERTIBLE.fullmatch(cell) and _is_converted(text, cell):
        return True
    if any(
        cell == _one_line(text.encode(page, "replace").decode("cp1252", "replace")) for page in CODE_PAGES
    ):
        return True
    # An old code page has "?" or a plain letter for each letter that it lacks.
    return len(text) == len(cell) and all(
        old == new or (not _is_western(old) and new.isascii() and _stands_for(new, old))
        for old, new in zip(text, cell, strict=True)
    )


def _is_converted(text: str, cell: str) -> bool:
    """Whether a number, date or truth value has only been written in another way: 007 as 7, 1-2 as 02-Jan."""
    old, new = ({int(digits) for digits in re.findall(r"\d+", it)} - {0} for it in (text, cell))
    if not old:
        return text.lower() == cell.lower()
    words = [{word[:3] for word in re.findall(r"[^\W\d]+", it.lower())} - MONTHS for it in (text, cell)]
    is_date = bool(re.search(r"\w[-/.]\w+[-/.]\d|\d[-/][^\W\d]{3}|[^\W\d]{3}[-/]\d", cell))
    return not any(words) and (
        old == new or (is_date and any(n % 100 in {m % 100 for m in new} for n in old))
    )


def _is_western(letter: str) -> bool:
    return bool(letter.encode("cp1252", errors="ignore"))


def _stands_for(plain: str, letter: str) -> bool:
    return (
        plain == "?"
        or plain.lower() == without_accents(letter)
        or f" {plain.upper()} WITH" in unicodedata.name(letter, "")
    )


def _check(name: str, text: str, cell: str) -> None:
    if len(cell) > LONGEST_CELL or (name == "subject" and cell.count(";") >= MAX_PLATE_SUBJECTS):
        raise InputError(f"its {name} has over {LONGEST_CELL:,} letters or {MAX_PLATE_SUBJECTS} names.")
    if FORMULA_ERROR.fullmatch(cell):
        raise InputError(f"its {name} was run as a formula. Type an apostrophe before it.")
    if "\ufffd" in cell or (cell.count("?") > text.count("?") and not all(map(_is_western, text))):
        raise InputError(f"its {name} has lost letters. Save the sheet as CSV UTF-8 or as xlsx.")


def _columns(row: EditedRow, name_subject: NameSubject) -> Iterator[tuple[str, object]]:
    if "caption" in row.cells:
        yield from (("caption", row.cells["caption"] or None), ("caption_curated", 1))
    if "subject" in row.cells:
        subjects = _subjects(row.illustration, row.cells["subject"], name_subject)
        yield from (("subjects", dump_subjects(subjects)), ("typed_subject", None), ("subjects_curated", 1))


def _subjects(illustration: Illustration, cell: str, name_subject: NameSubject) -> Sequence[Subject]:
    """Return the subjects of an edited cell. Those that were left alone keep their entities and figures."""
    present = {_one_line(_as_typed(subject)): subject for subject in illustration.sure_subjects}
    if not (names := list(dict.fromkeys(filter(None, map(str.strip, cell.split(";")))))):
        return [replace(subject, confidence=0.0) for subject in illustration.subjects]  # now runners-up
    gone, new = [it for it in present if it not in names], [it for it in names if it not in present]
    renamed = dict(zip(new, gone, strict=True)) if len(new) == len(gone) else {}
    return [
        present.get(name)
        or replace(
            name_subject(illustration, name),
            named_by=NamedBy(Place.CURATOR, text=name),
            figures=present[renamed[name]].figures if name in renamed else (),
        )
        for name in names
    ]


def _as_typed(subject: Subject) -> str:
    return ", ".join(filter(None, (subject.name, subject.part)))


def _one_line(text: str) -> str:
    return CONTROL_CODE.sub("", " ".join(unicodedata.normalize("NFC", text).split()))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
