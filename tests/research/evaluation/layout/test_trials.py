from dataclasses import dataclass, replace

import numpy as np

from enrich.research.evaluation.layout.baselines import TesseractLayout
from enrich.research.evaluation.layout.scores import illustration_boxes
from enrich.research.evaluation.layout.trials import Runner, folds_by_book
from enrich.research.labels import LabelledPage
from enrich.research.layout.training import augment, fit
from enrich.text.analysis import PageAnalysis
from tests.layout.drawn_pages import wrapped_page

# Each page is one pixel, whose tone is its book's number.
PAGES = [
    LabelledPage(np.full((1, 1), book, np.uint8), "p", 1, 1, str(book), "shelf", frozenset(), ())
    for book in (1, 1, 2, 3)
]


@dataclass(frozen=True)
class Memoriser:
    """In place of regions, it gives the tones that it has learned from."""

    shipped_weights = untrained = weights = load = find_regions = NotImplemented
    seen: frozenset = frozenset()

    def describe(self, page):
        return page.pixels.item()

    def find_described(self, features):
        return self.seen


augment.register(Memoriser, lambda _, page: [replace(page, image=page.pixels() + 100)])
fit.register(Memoriser, lambda _, examples: Memoriser(frozenset(tone for _, tone in examples)))


@dataclass(frozen=True)
class Student:
    seen: tuple = ()

    def study(self, sample):
        return Student(tuple(pixels.item() for pixels in sample))

    def find_regions(self, pixels):
        return self.seen


def test_neither_a_book_nor_the_pages_composed_from_it_train_the_model_that_it_tests():
    outputs = Runner().first_pass({"memoriser": Memoriser()}, PAGES, training=True)["memoriser"]
    results = Runner().cross_validate(Memoriser(), outputs, folds_by_book(PAGES))
    others = [{2, 3, 102, 103}, {2, 3, 102, 103}, {1, 3, 101, 103}, {1, 2, 101, 102}]
    assert [result.regions for result in results] == others


def test_a_method_that_studies_is_shown_each_pages_own_book():
    outputs = Runner().first_pass({"student": Student()}, PAGES, training=False)["student"]
    assert [output.result for output in outputs.values()] == [(1, 1), (1, 1), (2,), (3,)]


def test_tesseract_finds_a_photograph_and_nothing_on_a_blank_page():
    page, tesseract = wrapped_page(2), TesseractLayout.load()
    [box] = illustration_boxes(tesseract.find_regions(PageAnalysis(page.pixels)))
    assert box.iou(page.illustrations[0].box) > 0.8
    assert tesseract.find_regions(PageAnalysis(np.full((300, 200), 255, np.uint8))) == []
