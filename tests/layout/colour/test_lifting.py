import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageDraw

from enrich.captions import decide_figures
from enrich.core.book_context import BookContext
from enrich.core.regions import Kind, Region
from enrich.research.composing.drawings import in_colour
from enrich.research.composing.typesetting import load_font
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.text.analysis import PageAnalysis
from enrich.text.lifting import lift_marks
from index.images import to_grey
from tests.layout.colour.marked_pages import (
    BLACK,
    BLUE,
    BROWN,
    GREEN,
    RED,
    VIOLET,
    marked,
    scanned,
    signature,
    stamp,
)
from tests.layout.drawn_pages import CAPTION, wrapped_page


def caption(ink, words="The north porch of the cathedral, from the close", left=30):
    image = Image.new("L", (760, 260), 255)
    ImageDraw.Draw(image).text((left, 115), words, 0, load_font(None, 30), stroke_width=0.4)
    return in_colour(np.asarray(image), ink)


def likeness(first, second):
    """How far the two images' ink coincides, from 0 to 1."""
    a, b = (to_grey(pixels) < 150 for pixels in (first, second))
    return (a & b).sum() / (a | b).sum()


@pytest.mark.parametrize(
    ("printed", "mark"),
    [(BLACK, stamp(ink)) for ink in (RED, BLUE, VIOLET, GREEN)]
    + [(BLACK, signature(BLUE)), (BROWN, stamp(VIOLET)), (RED, stamp(BLUE))],
    ids=["red", "blue", "violet", "green", "signature", "on brown", "on red"],
)
def test_a_mark_goes_and_the_letters_beneath_it_stay(printed, mark):
    clean, spoiled = scanned(caption(printed)), scanned(marked(caption(printed), mark, 380, 130)[0])
    before = spoiled.copy()
    assert likeness(spoiled, clean) < 0.7
    assert likeness(lift_marks(spoiled), clean) > 0.88
    assert np.array_equal(spoiled, before)


def test_two_marks_in_two_inks_both_go():
    spoiled, _ = marked(marked(caption(BLACK), stamp(RED), 200, 130)[0], signature(BLUE), 520, 130)
    assert likeness(lift_marks(scanned(spoiled)), scanned(caption(BLACK))) > 0.88


@pytest.mark.parametrize("ink", [BLACK, BROWN, (125, 70, 45), RED, BLUE])
def test_a_caption_in_any_one_ink_is_left_alone(ink):
    pixels = scanned(caption(ink))
    assert lift_marks(pixels) is pixels


def test_red_words_in_a_black_line_are_left_alone():
    pixels = scanned(np.minimum(caption(RED, "Plate the first."), caption(BLACK, "The north porch", 245)))
    assert lift_marks(pixels) is pixels


@pytest.mark.parametrize("ink", [BLACK, RED])
def test_a_red_caption_is_not_taken_for_the_mark(ink):
    pixels = scanned(marked(caption(RED), stamp(ink), 380, 130)[0])
    assert lift_marks(pixels) is pixels


def test_a_picture_in_colour_is_left_alone():
    pixels = wrapped_page(2).pixels
    assert lift_marks(pixels) is pixels


def test_the_print_and_the_manuscript_of_real_pages_are_left_alone(data):
    for page in read_dataset(data / "pages" / "sbb")[::6]:
        pixels, written = page.pixels(), page.mask(Kind.TEXT, Kind.HANDWRITING)
        assert np.array_equal(lift_marks(pixels)[written], pixels[written]), page.name


@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=60).map(lambda shape: (*shape, 3))))
def test_any_image_keeps_its_shape(pixels):
    lifted = lift_marks(pixels)
    assert (lifted.shape, lifted.dtype) == (pixels.shape, np.uint8)


def test_a_stamped_caption_is_read_right_in_colour_only():
    page = wrapped_page()
    (figure,) = page.illustrations
    box = figure.caption.box
    pixels = scanned(marked(page.pixels, stamp(VIOLET, 170), box.x + box.width // 2, box.y + 10)[0])

    def read(pixels):
        (found,) = decide_figures(
            PageAnalysis(pixels), [Region(Kind.ILLUSTRATION, figure.box)], BookContext()
        )
        return found.caption and found.caption.text

    assert read(pixels) == CAPTION != read(to_grey(pixels))
