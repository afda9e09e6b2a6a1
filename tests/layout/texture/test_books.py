import json
import pickle

import cv2
import numpy as np
import pytest
from PIL import Image

from enrich.core.errors import UsageError
from enrich.core.geometry import Box
from enrich.layout.texture import Texture
from enrich.layout.texture.features import darkness_of, find_foreground
from enrich.research.evaluation.layout.scores import illustration_boxes
from enrich.text.analysis import PageAnalysis
from tests.layout.drawn_pages import text_page, wrapped_page, write_collection

BODY = Box(100, 130, 600, 130)  # text on every page
BLANK = np.full((300, 200), 255, np.uint8)


@pytest.fixture(scope="module")
def studied():
    method = Texture().study([wrapped_page(0).pixels, wrapped_page(1).pixels, text_page().pixels])
    return pickle.loads(pickle.dumps(method))  # as a worker gets it


def cells(grid, box):
    return grid[box.scaled(len(grid) / 1200).slices].ravel()


def commonest(clusters, box):
    labels = cells(clusters.labels, box)
    return np.bincount(labels[labels >= 0]).argmax()


def finds_the_figure(method, page):
    [box] = illustration_boxes(method.find_regions(PageAnalysis(page.pixels)))
    return box.iou(page.illustrations[0].box) > 0.9


@pytest.mark.parametrize("seed", [2, 3], ids=["photograph", "engraving"])
def test_a_figure_is_found_on_a_page_outside_the_sample(studied, seed):
    assert finds_the_figure(studied, wrapped_page(seed))


def test_text_keeps_its_cluster_through_the_book_and_figures_have_others(studied):
    pages = [wrapped_page(2), wrapped_page(3)]
    maps = [studied.cluster(page.pixels) for page in pages]
    (text,) = {commonest(clusters, BODY) for clusters in maps}
    assert all(commonest(it, page.illustrations[0].box) != text for it, page in zip(maps, pages, strict=True))


@pytest.mark.parametrize("sample", [None, "text", "blank"])
def test_a_figure_is_found_though_no_sample_showed_one(sample):
    method = Texture().study([text_page().pixels if sample == "text" else BLANK]) if sample else Texture()
    assert finds_the_figure(method, wrapped_page(1))


def test_a_book_of_text_has_no_illustration_though_it_has_two_clusters():
    assert {region.kind for region in Texture().find_regions(PageAnalysis(text_page().pixels))} == {"text"}


def test_a_finer_scan_gives_the_same_figure(studied):
    page = wrapped_page(2)
    [box] = illustration_boxes(studied.find_regions(PageAnalysis(cv2.resize(page.pixels, None, fx=3, fy=3))))
    assert box.iou(page.illustrations[0].box.scaled(3)) > 0.9


def test_what_is_kept_of_a_book_is_small_and_always_the_same():
    first, second = (pickle.dumps(Texture().study([wrapped_page().pixels])) for _ in range(2))
    assert first == second
    assert len(first) < 4000


def test_text_is_foreground_beside_a_black_plate_and_the_scanners_bed_is_not():
    pixels = text_page().pixels.copy()
    pixels[400:1000, 100:700] = pixels[:, :25] = 0
    foreground = find_foreground(darkness_of(pixels))
    assert cells(foreground, BODY).mean() > 0.5
    assert not foreground[:, :4].any()


@pytest.mark.parametrize(
    ("shape", "tone"), [((300, 200, 3), 255), ((1, 1), 9), ((2, 3000), 200), ((9, 9), 0)]
)
def test_an_empty_page_gives_nothing(studied, shape, tone):
    pixels = np.full(shape, tone, np.uint8)
    assert Texture().find_regions(PageAnalysis(pixels)) == studied.find_regions(PageAnalysis(pixels)) == []


def test_weights_are_refused(tmp_path):
    with pytest.raises(UsageError, match="no weights"):
        Texture.load(tmp_path / "mine.npz")


def test_the_overlay_tints_text_cool_and_figures_warm(enrich, tmp_path):
    page = wrapped_page()
    Image.fromarray(page.pixels).convert("L").save(tmp_path / "page.png")
    options = ("--method", "texture", "--no-captions", "--jobs", 1, "--overlay", tmp_path / "drawn")
    assert enrich("segment", tmp_path / "page.png", *options).exit_code == 0

    (drawn,) = (np.asarray(Image.open(path), int) for path in (tmp_path / "drawn").iterdir())
    warmth = drawn[..., 0] - drawn[..., 2]
    assert warmth[BODY.slices].mean() < -10
    assert warmth[page.illustrations[0].box.grown(-30).slices].mean() > 10
    assert np.abs(warmth[:40]).max() < 5


def test_eval_sets_homogeneity_beside_one_cluster_for_everything(enrich, tmp_path):
    folder = write_collection(tmp_path / "drawn", {"one": [0], "other": [1]})
    options = ("--method", "texture", "--split", "none", "--no-captions", "--jobs", 1, "--format", "json")
    texture, one = json.loads(enrich("eval", "layout", folder, *options).stdout)["homogeneity"]
    assert (one["Clusters"], one["Homogeneity"], one["Separation"]) == (1, 1, 0.5)
    assert texture["Clusters"] >= 2
    assert texture["Separation"] > 0.85
