import json
from random import Random

import numpy as np
import pytest
from PIL import Image

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.core.weights import write_weights
from enrich.layout.colour import Colour
from enrich.layout.colour.blocks import BlockType
from enrich.research.composing.drawings import in_colour
from enrich.research.evaluation.layout.scores import illustration_boxes
from enrich.research.labels import LabelledPage
from enrich.research.layout.colour import fit_colour, specimen_pages
from enrich.text.analysis import PageAnalysis
from index.images import to_grey
from tests.layout.colour.marked_pages import BLUE, BROWN, GREEN, RED, marked, scanned, signature, stamp
from tests.layout.drawn_pages import text_page, wrapped_page

METHOD = Colour.load()


def boxes(regions, kind):
    return [region.box for region in regions if region.kind is kind]


@pytest.mark.parametrize(("die", "pen"), [(RED, BLUE), (GREEN, RED)])
def test_a_stamp_a_signature_and_the_print_beneath_are_three_overlapping_regions(die, pen):
    pixels, stamped = marked(text_page().pixels, stamp(die), 350, 500)
    pixels, signed = marked(pixels, signature(pen), 430, 540)
    regions = METHOD.find_regions(PageAnalysis(scanned(pixels)))

    ([found_stamp], [found_signature]) = boxes(regions, Kind.STAMP), boxes(regions, Kind.HANDWRITING)
    assert min(found_stamp.iou(stamped), found_signature.iou(signed)) > 0.8
    assert any(Box.around([stamped, signed]).share_inside(box) == 1 for box in boxes(regions, Kind.TEXT))
    assert not illustration_boxes(regions)


def test_a_stamp_alone_on_a_flyleaf_is_a_stamp():
    pixels, box = marked(np.full((1200, 800, 3), 255, np.uint8), stamp(RED), 400, 500)
    (region,) = METHOD.find_regions(PageAnalysis(scanned(pixels)))
    assert (region.kind, region.box.iou(box) > 0.9) == (Kind.STAMP, True)


@pytest.mark.parametrize("ink", [BROWN, RED])
def test_print_in_colour_is_text(ink):
    regions = METHOD.find_regions(PageAnalysis(scanned(in_colour(text_page().pixels, ink))))
    assert {region.kind for region in regions} == {Kind.TEXT}


@pytest.mark.parametrize(
    ("seed", "scan"),
    [(2, scanned), (1, to_grey), (1, lambda pixels: (to_grey(pixels) > 140) * np.uint8(255))],
    ids=["colour", "grey", "black and white"],
)
def test_a_figure_is_parted_from_the_text_round_it(seed, scan):
    page = wrapped_page(seed)
    [box] = illustration_boxes(METHOD.find_regions(PageAnalysis(scan(page.pixels))))
    assert box.iou(page.illustrations[0].box) > 0.9


def test_a_border_round_text_is_no_illustration_and_hides_no_text():
    pixels = text_page().pixels.copy()
    pixels[60:1140, [*range(40, 43), *range(757, 760)]] = pixels[[60, 61, 1138, 1139], 40:760] = 0
    regions = METHOD.find_regions(PageAnalysis(pixels))
    assert not illustration_boxes(regions)
    assert sum(box.area for box in boxes(regions, Kind.TEXT)) > 0.8 * 640 * 980


def test_the_background_can_be_given_for_white_print_on_a_dark_leaf(enrich, tmp_path):
    page = wrapped_page(1)
    Image.fromarray(20 + (255 - page.pixels) // 5 * 4).save(tmp_path / "dark.png")
    options = ("--method", "colour", "--no-captions", "--jobs", 1, "--background", 22, 25, 30)
    regions = json.loads(enrich("segment", tmp_path / "dark.png", *options).stdout)["regions"]
    [box] = (Box(*region["bbox"]) for region in regions if region["kind"] == "illustration")
    assert box.iou(page.illustrations[0].box) > 0.9


def test_the_tree_tells_halftones_drawings_and_both_rules_on_pages_it_never_saw():
    right, found = [], set()
    for pixels, truth in specimen_pages(Random(99), 6):
        blocks = METHOD.describe(PageAnalysis(pixels)).blocks
        types = METHOD.tree.classify(blocks.features).argmax(axis=1)
        right += list(types[blocks.boxes[:, 2:].min(axis=1) > 120] == truth)
        found |= set(types)
    assert np.mean(right) > 0.75
    assert found >= {BlockType.HORIZONTAL_LINE, BlockType.VERTICAL_LINE}


@pytest.mark.parametrize(("shape", "tone"), [((300, 200, 3), 255), ((1, 1), 9), ((2, 3000, 3), 200)])
def test_an_empty_page_gives_nothing(shape, tone):
    assert METHOD.find_regions(PageAnalysis(np.full(shape, tone, np.uint8))) == []


@pytest.mark.parametrize("shape", [(1, 400, 3), (400, 2), (50, 40, 3)])
def test_regions_stay_inside_a_scrap_of_noise(shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    found = [region.box for region in METHOD.find_regions(PageAnalysis(noise))]
    assert found == [box.clipped(shape[1], shape[0]) for box in found]


def example(page):
    labelled = LabelledPage(page.pixels, "page", 800, 1200, "book", "drawn", frozenset(Kind), page.regions)
    return labelled, METHOD.describe(PageAnalysis(page.pixels))


def test_a_tree_grown_on_two_pages_is_saved_and_segments_a_third(tmp_path):
    trained = fit_colour(Colour(), [example(wrapped_page(0)), example(wrapped_page(1))])
    write_weights(tmp_path / "mine.npz", "colour", trained.weights())
    page = wrapped_page(3)
    [box] = illustration_boxes(Colour.load(tmp_path / "mine.npz").find_regions(PageAnalysis(page.pixels)))
    assert box.iou(page.illustrations[0].box) > 0.9


def test_text_alone_cannot_teach_it():
    with pytest.raises(UsageError, match="too little"):
        fit_colour(Colour(), [example(text_page())])
