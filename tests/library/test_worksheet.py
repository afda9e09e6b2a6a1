import csv
import io

import openpyxl
import pytest

from enrich.core.geometry import Box
from enrich.core.subjects import Figure, Subject
from enrich.exports.spreadsheet import write_corrections
from enrich.library import Library
from enrich.library.decisions import latest_decision, undo
from enrich.library.illustrations import book_illustrations
from enrich.library.subjects import dump_subjects
from enrich.library.worksheet import read_sheet
from enrich.pipeline.curating import import_sheet
from tests.library.test_records import add, find_at

CAPTIONS = ["The Tower", "=SUM(A1)", "007", "1-2", "Łódź, Ελλάς", "'Tis; a “rose”", "'=quoted", "Two\nlines"]
FIGURE = Figure("2", Box(1, 1, 4, 4))
PLATE = (Subject("Lion", id="Q140"), Subject("Tigre", figures=(FIGURE,)), Subject("Cat", confidence=0.2))


@pytest.fixture
def shelf(tmp_path):
    """A library with an illustration for each caption, and the rows of its sheet."""
    with Library(tmp_path, create=True) as library:
        book, (page,) = add(library, "book", "a")
        found = find_at(library, page, *(Box(0, 10 * number, 9, 9) for number in range(len(CAPTIONS))))
        for illustration, caption in zip(found, CAPTIONS, strict=True):
            library.update("illustrations", illustration.id, caption=caption)
        library.update("illustrations", found[0].id, subjects=dump_subjects(PLATE))
        write_corrections(library, [book], tmp_path / "sheet.csv")
        with (tmp_path / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
            yield library, list(csv.DictReader(file))


def saved(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(
        [["Corrections for Ann"], rows[0].keys(), *(row.values() for row in rows)]
    )
    return text.getvalue().encode(encoding, errors="replace")


def edits(library, data):
    found = read_sheet(library, data, "sheet.csv")
    return [(row.illustration.id, row.cells) for row in found.rows], found.problems


def test_no_cell_can_run_as_a_formula(shelf):
    assert [row["caption"] for row in shelf[1] if "=" in row["caption"]] == ["'=SUM(A1)", "''=quoted"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1250", "mac_roman"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_only_edited_cells_count_whatever_a_spreadsheet_did_to_the_rest(shelf, encoding, delimiter):
    library, rows = shelf
    for row, shown in zip(rows, ["=The Keep ", "=SUM(A1)", "7", "02-Jan"], strict=False):
        row["caption"], row["page"] = shown, "1.0"

    data = saved(rows[::-1], encoding, delimiter=delimiter)

    assert edits(library, data) == ([(1, {"caption": "=The Keep"})], [])


def test_a_workbook_is_read_too_and_a_changed_number_is_an_edit(shelf):
    library, rows = shelf
    rows[0]["subject"], rows[2]["caption"] = None, 8
    workbook, data = openpyxl.Workbook(), io.BytesIO()
    for row in (rows[0].keys(), *(row.values() for row in rows)):
        workbook.active.append(list(row))
    workbook.save(data)

    assert edits(library, data.getvalue()) == ([(1, {"subject": ""}), (3, {"caption": "8"})], [])


def test_rows_that_cannot_be_trusted_are_reported_and_the_rest_go_on(shelf):
    library, rows = shelf
    for row in rows[:5]:
        row["caption"] += " mended"
    library.update("illustrations", 1, subjects="[]")
    library.update("illustrations", 2, deleted=1)
    library.update("illustrations", 8, caption="Changed, but not edited in the sheet")
    rows[2]["key"] = ""

    applied, problems = edits(library, saved(rows, "cp1252"))

    assert applied == [(4, {"caption": "1-2 mended"})]
    causes = ("line 3: its subject has changed", "not in this library", "key is missing", "lost letters")
    assert all(cause in problem for cause, problem in zip(causes, problems, strict=True))


def test_a_sheet_is_one_decision_that_keeps_entities_and_figures_and_can_be_undone(shelf):
    library, rows = shelf
    before = book_illustrations(library, 1)
    rows[0]["subject"], rows[1]["caption"] = "Lion; Tiger", ""

    import_sheet(library, saved(rows), "sheet.csv", "Ann")

    plate, second, *_ = book_illustrations(library, 1)
    assert [(it.name, it.id, it.figures) for it in plate.subjects] == [
        ("Lion", "Q140", ()),
        ("Tiger", None, (FIGURE,)),
    ]
    assert second.caption is None
    assert edits(library, saved(rows)) == ([], [])
    decision = latest_decision(library, "Ann")
    assert decision.summary == "Changed 1 caption and 1 subject by spreadsheet"
    undo(library, "Ann", decision.id)
    assert book_illustrations(library, 1) == before


def test_the_command_shows_its_changes_first_and_then_searches_again(library, enrich, tmp_path):
    def run(*arguments):
        return enrich(*arguments, "--library", library.path)

    run("export", "--format", "corrections", "--out", sheet := tmp_path / "sheet.csv")
    sheet.write_bytes(sheet.read_bytes().replace(b"A DAHLIA IN FLOWER", b"A sleeping cat"))

    assert "“A DAHLIA IN FLOWER” → “A sleeping cat”" in run("import", sheet, "--dry-run").stdout
    assert library.value("SELECT count(*) FROM decisions") == 0
    assert run("import", sheet).exit_code == 0
    assert library.values("SELECT curator FROM decisions") == ["import"]
    assert "cat" in book_illustrations(library, 1)[1].queries[0]
