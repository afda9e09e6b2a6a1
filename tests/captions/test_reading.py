import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region, Word
from enrich.research.captions.examples import COMPOSED
from enrich.research.captions.pages import PLACINGS, compose
from enrich.research.composing.sheet import Composed
from enrich.research.composing.typesetting import Wording, paragraphs
from enrich.research.evaluation.layout.captions import word_f1
from enrich.text.analysis import PageAnalysis
from enrich.text.tesseract import read_words
from tests.captions.pages import STYLE, needs, new_sheet, picture, read, read_regions, with_text

pytestmark = needs("eng")
ROOM = Box(150, 400, 700, 400)
PORCH = Wording("The north porch", "Fig. 12", "From a photograph.")


def page_with(wording, room=ROOM, **placing):
    sheet = new_sheet()
    sheet.figure(picture(), room, wording, **placing)
    return with_text(sheet)


@pytest.mark.parametrize("side", ["below", "above", "left", "right"])
def test_a_caption_on_any_side_is_parted_into_number_text_and_credit(side):
    page = page_with(PORCH, side=side)
    (figure,) = read(page)
    assert (figure.caption.number, figure.caption.text) == ("Fig. 12", "The north porch")
    assert figure.caption.credit == "From a photograph"
    assert figure.caption.box.iou(page.illustrations[0].caption.box) > 0.8
    assert (figure.rotation, figure.heading) == (0, None)


@pytest.mark.parametrize("rotation", [90, 270])
def test_a_sideways_caption_sets_the_rotation(rotation):
    sheet = new_sheet()
    sheet.figure(picture(), sheet.frame, PORCH, rotation=rotation)
    (figure,) = read(sheet.finish())
    assert (figure.caption.text, figure.rotation) == ("The north porch", rotation)


def test_an_upright_caption_overrules_the_method_and_none_leaves_its_estimate():
    for wording, expected in ((PORCH, 0), (None, 90)):
        page = page_with(wording)
        turned = Region(Kind.ILLUSTRATION, page.illustrations[0].box, rotation=90)
        assert read_regions(page, turned)[0].rotation == expected


def test_text_wrapped_round_the_figure_stays_out_of_a_caption_of_several_lines():
    text = "Capitals of the crypt, carved with leaves and birds before the great fire"
    (figure,) = read(page_with(Wording(text), Box(100, 400, 380, 500)))
    assert figure.caption.text == text


def test_spaced_capitals_are_closed_up():
    (figure,) = read(page_with(Wording("The lady chapel", capitals=True, spacing=0.35)))
    assert figure.caption.text == "THE LADY CHAPEL"


@pytest.mark.parametrize("top", [140, 500, 800])
def test_body_text_and_the_running_head_are_no_caption_but_the_head_is_a_hint(top):
    (figure,) = read(page_with(None, ROOM._replace(y=top, height=330)))
    assert (figure.caption, figure.heading) == (None, "THE OLD TOWN")


def test_the_nearest_heading_goes_before_the_running_head():
    sheet = new_sheet()
    sheet.heading("The Water Gate", 330)
    sheet.figure(picture(), ROOM._replace(y=640), Wording("", "Fig. 7"))
    (figure,) = read(with_text(sheet))
    assert (figure.caption.number, figure.caption.text, figure.heading) == ("Fig. 7", "", "The Water Gate")


def test_a_page_number_under_a_plate_is_no_caption():
    sheet = new_sheet()
    plate = sheet.figure(picture(300, 400), Box(100, 100, 800, 1000))
    sheet.heading("128", plate.box.bottom + 40, scale=0.9)
    assert read(sheet.finish())[0].caption is None


def test_a_paragraph_in_the_body_type_is_a_caption_when_it_opens_with_a_figure_number():
    sheet = new_sheet()
    sheet.figure(picture(800, 300), Box(100, 140, 800, 320))
    legend = (
        "The cloister from the garden, with the well and the mulberry tree that stood beside it until the war"
    )
    sheet.text([f"Fig. 4. {legend}."], Box(100, 460, 800, 120))
    sheet.text(paragraphs(), Box(100, 600, 800, 560))
    assert read(sheet.finish())[0].caption.text == legend


@pytest.mark.parametrize("side", ["below", "above"])
def test_each_figure_of_a_plate_gets_its_own_caption(side):
    sheet, texts = new_sheet(), ["The font", "The pulpit", "A carved boss", "The west door"]
    for index, text in enumerate(texts):
        room = Box(100 + index % 2 * 420, 250 + index // 2 * 370, 380, 340)
        sheet.figure(picture(), room, Wording(text, f"Fig. {index + 1}" if side == "above" else None), side)
    assert [figure.caption.text for figure in read(sheet.finish())] == texts


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("Two capitals", ["Two capitals", "Two capitals"]),
        ("1. The north door. 2. The south door.", ["The north door", "The south door"]),
    ],
)
def test_two_figures_share_a_caption_or_take_their_parts_of_it(printed, expected):
    sheet = new_sheet()
    sheet.figures([picture(), picture()], ROOM, Wording(printed))
    assert [figure.caption.text for figure in read(with_text(sheet))] == expected


def test_a_loose_box_that_takes_in_the_caption_still_gives_it():
    page = page_with(PORCH)
    true = page.illustrations[0]
    loose = Region(Kind.ILLUSTRATION, Box.around([true.box, true.caption.box]).grown(6))
    assert read_regions(page, loose)[0].caption.text == "The north porch"


def test_a_heading_over_a_woodcut_is_a_hint_and_no_caption():
    sheet = new_sheet()
    sheet.heading("Of the Wolf and the Lamb", 345, 1.2)
    sheet.figure(picture(), ROOM)
    (figure,) = read(with_text(sheet))
    assert (figure.caption, figure.heading) == (None, "Of the Wolf and the Lamb")


def test_a_title_inside_a_framed_plan_is_its_caption():
    plan = np.pad(np.full((600, 700), 255, np.uint8), 4)
    plan[250:550, 150:556] = picture()[:300]
    sheet = new_sheet()
    sheet.place(Kind.ILLUSTRATION, plan, 150, 300)
    sheet.heading("PLAN OF THE ABBEY", 400, scale=1)
    assert read(sheet.finish())[0].caption.text == "PLAN OF THE ABBEY"


def test_small_capitals_are_read_with_confidence():
    page, x = plate().finish(), 330
    for word in ("POINT", "DE", "VENISE", "BARS"):
        page = with_lines(page, (word[0], x, 660, 1), (word[1:], x + 18, 660, 0.72))
        x += 18 + 13 * len(word)
    text = PageAnalysis(page.pixels)
    reading = text.read(text.lines[-1])
    assert (reading.text.upper(), reading.confidence > 0.85) == ("POINT DE VENISE BARS", True)


def test_a_caption_a_word_space_from_the_wrapped_text_is_parted_from_it():
    sheet = new_sheet()
    sheet.place(Kind.ILLUSTRATION, picture(300, 300), 100, 200)
    sheet.text(paragraphs(count=12), Box(432, 140, 468, 700))
    length = STYLE.font(0.75).getlength(caption := "Fig. 7. Perseus and the Pleiades")
    page = with_lines(sheet.finish(), (caption, 418 - length, 140 + 11 * STYLE.line_height + 24, 0.75))
    assert read(page)[0].caption.text == "Perseus and the Pleiades"


def layer_of(text, box):
    part = box._replace(width=box.width // len(text.split()))
    return [Word(word, part.moved(index * part.width, 0)) for index, word in enumerate(text.split())]


def test_a_file_s_own_text_does_not_overrule_what_can_be_read():
    page = page_with(Wording("The porch", capitals=True))
    layer = layer_of("TIIE POKGII", page.illustrations[0].caption.box)
    assert read(page, words=layer)[0].caption.text == "THE PORCH"


def test_a_file_s_own_text_serves_for_a_script_that_cannot_be_read():
    page = page_with(Wording("Южный фасад дворца", italic=True))
    layer = layer_of("Южный фасад дворца", page.illustrations[0].caption.box)
    assert read(page, words=layer)[0].caption.text == "Южный фасад дворца"


def test_other_regions_come_back_untouched_and_in_order():
    page = page_with(PORCH)
    regions = [replace(region, caption=None) for region in reversed(page.regions)]
    result = read_regions(page, *regions)
    assert [replace(region, caption=None) for region in result] == regions


@settings(max_examples=6)
@given(
    st.integers(1, 90),
    st.integers(1, 90),
    st.tuples(*[st.integers(0, 90)] * 4),
    st.sampled_from([0, 128, 255]),
)
def test_tiny_and_blank_pages_have_no_caption(width, height, box, tone):
    page = Composed(np.full((height, width), tone, np.uint8), (Region(Kind.ILLUSTRATION, Box(*box)),))
    assert read(page)[0].caption is None


def test_a_coloured_stamp_across_the_caption_is_lifted_off():
    page = page_with(PORCH)
    box = page.illustrations[0].caption.box
    stamp = np.full_like(page.pixels, 255)
    for radius in (50, 70, 90):
        cv2.circle(stamp, (box.x + box.width // 2, box.y + 20), radius, (110, 70, 200), 5)
    stamped = replace(page, pixels=cv2.multiply(page.pixels, stamp, scale=1 / 255))
    assert read(stamped)[0].caption.text == "The north porch"


@pytest.mark.parametrize(
    "notice", [["Digitized by the Library"], ["Digitzed by Us"], ["Original from", "UNIVERSITY OF UTOPIA"]]
)
def test_a_scanning_service_s_watermark_is_no_caption(notice):
    sheet = new_sheet()
    sheet.figure(picture(300, 400), Box(100, 100, 800, 1000))
    for row, line in enumerate(notice):
        sheet.heading(line, 1160 + 28 * row, scale=0.8)
    assert read(sheet.finish())[0].caption is None


def test_a_real_library_s_notices_stay_out_of_the_captions(enrich, data):
    output = enrich("segment", data / "awkward" / "library-watermark" / "in", "--jobs", 1).stdout
    regions = [region for line in output.splitlines() for region in json.loads(line)["regions"]]
    captions = [it["caption"] and it["caption"]["text"] for it in regions if it["kind"] == "illustration"]
    assert [text and text.split()[-1] for text in captions] == ["INFIRMARY", None, "INFIRMARY"]


def test_type_that_a_bitonal_scan_has_worn_thin_is_still_read():
    sheet, text = new_sheet(), "The tomb of the founder beneath the tower"
    sheet.figure(picture(), ROOM, Wording(text, capitals=True, scale=0.95))
    page = sheet.finish(grain=6)
    blurred = cv2.GaussianBlur(page.pixels[..., 1], (0, 0), 0.7)
    worn = replace(page, pixels=np.where(blurred < 112, 0, 255).astype(np.uint8))
    box = page.illustrations[0].caption.box
    plain = " ".join(word.text for word in read_words([worn.pixels[box.grown(9).slices]], "eng")[0])
    assert word_f1(text, plain) < 0.7 <= word_f1(text, read(worn)[0].caption.text)


def write(pixels, text, x, y, scale=1.0):
    """The page with a line of type whose baseline starts at x, y."""
    image = Image.fromarray(pixels)
    ImageDraw.Draw(image).text((x, y), text, "black", STYLE.font(scale), anchor="ls")
    return np.array(image)


def with_lines(page, *lines):
    for line in lines:
        page = replace(page, pixels=write(page.pixels, *line))
    return page


def plate():
    sheet = new_sheet()
    sheet.place(Kind.ILLUSTRATION, picture(600, 400), 200, 200)
    return sheet


def test_a_signature_between_the_figure_and_its_caption_is_passed_over():
    page = with_lines(
        plate().finish(), ("Hollar", 730, 626, 0.7), ("The harbour at low water", 355, 690, 1.1)
    )
    assert read(page)[0].caption.text == "The harbour at low water"


def test_a_legend_in_small_type_may_open_with_a_quotation_mark():
    legend = ("“Black” marks the walls that still stand.", 200, 730, 0.75)
    page = with_lines(plate().finish(), ("PLAN OF THE FORT", 380, 650), legend)
    assert read(page)[0].caption.text.endswith("walls that still stand")


def test_verses_in_the_type_of_the_body_are_no_caption():
    sheet = plate()
    sheet.text(paragraphs(), Box(100, 820, 800, 380))
    verses = ("The ploughman homeward plods", "And leaves the world", "Now fades the glimmering land to me.")
    page = with_lines(sheet.finish(), *((verse, 320, 660 + 36 * row) for row, verse in enumerate(verses)))
    assert read(page)[0].caption is None


def test_most_composed_pages_of_every_placing_are_read_right_though_training_never_saw_them():
    right = []
    for page in map(compose, range(COMPOSED, COMPOSED + len(PLACINGS))):
        for true, found in zip(page.illustrations, read(page), strict=False):
            typed, text = (region.caption.text if region.caption else "" for region in (true, found))
            right.append(typed == text or word_f1(typed, text) >= 0.7)
    assert np.mean(right) >= 0.8


@pytest.mark.parametrize("title", ["", "THE HARBOUR AT LOW WATER"])
def test_a_photographer_s_bare_name_in_a_corner_is_no_part_of_the_caption(title):
    page = with_lines(plate().finish(), ("F. Frith & Co.", 680, 630, 0.7), (title, 310, 668, 1))
    caption = read(page)[0].caption
    assert (caption.text if caption else "") == title
    assert not caption or caption.credit in (None, "F. Frith & Co")


def test_a_publisher_s_sideways_line_turns_no_picture():
    page = plate().finish()
    turned = write(
        np.ascontiguousarray(np.rot90(page.pixels, -1)),
        "London: Cadell & Davies, Strand, 1812",
        700,
        840,
        0.9,
    )
    (figure,) = read(replace(page, pixels=np.ascontiguousarray(np.rot90(turned))))
    assert (figure.rotation, figure.caption.text) == (0, "")
    assert "Cadell" in figure.caption.credit
