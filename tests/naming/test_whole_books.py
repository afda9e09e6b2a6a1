"""Names through `enrich add`, from scans: what is read, what is not read again, and what is exported."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image

from enrich.core.geometry import Box
from enrich.core.lettering import Depth
from enrich.pipeline import naming, steps
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from enrich.research.composing.typesetting import Style, Wording, find_face, paragraphs
from tests.captions.no_tesseract import hide_tesseract
from tests.captions.pages import STYLE, needs, new_sheet, with_text

pytestmark = needs("eng")
TOWER = engrave(photographs.TOWER.pixels(), 700)


def plate(wording=None, style=STYLE):
    sheet = new_sheet(style)
    sheet.figure(TOWER, sheet.frame._replace(y=300), wording)
    return sheet.finish().pixels


def description(heading):
    sheet = new_sheet()
    sheet.heading(heading, 200, 1.4)
    sheet.text(paragraphs(count=12), Box(100, 300, 800, 900))
    return sheet.finish().pixels


@pytest.fixture
def add(enrich, tmp_path):
    """Add some pages as a book, and return the command's result and the exported illustrations."""
    for folder in ("book", "photographs"):
        (tmp_path / folder).mkdir()
    Image.fromarray(TOWER).save(tmp_path / "photographs" / "tower.jpg")

    def run(pages, *options):
        for number, pixels in pages.items():
            Image.fromarray(pixels).save(tmp_path / "book" / f"p{number}.jpg", quality=90)
        library = ("--library", tmp_path / "library")
        source = ("--source", f"folder:{tmp_path / 'photographs'}", "--ranker", "gold")
        result = enrich("add", tmp_path / "book", "--title", "Miscellanies", *source, *library, *options)
        lines = enrich("export", *library, "--format", "jsonl").stdout.splitlines()
        return result, [*map(json.loads, lines)]

    return run


@pytest.fixture
def pages_read(monkeypatch):
    """The file and the depth of each page that a worker reads."""
    seen, further, for_library = [], naming.read_further, steps.Segmenter.for_library

    def read_further(scan, figures, depth, language):
        seen.append((scan.file[-6:], depth))
        return further(scan, figures, depth, language)

    def segment(self, scan, notes):
        seen.append((scan.file[-6:], Depth.GLANCE))
        return for_library(self, scan, notes)

    monkeypatch.setattr(naming, "read_further", read_further)
    monkeypatch.setattr(steps.Segmenter, "for_library", segment)
    return seen


def test_only_a_picture_that_needs_it_has_its_neighbour_read_and_nothing_is_read_twice(add, pages_read):
    captioned, text = plate(Wording("Dover Castle", capitals=True)), with_text(new_sheet()).pixels
    result, (bare, named) = add({1: description("LUDLOW CASTLE."), 2: plate(), 3: captioned, 4: text})

    assert bare["caption"] is None
    assert bare["subjects"][0]["named_by"] == {"how": "facing", "page": 1, "text": "LUDLOW CASTLE."}
    assert (bare["queries"][0], named["queries"][0]) == ("Ludlow Castle", "Dover Castle")
    assert "Named 2 of 2" in result.stderr + result.stdout
    assert ("p1.jpg", Depth.HEADINGS) in pages_read
    assert [depth for file, depth in pages_read if file == "p4.jpg"] == [Depth.GLANCE]

    pages_read.clear()
    _, again = add({5: np.ascontiguousarray(text[:-8])})
    assert (pages_read, again) == ([("p5.jpg", Depth.GLANCE)], [bare, named])


def test_without_tesseract_a_caption_is_read_and_one_line_says_what_is_lost(add, monkeypatch):
    hide_tesseract(monkeypatch)
    result, (found,) = add({1: plate(Wording("Dover Castle", "Fig. 2"))})
    assert (result.exit_code, found["caption"], found["subjects"][0]["name"]) == (
        0,
        "Dover Castle",
        "Dover Castle",
    )
    (notice,) = [line for line in result.stderr.splitlines() if "Tesseract" in line]
    assert "running text" in notice and "Install it" in notice


def test_chinese_is_told_from_the_page_and_read_without_a_pack(add):
    if not (face := find_face("NotoSansCJK-Regular.ttc", "NotoSerifCJK-Regular.ttc", "wqy-microhei.ttc")):
        pytest.skip("no font with Chinese is installed")
    _, (found,) = add({1: plate(Wording("北京颐和园万寿山佛香阁", scale=1.1), Style(face, size=26))})
    assert (found["caption"], found["queries"]) == ("北京颐和园万寿山佛香阁", ["北京颐和园万寿山佛香阁"])


def test_a_script_that_cannot_be_read_is_taken_from_the_file_and_one_line_says_what_to_install(
    add, data, tmp_path
):
    shutil.copy(data / "awkward" / "hebrew-pdf" / "in" / "hebrew.pdf", tmp_path / "book")
    result, (found,) = add({})
    assert found["caption"] == found["queries"][0] == "השער הישן של העיר"
    assert result.stderr.count("'heb'") == 1
