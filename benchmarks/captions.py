"""Captions read right on composed and on real pages, and what reading them costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pytesseract

from benchmarks.composed_captions import EDITIONS, Edition, compose, worn_plates
from benchmarks.figures import DATA, Figure
from benchmarks.timing import cpu_seconds
from enrich.captions import read_captions, resolve_language, sample_text, survey_book
from enrich.composing import sample_photographs as photographs
from enrich.composing.engraving import engrave
from enrich.evaluation.layout.captions import MIN_WORD_F1, caption_pairs, is_read_right, word_f1
from enrich.evaluation.layout.datasets import read_dataset
from enrich.evaluation.layout.scores import match_boxes
from enrich.layout import DEFAULT_METHOD, load_method
from enrich.layout.method import Method
from enrich.layout.truth import LabelledPage
from enrich.pages.model import Leaf
from enrich.parallel import use_one_thread
from enrich.regions import Kind, Region
from index.images import Pixels

SEEDS = range(100, 120)  # others served while the rules were made
TARGET = 0.85
TIMED_PAGES = 8


def measure() -> Iterator[Figure]:
    use_one_thread()
    method = load_method(DEFAULT_METHOD)
    subjects = (photographs.TOWER, photographs.CAT, photographs.COFFEE, photographs.PHOTOGRAPHER)
    pictures = [engrave(photograph.pixels(), 700) for photograph in subjects]
    for name, edition in EDITIONS.items():
        yield _composed(name, edition, pictures, method)
    yield _worn(pictures[0])
    if (folder := DATA / "pages" / "cathedral-guides").is_dir():
        pages = [page for page in read_dataset(folder) if page.boxes(Kind.ILLUSTRATION)]
        yield _typed(pages, method)
        yield _cost(pages[:: len(pages) // TIMED_PAGES])


def _composed(name: str, edition: Edition, pictures: Sequence[Pixels], method: Method) -> Figure:
    """From the bare page: the language is detected and the boxes are found. Number and credit must be off."""
    pages = [compose(edition, pictures, seed) for seed in SEEDS]
    language = survey_book([sample_text(_leaf(page.pixels)) for page in pages[:2]], None).language
    right = []
    for page in pages:
        found = read_captions(_leaf(page.pixels), method.find_regions(page.pixels), language)
        figures = [region for region in found if region.kind is Kind.ILLUSTRATION]
        partners = dict(match_boxes([it.box for it in page.illustrations], [it.box for it in figures]))
        right += [
            index in partners and _agrees(true, figures[partners[index]])
            for index, true in enumerate(page.illustrations)
        ]
    note = f"{sum(right)} of {len(right)}; composed pages, read as {language}"
    return Figure(f"captions read right, {name}", float(np.mean(right)), at_least=TARGET, note=note)


def _worn(picture: Pixels) -> Figure:
    """The lexicon and the real pages are both about churches. This shows what is left on other subjects."""
    right = []
    for page in worn_plates(picture):
        (true,) = page.illustrations
        (found,) = read_captions(_leaf(page.pixels), [replace(true, caption=None)], resolve_language("en"))
        right.append(_agrees(true, found))
    note = f"{sum(right)} of {len(right)}; composed plates, with their true boxes"
    return Figure("captions read right, worn type on other subjects", float(np.mean(right)), note=note)


def _agrees(true: Region, found: Region) -> bool:
    if not (true.caption and found.caption):
        return true.caption == found.caption
    return found.rotation == true.rotation and word_f1(true.caption.text, found.caption.text) >= MIN_WORD_F1


def _typed(pages: Sequence[LabelledPage], method: Method) -> Figure:
    right = []
    for page in pages:
        pixels = page.pixels()
        found = read_captions(_leaf(pixels), method.find_regions(pixels), resolve_language("en"))
        right += [is_read_right(*pair) for pair in caption_pairs(page, found)]
    note = f"{sum(right)} of {len(right)}; boxes from the shipped weights, which have seen these books"
    return Figure(
        "typed captions read right, cathedral-guides", float(np.mean(right)), at_least=TARGET, note=note
    )


def _cost(pages: Sequence[LabelledPage]) -> Figure:
    ours = theirs = 0.0
    for page in pages:
        pixels = page.pixels()
        ours += cpu_seconds(_read, page, pixels)
        theirs += cpu_seconds(pytesseract.image_to_string, pixels)
    note = f"{ours / len(pages):.2f} s for a page with an illustration"
    return Figure("CPU time, against Tesseract on the whole page", ours / theirs, note=note)


def _read(page: LabelledPage, pixels: Pixels) -> tuple[Region, ...]:
    bare = [replace(region, caption=None, rotation=0) for region in page.regions]
    return read_captions(_leaf(pixels), bare, resolve_language("en"))


def _leaf(pixels: Pixels) -> Leaf:
    return Leaf(pixels, np.eye(2, 3))
