import numpy as np
import pytest

from enrich.core.geometry import Box, turn_clockwise
from enrich.core.regions import Kind
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, Wording, find_face, paragraphs

ROOM = Box(80, 200, 330, 360)
WHITE = Style(size=18, paper=(255, 255, 255))


def compose(side="below", rotation=0, seed=0):
    arrow = np.full((120, 160), 150, np.uint8)
    arrow[:30] = 0  # its top is black
    sheet = Sheet(800, 900, WHITE, seed)
    sheet.running_head("A BOOK", 7)
    sheet.figure(arrow, ROOM, Wording("A door", "Fig. 1", "Photo."), side, rotation)
    sheet.text(paragraphs(seed=seed))
    return sheet.finish()


@pytest.mark.parametrize("side", ["below", "above", "left", "right"])
@pytest.mark.parametrize("rotation", [0, 90, 270])
def test_the_truth_covers_all_ink_and_nothing_overlaps_the_figure(side, rotation):
    page = compose(side, rotation)
    (figure,) = page.illustrations
    ink = page.pixels[..., 1] < 200
    for box in [figure.caption.box, *(region.box for region in page.regions)]:
        ink[box.grown(2).slices] = False
    assert not ink.any()
    whole = Box.around([figure.box, figure.caption.box])
    assert whole.share_inside(ROOM) == 1
    assert not any(region.box.intersection(whole).area for region in page.regions if region.kind is Kind.TEXT)
    upright = turn_clockwise(page.pixels[figure.box.slices], rotation)
    assert upright[:10].mean() < 20 < upright[-10:].mean()


def test_text_runs_beside_a_narrow_figure():
    assert any(region.box.x > ROOM.right and ROOM.y < region.box.y < 400 for region in compose().regions)


def test_the_seed_fixes_the_page():
    assert np.array_equal(compose().pixels, compose().pixels)
    assert not np.array_equal(compose().pixels, compose(seed=1).pixels)


def test_a_missing_font_is_passed_over():
    assert find_face("no-such-font.ttf") is None
