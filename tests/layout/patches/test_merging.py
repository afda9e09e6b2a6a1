from dataclasses import replace

import cv2
import numpy as np
import pytest

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.core.trees import BoostedTrees
from enrich.layout.patches.boxes import boxed_regions
from enrich.layout.patches.parts import PageParts, agglomerate, find_parts
from enrich.research.labels import LabelledPage
from enrich.research.layout.patches import cross_fitting_splits, fit_trees, merge_by_truth
from tests.layout.patches.test_boxes import PATCH, assert_near, faultless, features_of, page_with

ROW = [Box(60 + 160 * place, 150, 130, 180) for place in range(3)]
ONE_PICTURE = [Region(Kind.ILLUSTRATION, Box.around(ROW))]


def always(log_odds):
    leaf = np.zeros(1, int)
    return BoostedTrees(leaf, leaf, leaf, np.zeros((1, 3), int), np.array([log_odds]))


def caption(box, width):
    left = box.x + (box.width - width) // 2
    return [Box(x, box.bottom + 12, 6, 9) for x in range(left, left + width, 10)]


def parts_of(grey, picture):
    prediction = faultless(Region(Kind.ILLUSTRATION, picture))
    return PageParts(features_of(grey), prediction, find_parts(grey, [picture], PATCH), PATCH)


def test_the_trees_overrule_the_network_both_ways():
    split = boxed_regions(features_of(page_with(*ROW)), faultless(*ONE_PICTURE), merger=always(-1))
    for region, box in zip(sorted(split, key=lambda it: it.box), ROW, strict=True):
        assert_near(region.box, box)
    [merged] = boxed_regions(
        features_of(page_with(*ROW)),
        faultless(*(Region(Kind.ILLUSTRATION, it) for it in ROW)),
        merger=always(1),
    )
    assert_near(merged.box, Box.around(ROW))


@pytest.mark.parametrize(("log_odds", "kind"), [(1, Kind.ILLUSTRATION), (-1, Kind.ORNAMENT)])
@pytest.mark.parametrize("belief", [0.3, 0.8])
def test_the_verifier_decides_what_the_network_doubts(belief, log_odds, kind):
    picture, ornament = (faultless(Region(it, ROW[0])) for it in (Kind.ILLUSTRATION, Kind.ORNAMENT))
    prediction = replace(picture, classes=belief * picture.classes + (1 - belief) * ornament.classes)
    assert [
        region.kind for region in boxed_regions(features_of(page_with(ROW[0])), prediction, always(log_odds))
    ] == [kind]


def test_a_merged_part_is_judged_anew_as_a_whole():
    def only_single_marks(pairs, features):
        return np.array([1 / (1 + a.box.x + b.box.x) if a.count == b.count == 1 else -1 for a, b in pairs])

    found = agglomerate(parts_of(page_with(*ROW), Box.around(ROW)), only_single_marks)
    pair, single = sorted(part.box for part in found)
    assert_near(pair, Box.around(ROW[:2]))
    assert_near(single, ROW[2])


def test_what_lies_in_one_frame_is_one_part():
    cv2.rectangle(grey := page_with(*ROW), frame := Box.around(ROW).grown(10), 0, 2)
    assert len(find_parts(grey, [frame.grown(4)], PATCH)) == 1


@pytest.mark.parametrize("sideways", [False, True])
def test_a_split_figure_keeps_its_small_marks_but_not_its_caption(sideways):
    left, right, pointer = Box(60, 150, 130, 100), Box(380, 90, 130, 240), Box(100, 128, 3, 14)
    grey, boxes = page_with(left, right, pointer, *caption(left, 80)), [Box.around([left, pointer]), right]
    if sideways:
        grey, boxes = grey.T.copy(), [Box(y, x, height, width) for x, y, width, height in boxes]
    assert parts_of(grey, Box.around(boxes)).sideways == sideways
    found = boxed_regions(
        features_of(grey), faultless(Region(Kind.ILLUSTRATION, Box.around(boxes))), merger=always(-1)
    )
    for region, box in zip(sorted(found, key=lambda it: it.box.area), boxes, strict=True):
        assert_near(region.box, box)


def test_trees_learn_that_captions_tell_two_figures_from_one():
    random = np.random.default_rng(0)

    def example(shared):
        width, gap = random.integers(120, 200), random.integers(20, 80)
        both = Box(40, 150, width, 150), Box(40 + width + gap, 150, width, 150)
        figures = [Box.around(both)] if shared else both
        grey = page_with(*both, *(it for box in figures for it in caption(box, random.integers(50, 100))))
        truth = tuple(Region(Kind.ILLUSTRATION, box) for box in figures)
        page = LabelledPage(grey, "page", 600, 600, "", "", frozenset(Kind), truth)
        return merge_by_truth(page, parts_of(grey, Box.around(both)))

    examples = [example(shared) for shared in (True, False) * 35]
    assert fit_trees(examples[:10]) is None
    trees = fit_trees(examples[6:])
    assert [trees.log_odds(np.array(it.features))[0] > 0 for it in examples[:6]] == [True, False] * 3


def test_the_trees_learn_from_pages_that_their_network_never_saw():
    page = LabelledPage(page_with(), "page", 600, 600, "", "", frozenset(), ())
    splits = list(cross_fitting_splits([(replace(page, book=str(n % 10)), n) for n in range(30)]))
    assert sorted(number for _, left_out in splits for _, number in left_out) == list(range(30))
    for training, left_out in splits:
        assert not {it.book for it, _ in training} & {it.book for it, _ in left_out}
