"""Taking a book's pages to workers: first a few, to get to know the book, and then each in turn.

`segmenting` is the whole work of `enrich segment`, which needs no library.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from enrich.captions import survey_book
from enrich.captions.model import CaptionModel, load_model
from enrich.captions.surroundings import is_bare_plate, with_facing_caption
from enrich.captions.survey import SAMPLE_PAGES, missing_pack, spread, style_rounds
from enrich.core.book_context import BookContext, CaptionStyle
from enrich.core.errors import InputError, OcrError, SourceError, WorkerError
from enrich.core.regions import Caption
from enrich.core.settings import Settings
from enrich.layout import DEFAULT_METHOD
from enrich.layout.method import STUDY_PAGES, StudiesBook
from enrich.pages import find_pages
from enrich.pages.model import PageRef, Scan
from enrich.pipeline.options import choose_method
from enrich.pipeline.report import PAGES, Report
from enrich.pipeline.steps import PageNotes, SegmentedPage, Segmenter, study_book
from enrich.text.languages import ENGLISH, language_named, refuse_unknown_language
from enrich.text.ocr import can_read
from enrich.text.paper import Rgb
from enrich.workers import Workers, open_workers, start_shared, together

R = TypeVar("R")
Step = Callable[[Scan, PageNotes], R]

PAGE_FAILURES = (InputError, OcrError, SourceError, WorkerError)


@dataclass(frozen=True)
class SegmentOptions:
    method: str = DEFAULT_METHOD
    weights: Path | None = None
    background: Rgb | None = None
    language: str | None = None
    captions: bool = True
    overlays: bool = False
    jobs: int = 1


class PageRole(NamedTuple):
    """What a page is to its neighbours."""

    is_bare_plate: bool = False
    lone_caption: Caption | None = None


class BookReader:
    """Runs steps on the pages of one book, and hands what one step found on a page to the next."""

    def __init__(self, pages: Sequence[PageRef], workers: Workers, report: Report) -> None:
        self.pages, self.workers, self.report = pages, workers, report
        self._notes: dict[int, PageNotes] = {}  # of the sampled pages, until their turn comes

    async def survey(
        self,
        segmenter: Segmenter,
        title: str | None = None,
        subject: str | None = None,
        language: str | None = None,
    ) -> BookContext:
        """Learn the book's language, words, running heads and caption style from a few of its pages."""
        language = language and language_named(language)
        sampler = replace(segmenter, book=BookContext(language or ENGLISH))
        samples = await self._sample(spread(len(self.pages), SAMPLE_PAGES), sampler.sample_text)
        book, style = survey_book(samples, title, subject, language), CaptionStyle()
        for places in style_rounds(len(self.pages)):
            if not style.is_known:
                style = sum(await self._sample(places, replace(segmenter, book=book).sample_style), style)
        return replace(book, caption_style=style)

    async def prepare(self, segmenter: Segmenter) -> Segmenter:
        """Let the layout method study some pages, if it is one that learns from each book."""
        if isinstance(method := segmenter.method, StudiesBook) and (
            sample := await self._sample(spread(len(self.pages), STUDY_PAGES), segmenter.sample_pixels)
        ):
            return replace(segmenter, method=await self.workers.run(study_book, method, sample))
        return segmenter

    async def read(self, place: int, step: Step[R]) -> R | None:
        """Run a step on a page. If that fails, tell the user in one line and return None."""
        try:
            return await self._run(place, step)
        except PAGE_FAILURES as error:
            self.report.skipped_page(self.pages[place], error)
            return None

    async def _run(self, place: int, step: Step[R]) -> R:
        scan = await asyncio.to_thread(self.pages[place].load)
        return await self.workers.run(step, scan, self._notes.pop(place, PageNotes()))

    async def _sample(self, places: Iterable[int], step: Step[tuple[list[R], PageNotes]]) -> list[R]:
        """Run a step on some pages, and keep their notes. A bad page is reported when its turn comes."""

        async def take(place: int) -> list[R]:
            try:
                items, self._notes[place] = await self._run(place, step)
            except PAGE_FAILURES:
                return []
            return items

        return [item for items in await together(map(take, places)) for item in items]


class PageTurner:
    """Segments each page once, and gives a plate the caption that stands alone before or after it.

    :param due: the places of the pages that will be asked for. Others are segmented only as neighbours.
    :param captions: whether the step reads captions, without which no neighbour matters.
    """

    def __init__(
        self, reader: BookReader, step: Step[SegmentedPage], due: Collection[int], captions: bool = True
    ) -> None:
        self._reader, self._step, self._due, self._captions = reader, step, due, captions
        self._roles: dict[int, asyncio.Task[PageRole]] = {}
        self._unclaimed: dict[int, SegmentedPage] = {}

    async def page(self, place: int) -> SegmentedPage | None:
        """Return a segmented page, or None if it fails."""
        role = await self._role(place)
        page = self._unclaimed.pop(place, None)
        if page and self._captions and role.is_bare_plate and (caption := await self._facing(place)):
            return replace(page, layout=with_facing_caption(page.layout, caption))
        return page

    async def _facing(self, plate: int) -> Caption | None:
        """Return a plate's facing caption. Where the two take turns, the start of the run shows the order."""
        first = plate
        while (await self._role(first - 1)).lone_caption and (await self._role(first - 2)).is_bare_plate:
            first -= 2
        comes_first = (await self._role(first - 1)).lone_caption
        return (await self._role(plate - 1 if comes_first else plate + 1)).lone_caption

    async def _role(self, place: int) -> PageRole:
        if not 0 <= place < len(self._reader.pages):
            return PageRole()
        if place not in self._roles:
            self._roles[place] = start_shared(self._segment(place))
        return await self._roles[place]

    async def _segment(self, place: int) -> PageRole:
        if not (page := await self._reader.read(place, self._step)):
            return PageRole()
        if place in self._due:
            self._unclaimed[place] = page
        return PageRole(is_bare_plate(page.layout), page.lone_caption)


@contextmanager
def segmenting(
    inputs: Sequence[str], options: SegmentOptions, settings: Settings, report: Report
) -> Iterator[tuple[int, Iterator[SegmentedPage]]]:
    """Give the number of pages, and the segmented pages in their order, with only a few under way at once."""
    refuse_unknown_language(options.language)
    with open_workers(options.jobs, None, settings.page_timeout) as workers:
        contents = find_pages(inputs, settings)
        for problem in contents.problems:
            report.problem(problem)
        for notice in contents.notices:
            report.notice(notice)
        chosen = choose_method(options.method, options.weights, options.background, settings, report.notice)
        segmenter = Segmenter(
            chosen.method, model=own_caption_model(settings), reads_captions=options.captions
        )
        with closing(
            segment_in_order(BookReader(contents.pages, workers, report), segmenter, options)
        ) as pages:
            yield len(contents.pages), pages


def segment_in_order(
    reader: BookReader, segmenter: Segmenter, options: SegmentOptions
) -> Generator[SegmentedPage, None, None]:
    """Study a book, and then yield each of its pages that can be read."""
    with asyncio.Runner() as runner:
        reader.report.expect(PAGES, len(reader.pages))
        segmenter = runner.run(reader.prepare(segmenter))
        if segmenter.reads_captions and reader.pages:
            segmenter = replace(
                segmenter, book=runner.run(reader.survey(segmenter, language=options.language))
            )
            report_missing_pack(segmenter.book.language, bool(options.language), reader.report)
        step = segmenter.with_overlay if options.overlays else segmenter.layout_only

        places = range(len(reader.pages))
        book, waiting = PageTurner(reader, step, places, segmenter.reads_captions), deque(places)
        under_way: deque[asyncio.Task[SegmentedPage | None]] = deque()
        while waiting or under_way:
            while waiting and len(under_way) < 2 * reader.workers.capacity:
                under_way.append(runner.get_loop().create_task(book.page(waiting.popleft())))
            page = runner.run(asyncio.wait_for(under_way.popleft(), None))
            reader.report.advance(PAGES)
            if page:
                yield page


def own_caption_model(settings: Settings) -> CaptionModel | None:
    """Load the caption model that the settings name, if they name one."""
    return load_model(Path(settings.caption_weights).expanduser()) if settings.caption_weights else None


def report_missing_pack(language: str, was_asked_for: bool, report: Report) -> None:
    """Say what to install. It counts as a failure only if the language that was asked for cannot be read."""
    if message := missing_pack(language):
        (report.problem if was_asked_for and not can_read(language) else report.notice)(message)
