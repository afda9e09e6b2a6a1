from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.research.composing import scanning, synthetic
from enrich.research.composing.close_calls import CloseCalls
from enrich.research.composing.layouts import Compositor
from enrich.research.composing.marks import draw_signature, draw_stamp
from enrich.research.composing.pictures import Stock, cut_out
from enrich.research.composing.scanning import surround
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.synthetic import RECIPES, Material, compose_page, synthetic_pages
from enrich.research.composing.typesetting import Style
from enrich.research.labels import LabelledPage
from tests.layout.drawn_pages import picture, wrapped_page

RED = np.full((200, 300, 3), (200, 0, 0), np.uint8)


def lender():
    page = wrapped_page()
    return LabelledPage(
        page.pixels, "p1", 800, 1200, "book", "shelf", frozenset([Kind.ILLUSTRATION]), page.regions
    )


@pytest.fixture
def every_recipe(monkeypatch):
    monkeypatch.setattr(synthetic, "RESCANNED", 1)
    monkeypatch.setattr(synthetic, "RECIPES", {name: (it[0], 1, 1, 1) for name, it in RECIPES.items()})


def test_synthetic_pages_stay_in_their_book_and_are_the_same_each_time(every_recipe):
    first, second = (list(synthetic_pages(lender())) for _ in range(2))
    assert len(first) == len(RECIPES) + 1
    assert {(page.book, page.collection) for page in first} == {("book", "shelf")}
    assert all(np.array_equal(a.pixels(), b.pixels()) for a, b in zip(first, second, strict=True))
    assert first[-1].labelled == {Kind.ILLUSTRATION}  # the real page claims no labels that it lacked


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.sampled_from([(), (RED[:, :30],), (RED[:20],), (picture(0),)]))
def test_every_region_lies_on_the_page_whatever_the_shape_of_the_pictures(seed, lent):
    page = compose_page(Random(seed), Stock(lent, lent), [None])
    whole = Box(0, 0, page.pixels.shape[1], page.pixels.shape[0])
    assert all(
        region.box.share_inside(whole) > 0.9 for region in page.regions if region.kind is not Kind.TEXT
    )


@pytest.mark.parametrize("layout", ["text_page", "plate", "title_page"])
def test_the_boxes_are_where_the_pictures_are(layout):
    page = getattr(Compositor.at_random(Random(2), Stock((RED,)), [None]), layout)()
    red = (page.pixels == (200, 0, 0)).all(axis=2)
    assert red.any()
    assert sum(red[region.box.slices].sum() for region in page.illustrations) == red.sum()


@pytest.mark.parametrize("name", RECIPES)
@settings(max_examples=2)
@given(st.integers(0, 10_000), st.sampled_from([RED[:, :30], RED[:20], RED[:8, :8]]))
def test_every_recipe_keeps_its_pictures_on_the_page(name, seed, lent):
    page = RECIPES[name][0](Random(seed), Material(Stock((lent,), (lent,)), [None], RED))
    whole = Box(0, 0, page.pixels.shape[1], page.pixels.shape[0])
    assert all(region.box.share_inside(whole) > 0.9 for region in page.illustrations)


@pytest.mark.parametrize("seed", range(3))
def test_only_a_caption_or_a_row_of_them_makes_an_illustration_of_an_ornament(seed):
    compositor = CloseCalls(Random(seed), Stock(ornaments=(RED,)), Style(size=14))
    figured, opening = compositor.figured_page(), compositor.chapter_opening()
    assert figured.illustrations
    bare = [it.box for it in figured.illustrations + opening.illustrations if not it.caption]
    assert all(box.width > 1.5 * box.height for box in bare)
    assert [region.caption for region in opening.regions if region.kind is Kind.ORNAMENT] == [None]


@pytest.mark.parametrize("seed", range(6))
def test_a_region_follows_its_picture_when_the_page_gets_surroundings(seed):
    sheet = Sheet(600, 900, Style(paper=(255, 255, 255)))
    sheet.figure(RED, Box(70, 200, 300, 200))
    page = surround(Random(seed), sheet.finish(grain=0), RED)
    assert (page.pixels[page.illustrations[0].box.slices] == (200, 0, 0)).all()


def test_the_scanner_says_where_the_page_went():
    for seed in range(8):
        scan, place = scanning.on_scanner(Random(seed), RED)
        assert np.array_equal(scan[place.slices], RED)


def test_show_through_is_faint_and_mirrored():
    back = np.full((200, 300, 3), 255, np.uint8)
    back[:, :100] = 0
    page = scanning.show_through(Random(0), np.full_like(back, 255), back)
    assert page[:, :150].min() == 255
    assert 200 < page[:, 250].mean() < 245


def test_a_cutting_is_upright_on_white_paper():
    page = np.full((100, 100, 3), (230, 210, 170), np.uint8)
    page[20:80, 20:30] = page[20:25, 20:60] = 0  # a thick bar at the left
    cutting = cut_out(page, Box(10, 10, 80, 80), rotation=90)
    assert cutting.shape == (40, 60, 3)
    assert cutting[:10].max() == 0
    assert cutting[20, 20].min() >= 254


@pytest.mark.parametrize("draw", [draw_stamp, draw_signature])
def test_a_mark_has_the_size_and_the_ink_asked_for(draw):
    mark = draw(Random(0), 150, ink=(0, 0, 255))
    assert max(mark.shape) == 150
    assert mark[..., 2].min() == 255
    assert mark[..., 0].min() < 100
