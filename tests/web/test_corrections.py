import json
import shutil
from itertools import islice

import pytest

from enrich.library.illustrations import page_illustrations
from enrich.library.images import read_image
from enrich.library.pages import book_pages
from tests.web.visitors import upload
from web.curating.boxes import count_from


def editor(curator, illustration):
    return curator.open(f"/curate/pages/{illustration.page_id}")


def test_a_drawn_box_becomes_an_illustration_with_links(site, curator, reader):
    page = editor(curator, site.tower).press(
        "Add the box", x=100, y=1100, width=5000, height=300, caption="Words"
    )
    site.run_jobs()
    _, drawn = page_illustrations(site.library, site.tower.page_id)
    assert (drawn.box, drawn.caption) == ((100, 1100, 1100, 300), "Words")
    assert site.links(drawn)
    page.press("Undo")
    assert reader.get(f"/illustrations/{drawn.id}").status_code == 404


def test_a_box_is_moved_turned_and_deleted_and_each_step_undone(site, curator):
    editor(curator, site.tower).press("Save the box", x=200, y=300, width=600, height=400, rotation=90)
    moved = site.again(site.tower)
    assert (moved.box, moved.image.width, moved.image.height) == ((200, 300, 600, 400), 400, 600)
    page = editor(curator, site.tower).press("Delete the box")
    assert site.again(site.tower) is None
    page.press("Undo").press("Undo")
    assert site.again(site.tower) == site.tower


def test_a_box_off_the_page_is_refused(site, curator):
    page = editor(curator, site.tower)
    for fields in (
        {"x": 9000},
        {"width": 0},
        {"y": -1},
        {"height": "nan"},
        {"rotation": 45},
        {"x": "9" * 5000},
    ):
        assert page.press("Save the box", **fields).status == 400
    assert site.again(site.tower) == site.tower


def test_two_curators_do_not_move_one_box_unseen(site, curator, colleague):
    mine = editor(curator, site.tower)
    editor(colleague, site.tower).press("Save the box", x=10)
    assert mine.press("Save the box", y=10).status == 409
    assert site.again(site.tower).box[:2] == (10, site.tower.box.y)


def test_details_and_page_numbers_reach_readers_and_exports(site, curator, colleague, reader, enrich):
    mine, theirs = curator.open("/curate/books/sample"), colleague.open("/curate/books/sample")
    mine.press("Save the details", title="Rambles\0 Abroad", year="1896")
    theirs.press("Save the details", author="Anonymous", shelfmark="Top. 41", rights="Public domain")
    editor(curator, site.dahlia).press("Save the number", label="viii", onwards="on")
    shown = reader.open("/books/sample/pages").text
    exported = enrich("export", "--library", site.library.path, "--format", "iiif").stdout
    for detail in ("Rambles Abroad", "1896", "Anonymous", "Top. 41", "Public domain", "xii"):
        assert detail in shown and detail in exported
    assert [page.label for page in book_pages(site.library, site.book.id)] == [
        None,
        "viii",
        "ix",
        "x",
        "xi",
        "xii",
    ]
    assert curator.open("/curate/books/sample").press("Save the details", title=" ").status == 400


@pytest.mark.parametrize(
    ("start", "following"), [("99", "100 101"), ("XXXVIII", "XXXIX XL"), ("iii", "iv v")]
)
def test_pages_are_counted_in_the_style_of_the_first(start, following):
    assert list(islice(count_from(start), 2)) == following.split()


def test_a_label_that_is_no_number_cannot_be_counted_from():
    assert [count_from(label) for label in ("", "12r", "Plate I", "vx")] == [None] * 4


def test_decisions_survive_adding_the_book_with_another_method_and_source(
    site, curator, enrich, sample, tmp_path
):
    approved, rejected = site.links(site.tower)[:2]
    curator.post(f"/curate/links/{approved.id}/verdict", verdict="lead")
    curator.post(f"/curate/links/{rejected.id}/verdict", verdict="reject")
    curator.post(f"/curate/illustrations/{site.tower.id}/words", caption="A pagoda", queries="pagoda")
    curator.post(f"/curate/illustrations/{site.dahlia.id}/delete")
    curator.post("/curate/books/sample", title="Rambles")
    editor(curator, site.tower).press("Save the box", x=200, y=300, width=600, height=400)
    editor(curator, site.tower).press("Save the number", label="17")
    (tmp_path / "other").mkdir()
    shutil.copy(sample.photographs / "gravel.jpg", tmp_path / "other")
    pages = [sample.pages / "page-1.jpg", sample.pages / "page-2.jpg"]
    options = [
        "--method",
        "correlation",
        "--ranker",
        "gold",
        "--jobs",
        1,
        "--source",
        f"folder:{tmp_path / 'other'}",
    ]
    assert (
        enrich("add", *pages, "--title", sample.title, *options, "--library", site.library.path).exit_code
        == 0
    )
    lines = enrich("export", "--library", site.library.path, "--format", "jsonl").stdout.splitlines()
    [tower] = [line for line in map(json.loads, lines) if line["page"] <= 2]
    assert (tower["bbox"], tower["caption"], tower["queries"]) == (
        [200, 300, 600, 400],
        "A pagoda",
        ["pagoda"],
    )
    assert (site.again(site.tower).ranker, site.links(site.tower)[0].id) == ("gold", approved.id)
    assert site.status(rejected) == "rejected"
    assert "Rambles Page 17" in curator.open(f"/pages/{site.tower.page_id}").text


def test_an_upload_that_fails_says_why_and_can_be_dismissed(site, curator):
    cut_short = read_image(site.library, site.tower.image.id)[:100]
    curator.open("/curate/uploads").press("Upload", title="Torn", files=upload(cut_short, "torn.jpg"))
    site.run_jobs()
    page = curator.open("/curate/uploads")
    assert "Failed torn.jpg: " in page.text
    assert "Waiting its turn" in page.press("Try again").text
    assert "None yet" in page.press("Dismiss").text.partition("Uploads")[2]
    assert not list((site.library.path / "uploads").iterdir())


def test_an_unknown_language_is_refused_before_anything_is_stored(site, curator):
    page = curator.open("/curate/uploads").press("Upload", title="Any", language="../x", files=upload(b"x"))
    assert page.status == 400
    assert not (site.library.path / "uploads").exists()
