import cv2
import numpy as np
import pytest

from enrich.pages import decode_image
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from index.alignment import align

INNER_POINTS = np.array([[[0.25, 0.25], [0.75, 0.25], [0.5, 0.5], [0.25, 0.75], [0.75, 0.75]]])
VIEWS = {
    "the whole": [[0, 0], [1, 0], [1, 1], [0, 1]],
    "a part": [[0.05, 0.1], [0.65, 0.1], [0.65, 0.7], [0.05, 0.7]],
    "a part with leaning walls": [[0.1, 0.08], [0.76, 0.1], [0.8, 0.85], [0.05, 0.83]],
}


@pytest.mark.parametrize("corners", VIEWS.values(), ids=VIEWS)
def test_an_engraving_is_found_in_the_photograph_that_it_was_cut_from(corners):
    photograph = photographs.TOWER.pixels()
    size = photograph.shape[1::-1]
    truth = cv2.getPerspectiveTransform(np.float32(VIEWS["the whole"]), np.float32(corners))
    scale = np.diag([*size, 1.0])
    view = cv2.warpPerspective(photograph, scale @ np.linalg.inv(scale @ truth), size)

    found = align(engrave(view), photograph)

    expected = cv2.perspectiveTransform(INNER_POINTS, truth)
    assert cv2.perspectiveTransform(INNER_POINTS, found) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("other", [photographs.CAT, photographs.COFFEE, photographs.PHOTOGRAPHER])
def test_another_subject_is_not_aligned(other):
    assert align(engrave(photographs.TOWER.pixels()), other.pixels()) is None


def test_a_horizon_is_not_enough():
    def seascape(seed):
        grain = np.random.default_rng(seed).integers(0, 30, (300, 400))
        return (grain + np.where(np.arange(300) < 150, 210, 60)[:, None]).astype(np.uint8)

    assert align(seascape(1), seascape(2)) is None


@pytest.mark.parametrize("shape", [(1, 1), (2, 3000), (300, 400), (100, 400, 3)])
def test_a_blank_or_tiny_image_is_not_aligned(shape):
    blank, tower = np.full(shape, 255, np.uint8), photographs.TOWER.pixels()
    assert align(blank, tower) is None
    assert align(tower, blank) is None


def test_a_real_plate_is_aligned_with_its_own_building_only(data):
    def read(name):
        return decode_image((data / "retrieval" / "landmarks" / name).read_bytes(), name, 640)

    assert align(read("queries/hagia_sophia/003.jpg"), read("gallery/hagia_sophia/012.jpg")) is not None
    assert align(read("queries/hagia_sophia/003.jpg"), read("gallery/taj_mahal/001.jpg")) is None
