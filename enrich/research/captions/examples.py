"""Labelled and composed pages, ready to learn from: each typed caption is aligned with its printed lines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from enrich.captions.assignment import sideways_turn
from enrich.captions.features import Pairing, pair_up, style_of
from enrich.captions.model import Read
from enrich.captions.splitting import split_captions
from enrich.captions.wording import part_caption, split_credit
from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.errors import InputError
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.research.captions.pages import PLACINGS, compose
from enrich.research.evaluation.layout.captions import survey
from enrich.research.evaluation.layout.trials import Runner
from enrich.research.labels import LabelledPage
from enrich.text.analysis import Findings, PageAnalysis
from enrich.text.lines import Line, turned
from enrich.text.words import fold
from enrich.workers import parallel_map

AGREEING = 0.55  # of a line's letters are in the typed caption; worn type is badly read
FOUND = 0.6  # of the typed letters are in its lines, or else the caption teaches nothing
ALL_FOUND = 0.93
MOST_MISSES = 9  # lines that are read in vain, one after another
# In thicknesses of a line.
CLOSE = 3
BODY = 12  # a line of the running text is tried as if it were so much further off

COMPOSED = 12 * len(PLACINGS)
COMPOSED_BOOKS = 6  # they are dealt into so many, since training holds out whole books


def caption_lines(
    typed: str, figure: Box, lines: Sequence[Line], read: Read, sideways: int
) -> set[Line] | None:
    """Lines are read from the figure outwards, and each uses up the letters that it matches."""
    wanted = left = fold(typed)
    found: set[Line] = set()
    in_body = {line: _is_justified(line, lines) for line in lines}
    unread, misses = list(lines), 0.0
    while unread and misses < (1 if left.count("#") >= ALL_FOUND * len(wanted) else MOST_MISSES):
        line = min(unread, key=lambda it: _remoteness(it, figure, found, sideways) + BODY * in_body[it])
        unread.remove(line)
        text = read(line, sideways if line.sideways else 0).text
        if (rest := _without(left, fold(text))) is not None:
            left, misses = rest, 0
            found.add(line)
        elif _is_left_out_by_typists(text, typed) and _gap(line, [figure, *(it.box for it in found)]) < CLOSE:
            found.add(line)
        else:
            misses += 1 if line.length > 3 * line.thickness else 0.25
    return found if left.count("#") >= FOUND * len(wanted) else None


def _without(typed: str, read: str) -> str | None:
    """The typed letters with those of a line struck out, or None if it is no part of them."""
    runs = SequenceMatcher(None, typed, read, autojunk=False).get_matching_blocks()
    longest = max(runs, key=lambda run: run.size)
    in_step = [run for run in runs if abs(run.a - run.b - longest.a + longest.b) <= 3 + len(read) / 10]
    matched = sum(run.size for run in in_step if run.size > 1 or len(read) < 8)
    if longest.size < 2 or matched < max(3, AGREEING * len(read)):
        return None
    start, end = max(0, longest.a - longest.b), min(len(typed), longest.a - longest.b + len(read))
    return typed[:start] + "#" * (end - start) + typed[end:]


def _is_left_out_by_typists(text: str, typed: str) -> bool:
    """A credit, or a number in words, on a line of its own."""
    own = part_caption([text])
    is_number = bool(own.number and own.number[0].isalpha() and not part_caption([typed]).number)
    return not own.text and (bool(own.credit) or is_number)


def _remoteness(line: Line, figure: Box, found: set[Line], sideways: int) -> float:
    """Captions are mostly centred below their figures, and go on where they began."""
    box, upright = (turned(it, sideways if line.sideways else 0) for it in (line.box, figure))
    is_below = (
        box.bottom > upright.bottom - line.thickness and box.x < upright.right and upright.x < box.right
    )
    off_centre = abs(box.x + box.right - upright.x - upright.right) / max(1, upright.width)
    gap = _gap(line, [figure, *(it.box for it in found)])
    return gap + off_centre if is_below else 2 * gap + 5 + off_centre


def _is_justified(line: Line, lines: Sequence[Line]) -> bool:
    slack = line.thickness / 2
    flush = (
        abs(it.box.x - line.box.x) < 3 * slack and abs(it.box.right - line.box.right) < slack for it in lines
    )
    return sum(flush) > 4


def _gap(line: Line, boxes: Sequence[Box]) -> float:
    own = line.box
    gaps = (max(it.x - own.right, own.x - it.right, it.y - own.bottom, own.y - it.bottom, 0) for it in boxes)
    return min(gaps) / line.thickness


@dataclass(frozen=True)
class Example:
    """A page's figures with their captions' lines, or None where the typed caption could not be found."""

    book: str
    page: PageAnalysis
    figures: Sequence[Box]
    captions: Sequence[set[Line] | None]
    is_composed: bool = False

    @classmethod
    def of(cls, book: str, page: PageAnalysis, regions: Sequence[Region]) -> "Example":
        """An illustration with no typed caption is taken to have none."""
        figures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
        boxes = [figure.box for figure in figures]
        page = split_captions(page, boxes)
        sideways = sideways_turn(page, boxes)

        def lines_of(figure: Region) -> set[Line] | None:
            if not (caption := figure.caption):
                return set()
            typed = " ".join(filter(None, (caption.number, caption.text, caption.credit)))
            return caption_lines(typed, figure.box, page.lines, page.read, sideways)

        return cls(book, page, boxes, [lines_of(figure) for figure in figures])

    def pair_up(self, figures: Sequence[Box], lines: Sequence[Line] | None = None) -> list[Pairing]:
        """Pair some boxes with the page's lines, or with only some of them."""
        sideways = sideways_turn(self.page, figures)
        return pair_up(self.page.lines if lines is None else lines, figures, self.page.box, sideways)

    def style(self) -> CaptionStyle:
        return style_of(self.pair_up(self.figures), [lines or () for lines in self.captions])


@contextmanager
def analysed_pages(
    pages: Sequence[LabelledPage], runner: Runner
) -> Iterator[dict[LabelledPage, PageAnalysis]]:
    """Analyse the pages that have an illustration.

    Their pixels wait on disk, as most lines are never read.
    """
    books: dict[str, list[LabelledPage]] = defaultdict(list)
    for page in pages:
        books[page.book].append(page)
    surveys = runner.track(parallel_map(_survey, books.values(), runner.jobs), "Books", len(books))
    contexts = dict(zip(books, surveys, strict=True))
    illustrated = [page for page in pages if page.boxes(Kind.ILLUSTRATION)]
    with TemporaryDirectory(prefix="enrich-", ignore_cleanup_errors=True) as folder:
        tasks = [(page, Path(folder, f"{number}.npy")) for number, page in enumerate(illustrated)]
        found = runner.track(parallel_map(_find_lines, tasks, runner.jobs), "Pages", len(tasks))
        analyses = {}
        for (page, path), lines in zip(tasks, found, strict=True):
            if isinstance(lines, InputError):
                runner.skip(lines)
                continue
            white = np.load(path, mmap_mode="r")
            analyses[page] = PageAnalysis(white, (), contexts[page.book].language, Findings(lines))
            analyses[page].white = white
        yield analyses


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
        analysis = PageAnalysis(page.pixels())
    except InputError as error:
        return error
    np.save(path, analysis.white)
    return analysis.lines


def _composed_example(seed: int) -> Example:
    page, book = compose(seed), seed // len(PLACINGS) % COMPOSED_BOOKS
    example = Example.of(f"composed {book}", PageAnalysis(page.pixels), page.regions)
    return replace(
        example,
        is_composed=True,
        captions=[_printed(example.page, *it) for it in zip(page.regions, example.captions, strict=True)],
    )


def _printed(page: PageAnalysis, figure: Region, matched: set[Line] | None) -> set[Line] | None:
    """It is known where a composed caption stands, but for a credit on a line apart."""
    if not figure.caption or matched is None:
        return matched
    sideways = sideways_turn(page, [figure.box])
    credits = {it for it in matched if split_credit(page.read(it, sideways * it.sideways).text)[1]}
    return credits | {it for it in page.lines if it.box.share_inside(figure.caption.box.grown(it.size)) > 0.8}
