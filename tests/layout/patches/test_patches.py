"""The method whole, with the real backbone and its shipped weights."""

import pickle
from random import Random

import cv2
import numpy as np
import pytest
import skimage.data

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.core.regions import Kind
from enrich.core.weights import write_weights
from enrich.layout import load_method
from enrich.layout.patches import Patches
from enrich.layout.patches.network import NAMES
from enrich.pages import decode_image
from enrich.research.composing import sample as photographs
from enrich.research.composing import scanning
from enrich.research.composing.drawings import draw_band, draw_initial, draw_music, draw_table
from enrich.research.composing.marks import draw_handwriting, draw_stamp
from enrich.research.composing.pictures import engrave
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Wording, paragraphs
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.scores import Counts, count_boxes, illustration_boxes
from enrich.research.layout.patches import fit_patches
from enrich.text.analysis import PageAnalysis
from tests.layout.drawn_pages import picture, style, text_page, wrapped_page, write_collection

LOOKALIKES = {
    Kind.TABLE: lambda chance: draw_table(chance, 640, 360, style()),
    Kind.MUSIC: lambda chance: draw_music(chance, 640, 360, style()),
    Kind.STAMP: lambda chance: draw_stamp(chance, 190),
    Kind.ORNAMENT: lambda chance: draw_band(chance, 640, 90),
    Kind.HANDWRITING: lambda chance: draw_handwriting(chance, 560, 4, 13),
}


@pytest.fixture(scope="module")
def method():
    return pickle.loads(pickle.dumps(load_method("patches")))  # as a worker gets it


@pytest.mark.parametrize(("seed", "zoom"), [(0, 1), (1, 1), (1, 3), (1, 0.5)])
def test_a_figure_is_parted_from_its_caption_and_the_text_round_it(method, seed, zoom):
    page = wrapped_page(seed)
    regions = method.find_regions(
        PageAnalysis(cv2.resize(page.pixels, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA))
    )
    [box] = illustration_boxes(regions)
    assert box.iou(page.illustrations[0].box.scaled(zoom)) > 0.95
    assert {region.kind for region in regions} == {Kind.ILLUSTRATION, Kind.TEXT}
    assert all(box.share_inside(region.box) < 0.1 for region in regions if region.kind is Kind.TEXT)


def test_a_small_page_on_a_wide_white_ground_gives_the_same_figure(method):
    page = wrapped_page()
    pixels = np.pad(page.pixels, ((500, 300), (200, 600), (0, 0)), constant_values=255)
    leaf = Box(200, 500, *page.pixels.shape[1::-1])
    pixels[leaf.slices] = np.where(page.pixels > 200, 255, page.pixels)
    assert method.describe(PageAnalysis(pixels)).window.share_inside(leaf) > 0.9
    [box] = illustration_boxes(method.find_regions(PageAnalysis(pixels)))
    assert box.iou(page.illustrations[0].box.moved(leaf.x, leaf.y)) > 0.95


def test_the_pictures_of_a_plate_are_parted(method):
    sheet = Sheet(800, 1200, style())
    sheet.figures(
        [engrave(photographs.TOWER.pixels(), 500), picture(0)], Box(60, 150, 680, 400), Wording("Two")
    )
    sheet.figures([picture(1), photographs.DAHLIA.pixels()], Box(60, 520, 680, 400))
    page = sheet.finish()
    found = illustration_boxes(method.find_regions(PageAnalysis(page.pixels)))
    assert count_boxes(illustration_boxes(page.regions), found, 0.9) == Counts(tp=4)


def test_many_things_in_one_picture_are_one_illustration(method):
    sheet = Sheet(800, 1200, style())
    plate = sheet.figure(engrave(photographs.COINS.pixels(), 1000), Box(80, 200, 640, 800), rotation=90)
    [box] = illustration_boxes(method.find_regions(PageAnalysis(sheet.finish().pixels)))
    assert box.iou(plate.box) > 0.95


@pytest.mark.parametrize("kind", LOOKALIKES)
def test_what_is_no_picture_gets_its_own_kind(method, kind):
    def is_named(seed):
        sheet = Sheet(800, 1200, style())
        placed = sheet.place(kind, LOOKALIKES[kind](Random(seed)), 80, 400)
        sheet.text(paragraphs("en"))
        regions = method.find_regions(PageAnalysis(sheet.finish().pixels))
        found = [region for region in regions if region.kind not in (Kind.TEXT, Kind.SEPARATOR)]
        return [region.kind for region in found] == [kind] and found[0].box.iou(placed.box) > 0.6

    assert sum(map(is_named, range(9))) >= 6  # a network errs now and then; the benchmark says how often


def test_an_initial_is_an_ornament(method):
    sheet = Sheet(800, 1200, style())
    sheet.place(Kind.ORNAMENT, draw_initial(Random(1), 140), *sheet.frame[:2])
    sheet.text(paragraphs("en"))
    assert {region.kind for region in method.find_regions(PageAnalysis(sheet.finish().pixels))} == {
        Kind.ORNAMENT,
        Kind.TEXT,
    }


@pytest.mark.parametrize(("blur", "count"), [(0.1, 1), (2.2, 0)], ids=["faded", "behind tissue"])
def test_a_pale_plate_is_a_ghost_only_if_it_is_blurred_too(method, blur, count):
    sheet = Sheet(800, 1200, style())
    sheet.figure(engrave(skimage.data.camera()), Box(100, 200, 600, 700))
    pale = cv2.convertScaleAbs(cv2.GaussianBlur(sheet.finish(0).pixels, (0, 0), blur), alpha=0.4, beta=130)
    assert [region.kind for region in method.find_regions(PageAnalysis(pale))].count(
        Kind.ILLUSTRATION
    ) == count


@pytest.mark.parametrize("seed", range(2))
def test_show_through_foxing_and_the_scanner_give_nothing(method, seed):
    chance, blank = Random(seed), Sheet(800, 1200, style()).finish().pixels
    aged = scanning.fox(chance, scanning.show_through(chance, blank, wrapped_page().pixels))
    scan = cv2.copyMakeBorder(aged, 40, 160, 60, 20, cv2.BORDER_CONSTANT)
    chart = scanning.draw_colour_chart(chance, 400)
    scan[1250 : 1250 + len(chart), 100 : 100 + chart.shape[1]] = chart
    assert method.find_regions(PageAnalysis(scan)) == []


def test_a_page_of_plain_text_is_spared_the_backbone(method):
    features = method.describe(PageAnalysis(text_page().pixels))
    assert features.tokens is None
    assert {region.kind for region in method.find_described(features)} == {Kind.TEXT}


def test_a_pencil_drawing_among_text_is_not_passed_over(method):
    sheet = Sheet(800, 1200, style())
    pencil = 255 - cv2.Canny(picture(0), 60, 160) // 3
    sheet.figure(cv2.erode(pencil, np.ones((2, 2))), Box(80, 300, 640, 420))
    sheet.text(paragraphs("en"))
    assert len(illustration_boxes(method.find_regions(PageAnalysis(sheet.finish().pixels)))) == 1


@pytest.mark.parametrize(
    ("shape", "tone"), [((300, 200, 3), 255), ((300, 200), 0), ((1, 1), 9), ((2, 3000), 200)]
)
def test_an_empty_page_of_any_shape_gives_nothing(method, shape, tone):
    assert method.find_regions(PageAnalysis(np.full(shape, tone, np.uint8))) == []


@pytest.mark.parametrize("shape", [(1, 400), (4000, 2), (5, 5)])
def test_regions_stay_inside_a_scrap_of_noise(method, shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    boxes = [region.box for region in method.find_regions(PageAnalysis(noise))]
    assert boxes == [box.clipped(shape[1], shape[0]) for box in boxes]


@pytest.mark.parametrize(("name", "count"), [("p023.png", 0), ("p025.jpg", 1), ("p054.jpg", 1)])
def test_a_real_book_that_it_never_saw(method, data, name, count):
    pixels = decode_image((data / "books" / "canterbury" / name).read_bytes(), name, 2000)
    assert len(illustration_boxes(method.find_regions(PageAnalysis(pixels)))) == count


@pytest.mark.parametrize("name", ["binding", "ghost-plate"])
def test_bindings_and_ghosts_hold_no_illustration(enrich, data, name):
    result = enrich("segment", data / "awkward" / name / "in", "--jobs", 1)
    assert (len(result.stdout.splitlines()), '"illustration"' in result.stdout) == (3, False)


def test_weights_in_the_form_of_the_last_release_still_serve(method, tmp_path):
    one_network = {name: method.weights()[name][0] for name in NAMES} | {
        "upright": method.weights()["upright"]
    }
    write_weights(tmp_path / "old.npz", "patches", one_network)
    page = wrapped_page()
    [box] = illustration_boxes(Patches.load(tmp_path / "old.npz").find_regions(PageAnalysis(page.pixels)))
    assert box.iou(page.illustrations[0].box) > 0.9


def test_weights_from_training_find_a_figure_on_another_page(enrich, tmp_path, monkeypatch):
    monkeypatch.setattr("enrich.research.layout.patches.NETWORKS", 3)
    monkeypatch.setattr("enrich.research.layout.network.FEWEST_STEPS", 100)
    folder = write_collection(tmp_path / "mine", {"book": [0, 1]})
    assert enrich("train", folder, "--out", tmp_path / "mine.npz", "--jobs", 1).exit_code == 0
    page = wrapped_page(3)
    found = illustration_boxes(Patches.load(tmp_path / "mine.npz").find_regions(PageAnalysis(page.pixels)))
    assert count_boxes(illustration_boxes(page.regions), found, 0.8).tp == 1


def test_pages_with_no_illustration_cannot_teach_it(method, tmp_path):
    [page] = read_dataset(write_collection(tmp_path, {"book": [0]}))
    with pytest.raises(UsageError, match="no labelled illustration"):
        fit_patches(method, [(page, method.describe(PageAnalysis(text_page().pixels)))])


def test_weights_of_another_size_get_one_line(method, tmp_path):
    write_weights(
        tmp_path / "old.npz", "patches", {name: values[:3] for name, values in method.weights().items()}
    )
    with pytest.raises(UsageError, match=r"old\.npz: .*another version"):
        Patches.load(tmp_path / "old.npz")
