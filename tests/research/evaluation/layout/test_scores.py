import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.core.geometry import Box
from enrich.core.regions import Caption, Kind, Region
from enrich.research.evaluation.layout.captions import caption_pairs, is_read_right, word_f1
from enrich.research.evaluation.layout.scores import (
    Counts,
    count_boxes,
    count_pixels,
    match_boxes,
    score_regions,
)
from enrich.research.evaluation.layout.trials import folds_by_book, folds_by_collection
from enrich.research.labels import LabelledPage

boxes = st.builds(Box, st.integers(0, 12), st.integers(0, 12), st.integers(1, 18), st.integers(1, 18))
TEXT, FIGURE = Region(Kind.TEXT, Box(0, 0, 280, 100)), Region(Kind.ILLUSTRATION, Box(0, 150, 280, 100))


def page(*regions, labelled=Kind, book="book", collection="shelf"):
    return LabelledPage(
        np.zeros((1, 1), np.uint8), "p", 300, 300, book, collection, frozenset(labelled), regions
    )


@given(st.lists(boxes, min_size=3, max_size=3), st.lists(boxes, min_size=3, max_size=4))
def test_no_pairing_has_more_overlap_than_the_one_chosen(truth, found):
    def total(pairs):
        return sum(iou for i, j in pairs if (iou := truth[i].iou(found[j])) >= 0.2)

    best = max(total(enumerate(order)) for order in permutations(range(len(found)), 3))
    assert total(match_boxes(truth, found, 0.2)) == pytest.approx(best)


def test_a_second_box_on_one_illustration_is_false_and_a_loose_one_fails_only_the_tight_measure():
    truth, found = [Box(0, 0, 10, 10)], [Box(0, 0, 10, 15), Box(0, 0, 10, 16)]
    assert count_boxes(truth, found) == Counts(tp=1, fp=1)
    assert count_boxes(truth, found).f1 == pytest.approx(2 / 3)
    assert count_boxes(truth, found, 0.8) == Counts(fn=1, fp=2)
    assert math.isnan(count_boxes([], []).f1)


@given(st.lists(boxes, max_size=3), st.lists(boxes, max_size=3))
def test_pixels_are_counted_as_if_one_by_one(truth, found):
    true, taken = (
        {(x, y) for box in some for x in range(box.x, box.right) for y in range(box.y, box.bottom)}
        for some in (truth, found)
    )
    assert count_pixels(truth, found) == Counts(len(true & taken), len(true - taken), len(taken - true))


def test_a_figure_called_text_counts_against_both_classes():
    scores = score_regions(page(TEXT, FIGURE), [TEXT, Region(Kind.TEXT, FIGURE.box)])
    assert (scores.text, scores.non_text, scores.entities) == (Counts(1, 0, 1), Counts(0, 1, 0), Counts(2))


def test_finding_nothing_misses_every_region():
    scores = score_regions(page(TEXT, FIGURE), [])
    assert (scores.text, scores.non_text, scores.entities) == (Counts(fn=1), Counts(fn=1), Counts(fn=2))


def test_text_outside_the_labels_is_false_only_where_all_text_is_labelled():
    assert score_regions(page(FIGURE), [TEXT, FIGURE]).text == Counts(fp=1)
    partly = score_regions(page(FIGURE, labelled=[Kind.ILLUSTRATION]), [TEXT, FIGURE])
    assert (partly.text, partly.entities) == (Counts(tp=1), None)


def test_a_paragraph_in_three_parts_is_text_but_no_entity():
    scores = score_regions(page(TEXT), [Region(Kind.TEXT, Box(0, top, 280, 30)) for top in (0, 35, 70)])
    assert (scores.text, scores.entities) == (Counts(tp=3), Counts(fn=1, fp=3))


def test_captions_are_compared_by_words_with_or_without_their_credit():
    assert word_f1("THE NORTH PORCH.", "the north porch of it") == pytest.approx(0.75)
    read = Caption(Box(0, 0, 1, 1), "The nave", "From a photograph by the author", "Fig. 3")
    assert is_read_right("THE NAVE.", read)
    assert is_read_right("THE NAVE.\nFrom a Photograph by the Author.", read)
    assert not is_read_right("THE CHOIR.", read)


def test_a_caption_on_the_wrong_box_is_not_found():
    caption = Caption(Box(0, 0, 0, 0), "The nave")
    true, stray = (Region(Kind.ILLUSTRATION, box, caption=caption) for box in (FIGURE.box, TEXT.box))
    assert caption_pairs(page(true), [stray]) == [("The nave", None)]


@given(st.lists(st.integers(0, 11), max_size=30), st.sampled_from([folds_by_book, folds_by_collection]))
def test_each_page_is_tested_once_by_a_fold_that_never_saw_its_book(books, split):
    pages = [page(book=f"book {n}", collection=f"shelf {n % 3}") for n in [0, 1, *books]]
    folds = split(pages)
    for tested in pages:
        [fold] = [fold for fold in folds if fold.holds(tested)]
        training = {other.book for other, _ in fold.training([(other, None) for other in pages])}
        assert training
        assert tested.book not in training
