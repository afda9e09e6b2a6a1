import codecs
import csv
import io
import json

import openpyxl
import pymarc
import pytest

from benchmarks.loopback import Answer, LoopbackServer, json_answer
from enrich.core.errors import InputError
from enrich.core.settings import Settings
from enrich.pages.lists import read_list

ROWS = [
    ["Input", "Identifier", "Title", "Year"],
    ["vol  1", "007", "=Kölner Dom; “Türme”, I", "1892"],
    ["https://scans.example/2/manifest", "b2", 'The "Ark"', ""],
]


def read(path):
    return [(book.fault or book.input, book.details) for book in read_list(str(path), Settings()).books]


def as_expected(path):
    return read(path) == [
        (str(path.parent / "vol  1"), {"identifier": "007", "title": ROWS[1][2], "year": "1892"}),
        (ROWS[2][0], {"identifier": "b2", "title": 'The "Ark"', "year": ""}),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("delimiter", "line_end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, encoding, delimiter, line_end):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(
        [["Our books"], [], *ROWS, [""] * 4]
    )
    (path := tmp_path / "list.csv").write_bytes(text.getvalue().encode(encoding))

    assert as_expected(path)


@pytest.mark.parametrize("mark", ["'", ""])
def test_a_workbook_reads_as_its_user_sees_it(tmp_path, mark):
    workbook = openpyxl.Workbook()
    for row in (["Our books"], ROWS[0], ["vol  1", "007", mark + ROWS[1][2], 1892.0], ROWS[2]):
        workbook.active.append(row)
    workbook.save(path := tmp_path / "list.xlsx")

    assert as_expected(path)


def test_a_bad_row_is_a_bad_book_and_no_more(tmp_path):
    (path := tmp_path / "list.csv").write_text("input,identifier\na,1\n,2\nb,1\nc,3,4\na,1\nd,5\n")

    assert [text.removeprefix(f"{tmp_path}/")[:22] for text, _ in read(path)] == [
        *("a", "its input is empty.", "its identifier 1 is al", "it has more cells than", "d")
    ]


@pytest.mark.parametrize(
    "content", [b"", b"title\nEly\n", b"%PDF-1.4\n\xff\xfe", b"{", b'{"type": "Manifest"}']
)
def test_what_is_no_list_is_refused_by_name(tmp_path, content):
    (path := tmp_path / "thing").write_bytes(content)

    with pytest.raises(InputError, match=f"^{path}: "):
        read(path)


def marc_record(number, *fields):
    record = pymarc.Record(force_utf8=True)
    record.add_field(pymarc.Field("001", data=number), pymarc.Field("008", data=f"{'850101s189u':35}ger d"))
    for tag, *parts in fields:
        record.add_field(pymarc.Field(tag, subfields=[pymarc.Subfield(it[0], it[1:]) for it in parts]))
    return record


@pytest.mark.parametrize("as_xml", [False, True])
def test_marc_records_give_their_scans_and_details(tmp_path, as_xml):
    (tmp_path / "b1").mkdir()
    described = [
        *(
            ("100", "aMüller, J.,"),
            ("245", "aDer Dom :", "bein Führer /", "cvon J. Müller."),
            ("264", "c[1892?]"),
        ),
        *(("651", "aKöln (Germany)", "vGuidebooks."), ("852", "hNA5586", "i.M8")),
    ]
    links = [("856", "uhttps://a.example/about"), ("856", "uhttps://a.example/iiif/2/manifest")]
    records = [marc_record("b1", *described), marc_record("b2", *links), marc_record("b3")]
    if as_xml:
        data = codecs.BOM_UTF8 + b"<collection>%s</collection>" % b"".join(map(pymarc.record_to_xml, records))
    else:
        data = b"\r\n".join(record.as_marc() for record in records)
    (path := tmp_path / "catalogue").write_bytes(data)

    first, second, third = read(path)

    assert first[0] == str(tmp_path / "b1")
    assert list(first[1].values()) == [
        "b1",
        "Der Dom: ein Führer",
        "Müller, J.",
        "1892",
        "ger",
        "Köln",
        "NA5586 .M8",
        "",
    ]
    assert second[0] == "https://a.example/iiif/2/manifest"
    assert "no folder beside it is named b3" in third[0]


def test_a_damaged_marc_record_costs_only_itself(tmp_path):
    whole = marc_record("b", ("856", "uhttps://a.example/1")).as_marc()
    (path := tmp_path / "catalogue.mrc").write_bytes(whole[:30] + b"\x1d" + whole)

    assert [text for text, _ in read(path)] == [
        "the record is damaged. Export it again.",
        "https://a.example/1",
    ]


def test_a_collection_is_followed_through_its_nesting_pages_and_loops():
    def member(kind, path):
        return {"@id": f"{server.origin}/{path}", "@type": f"sc:{kind}"}

    def answer(request):
        embedded = {"type": "Collection", "items": [member("Manifest", "c"), member("Manifest", "a")]}
        documents = {
            "/top": {
                "type": "Collection",
                "items": [member("Collection", it) for it in ("paged", "gone")] + [embedded],
            },
            "/paged": {"@type": "sc:Collection", "first": f"{server.origin}/page1"},
            "/page1": {"manifests": [member("Manifest", "a")], "next": f"{server.origin}/page2"},
            "/page2": {"members": [member("Manifest", "b"), member("Collection", "top")]},
        }
        return json_answer(documents[request.path]) if request.path in documents else Answer(status=404)

    with LoopbackServer(answer) as server:
        books = read_list(f"{server.origin}/top", Settings()).books
        asked = len(server.requests)
        with pytest.raises(InputError, match="private addresses are not fetched"):
            read_list(f"{server.origin}/top", Settings(), trust_address=False)

    assert [(book.where.rpartition("/")[2], bool(book.fault)) for book in books] == [
        *(("a", False), ("b", False), ("gone", True), ("c", False))
    ]
    assert asked == len(server.requests) == 5


def test_a_folder_has_a_book_in_each_entry_and_says_what_it_passed_over(tmp_path):
    for name in ("vol10", "vol2", ".git"):
        (tmp_path / name).mkdir()
    for name in ("postcard.jpg", "notes.txt", "catalogue.csv", "Thumbs.db"):
        (tmp_path / name).write_text(json.dumps(name))

    found = read_list(str(tmp_path), Settings())

    assert [book.input for book in found.books] == [
        str(tmp_path / it) for it in ("postcard.jpg", "vol2", "vol10")
    ]
    assert "catalogue.csv was not read" in found.notices[0]
