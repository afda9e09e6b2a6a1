"""Pages in, layouts out. `segmenting` is the work of `enrich segment`, which needs no library."""

import asyncio
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from enrich.captions import CaptionReader
from enrich.captions.facing import is_bare_plate, with_facing_caption
from enrich.captions.model import CaptionModel, load_model
from enrich.core.regions import Caption
from enrich.core.settings import Settings
from enrich.layout import DEFAULT_METHOD
from enrich.layout.method import Method
from enrich.pages import find_pages
from enrich.pages.model import Scan
from enrich.pipeline.choices import choose_method
from enrich.pipeline.concurrency import start_shared
from enrich.pipeline.reading import PageReader, can_read_captions
from enrich.pipeline.report import PAGES, Report
from enrich.pipeline.steps import SegmentedPage
from enrich.text.paper import Rgb
from enrich.workers import open_workers


@dataclass(frozen=True)
class SegmentOptions:
    method: str = DEFAULT_METHOD
    weights: Path | None = None
    background: Rgb | None = None
    language: str | None = None
    captions: bool = True
    overlays: bool = False
    jobs: int = 1


@contextmanager
def segmenting(
    inputs: Sequence[str], options: SegmentOptions, settings: Settings, report: Report
) -> Iterator[tuple[int, Iterator[SegmentedPage]]]:
    """The number of pages, and the pages in the order of the input, with only a few under way."""
    with open_workers(options.jobs, None, settings.page_timeout) as workers:
        contents = find_pages(inputs, settings)
        for problem in contents.problems:
            report.problem(problem)
        for notice in contents.notices:
            report.notice(notice)
        chosen = choose_method(options.method, options.weights, options.background, settings, report.notice)
        reader = PageReader(contents.pages, workers, report)
        with closing(_in_order(reader, chosen.method, own_caption_model(settings), options)) as pages:
            yield len(contents.pages), pages


def own_caption_model(settings: Settings) -> CaptionModel | None:
    return load_model(Path(settings.caption_weights).expanduser()) if settings.caption_weights else None


def _in_order(
    reader: PageReader, method: Method, model: CaptionModel | None, options: SegmentOptions
) -> Generator[SegmentedPage, None, None]:
    with asyncio.Runner() as runner:
        reader.report.expect(PAGES, len(reader.pages))
        captions = None
        if options.captions and can_read_captions(options.language, reader.report):
            context = runner.run(reader.survey(None, None, options.language))
            captions = CaptionReader(context.language, context.furniture, model)
        segmenter = runner.run(reader.prepare(method, captions))
        step = segmenter.with_overlay if options.overlays else segmenter.layout_only

        places = range(len(reader.pages))
        book, waiting = BookSegmenter(reader, step, places, bool(captions)), deque(places)
        under_way: deque[asyncio.Task[SegmentedPage | None]] = deque()
        while waiting or under_way:
            while waiting and len(under_way) < 2 * reader.workers.capacity:
                under_way.append(runner.get_loop().create_task(book.page(waiting.popleft())))
            page = runner.run(asyncio.wait_for(under_way.popleft(), None))
            reader.report.advance(PAGES)
            if page:
                yield page


class PageRole(NamedTuple):
    """What a page is to its neighbours."""

    is_bare_plate: bool = False
    lone_caption: Caption | None = None


class BookSegmenter:
    """Segments each page once, and gives a plate the caption that stands alone before or after it.

    `due` are the places of the pages that will be asked for. Others are segmented only as neighbours.
    """

    def __init__(
        self, reader: PageReader, step: Callable[[Scan], SegmentedPage], due: Collection[int], captions: bool
    ) -> None:
        self._reader, self._step, self._due, self._captions = reader, step, due, captions
        self._roles: dict[int, asyncio.Task[PageRole]] = {}
        self._unclaimed: dict[int, SegmentedPage] = {}

    async def page(self, place: int) -> SegmentedPage | None:
        """None if the page fails."""
        role = await self._role(place)
        page = self._unclaimed.pop(place, None)
        if page and self._captions and role.is_bare_plate and (caption := await self._facing(place)):
            return replace(page, layout=with_facing_caption(page.layout, caption))
        return page

    async def _facing(self, plate: int) -> Caption | None:
        """Where captions and plates take turns, the first of the run shows which of the two comes first."""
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
        if not (page := await self._reader.read(self._reader.pages[place], self._step)):
            return PageRole()
        if place in self._due:
            self._unclaimed[place] = page
        return PageRole(is_bare_plate(page.layout), page.lone_caption)
