"""Illustrations found and captions read by `segment`, from the scan, and what that costs.

Each book is read by a caption model that never saw it. The layout weights are the shipped ones;
`captions_held_out` trains those without the book too.
"""

import os
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from unittest.mock import patch

from benchmarks.figures import DATA, Figure
from benchmarks.page_cache import NoteKeeper
from benchmarks.timing import cpu_seconds
from enrich.captions.model import CaptionModel
from enrich.core.cores import available_cores, use_one_thread
from enrich.core.regions import Kind, Region
from enrich.core.settings import Settings
from enrich.layout import DEFAULT_METHOD, load_method
from enrich.pages import find_pages
from enrich.pipeline.report import Report
from enrich.pipeline.segmenting import BookReader, SegmentOptions, segment_in_order
from enrich.pipeline.steps import Segmenter
from enrich.research.captions.examples import Example, analysed_pages, composed_examples
from enrich.research.captions.training import train
from enrich.research.evaluation.layout.captions import CaptionResult, caption_results
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.scores import Counts, count_boxes, illustration_boxes
from enrich.research.evaluation.layout.trials import Fold, Runner, folds_by_book
from enrich.research.labels import LabelledPage
from enrich.workers import InlineWorkers, Workers

WIDE, GUIDES = DATA / "wide", DATA / "pages" / "cathedral-guides"
FEWEST_CAPTIONS = 10  # in a book that is judged by itself
TIMED = 3  # one book in so many

Found = Mapping[LabelledPage, Sequence[Region]]


def measure() -> Iterator[Figure]:
    use_one_thread()
    pages, segmenter = read_dataset(WIDE) + read_dataset(GUIDES), Segmenter(load_method(DEFAULT_METHOD))
    found: dict[LabelledPage, Sequence[Region]] = {}
    with NoteKeeper("layout") as workers:
        for fold, model in caption_models(pages, folds_by_book(pages)):
            found |= segment_books(list(filter(fold.holds, pages)), replace(segmenter, model=model), workers)
    yield from caption_figures(found)
    yield from cost_and_loss(segmenter)


def caption_models(
    pages: Sequence[LabelledPage], folds: Sequence[Fold], seed: int = 0
) -> Iterator[tuple[Fold, CaptionModel]]:
    """Yield each fold with a caption model that was trained without it."""
    runner = Runner(available_cores())
    composed = composed_examples(runner)
    with analysed_pages(pages, runner) as analyses:
        examples = {page: Example.of(page.book, own, page.regions) for page, own in analyses.items()}
        for fold in folds:
            yield fold, train([it for page, it in examples.items() if not fold.holds(page)] + composed, seed)


def segment_books(pages: Sequence[LabelledPage], segmenter: Segmenter, workers: Workers) -> Found:
    """Segment labelled pages as `enrich segment` does, book by book."""
    found = {}
    for book in sorted({page.book for page in pages}):
        own = {str(page.image): page for page in pages if page.book == book}
        reader = BookReader(find_pages(list(own), Settings()).pages, workers, Report())
        for segmented in segment_in_order(reader, segmenter, SegmentOptions()):
            page = own[segmented.layout.file]
            found[page] = [it.scaled(page.width / segmented.layout.width) for it in segmented.layout.regions]
    return found


def caption_figures(found: Found) -> Iterator[Figure]:
    books = defaultdict[str, list[CaptionResult]](list)
    for page, regions in found.items():
        books[f"{page.collection} {page.book}"] += caption_results(page, regions)
    results = [result for own in books.values() for result in own]
    yield replace(read_right("captions read right", found), at_least=0.88)
    guides = {page: regions for page, regions in found.items() if page.collection == GUIDES.name}
    yield replace(read_right("captions read right, cathedral guides", guides), at_least=0.85)
    typed = {book: [result.is_right for result in own if result.typed] for book, own in books.items()}
    shares = (
        _share(f"captions read right, worst book: {book}", own)
        for book, own in typed.items()
        if len(own) >= FEWEST_CAPTIONS
    )
    yield replace(min(shares, key=lambda figure: figure.value), at_least=0.75)
    yield replace(
        _share("figures with a caption not their own", [it.is_not_its_own for it in results]), at_most=0.05
    )
    yield replace(
        _share("figures that keep their number", [it.keeps_its_number for it in results]), at_most=0.02
    )


def read_right(name: str, found: Found) -> Figure:
    results = (result for page, regions in found.items() for result in caption_results(page, regions))
    return _share(name, [result.is_right for result in results if result.typed])


def illustration_f1(found: Found) -> float:
    counts = (
        count_boxes(page.boxes(Kind.ILLUSTRATION), illustration_boxes(regions))
        for page, regions in found.items()
        if Kind.ILLUSTRATION in page.labelled
    )
    return sum(counts, Counts()).f1


def cost_and_loss(segmenter: Segmenter) -> Iterator[Figure]:
    """Yield the CPU time of whole books beside Tesseract's, and what captions lose without it."""
    pages = read_dataset(WIDE)
    segment_books(pages[:1], segmenter, InlineWorkers())  # the models are loaded once in a run
    ours, theirs, count = 0.0, 0.0, 0
    for book in sorted({page.book for page in pages})[::TIMED]:
        own = [page for page in pages if page.book == book]
        ours += cpu_seconds(segment_books, own, segmenter, InlineWorkers())
        theirs += sum(cpu_seconds(_tesseract, page) for page in own)
        count += len(own)
    note = f"{ours / count:.2f} s against {theirs / count:.2f} s for each of {count} pages"
    yield Figure("CPU time of segment, against Tesseract", ours / theirs, at_most=0.5, note=note)

    with NoteKeeper("layout") as workers:
        with_it = read_right("with Tesseract", segment_books(pages, segmenter, workers))
    with NoteKeeper("no-tesseract") as workers, patch.dict(os.environ, PATH=""):
        without = read_right("without", segment_books(pages, segmenter, workers))
    note = f"{without.note} against {with_it.note}"
    yield Figure(
        "captions of wide lost without Tesseract", with_it.value - without.value, at_most=0.02, note=note
    )


def _tesseract(page: LabelledPage) -> None:
    one_thread = os.environ | {"OMP_THREAD_LIMIT": "1"}
    subprocess.run(["tesseract", str(page.image), "stdout"], env=one_thread, capture_output=True, check=True)


def _share(name: str, outcomes: Sequence[bool]) -> Figure:
    return Figure(name, sum(outcomes) / len(outcomes), note=f"{sum(outcomes)} of {len(outcomes)}")
