from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from skimage import data as samples

from enrich.captions import decide_figures
from enrich.core.book_context import BookContext
from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, Region
from enrich.layout import load_method
from enrich.pages import region_in_input, straighten
from enrich.pages.model import Page, Word
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, Wording, find_face
from tests.captions.no_tesseract import forbid_tesseract, hide_tesseract
from tests.pages.scans import CAPTION, clean, composed, difference, read

RUSSIAN = "Собор стоит на холме у реки, и другие церкви города уступают ему в красоте и древности. " * 40


def page_of(image, words=(), scale=1):
    return Page("scan", 1, image.width * scale, image.height * scale, np.asarray(image), words)


def leaning(image, degrees, fill=255):
    return image.rotate(degrees, Image.Resampling.BILINEAR, expand=True, fillcolor=fill)


def side_by_side(left, right):
    return Image.fromarray(np.hstack([left, right]))


def box_of(mask):
    return Box.from_edges(*mask.getbbox())


def mask_of(box):
    mask = Image.new("L", clean().size)
    mask.paste(255, (box.x, box.y, box.right, box.bottom))
    return mask


def rotations(page):
    """The whole turn of each illustration: the scan's, and the one that is decided with its caption."""
    method = load_method("patches")
    return [
        region_in_input(region, leaf, page).rotation
        for leaf in straighten(page)
        for region in decide_figures(leaf.analysis, method.find_regions(leaf.analysis), BookContext())
        if region.kind is Kind.ILLUSTRATION
    ]


def lean_of(leaf):
    return np.degrees(np.arctan2(-leaf.to_input[1, 0], leaf.to_input[0, 0]))


def test_a_good_page_is_untouched_and_needs_no_tesseract(monkeypatch):
    forbid_tesseract(monkeypatch)
    page = page_of(clean())
    (leaf,) = straighten(page)
    assert leaf.pixels is page.pixels


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_a_turned_page_is_set_upright_and_its_regions_map_back(turn):
    def lying(box):
        return box_of(mask_of(box).rotate(turn, expand=True))

    (figure,) = composed().illustrations
    page = page_of(clean().rotate(turn, expand=True), (Word("west", lying(figure.caption.box)),))
    (leaf,) = straighten(page)
    assert difference(leaf.pixels, clean()) == 0
    assert leaf.analysis.words == (Word("west", figure.caption.box),)
    plate = Region(Kind.ILLUSTRATION, figure.box, 1, 270, figure.box.corners, figure.caption)
    found = region_in_input(plate, leaf, page)
    assert (found.box, found.caption.box) == (lying(figure.box), lying(figure.caption.box))
    assert set(found.outline) == set(found.box.corners)
    assert found.rotation == (turn + 270) % 360


@cache
def plate():
    """The picture, and the box of its caption."""
    sheet = Sheet(1000, 1400)
    figure = sheet.figure(samples.camera()[:, 70:440], sheet.frame, Wording(CAPTION, capitals=True))
    return Image.fromarray(sheet.finish().pixels).convert("L"), figure.caption.box


def with_caption(change):
    image, box = plate()
    pixels = np.array(image)
    pixels[box.grown(25).slices] = change(pixels[box.grown(25).slices])
    return Image.fromarray(pixels)


def in_crumbs(caption):
    """Cut so finely that no piece is the size of a letter."""
    rows, columns = np.indices(caption.shape)
    return np.where((rows % 4 == 0) | (columns % 4 == 0), np.median(caption), caption)


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_plate_is_set_upright_by_its_one_line_of_capitals(turn):
    assert rotations(page_of(plate()[0].rotate(turn, expand=True))) == [turn]


def test_an_upright_plate_needs_no_tesseract(monkeypatch):
    forbid_tesseract(monkeypatch)
    assert straighten(page_of(plate()[0]))[0].turn == 0


@pytest.mark.parametrize("degrees", [-3, 4])
def test_a_plate_is_levelled_by_a_caption_that_has_fallen_to_pieces(degrees):
    (leaf,) = straighten(page_of(leaning(with_caption(in_crumbs), degrees)))
    assert lean_of(leaf) == pytest.approx(degrees, abs=0.4)


def uncaptioned():
    return with_caption(np.median)


@pytest.mark.parametrize(("degrees", "fill"), [(-9, 255), (-2.5, 0), (4, 255)])
def test_a_plate_with_no_caption_is_levelled_by_its_picture(degrees, fill):
    (leaf,) = straighten(page_of(leaning(uncaptioned(), degrees, fill)))
    assert lean_of(leaf) == pytest.approx(degrees, abs=0.5)


@pytest.mark.parametrize("degrees", [0, 1.2])
def test_a_picture_that_is_nearly_level_is_untouched(degrees):
    page = page_of(leaning(uncaptioned(), degrees))
    assert straighten(page)[0].pixels is page.pixels


def test_a_drawing_of_a_slope_is_not_tilted():
    drawing = Image.new("L", (1000, 1400), 255)
    for top in range(300, 1100, 60):
        ImageDraw.Draw(drawing).line((100, top, 900, top + 70), fill=0, width=5)
    ImageDraw.Draw(drawing).ellipse((300, 60, 500, 260), outline=0, width=5)
    page = page_of(drawing)
    assert straighten(page)[0].pixels is page.pixels


def test_a_level_picture_is_not_tilted_to_suit_a_slanting_title():
    def slanting(caption):
        return Image.fromarray(caption).rotate(
            2.5, Image.Resampling.BICUBIC, fillcolor=int(np.median(caption))
        )

    page = page_of(with_caption(slanting))
    assert straighten(page)[0].pixels is page.pixels


@pytest.mark.parametrize(("name", "own_turn"), [("p059", 90), ("p055", 90), ("p068-insert", 0)])
@pytest.mark.parametrize("turn", [0, 180])
def test_a_real_plate_is_set_upright_by_its_worn_caption(name, own_turn, turn, data):
    image = Image.open(data / "pages" / "cathedral-guides" / "images" / f"pg23668__{name}.png").convert("L")
    assert rotations(page_of(image.rotate(turn))) == [own_turn + turn]


@pytest.mark.parametrize("turn", [90, 270])
def test_a_sideways_page_is_turned_even_without_tesseract(turn, monkeypatch):
    hide_tesseract(monkeypatch)
    assert straighten(page_of(clean().rotate(turn, expand=True)))[0].turn == turn


@pytest.mark.parametrize("has_tesseract", [True, False])
def test_an_upright_page_in_cyrillic_is_not_turned(has_tesseract, monkeypatch):
    if not (face := find_face("LiberationSerif-Regular.ttf", "DejaVuSerif.ttf")):
        pytest.skip("no font with Cyrillic is installed")
    if not has_tesseract:
        hide_tesseract(monkeypatch)
    sheet = Sheet(style=Style(face=face))
    sheet.text([RUSSIAN])
    assert straighten(page_of(Image.fromarray(sheet.finish(0).pixels)))[0].turn == 0


@pytest.mark.parametrize(("degrees", "fill"), [(-7, 255), (-2, 0), (1.5, 255), (4, 0), (93, 255)])
def test_a_skewed_page_is_levelled(degrees, fill):
    (leaf,) = straighten(page_of(leaning(clean(), degrees, fill)))
    assert lean_of(leaf) == pytest.approx(degrees, abs=0.15)


@pytest.mark.parametrize("shape", ["rectangle", "ellipse"])
def test_a_skewed_figure_s_box_fits_it_in_the_input(shape):
    box, image, mask = composed().illustrations[0].box, clean(), Image.new("L", clean().size)
    getattr(ImageDraw.Draw(mask), shape)((box.x, box.y, box.right - 1, box.bottom - 1), 255)
    image.paste(ImageOps.invert(mask).crop(mask.getbbox()), box[:2])
    page = page_of(leaning(image, 5))
    (leaf,) = straighten(page)
    on_leaf = box.moved((page.width - image.width) // 2, (page.height - image.height) // 2)
    found = region_in_input(Region(Kind.ILLUSTRATION, on_leaf), leaf, page)
    assert found.box.iou(box_of(leaning(mask, 5, fill=0))) > 0.98


def test_boxes_are_scaled_and_clipped_to_the_input():
    page = page_of(clean(), scale=6)
    region = Region(Kind.ILLUSTRATION, Box(900, -10, 200, 110), caption=Caption(Box(1, 2, 3, 4), "A"))
    found = region_in_input(region, straighten(page)[0], page)
    assert (found.box, found.caption.box) == (Box(5400, 0, 600, 600), Box(6, 12, 18, 24))


@pytest.mark.parametrize("degrees", [0, 3, 90])
def test_an_open_book_is_cut_at_its_fold(degrees):
    shadow = 1 - 0.7 * np.exp(-(((np.arange(2040) - 1040) / 14) ** 2))
    spread = np.asarray(side_by_side(ImageOps.expand(clean(), (0, 0, 40, 0), 255), clean())) * shadow
    left, right = straighten(page_of(leaning(Image.fromarray(spread.astype(np.uint8)), degrees)))
    assert left.pixels.shape[1] - right.pixels.shape[1] == pytest.approx(40, abs=20)


def test_the_right_page_s_regions_and_words_are_its_own():
    words = Word("left", Box(200, 50, 40, 20)), Word("right", Box(1200, 50, 40, 20))
    page = page_of(side_by_side(Image.new("L", clean().size, 255), clean()), words)
    _, right = straighten(page)
    (word,) = right.analysis.words
    assert region_in_input(Region(Kind.TEXT, word.box), right, page).box == words[1].box


def test_each_page_of_an_open_book_is_levelled_by_itself():
    halves = (clean().rotate(degrees, Image.Resampling.BILINEAR, fillcolor=255) for degrees in (2, -2))
    assert list(map(lean_of, straighten(page_of(side_by_side(*halves))))) == pytest.approx([2, -2], abs=0.2)


def test_a_sideways_plate_in_an_open_book_is_turned_by_itself():
    sideways = ImageOps.pad(plate()[0].rotate(90, expand=True), clean().size, color=255)
    assert rotations(page_of(side_by_side(clean(), sideways))) == [0, 90]


def test_pages_of_unequal_width_each_keep_a_margin():
    left, _ = straighten(page_of(side_by_side(clean(), Image.new("L", (740, 1400), 255))))
    assert left.pixels[:, -25:].min() == 255


def test_the_flecks_of_rag_paper_do_not_hide_the_fold():
    spread = np.array(side_by_side(clean(), clean()))
    flecks = np.random.default_rng(0).random((700, 1000)) < 0.01
    spread[flecks.repeat(2, axis=0).repeat(2, axis=1) & (spread == 255)] = 200
    assert len(straighten(page_of(Image.fromarray(spread)))) == 2


def test_a_figure_across_both_pages_is_not_cut():
    spread = side_by_side(clean(), clean())
    ImageDraw.Draw(spread).rectangle((500, 150, 1500, 700), fill=255, outline=0, width=2)
    assert len(straighten(page_of(spread))) == 1


@pytest.mark.parametrize("size", [(1, 1), (120, 1900), (3000, 20)])
def test_a_sliver_has_no_leaf(size):
    assert straighten(page_of(clean().resize(size))) == ()


@pytest.mark.parametrize("tone", [0, 255])
def test_a_blank_page_is_one_leaf(tone):
    assert len(straighten(page_of(Image.new("L", (900, 600), tone)))) == 1


def test_no_page_of_a_real_book_is_turned_or_cut(data):
    for page in read(data / "books" / "canterbury"):
        assert [leaf.turn for leaf in straighten(page)] == [0], page.file
