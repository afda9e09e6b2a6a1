"""What the other pages of a book tell of a doubtful caption."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from enrich.captions import CaptionReader
from enrich.captions.habit import Habit
from enrich.captions.page import PageText
from enrich.captions.survey import habit_rounds
from enrich.core.geometry import Box
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from enrich.research.composing.typesetting import Wording
from tests.captions.pages import needs, new_sheet, picture, with_text

pytestmark = needs("eng")


def page_with(wording, pixels=None):
    sheet = new_sheet()
    sheet.figure(picture() if pixels is None else pixels, Box(150, 400, 700, 450), wording)
    return with_text(sheet)


def habit_of(*wordings):
    pages = map(page_with, wordings)
    return sum((CaptionReader("eng").study(it.pixels, it.illustrations) for it in pages), Habit())


def test_a_caption_in_the_book_s_type_and_place_departs_least_from_its_habit():
    habit = habit_of(Wording("The north porch", capitals=True), Wording("A view of the choir", capitals=True))
    page = page_with(Wording("The cloister garden", capitals=True))
    (figure,) = page.illustrations
    (pairing,) = PageText.of(page.pixels, "eng").pair_up([figure.box])
    for distances in habit.departures(pairing).values():
        assert pairing.setting.lines[np.argmin(distances)].box.iou(figure.caption.box) > 0.5


@pytest.mark.parametrize("wording", [Wording("The north porch"), None])
def test_a_book_is_known_to_caption_its_figures_or_not(wording):
    assert habit_of(wording, wording).captions_its_figures == bool(wording)


@given(st.integers(0, 3000))
def test_no_page_is_studied_twice_and_most_are_not_studied(pages):
    places = [place for own in habit_rounds(pages) for place in own]
    assert len(set(places)) == len(places) <= min(pages / 3 + 1, 48)
    assert all(0 <= place < pages for place in places)
    assert bool(places) == (pages >= 12)


def test_segment_reads_each_page_by_the_habit_of_its_book(enrich, tmp_path, monkeypatch):
    page = page_with(Wording("The tower"), engrave(photographs.TOWER.pixels(), 700))
    for number in range(12):
        Image.fromarray(page.pixels).save(tmp_path / f"p{number}.jpg", quality=80 + number)
    habits = []
    monkeypatch.setattr(
        CaptionReader, "read", lambda self, _, regions, __: habits.append(self.habit) or regions
    )
    assert enrich("segment", tmp_path, "--jobs", 1, "--language", "en").exit_code == 0
    assert [habit.captioned for habit in habits] == [(True,) * 4] * 12
