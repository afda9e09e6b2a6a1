"""`enrich rank` and `enrich eval retrieval`, on pictures whose order is known."""

import json
import shutil

import numpy as np
import pytest
from lxml import html
from PIL import Image
from skimage import data

from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from enrich.research.evaluation.retrieval.chi import PAPER_TABLE
from index.rankers import paper

PICTURES = {"bricks": data.brick, "café": data.coffee, "man & camera": data.camera}


def save(path, pixels):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(path)


@pytest.fixture(autouse=True)
def views(tmp_path, monkeypatch):
    """Of each picture one query and two views in the gallery, in the working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(paper, "CODEBOOK_POINTS", 2000)
    for category, picture in PICTURES.items():
        for shift, file in enumerate(["queries/{}/q.png", "gallery/{}/1.png", "gallery/{}/2.jpg"]):
            save(tmp_path / "set" / file.format(category), picture()[6 * shift :: 3, 6 * shift :: 3])


@pytest.fixture
def no_model(tmp_path, monkeypatch):
    monkeypatch.setenv("ENRICH_MODEL_DIR", str(tmp_path / "absent"))


@pytest.fixture
def rank(enrich):
    return lambda *arguments: enrich("rank", "--gallery", "set/gallery", "--jobs", 1, *arguments)


@pytest.fixture
def evaluate(enrich):
    return lambda *arguments: enrich("eval", "retrieval", "--cache", "cache", "--jobs", 1, *arguments)


def test_rank_prints_a_line_for_each_query_best_first(rank):
    result = rank("set/queries", "--ranker", "gold", "--format", "jsonl")
    assert result.exit_code == 0
    for category, line in zip(PICTURES, map(json.loads, result.stdout.splitlines()), strict=True):
        images, scores = zip(*(found.values() for found in line["results"]), strict=True)
        assert line["query"] == f"set/queries/{category}/q.png"
        assert set(images[:2]) == {f"set/gallery/{category}/1.png", f"set/gallery/{category}/2.jpg"}
        assert len(scores) == 6
        assert list(scores) == sorted(scores, reverse=True)


def test_rank_shows_the_top_as_a_table(rank):
    result = rank("set/gallery/bricks/1.png", "--ranker", "rgbhist", "--top", 1)
    assert result.stdout.split() == ["set/gallery/bricks/1.png", "1", "1.000", "set/gallery/bricks/1.png"]


def test_rank_names_each_bad_file_and_goes_on(rank, tmp_path):
    (tmp_path / "set/gallery/empty.jpg").touch()
    result = rank("absent.jpg", "set/queries/café/q.png", "--ranker", "gold", "--format", "jsonl")
    assert result.exit_code == 1
    assert [line.split(": ")[1] for line in result.stderr.splitlines()] == [
        "absent.jpg",
        "set/gallery/empty.jpg",
    ]
    assert len(json.loads(result.stdout)["results"]) == 6


def test_rank_refuses_a_gallery_with_no_images(rank, tmp_path):
    (tmp_path / "bare").mkdir()
    result = rank("set/queries", "--gallery", "bare")
    assert (result.exit_code, result.stderr) == (2, "enrich: bare: this folder holds no images.\n")


def test_with_no_model_rank_falls_back_unless_a_ranker_was_named(rank, no_model):
    fallen_back, named = rank("set/queries"), rank("set/queries", "--ranker", "fused")
    assert fallen_back.stdout == rank("set/queries", "--ranker", "gold").stdout
    assert "Going on with the ranker gold" in fallen_back.stderr
    assert (fallen_back.exit_code, named.exit_code, named.stdout) == (0, 1, "")


def test_eval_gives_the_figures_worked_by_hand(evaluate, tmp_path):
    """A query labelled as a picture that it is unlike, beside a copy of itself under another label."""
    for file, colour in {
        "query/a/1": "red",
        "test/b/1": "red",
        "test/a/1": "blue",
        "query/b/1": "red",
    }.items():
        save(tmp_path / "colours" / f"{file}.png", np.asarray(Image.new("RGB", (40, 30), colour)))
    figures = json.loads(evaluate("colours", "--ranker", "rgbhist", "--format", "json").stdout)
    scores = figures["rankers"]["rgbhist"]
    assert figures["counts"] == {"categories": 2, "queries": 2, "test_images": 2, "codebook_images": 0}
    assert "learned from 2 of the test images" in figures["notes"][0]
    assert scores["categories"] == {"a": 0.5, "b": 1}
    assert (scores["map"], scores["first_right"], scores["interval"]) == (0.75, 0.5, [0.5, 1])


def test_a_second_eval_describes_only_what_changed(evaluate, tmp_path):
    def run():
        result = evaluate("set", "--ranker", "gold", "--ranker", "sift512", "--format", "json")
        return result.stdout, {path: path.stat().st_ino for path in tmp_path.glob("cache/*/*")}

    first, files = run()
    assert run() == (first, files)
    save(tmp_path / "set/queries/café/q.png", data.coffee()[::4, ::4])
    assert len(run()[1].items() - files.items()) == 2


def test_eval_mends_a_damaged_cache(evaluate, tmp_path):
    evaluate("set", "--ranker", "gold")
    for number, path in enumerate(tmp_path.glob("cache/*/*")):
        path.write_bytes(path.read_bytes()[: 10 * number])
    figures = json.loads(evaluate("set", "--ranker", "gold", "--format", "json").stdout)
    assert figures["rankers"]["gold"]["map"] == 1


def test_codebooks_see_no_query_or_test_image_nor_a_copy_of_one(evaluate, tmp_path):
    shutil.copytree(tmp_path / "set/gallery", tmp_path / "set/train")
    save(tmp_path / "set/train/green.png", np.full((30, 30, 3), (0, 200, 0), np.uint8))
    result = evaluate("set", "--ranker", "rgbhist")
    (words,) = [arrays["words"] for arrays in map(np.load, tmp_path.glob("cache/*/*")) if "words" in arrays]
    assert np.abs(words - (0, 200, 0)).max() < 10  # k-means jitters the words of empty clusters
    assert "learned from 1 of the codebook images" in result.stdout


def test_eval_names_a_bad_image_once_and_scores_the_rest(evaluate, tmp_path):
    (tmp_path / "set/gallery/café/3.jpg").write_bytes(b"\xff\xd8\xff")
    save(tmp_path / "set/queries/unmatched/q.png", data.coins())
    result = evaluate("set", "--ranker", "gold", "--ranker", "rgbhist")
    assert result.exit_code == 1
    assert result.stderr.count("gallery/café/3.jpg") == 1
    assert "no test image: 1" in result.stdout


def test_with_no_model_eval_drops_only_rankers_that_were_not_named(evaluate, no_model):
    result = evaluate("set", "--format", "json")
    expected = ["gold", "sift512", "sift1024", "sift4096", "rgbhist", "gold-stored"]
    assert list(json.loads(result.stdout)["rankers"]) == expected
    assert "do not need it" in result.stderr
    assert evaluate("set", "--ranker", "dino").exit_code == 1


def test_the_papers_figures_stand_beside_ours_on_chis_categories(evaluate, tmp_path):
    for category in PAPER_TABLE:
        for role in ("query", "test"):
            save(tmp_path / "chi" / category / role / "1.png", data.coins()[:40, :40])
    rows = [
        line.replace(" ", "").split("|") for line in evaluate("chi", "--ranker", "gold").stdout.splitlines()
    ]
    assert ["", "church", "0.071", "0.502", ""] in rows
    assert ["", "Meanofcategories", "0.071", "0.348", ""] in rows


def test_the_report_is_one_file_with_plots_and_first_results(evaluate, tmp_path):
    (tmp_path / "set/gallery/café/1.png").rename(tmp_path / 'set/gallery/café/"<b>.png')
    evaluate("set", "--ranker", "gold", "--ranker", "rgbhist", "--report", "report.html")
    page = html.parse(tmp_path / "report.html")
    assert len(page.xpath("//svg/polyline")) == 2 * (1 + len(PICTURES))
    assert len(page.xpath("//details/div")) == 2 * len(PICTURES)
    assert page.xpath("//style")[0].text.count("data:image/jpeg") == 9
    assert 'gallery/café/"<b>.png' in page.xpath("//@title")
    assert not page.xpath("//@src | //@href")


@pytest.fixture
def captioned(tmp_path):
    """An engraved cat with its caption, and two nameless photographs."""
    for name, photograph in (("IMG_1", photographs.COFFEE), ("IMG_2", photographs.CAT)):
        (tmp_path / "gallery").mkdir(exist_ok=True)
        Image.fromarray(photograph.pixels()).save(tmp_path / "gallery" / f"{name}.jpg")
    Image.fromarray(engrave(photographs.CAT.pixels())).save(tmp_path / "plate.png")
    (tmp_path / "images.csv").write_text(
        "file,label,role,caption\nplate.png,cat,query,Fig. 3.—The Cat\n"
        "gallery/IMG_1.jpg,cup,test,\ngallery/IMG_2.jpg,cat,test,\n",
        encoding="utf-8",
    )
    return tmp_path


def test_with_a_caption_rank_says_what_is_the_same(enrich, captioned):
    command = ("rank", captioned / "plate.png", "--gallery", captioned / "gallery", "--caption", "The Cat")
    results = json.loads(enrich(*command, "--format", "jsonl", "--jobs", 1).stdout)["results"]
    assert [(r["image"][-9:], r["match"]) for r in results] == [("IMG_2.jpg", "same"), ("IMG_1.jpg", "weak")]

    refused = enrich(*command, "--ranker", "gold")
    assert (refused.exit_code, "reads no captions" in refused.stderr) == (2, True)


def test_captions_are_scored_beside_the_pixels(enrich, captioned):
    options = ("--ranker", "semantic", "--format", "json", "--cache", captioned / ".cache", "--jobs", 1)
    figures = json.loads(enrich("eval", "retrieval", captioned, *options).stdout)["rankers"]["semantic"]
    assert figures["with_captions"] == {
        "map": 1,
        "first_right": 1,
        "right_and_same": 1,
        "wrong_and_same": 0,
        "same_without_right": 0,
    }
