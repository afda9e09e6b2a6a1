from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.patches.boxes import boxed_regions
from enrich.layout.patches.detections import propose
from enrich.layout.patches.features import Features
from enrich.layout.patches.fitting import fit_box, snap_to_frame, split_at_gutter, trim_captions
from enrich.layout.patches.network import Prediction
from enrich.layout.patches.upright import describe_sides, find_rotation
from enrich.research.labels import LabelledPage
from enrich.research.layout.patches import learn_upright, make_targets
from enrich.text.ink import printed_ink

PATCH = 30
PICTURE = Box(100, 130, 300, 240)


def features_of(grey):
    return Features(grey, printed_ink(grey), Box(0, 0, *grey.shape[::-1]), None)


def page_with(*boxes, paper=230):
    grey = np.full((600, 600), paper, np.uint8)
    for box in boxes:
        grey[box.slices] = np.random.default_rng(0).integers(0, 160, (box.height, box.width))
    return grey


def faultless(*regions):
    """What a network that makes no mistake would say."""
    targets = make_targets(
        LabelledPage(page_with(), "page", 600, 600, "", "", frozenset(Kind), regions), 20, 20
    )
    return Prediction(targets.allowed.astype(np.float32), targets.reach, targets.joined.astype(np.float32))


def assert_near(found, expected, pixels=2):
    assert np.abs(np.subtract(found.corners, expected.corners)).max() <= pixels


def test_pictures_with_no_patch_between_them_are_parted():
    boxes = [Box(60, 60, 236, 200), Box(304, 60, 236, 200), Box(60, 272, 480, 200)]
    proposals = propose(faultless(*(Region(Kind.ILLUSTRATION, box) for box in boxes)))
    assert {Box.from_edges(*proposal.edges * PATCH) for proposal in proposals} == set(boxes)


def test_a_stamp_on_a_picture_is_a_region_of_its_own():
    regions = Region(Kind.ILLUSTRATION, Box(60, 60, 420, 420)), Region(Kind.STAMP, Box(390, 390, 120, 120))
    found = boxed_regions(features_of(page_with(*(region.box for region in regions))), faultless(*regions))
    assert [region.kind for region in found] == [Kind.ILLUSTRATION, Kind.STAMP]


@pytest.mark.parametrize(("score", "contrast", "count"), [(0.75, 1, 1), (0.75, 0.1, 0), (0.95, 0.1, 1)])
def test_a_faint_picture_needs_a_surer_network(score, contrast, count):
    grey = (230 - (230 - page_with(PICTURE)) * contrast).astype(np.uint8)
    prediction = faultless(Region(Kind.ILLUSTRATION, PICTURE))
    assert (
        len(boxed_regions(features_of(grey), replace(prediction, classes=score * prediction.classes)))
        == count
    )


def test_a_doubtful_picture_is_kept_as_an_ornament():
    prediction = faultless(Region(Kind.ILLUSTRATION, PICTURE))
    classes = 0.6 * prediction.classes + 0.4 * faultless(Region(Kind.ORNAMENT, PICTURE)).classes
    [region] = boxed_regions(features_of(page_with(PICTURE)), replace(prediction, classes=classes))
    assert region.kind is Kind.ORNAMENT
    assert_near(region.box, PICTURE)


def test_show_through_stays_faint_beside_the_edges_of_other_leaves():
    grey = (230 - (230 - page_with(PICTURE)) * 0.1).astype(np.uint8)
    grey[PICTURE.y : PICTURE.bottom, PICTURE.right - 16 : PICTURE.right : 3] = 60
    prediction = faultless(Region(Kind.ILLUSTRATION, PICTURE))
    assert boxed_regions(features_of(grey), replace(prediction, classes=0.75 * prediction.classes)) == []


def test_a_sliver_is_no_illustration():
    sliver = Box(60, 60, 30, 400)
    assert boxed_regions(features_of(page_with(sliver)), faultless(Region(Kind.ILLUSTRATION, sliver))) == []


@given(st.lists(st.integers(-8, 20), min_size=4, max_size=4))
def test_a_rough_box_comes_to_fit_the_picture_and_leaves_the_caption_out(slack):
    letters = [Box(x, PICTURE.bottom + 7, 8, 10) for x in range(150, 350, 13)]
    left, top, right, bottom = slack
    rough = Box.from_edges(PICTURE.x - left, PICTURE.y - top, PICTURE.right + right, PICTURE.bottom + bottom)
    assert_near(fit_box(page_with(PICTURE, *letters), rough, PATCH), PICTURE)


@pytest.mark.parametrize("quarters", range(4))
def test_two_lines_of_type_inside_a_box_are_peeled_off_any_side(quarters):
    picture = Box(150, 150, 300, 300)  # in the middle, so the same however the page is turned
    letters = [Box(x, y, 7, 9) for x in range(200, 400, 12) for y in (458, 476)]
    grey = np.ascontiguousarray(np.rot90(page_with(picture, *letters), quarters))
    assert_near(trim_captions(grey, picture.grown(40), PATCH), picture)


def test_a_dark_plain_picture_is_not_cut_down_to_its_subject():
    grey = page_with()
    grey[PICTURE.slices], grey[PICTURE.grown(-70).slices] = 20, 200
    assert_near(fit_box(grey, PICTURE.moved(-14, -14), PATCH), PICTURE)


def test_a_sky_lighter_than_the_mount_stays_in_the_box():
    grey = page_with(PICTURE, paper=170)
    grey[PICTURE._replace(height=100).slices] = 235
    assert_near(fit_box(grey, PICTURE.grown(15), PATCH), PICTURE)


def test_the_white_border_of_a_print_is_left_out():
    grey = page_with(paper=170)
    grey[PICTURE.grown(14).slices], grey[PICTURE.slices] = 245, 60
    assert_near(snap_to_frame(grey, PICTURE.grown(14), PATCH), PICTURE)


@pytest.mark.parametrize("order", [1, -1])
def test_overlapping_neighbours_meet_in_their_gutter(order):
    left, right = Box(50, 100, 240, 200), Box(294, 100, 240, 200)
    rough = [left._replace(width=262), Box.from_edges(275, 100, right.right, 300)][::order]
    for found, expected in zip(
        split_at_gutter(page_with(left, right), *rough), [left, right][::order], strict=True
    ):
        assert_near(found, expected, 4)


@pytest.mark.parametrize(("rotation", "expected"), [(0, 0), (90, 90), (180, 0), (270, 270)])
def test_the_side_with_the_sky_is_learned_to_be_the_top(rotation, expected):
    random = np.random.default_rng(0)

    def sides(rotation):
        upright = random.standard_normal((9, 6, 40), np.float32)
        upright[:3] += 2
        return describe_sides(np.rot90(upright, rotation // 90), *[Box(0, 0, 100, 100)] * 2)

    weights = learn_upright(((sides(turn), turn) for turn in (0, 0, 90, 270) * 20), 40)
    assert find_rotation(weights, sides(rotation)) == expected
