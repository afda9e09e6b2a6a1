import json
import shutil

import pytest
from PIL import Image

from enrich.library import Library
from enrich.pipeline import AddOptions, add_book

CAPTIONS = ["THE TOWER OF THE SUMMER PALACE", "A DAHLIA IN FLOWER"]
# A word that the right photograph's title has, for each illustration of the sample.
SUBJECTS = ["palace", "dahlia", "coins", "cat", "coffee", "camera"]


def test_each_illustration_of_the_sample_leads_with_its_own_photograph(enrich, sample_library):
    exported = enrich("export", "--library", sample_library, "--format", "jsonl").stdout
    lines = [json.loads(line) for line in exported.splitlines()]

    assert [line["page"] for line in lines] == [1, 2, 4, 5, 5, 6]
    for line, subject in zip(lines, SUBJECTS, strict=True):
        assert subject in line["caption"].lower()
        assert subject in line["queries"][0]
        assert subject in f"{line['links'][0]['title']} {line['links'][0]['url']}".lower()
        assert line["links"][0]["url"].startswith("file:///")
        scores = [link["score"] for link in line["links"]]
        assert scores == sorted(scores, reverse=True)


def test_adding_again_runs_no_step(library, sample, monkeypatch):
    monkeypatch.setattr("enrich.workers.ProcessWorkers.run", lambda *step: pytest.fail(f"ran {step}"))
    options = AddOptions(sources=(f"folder:{sample.photographs}",))

    summary = add_book(library, [str(sample.pages)], options)

    assert (summary.book.name, summary.book.title, summary.problems) == ("sample", sample.title, ())


def test_bad_files_get_a_line_each_and_the_same_command_finishes_the_rest(shelf):
    whole = (shelf.pages / "p2.jpg").read_bytes()
    (shelf.pages / "p2.jpg").write_bytes(whole[:20_000])
    (shelf.pages / "p3.png").touch()
    (shelf.photographs / "broken.jpg").write_bytes(whole[:2_000])

    result = shelf.add()

    assert result.exit_code == 1
    assert [result.stderr.count(name) for name in ("p2.jpg", "p3.png", "broken.jpg")] == [1, 1, 1]
    assert [line["caption"] for line in shelf.lines()] == CAPTIONS[1:]

    (shelf.pages / "p2.jpg").write_bytes(whole)
    (shelf.pages / "p3.png").unlink()
    assert shelf.add().exit_code == 0
    assert [(line["book"], line["caption"]) for line in shelf.lines()] == [("travels", c) for c in CAPTIONS]


def test_no_book_is_left_when_no_page_can_be_read(shelf):
    for page in shelf.pages.iterdir():
        page.write_bytes(page.read_bytes()[:5_000])

    assert shelf.add().exit_code == 1
    assert shelf.enrich("books", "--library", shelf.library).stdout == ""


def test_likeness_fills_in_for_words_and_new_photographs_are_noticed(shelf, sample):
    shutil.rmtree(shelf.photographs)
    shelf.photographs.mkdir()
    originals = sorted(sample.photographs.rglob("*.jpg"))
    dahlia = next(path for path in originals if "dahlia" in path.name.lower())
    for number, path in enumerate(path for path in originals if "dahlia" not in path.name):
        shutil.copy(path, shelf.photographs / f"{number}.jpg")
    shelf.add("--candidates", 2)
    shutil.copy(dahlia, shelf.photographs / "99.jpg")

    shelf.add("--candidates", 2)

    links = shelf.lines()[1]["links"]
    assert len(links) == 2
    assert links[0]["url"] == (shelf.photographs / "99.jpg").as_uri()


def test_captions_wait_for_a_missing_language_and_are_not_undone_by_one(shelf):
    result = shelf.add("--language", "is")
    if result.exit_code == 0:
        pytest.skip("Icelandic is installed")
    assert (result.exit_code, result.stderr.count("'isl' is missing")) == (1, 1)
    assert [line["caption"] for line in shelf.lines()] == [None, None]

    shelf.add()
    shelf.add("--language", "is")

    assert [line["caption"] for line in shelf.lines()] == CAPTIONS


def test_the_papers_methods_stand_in_for_a_missing_backbone(shelf, tmp_path):
    result = shelf.add(env={"ENRICH_MODEL_DIR": str(tmp_path / "nowhere")})

    assert result.exit_code == 0
    assert "method correlation" in result.stderr
    assert "ranker gold" in result.stderr
    assert all(line["links"] and line["links"][0]["confidence"] is None for line in shelf.lines())


def test_verdicts_outlast_another_method_ranker_and_source(shelf, tmp_path):
    shelf.add()
    with Library(shelf.library) as library:
        library.execute("UPDATE illustrations SET curated = 1, caption = 'Mine', caption_curated = 1")
        library.execute(
            """UPDATE links SET status = 'approved', curated = 1
               WHERE id IN (SELECT max(id) FROM links GROUP BY illustration_id)"""
        )
    approved = [line["links"][0]["url"] for line in shelf.lines()]
    (tmp_path / "other").mkdir()
    Image.effect_mandelbrot((300, 200), (-2, -1, 1, 1), 50).save(tmp_path / "other" / "fractal.png")

    shelf.add("--method", "correlation", "--ranker", "gold", source=f"folder:{tmp_path / 'other'}")

    lines = shelf.lines()
    assert [(line["caption"], line["links"][0]["url"]) for line in lines] == [("Mine", u) for u in approved]
    assert all("fractal" in [link["title"] for link in line["links"]] for line in lines)


def test_curated_work_follows_a_better_scan_but_never_moves_to_another_picture(shelf, sample):
    shelf.add("--title", "Travels")
    with Library(shelf.library) as library:
        library.execute("UPDATE illustrations SET curated = 1, caption = 'Mine', caption_curated = 1")
    Image.open(shelf.pages / "p2.jpg").resize((1800, 2580)).save(shelf.pages / "p2.jpg")
    shutil.copy(sample.pages / "page-6.jpg", shelf.pages / "p10.jpg")

    assert "kept at the end" in shelf.add("--title", "Travels").stderr

    expected = [(1, "Mine"), (2, "THE PHOTOGRAPHER WITH HIS CAMERA"), (3, "Mine")]
    assert [(line["page"], line["caption"]) for line in shelf.lines()] == expected
