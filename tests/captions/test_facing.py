"""Captions that stand on another page than their plate, through `enrich segment`."""

import json

import numpy as np
import pytest
from PIL import Image

from enrich.captions.surroundings import lone_caption
from enrich.core.geometry import Box
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from enrich.research.composing.typesetting import paragraphs
from enrich.text.analysis import PageAnalysis
from tests.captions.pages import needs, new_sheet

pytestmark = needs("eng")
FIRST, SECOND = "THE TOWER FROM THE LAKE", "THE GREAT STAIRS IN WINTER"


@pytest.fixture(scope="module")
def plate():
    sheet = new_sheet()
    sheet.figure(engrave(photographs.TOWER.pixels(), 700), sheet.frame._replace(y=300))
    return sheet.finish().pixels


def guard(text, scale=0.9):
    sheet = new_sheet()
    sheet.heading(text, 620, scale)
    return sheet.finish().pixels


def captions_of(enrich, folder, pages):
    for number, pixels in enumerate(pages):
        Image.fromarray(pixels).save(folder / f"p{number}.jpg", quality=90)
    output = enrich("segment", folder, "--jobs", 1, "--language", "en").stdout
    regions = [region for line in output.splitlines() for region in json.loads(line)["regions"]]
    return [it["caption"] and it["caption"]["text"] for it in regions if it["kind"] == "illustration"]


@pytest.mark.parametrize("order", [1, -1], ids=["before", "after"])
def test_each_plate_gets_its_own_guard_s_caption(enrich, tmp_path, plate, order):
    pages = [page for text in (FIRST, SECOND) for page in [guard(text), plate][::order]]
    assert captions_of(enrich, tmp_path, pages) == [FIRST, SECOND]


def test_in_the_scan_of_an_open_book_it_is_across_the_gutter(enrich, tmp_path, plate):
    assert captions_of(enrich, tmp_path, [np.hstack([guard(FIRST), plate])]) == [FIRST]


def test_a_title_or_the_end_of_a_chapter_is_no_caption():
    ending = new_sheet()
    ending.text(paragraphs(), Box(100, 140, 800, 150))
    pages = (
        guard("VIEWS", scale=2.5),
        guard("CHAPTER IV."),
        ending.finish().pixels,
        new_sheet().finish().pixels,
    )
    assert [lone_caption(PageAnalysis(page)) for page in pages] == [None] * 4
