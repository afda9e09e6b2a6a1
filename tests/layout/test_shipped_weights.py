"""What `correlation` and the three forms of `pyramid` must all do with their shipped weights."""

import pickle

import cv2
import numpy as np
import pytest

from enrich.core.errors import UsageError
from enrich.core.weights import write_weights
from enrich.layout import load_method
from enrich.layout.correlation import Correlation
from enrich.layout.pyramid import Pyramid
from enrich.research.evaluation.layout.scores import illustration_boxes
from enrich.text.analysis import PageAnalysis
from tests.layout.drawn_pages import text_page, wrapped_page

NAMES = ["correlation", "pyramid", "pyramid-bayes", "pyramid-kmeans"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", [0, 1], ids=["photograph", "engraving"])
def test_a_figure_is_parted_from_its_caption_and_the_text_round_it(name, seed):
    page = wrapped_page(seed)
    [box] = illustration_boxes(load_method(name).find_regions(PageAnalysis(page.pixels)))
    assert box.iou(page.illustrations[0].box) > 0.93


@pytest.mark.parametrize("name", NAMES[:2])
def test_a_scan_three_times_as_fine_gives_the_same_figure(name):
    page = wrapped_page()
    method = pickle.loads(pickle.dumps(load_method(name)))  # as a worker gets it
    [box] = illustration_boxes(method.find_regions(PageAnalysis(cv2.resize(page.pixels, None, fx=3, fy=3))))
    assert box.iou(page.illustrations[0].box.scaled(3)) > 0.93


@pytest.mark.parametrize("name", NAMES[:3])
def test_a_page_of_text_holds_only_text(name):
    assert {region.kind for region in load_method(name).find_regions(PageAnalysis(text_page().pixels))} == {
        "text"
    }


@pytest.mark.parametrize("name", ["correlation", "pyramid-kmeans"])
@pytest.mark.parametrize(
    ("shape", "tone"), [((300, 200, 3), 255), ((300, 200), 0), ((1, 1), 9), ((2, 3000), 200)]
)
def test_an_empty_page_of_any_shape_gives_nothing(name, shape, tone):
    assert load_method(name).find_regions(PageAnalysis(np.full(shape, tone, np.uint8))) == []


@pytest.mark.parametrize("name", NAMES[:2])
@pytest.mark.parametrize("shape", [(1, 400), (400, 2), (5, 5)])
def test_regions_stay_inside_a_scrap_of_noise(name, shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    boxes = [region.box for region in load_method(name).find_regions(PageAnalysis(noise))]
    assert boxes == [box.clipped(shape[1], shape[0]) for box in boxes]


def test_weights_of_another_method_name_the_right_one():
    with pytest.raises(UsageError, match="--method pyramid"):
        Correlation.load(Pyramid.shipped_weights)


def test_weights_that_are_cut_short_or_outdated_get_one_line(tmp_path):
    (path := tmp_path / "mine.npz").write_bytes(Correlation.shipped_weights.read_bytes()[:5000])
    with pytest.raises(UsageError, match=r"mine\.npz: .*damaged"):
        Correlation.load(path)
    write_weights(path, "correlation", {"other": np.zeros(1)})
    with pytest.raises(UsageError, match="another version"):
        Correlation.load(path)


def test_pickled_objects_in_weights_are_refused(tmp_path):
    np.savez(path := tmp_path / "mine.npz", method="correlation", mean=np.array([{}], object))
    with pytest.raises(UsageError, match="holds no weights"):
        Correlation.load(path)
