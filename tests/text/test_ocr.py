from itertools import groupby, product

import numpy as np
import pytest

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.pages.page_numbers import numerals_among, read_numerals
from enrich.text.analysis import PageAnalysis
from enrich.text.ocr import Reading, read_page, vote
from enrich.text.spelling import _likelihoods, respell
from tests.captions.pages import needs, new_sheet, with_text

SIGNS = ["", *"abcdefghijklmnopqrstuvwxyz"]
CLASSES = {sign: number for number, sign in enumerate(SIGNS)}


@needs("eng")
@pytest.mark.parametrize("turn", [0, 1])
def test_lines_are_found_where_they_were_printed_level_or_sideways(turn):
    sheet = new_sheet()
    printed = [
        sheet.heading("A LINE OF CAPITALS", 300),
        sheet.heading("and a smaller one under it", 360, 0.8),
    ]
    lines = PageAnalysis(np.ascontiguousarray(np.rot90(sheet.finish().pixels, turn))).lines
    assert [line.sideways for line in lines] == [bool(turn)] * 2
    assert sorted(line.length for line in lines) == pytest.approx(sorted(box.width for box in printed), abs=8)


@needs("eng")
def test_the_page_number_is_read_from_the_margin_or_taken_from_the_words():
    pixels = with_text(new_sheet()).pixels
    assert read_numerals(PageAnalysis(pixels)) == numerals_among(read_page(pixels, "eng")) == ["42"]


def test_each_stretch_of_a_line_is_taken_from_the_surer_reading():
    def reading(*words):
        return Reading(tuple(Word(text, Box(x, 0, width, 20), sure) for text, x, width, sure in words))

    one = reading(("Das", 0, 40, 0.9), ("Klo", 60, 40, 0.3), ("fter", 105, 40, 0.4), ("|", 200, 5, 0.1))
    other = reading(("Oas", 2, 38, 0.5), ("Kloster", 62, 80, 0.8))
    assert vote([one, other]).text == "Das Kloster"


@pytest.mark.parametrize("word", [(0, 1), (1, 1), (1, 0, 1)])
def test_a_word_s_likelihood_is_the_sum_over_all_paths_that_spell_it(word):
    chances = np.random.default_rng(0).dirichlet(np.ones(3), 5)  # two letters and the blank
    paths = [
        it for it in product(range(3), repeat=5) if tuple(key for key, _ in groupby(it) if key < 2) == word
    ]
    expected = sum(chances[range(5), path].prod() for path in paths)
    assert _likelihoods(chances[:, :2], chances[:, 2], np.array([word])).item() == pytest.approx(expected)


@pytest.mark.parametrize(("like_a_p", "expected"), [(0.3, "CHAPTER,"), (1e-6, "CHAFTER,")])
def test_a_usual_word_wins_only_where_the_image_allows_it(like_a_p, expected):
    chances = np.eye(len(SIGNS), dtype=np.float32)[[CLASSES[letter] for letter in "chafter"]]
    chances[3, [CLASSES["f"], CLASSES["p"]]] = 0.6, like_a_p
    assert respell("CHAFTER,", 0.6, chances, CLASSES, "eng")[0] == expected
