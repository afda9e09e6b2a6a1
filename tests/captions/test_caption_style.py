"""What the other pages of a book tell of a doubtful caption."""

from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from enrich.captions import observe_style
from enrich.captions.features import departures, pair_up
from enrich.captions.survey import style_rounds
from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.geometry import Box
from enrich.layout.patches import Patches
from enrich.pipeline import steps
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from enrich.research.composing.typesetting import Wording
from enrich.text import analysis
from enrich.text.analysis import PageAnalysis
from tests.captions.pages import needs, new_sheet, picture, with_text

pytestmark = needs("eng")


def page_with(wording, pixels=None):
    sheet = new_sheet()
    sheet.figure(picture() if pixels is None else pixels, Box(150, 400, 700, 450), wording)
    return with_text(sheet)


def style_of(*wordings):
    pages = map(page_with, wordings)
    return sum(
        (observe_style(PageAnalysis(it.pixels), it.illustrations, BookContext()) for it in pages),
        CaptionStyle(),
    )


def test_a_caption_in_the_book_s_type_and_place_departs_least_from_its_style():
    style = style_of(Wording("The north porch", capitals=True), Wording("A view of the choir", capitals=True))
    page = page_with(Wording("The cloister garden", capitals=True))
    (figure,) = page.illustrations
    analysed = PageAnalysis(page.pixels)
    (pairing,) = pair_up(analysed.lines, [figure.box], analysed.box, 90)
    for distances in departures(pairing, style).values():
        assert pairing.setting.lines[np.argmin(distances)].box.iou(figure.caption.box) > 0.5


@pytest.mark.parametrize("wording", [Wording("The north porch"), None])
def test_a_book_is_known_to_caption_its_figures_or_not(wording):
    assert style_of(wording, wording).captions_its_figures == bool(wording)


@given(st.integers(0, 3000))
def test_no_page_is_studied_twice_and_most_are_not_studied(pages):
    places = [place for own in style_rounds(pages) for place in own]
    assert len(set(places)) == len(places) <= min(pages / 3 + 1, 48)
    assert all(0 <= place < pages for place in places)
    assert bool(places) == (pages >= 12)


def test_each_page_is_analysed_once_and_read_by_the_style_of_its_book(enrich, tmp_path, monkeypatch):
    page = page_with(Wording("The tower"), engrave(photographs.TOWER.pixels(), 700))
    for number in range(12):
        Image.fromarray(page.pixels).save(tmp_path / f"p{number}.jpg", quality=80 + number)
    styles, lines = [], PageAnalysis(page.pixels).lines

    def decide(analysed, proposed, book, model):
        styles.append(book.caption_style)
        assert analysed.lines == lines
        return proposed

    monkeypatch.setattr(steps, "decide_figures", decide)
    monkeypatch.setattr(Patches, "find_regions", propose := Mock(return_value=page.illustrations))
    monkeypatch.setattr(analysis, "detect_lines", detect := Mock(return_value=lines))
    assert enrich("segment", tmp_path, "--jobs", 1, "--language", "en").exit_code == 0
    assert [style.captioned for style in styles] == [(True,) * 4] * 12
    assert propose.call_count == len([call for call in detect.mock_calls if "scale" not in call.kwargs]) == 12
