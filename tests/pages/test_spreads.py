"""One picture over both pages of an open book."""

import json

import numpy as np
import pytest
from PIL import Image
from skimage import data as samples

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.pages import straighten
from enrich.pages.model import Page
from enrich.pages.upright.spreads import join_across_fold
from tests.pages.scans import clean

VIEW = np.asarray(Image.fromarray(samples.astronaut()).convert("L").resize((1400, 700)))
OTHER = np.asarray(Image.fromarray(samples.coffee()).convert("L").resize((700, 700)))


def boxes_after_joining(right_half, gap, shadow, with_text):
    scan = np.full((1400, 2000), 255.0)
    if with_text:
        scan[900:] = np.tile(np.asarray(clean())[900:], 2)
    left, right = Box(300 - gap // 2, 100, 700, 700), Box(1000 + gap // 2, 100, 700, 700)
    scan[left.slices], scan[right.slices] = VIEW[:, :700], right_half
    scan *= 1 - shadow * np.exp(-(((np.arange(2000) - 1000) / 8) ** 2))
    leaves = straighten(Page("scan", 1, 2000, 1400, scan.astype(np.uint8)))
    assert len(leaves) == 1 + with_text
    on_leaves = [[left], [right.moved(-leaves[0].pixels.shape[1], 0)]] if with_text else [[left, right]]
    proposals = [[Region(Kind.ILLUSTRATION, box) for box in boxes] for boxes in on_leaves]
    joined = join_across_fold(list(zip(leaves, proposals, strict=True)))
    return [leaf.box_in_input(region.box) for leaf, regions in joined for region in regions]


@pytest.mark.parametrize(
    ("gap", "shadow", "with_text"), [(40, 0.6, True), (40, 0.6, False), (40, 0, True), (160, 0.6, True)]
)
def test_the_halves_of_one_picture_are_joined(gap, shadow, with_text):
    assert boxes_after_joining(VIEW[:, 700:], gap, shadow, with_text) == [
        Box(300 - gap // 2, 100, 1400 + gap, 700)
    ]


def test_two_facing_pictures_and_the_neighbours_on_an_album_s_leaf_stay_apart():
    assert len(boxes_after_joining(OTHER, 160, 0.6, with_text=True)) == 2
    assert len(boxes_after_joining(VIEW[:, 700:], 60, 0, with_text=False)) == 2


def test_the_real_sample_is_one_illustration_with_its_caption(enrich, data):
    result = enrich("segment", data / "awkward/plate-across-gutter/in", "--language", "en", "--jobs", 1)
    [found] = (region for region in json.loads(result.stdout)["regions"] if region["kind"] == "illustration")
    assert Box(*found["bbox"]).iou(Box(150, 76, 2166, 1425)) > 0.97
    assert found["caption"]["text"] == "NORMAN STAIRCASE IN THE CLOSE"
