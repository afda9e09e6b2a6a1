import json

import pytest
from lxml import html

from tests.layout.drawn_pages import write_collection

QUICKLY = ("--method", "correlation", "--jobs", 1)


def rewrite(truth, change):
    labels = json.loads(truth.read_text())
    change(labels)
    truth.write_text(json.dumps(labels))


def test_both_splits_captions_and_baselines_are_measured(enrich, tmp_path):
    write_collection(tmp_path / "north", {"a": [0]})
    write_collection(tmp_path / "south", {"b": [2]})
    result = enrich("eval", "layout", tmp_path, *QUICKLY, "--format", "json")
    assert result.exit_code == 0, result.stderr
    tables = json.loads(result.stdout)
    by_book, by_collection, baseline = tables["summary"]
    assert (by_book["Left out"], by_book["F1 at 0.8"], by_book["Captions right"]) == ("book", 1, 1)
    assert (by_collection["Left out"], by_collection["Captions right"]) == ("collection", None)
    assert (baseline["Method"], baseline["× Tesseract"]) == ("tesseract", 1)
    counts = [(row["Collection"], row["TP"], row["FN"], row["FP"]) for row in tables["illustrations"][:3]]
    assert counts == [("north", 1, 0, 0), ("south", 1, 0, 0), ("all", 2, 0, 0)]
    assert [row["TP %"] + row["FN %"] for row in tables["blocks"]] == pytest.approx([100] * 4)
    assert tables["regions"][-1]["Method"] == "xy-cut"


def test_the_report_shows_only_faulty_pages_and_an_unreadable_one_is_skipped(enrich, tmp_path):
    folder = write_collection(tmp_path / "shelf", {"a": [0, 1, 2]})
    (folder / "images" / "a-1.jpg").write_bytes(b"")
    misplaced = {"bbox": [500, 900, 200, 200], "caption_text": "<b>Porch</b> & nave"}
    rewrite(folder / "truth.json", lambda labels: labels["annotations"][2].update(misplaced))
    result = enrich("eval", "layout", folder, *QUICKLY, "--language", "en", "--report", tmp_path / "r.html")
    assert result.exit_code == 1
    assert "a-1.jpg" in result.stderr
    assert "shipped weights are scored" in result.stderr
    assert "| correlation | none     |     0.500 |" in result.stdout
    [card] = html.parse(tmp_path / "r.html").xpath("//figure[img]")
    assert card.text_content() == "shelf: a-2.jpg1 missed, 1 false“<b>Porch</b> & nave” was not found"


@pytest.mark.parametrize(("split", "cause"), [("book", "two books"), ("collection", "two collections")])
def test_a_split_that_the_pages_do_not_allow_is_a_wrong_call(enrich, tmp_path, split, cause):
    result = enrich("eval", "layout", write_collection(tmp_path, {"a": [0]}), *QUICKLY, "--split", split)
    assert result.exit_code == 2
    assert cause in result.stderr
