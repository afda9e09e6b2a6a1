"""Figure numbers mend what layout found: they part figures, and show where one was missed."""

import cv2
import numpy as np
import pytest

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.research.composing.typesetting import Wording, paragraphs, set_caption
from tests.captions.pages import STYLE, needs, new_sheet, picture, read, read_regions, with_text

pytestmark = needs("eng")


def as_one(page):
    return Region(Kind.ILLUSTRATION, Box.around(it.box for it in page.illustrations))


@pytest.mark.parametrize("side", ["below", "above"])
def test_one_box_round_two_numbered_figures_is_parted(side):
    sheet = new_sheet()
    for x, wording in ((150, Wording("A mortise", "Fig. 4")), (510, Wording("A tenon", "Fig. 5"))):
        sheet.figure(picture(), Box(x, 400, 340, 340), wording, side)
    page = with_text(sheet)
    parts = read_regions(page, as_one(page))
    assert [part.caption.text for part in parts] == ["A mortise", "A tenon"]
    assert all(part.box.iou(true.box) > 0.9 for part, true in zip(parts, page.illustrations, strict=True))


def test_two_numbered_captions_on_one_line_go_to_their_own_figures():
    sheet = new_sheet()
    for x in (150, 490):
        sheet.place(Kind.ILLUSTRATION, picture(300, 250), x, 400)
    sheet.heading("Fig. 29.—Halved corner joint.     Fig. 30.—Halved and pinned joint.", 675, 0.85)
    assert [it.caption.text for it in read(with_text(sheet))] == [
        "Halved corner joint",
        "Halved and pinned joint",
    ]


def test_a_figure_in_the_corner_of_another_is_parted_from_it():
    drawing = np.full((600, 700), 255, np.uint8)
    cv2.circle(drawing, (110, 110), 100, 0, 4)
    cv2.circle(drawing, (540, 160), 150, 0, 4)
    cv2.polylines(drawing, [np.array([(540, 310), (420, 595), (5, 595), (5, 480)])], False, 0, 4)
    sheet = new_sheet()
    whole = sheet.place(Kind.ILLUSTRATION, drawing, 150, 250)
    sheet.place(Kind.TEXT, set_caption(Wording("", "Fig. 33"), STYLE, 300), 225, 480)
    sheet.heading("Fig. 34.", 870, 0.8)
    parts = {it.caption.number: it.box for it in read_regions(with_text(sheet), whole)}
    assert parts["Fig. 33"].iou(Box(158, 258, 204, 204)) > 0.9
    assert parts["Fig. 34"].iou(whole.box) > 0.9


def test_a_numbered_caption_shows_the_figure_that_layout_missed():
    sheet = new_sheet()
    found = sheet.figure(picture(), Box(130, 450, 340, 300), Wording("A shield", "No. 7"))
    missed = sheet.figure(picture(90, 90), Box(600, 600, 200, 150), Wording("A label", "No. 8"))
    sheet.reserve(Box(100, 450, 800, 300))
    first, second = read_regions(with_text(sheet), Region(found.kind, found.box))
    assert (first.caption.text, second.caption.text) == ("A shield", "A label")
    assert second.box.iou(missed.box) > 0.85


def test_a_table_stays_one_though_it_has_a_number():
    sheet = new_sheet()
    figure = sheet.figure(picture(), Box(300, 140, 400, 330), Wording("A mortise", "Fig. 4"))
    table = sheet.place(Kind.TABLE, picture(300, 150), 350, 700)
    sheet.heading("Tab. 2. Sizes", 870, 0.8)
    regions = read_regions(with_text(sheet), Region(figure.kind, figure.box), table)
    assert [region.kind for region in regions] == [Kind.ILLUSTRATION, Kind.TABLE]


def test_a_paragraph_that_opens_by_citing_a_figure_makes_none():
    sheet = new_sheet()
    figure = sheet.figure(picture(), Box(300, 140, 400, 330), Wording("A mortise", "Fig. 4"))
    sheet.place(Kind.ORNAMENT, picture(120, 60), 440, 560)
    sheet.text([f"Fig. 5 shows the same joint. {paragraphs()[0]}"], Box(100, 660, 800, 400))
    assert len(read_regions(sheet.finish(), Region(figure.kind, figure.box))) == 1
