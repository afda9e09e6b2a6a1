import numpy as np
import pytest
import skimage.color
import skimage.data
from sklearn.tree import DecisionTreeClassifier

from enrich.core.geometry import Box
from enrich.layout.colour.blocks import BlockType
from enrich.layout.colour.frames import Component, group_into_frames
from enrich.layout.colour.layers import (
    MULTICOLOUR,
    basic_blocks,
    is_background,
    merge_colours,
    merge_spatially,
    quantise,
)
from enrich.research.layout.colour import MAX_LEAVES, MIN_LEAF, fit_tree

LINE = 20


def lab(*colours):
    return skimage.color.rgb2lab(np.array(colours, np.uint8))


def test_a_photograph_keeps_its_look_in_sixteen_colours():
    photograph = skimage.data.coffee()
    page = quantise(photograph)
    true = skimage.color.rgb2lab(photograph)
    error, spread = (
        np.sum((true - shown) ** 2) for shown in (page.colours[page.indices], true.mean(axis=(0, 1)))
    )
    assert 8 < len(page.colours) <= 16
    assert error < spread / 4


def test_a_rare_colour_keeps_a_leaf_among_many_greys():
    pixels = np.tile(np.arange(256, dtype=np.uint8)[:, None, None], (1, 400, 3))
    pixels[:3, :3] = pink = (235, 150, 140)
    page = quantise(pixels)
    assert page.colours[page.indices[0, 0]] == pytest.approx(lab(pink)[0], abs=4)


def test_stains_are_background_and_pale_inks_are_not():
    colours = lab((255, 255, 255), (245, 232, 200), (250, 190, 185), (150, 150, 150))
    assert is_background(colours).tolist() == [True, True, False, False]


def test_shades_of_one_ink_merge_and_different_inks_do_not():
    colours = lab((10, 10, 10), (190, 40, 45), (90, 88, 85), (45, 70, 165), (200, 70, 70), (160, 160, 160))
    assert sorted(map(sorted, merge_colours(colours))) == [[0, 2, 5], [1, 4], [3]]


def test_smoothing_joins_letters_into_lines_and_drops_specks():
    layer = np.zeros((100, 300), bool)
    for left in range(20, 200, 12):
        layer[20:30, left : left + 8] = layer[50:60, left : left + 8] = True
    layer[80:82, 280:282] = True
    assert basic_blocks(layer, LINE).tolist() == [[20, 20, 176, 10], [20, 50, 176, 10]]


def hatched(*patches):
    """Each patch is a box, a layer, and which of every four columns it takes."""
    layers = np.zeros((600, 600), np.uint8)
    for box, number, columns in patches:
        for column in columns:
            layers[box.slices][:, column::4] = number
    return layers


def test_rule_1_makes_two_large_blocks_in_one_place_multicolour():
    layers = hatched((Box(100, 100, 200, 200), 1, [0]), (Box(100, 100, 200, 200), 2, [2]))
    assert np.array_equal(merge_spatially(layers, LINE), (layers > 0) * MULTICOLOUR)


def test_rule_2_adds_a_third_colour_to_a_multicolour_block():
    whole = Box(100, 100, 200, 200)
    layers = hatched((whole, 1, [0]), (whole, 2, [2]), (Box(120, 120, 120, 60), 3, [1]))
    assert set(np.unique(merge_spatially(layers, LINE))) == {0, MULTICOLOUR}


def test_rule_3_gives_a_small_block_to_the_large_one_however_dense_it_is():
    layers = hatched((Box(100, 100, 200, 200), 1, [0]), (Box(120, 120, 40, 40), 2, [1, 3]))
    assert np.array_equal(merge_spatially(layers, LINE), layers > 0)


def test_rule_4_gives_the_fainter_block_to_the_denser():
    layers = hatched((Box(100, 100, 120, 20), 1, [1]), (Box(100, 100, 120, 20), 2, [0, 2]))
    assert np.array_equal(merge_spatially(layers, LINE), 2 * (layers > 0))


def test_inks_that_only_cross_keep_their_layers():
    layers = np.zeros((600, 600), np.uint8)
    layers[100:400:20, 100:400] = 1
    layers[100:400, 100:400:20] = 1
    layers[205:265, 210:270:10] = layers[205:265:10, 210:270] = 2
    assert np.array_equal(merge_spatially(layers, LINE), layers)


def test_the_arrays_of_the_tree_answer_as_scikit_learn_does():
    features = np.random.default_rng(0).random((600, 4), np.float32)
    types = (3 * features[:, 0] + 2 * features[:, 2]).astype(int)
    peer = DecisionTreeClassifier(
        criterion="entropy", max_leaf_nodes=MAX_LEAVES, min_samples_leaf=MIN_LEAF, random_state=0
    ).fit(features[:400], types[:400])
    tree = fit_tree(features[:400], types[:400], np.ones(400))
    assert tree.classify(features[400:]) == pytest.approx(peer.predict_proba(features[400:]))


def words(left, layer=1):
    boxes = (Box(left + 110 * word, 100 + 22 * row, 90, 14) for row in range(3) for word in range(2))
    return [Component(box, layer, BlockType.TEXT) for box in boxes]


def test_words_group_through_five_levels_within_their_column_and_colour():
    frames = group_into_frames([*words(50), *words(350), *words(55, layer=2)], (600, 600), LINE)
    assert sorted((it.box.x, it.box.width, it.layer) for it in frames) == [
        (50, 200, 1),
        (55, 200, 2),
        (350, 200, 1),
    ]
    ((lines,),) = (frame1.parts for frame1 in frames[0].parts)
    assert [len(line.parts) for line in lines.parts] == [2, 2, 2]


def test_a_drawing_with_lettering_is_one_mixed_frame():
    drawing = Component(Box(30, 50, 300, 300), 1, BlockType.GRAPHICS)
    (frame,) = group_into_frames([drawing, *words(50)], (600, 600), LINE)
    assert (frame.box, frame.type) == (drawing.box, BlockType.MIXED)
