"""Typed captions read right from the bare page, by models that never saw the book, and what that costs.

The boxes come from the shipped layout weights. `captions_held_out` trains those without the book too.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import pytesseract

from benchmarks.figures import DATA, Figure
from benchmarks.timing import cpu_seconds
from enrich.captions import SAMPLE_PAGES, CaptionReader, survey_book
from enrich.captions.habit import Habit
from enrich.captions.page import PageText
from enrich.captions.survey import habit_rounds
from enrich.core.cores import available_cores, use_one_thread
from enrich.core.regions import Kind, Region
from enrich.core.settings import Settings
from enrich.layout import DEFAULT_METHOD, load_method
from enrich.pages import find_pages
from enrich.pages.model import PageRef
from enrich.pipeline import steps
from enrich.research.captions.examples import Example, composed_examples, page_texts
from enrich.research.captions.training import train
from enrich.research.evaluation.layout.captions import CaptionResult, caption_results
from enrich.research.evaluation.layout.datasets import read_dataset
from enrich.research.evaluation.layout.trials import Runner, folds_by_book
from enrich.research.labels import LabelledPage
from enrich.text.languages import ENGLISH
from enrich.workers import parallel_map

COLLECTIONS = (DATA / "wide", DATA / "pages" / "cathedral-guides")
FEWEST_CAPTIONS = 10  # in a book that is judged by itself
TIMED = 5  # one page in so many


def measure() -> Iterator[Figure]:
    pages = [page for folder in COLLECTIONS for page in read_dataset(folder)]
    illustrated = [page for page in pages if page.boxes(Kind.ILLUSTRATION)]
    regions = dict(zip(illustrated, parallel_map(_find_regions, illustrated, available_cores()), strict=True))
    for read in cross_validate(pages, regions):
        yield from figures(read)
    yield cost()


def cross_validate(
    pages: Sequence[LabelledPage], regions: Mapping[LabelledPage, Sequence[Region]], seeds: int = 1
) -> Iterator[dict[LabelledPage, Sequence[Region]]]:
    """For each seed, the regions of each illustrated page, with their captions."""
    runner = Runner(available_cores())
    composed = composed_examples(runner)
    with page_texts(pages, runner) as texts:
        examples = {page: Example.of(page.book, text, page.regions) for page, text in texts.items()}
        for seed in range(seeds):
            read = dict[LabelledPage, Sequence[Region]]()
            for fold in folds_by_book(pages):
                model = train([it for page, it in examples.items() if not fold.holds(page)] + composed, seed)
                for book in sorted(fold.left_out):
                    own = [page for page in pages if page.book == book]
                    read |= read_book(CaptionReader(ENGLISH, model=model), own, texts, regions)
            yield read


def read_book(
    reader: CaptionReader,
    pages: Sequence[LabelledPage],
    texts: Mapping[LabelledPage, PageText],
    regions: Mapping[LabelledPage, Sequence[Region]],
) -> dict[LabelledPage, Sequence[Region]]:
    """As `segment` does: first the book's habit, from the bare pages."""

    def study(place: int) -> list[Habit]:
        return [reader.study_text(texts[page], regions[page])] if (page := pages[place]) in texts else []

    studied = replace(reader, habit=_habit(len(pages), study))
    return {page: studied.read_text(texts[page], regions[page]) for page in pages if page in texts}


def figures(read: Mapping[LabelledPage, Sequence[Region]]) -> Iterator[Figure]:
    books = defaultdict[str, list[CaptionResult]](list)
    for page, regions in read.items():
        books[f"{page.collection} {page.book}"] += caption_results(page, regions)
    results = [result for own in books.values() for result in own]
    typed = {book: [result.is_right for result in own if result.typed] for book, own in books.items()}
    yield replace(_share("captions read right", [it for own in typed.values() for it in own]), at_least=0.88)
    for book, own in sorted(typed.items()):
        if len(own) >= FEWEST_CAPTIONS:
            yield replace(_share(f"captions read right, {book}", own), at_least=0.75)
    yield replace(
        _share("figures with a caption not their own", [it.is_not_its_own for it in results]), at_most=0.05
    )
    yield replace(
        _share("figures that keep their number", [it.keeps_its_number for it in results]), at_most=0.02
    )


def cost() -> Figure:
    """From the file to the regions with their captions. Each page bears its share of its book's study."""
    use_one_thread()
    ours, theirs, count = 0.0, 0.0, 0
    for folder in sorted(COLLECTIONS[0].glob("*/images")):
        pages = find_pages([str(folder)], Settings()).pages
        timed, prepared = pages[::TIMED], list[steps.Segmenter]()
        ours += cpu_seconds(prepared.extend, _prepare(pages)) * len(timed) / len(pages)
        for page in timed:
            ours += cpu_seconds(prepared[0].layout_only, page.load())
            theirs += cpu_seconds(pytesseract.image_to_string, page.file)
        count += len(timed)
    note = f"{ours / count:.2f} s against {theirs / count:.2f} s for each of {count} pages"
    return Figure(
        "CPU time of segment, against Tesseract on the whole page", ours / theirs, at_most=1, note=note
    )


def _prepare(pages: Sequence[PageRef]) -> Iterator[steps.Segmenter]:
    """The survey and the study of a book, once they are asked for."""
    sample = pages[:: len(pages) // SAMPLE_PAGES][:SAMPLE_PAGES]
    book = survey_book([it for page in sample for it in steps.sample_words(page.load(), None)], None)
    segmenter = steps.Segmenter(
        load_method(DEFAULT_METHOD), reader := CaptionReader(book.language, book.furniture)
    )
    habit = _habit(len(pages), lambda place: segmenter.habit(pages[place].load()))
    yield replace(segmenter, captions=replace(reader, habit=habit))


def _habit(pages: int, study: Callable[[int], Sequence[Habit]]) -> Habit:
    habit = Habit()
    for places in habit_rounds(pages):
        if not habit.is_known:
            habit = sum((it for place in places for it in study(place)), habit)
    return habit


def _find_regions(page: LabelledPage) -> Sequence[Region]:
    return load_method(DEFAULT_METHOD).find_regions(page.pixels())


def _share(name: str, outcomes: Sequence[bool]) -> Figure:
    return Figure(name, sum(outcomes) / len(outcomes), note=f"{sum(outcomes)} of {len(outcomes)}")
