import json
import shutil

import pytest

import enrich as api
from enrich.library import Library
from enrich.library.corrections import Correction, correct_book
from enrich.pipeline.adding import Run


@pytest.fixture
def collection(tmp_path, sample, enrich):
    """A table of two books of one page, and one whose scans are missing."""

    class Collection:
        table, library = tmp_path / "list.csv", tmp_path / "library"
        (photographs := tmp_path / "photographs").mkdir()
        shutil.copy(next(sample.photographs.rglob("*.jpg")), photographs)
        for number in (1, 2):
            (tmp_path / f"vol{number}").mkdir()
            shutil.copy(sample.pages / f"page-{number}.jpg", tmp_path / f"vol{number}")

        def run(self, rows, *more):
            self.table.write_text(f"input;identifier;title;author;year\n{rows}", encoding="cp1252")
            options = ("--source", f"folder:{self.photographs}", "--ranker", "gold", "--language", "en")
            return enrich("batch", self.table, "--library", self.library, *options, *more)

        def books(self, *keys):
            lines = enrich("books", "--library", self.library, "--format", "jsonl").stdout.splitlines()
            return [tuple(json.loads(line)[key] for key in keys) for line in lines]

    return Collection()


def test_a_list_is_added_once_and_then_follows_its_corrections(collection, enrich, monkeypatch):
    rows = "vol1;b1;=Travels;Smith;1892\nlost;b9;Lost;;\nvol2;b2;Flowers;Müller;1901\n"

    first = collection.run(rows)

    assert first.exit_code == 1
    assert ["line 3" in line for line in first.stderr.splitlines() if "lost" in line] == [True]
    assert collection.books(
        "identifier", "title", "author", "illustrations", "named", "published", "problems"
    ) == [
        ("b1", "=Travels", "Smith", 1, 1, False, []),
        ("b2", "Flowers", "Müller", 1, 1, False, []),
    ]
    assert ",'=Travels," in enrich("books", "--library", collection.library, "--format", "csv").stdout

    with monkeypatch.context() as patch:
        patch.setattr(Run, "begin", lambda *_: pytest.fail("a finished book was added again"))
        assert "0 done now, 2 done before, 1 with problems" in collection.run(rows).stderr

    with Library(collection.library) as library:
        correct_book(library, "keeper", 1, {"author": Correction("Smyth")})
    (collection.table.parent / "vol2").rename(collection.table.parent / "moved")
    corrected = collection.run("vol1;b1;=Travels;Smithe;1893\nmoved;b2;Dahlias;;1901\n", "--publish")

    assert corrected.exit_code == 0
    assert collection.books("name", "title", "author", "year", "pages", "published") == [
        ("vol1", "=Travels", "Smyth", "1893", 1, True),
        ("vol2", "Dahlias", None, "1901", 1, True),
    ]


def test_books_with_problems_are_the_neediest_and_an_identifier_tells_twins_apart(collection):
    (collection.table.parent / "vol2" / "page-3.png").touch()
    collection.table.write_text("input,identifier,title\nvol2,b1,Flowers\nvol2/page-2.jpg,b2,Flowers\n")

    added = api.add_books(
        collection.table,
        collection.library,
        sources=f"folder:{collection.photographs}",
        ranker="gold",
        language="en",
    )

    assert [book["name"] for book in added] == ["vol2", "page-2"]
    assert len(added.problems) == 1
    neediest, other = api.read_books(collection.library, neediest_first=True)
    assert "page-3.png" in neediest["problems"][0] and other["problems"] == []


def test_add_takes_a_record_and_says_when_its_folder_holds_several_volumes(shelf):
    for volume in ("vol1", "vol2"):
        (shelf.pages / volume).mkdir()
    for volume, page in (("vol1", "p2.jpg"), ("vol2", "p10.jpg")):
        data = (shelf.pages / page).read_bytes()
        (shelf.pages / page).rename(shelf.pages / volume / page)
        (shelf.pages / volume / f"9{page}").write_bytes(data[:2000])  # it is listed, but costs no time
    (shelf.pages / "catalogue.csv").touch()

    result = shelf.add("--ranker", "gold", "--identifier", "b7", "--shelfmark", "X.1")

    assert "seems to hold 2 volumes" in result.stderr
    assert f"enrich batch {shelf.pages / 'catalogue.csv'}" in result.stderr
    assert shelf.lines()[0]["book_details"] == {"title": "travels", "shelfmark": "X.1", "identifier": "b7"}
