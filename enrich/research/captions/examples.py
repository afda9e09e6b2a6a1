"""Labelled and composed pages, ready to learn from: it is known which lines are whose caption."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from enrich.captions.habit import Habit
from enrich.captions.page import PageText
from enrich.captions.parting import part_captions
from enrich.captions.wording import split_credit
from enrich.core.book_context import BookContext
from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.research.captions.alignment import caption_lines
from enrich.research.captions.pages import PLACINGS, compose
from enrich.research.evaluation.layout.captions import survey
from enrich.research.evaluation.layout.trials import Runner
from enrich.research.labels import LabelledPage
from enrich.text.languages import ENGLISH
from enrich.text.lines import Line
from enrich.text.ocr import LineReader
from enrich.workers import parallel_map

COMPOSED = 12 * len(PLACINGS)
COMPOSED_BOOK = "composed"
COMPOSED_BOOKS = 6  # they are dealt into so many, since training holds out whole books


@dataclass(frozen=True)
class Example:
    """A page's figures with their captions' lines, or None where the typed caption could not be found."""

    book: str
    text: PageText
    figures: Sequence[Box]
    captions: Sequence[set[Line] | None]

    @classmethod
    def of(cls, book: str, text: PageText, regions: Sequence[Region]) -> "Example":
        """An illustration with no typed caption is taken to have none."""
        figures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
        boxes = [figure.box for figure in figures]
        text = part_captions(text, boxes)
        sideways = text.sideways_turn(boxes)

        def lines_of(figure: Region) -> set[Line] | None:
            if not (caption := figure.caption):
                return set()
            typed = " ".join(filter(None, (caption.number, caption.text, caption.credit)))
            return caption_lines(typed, figure.box, text.lines, text.reader.read, sideways)

        return cls(book, text, boxes, [lines_of(figure) for figure in figures])

    def habit(self) -> Habit:
        return Habit.of(self.text.pair_up(self.figures), [lines or () for lines in self.captions])


@contextmanager
def page_texts(pages: Sequence[LabelledPage], runner: Runner) -> Iterator[dict[LabelledPage, PageText]]:
    """Of the pages that have an illustration. Their pixels wait on disk, since most lines are never read."""
    books: dict[str, list[LabelledPage]] = defaultdict(list)
    for page in pages:
        books[page.book].append(page)
    surveys = runner.track(parallel_map(_survey, books.values(), runner.jobs), "Books", len(books))
    contexts = dict(zip(books, surveys, strict=True))
    illustrated = [page for page in pages if page.boxes(Kind.ILLUSTRATION)]
    with TemporaryDirectory(prefix="enrich-", ignore_cleanup_errors=True) as folder:
        tasks = [(page, Path(folder, f"{number}.npy")) for number, page in enumerate(illustrated)]
        found = runner.track(parallel_map(_find_lines, tasks, runner.jobs), "Pages", len(tasks))
        texts = {}
        for (page, path), lines in zip(tasks, found, strict=True):
            if isinstance(lines, InputError):
                runner.skip(lines)
                continue
            grey, book = np.load(path, mmap_mode="r"), contexts[page.book]
            texts[page] = PageText(grey, lines, LineReader(grey, book.language), book.furniture)
        yield texts


def composed_examples(runner: Runner, count: int = COMPOSED) -> list[Example]:
    return list(
        runner.track(parallel_map(_composed_example, range(count), runner.jobs), "Composed pages", count)
    )


def _survey(pages: Sequence[LabelledPage]) -> BookContext:
    try:
        return survey(pages)
    except InputError:
        return BookContext()  # the page is reported when its turn comes


def _find_lines(task: tuple[LabelledPage, Path]) -> Sequence[Line] | InputError:
    page, path = task
    try:
        text = PageText.of(page.pixels(), ENGLISH)
    except InputError as error:
        return error
    np.save(path, text.grey)
    return text.lines


def _composed_example(seed: int) -> Example:
    page, book = compose(seed), seed // len(PLACINGS) % COMPOSED_BOOKS
    example = Example.of(f"{COMPOSED_BOOK} {book}", PageText.of(page.pixels, ENGLISH), page.regions)
    return replace(
        example,
        captions=[_printed(example.text, *it) for it in zip(page.regions, example.captions, strict=True)],
    )


def _printed(text: PageText, figure: Region, matched: set[Line] | None) -> set[Line] | None:
    """It is known where a composed caption stands, but for a credit on a line apart."""
    if not figure.caption or matched is None:
        return matched
    sideways = text.sideways_turn([figure.box])
    credits = {it for it in matched if split_credit(text.reader.read(it, sideways * it.sideways).text)[1]}
    return credits | {it for it in text.lines if it.box.share_inside(figure.caption.box.grown(it.size)) > 0.8}
