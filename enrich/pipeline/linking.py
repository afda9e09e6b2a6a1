"""From an illustration to its ranked links: identify, search, fetch, describe, rank, store."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from functools import partial
from typing import NamedTuple

from enrich.core.book_context import BookContext
from enrich.core.errors import SourceError, WorkerError
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import undescribed
from enrich.library.rankings import contenders, mark_unranked
from enrich.library.searches import Find, address, finished_searches, store_search
from enrich.pipeline.collection import FolderIndex
from enrich.pipeline.concurrency import start_shared, together
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import Fetcher
from enrich.pipeline.forecast import Forecast
from enrich.pipeline.identifying import book_facts
from enrich.pipeline.options import recipe
from enrich.pipeline.ranking import classify_illustration, rank_illustration, study_illustration
from enrich.pipeline.report import ILLUSTRATIONS, Report
from enrich.pipeline.resolving import EntityFinder
from enrich.sources.model import MAX_SUBJECTS, Candidate, Collection, Request, ResolvesNames
from enrich.subjects import BookFacts

LINKS_AT_ONCE = 24  # enough that searches go on while earlier illustrations wait for their photographs
NAMES_AT_ONCE = 25  # illustrations that wait for each other, so that their names are looked up together


class _Result(NamedTuple):
    spec: str
    finds: list[Find]
    recipe: str | None  # None if a part of the search failed, so that it is made again


class Linker:
    def __init__(
        self,
        describer: Describer,
        fetchers: Sequence[Fetcher],
        context: BookContext,
        report: Report,
        *,
        replace_rankings: bool,
    ) -> None:
        """A ranker that only stands in for a better one should not `replace_rankings`."""
        self._library, self._ranker = describer.library, describer.ranker
        self._describer, self._fetchers, self._context, self._report = describer, fetchers, context, report
        self._replace_rankings = replace_rankings
        self._folders: dict[str, asyncio.Task[FolderIndex]] = {}
        self._forecast = Forecast([fetcher.source for fetcher in fetchers], report)
        finders = (
            EntityFinder(self._library, f, f.source) for f in fetchers if isinstance(f.source, ResolvesNames)
        )
        self._entities = next(finders, None)

    async def link_as_found(
        self, segment: Callable[[Callable[[int], None]], Awaitable[None]], capacity: int
    ) -> None:
        """Link each illustration whose id `segment` announces, while it goes on to further pages."""
        found, ready = asyncio.Queue[int | None](), asyncio.Queue[int | None]()
        links_at_once = max(LINKS_AT_ONCE, capacity // 2)

        def announce(illustration_id: int) -> None:
            self._report.expect(ILLUSTRATIONS)
            (found if self._entities else ready).put_nowait(illustration_id)

        async def find() -> None:
            await segment(announce)
            found.put_nowait(None)

        async def look_up() -> None:
            is_last = False
            while not is_last:
                batch, is_last = await _take(found, NAMES_AT_ONCE)
                await self._look_up_together(batch)
                for illustration_id in batch:
                    ready.put_nowait(illustration_id)
            for _ in range(links_at_once):
                ready.put_nowait(None)

        async def link() -> None:
            while illustration_id := await ready.get():
                await self.link(illustration_id)
                self._forecast.tell_once()
                self._report.advance(ILLUSTRATIONS)

        await together([find(), look_up(), *(link() for _ in range(links_at_once))])

    async def link(self, illustration_id: int) -> None:
        """Do what is missing for one illustration."""
        if not (illustration := self._due(illustration_id)):
            return
        try:
            await self._link(await self._identify(illustration))
        except WorkerError as error:
            self._report.problem(f"page {illustration.page_number}: an illustration was not linked: {error}.")

    def _due(self, illustration_id: int) -> Illustration | None:
        illustration = find_illustration(self._library, illustration_id)
        if (
            illustration
            and not self._replace_rankings
            and illustration.ranker not in (None, self._ranker.name)
        ):
            self._report.notice(
                f"Illustrations that were ranked by {illustration.ranker} are left as they are."
            )
            return None
        return illustration

    async def _identify(self, illustration: Illustration) -> Illustration:
        identified = await study_illustration(self._describer, illustration, self._context)
        if identified.subjects != illustration.subjects:
            mark_unranked(self._library, illustration.id)
        return identified

    async def _look_up_together(self, illustration_ids: Sequence[int]) -> None:
        """Only saves calls. What fails here is reported when its illustration is linked."""
        identified = []

        async def identify(illustration: Illustration) -> None:
            with suppress(WorkerError):
                identified.append(await self._identify(illustration))

        await together(map(identify, filter(None, map(self._due, illustration_ids))))
        if self._entities and identified:
            await self._entities.find(identified, self._book(identified[0]))
            self._forecast.tell_once()

    async def _link(self, illustration: Illustration) -> None:
        book = self._book(illustration)
        illustration, fetchers = await self._with_entities(illustration, book)
        subject, others = next(iter(illustration.subjects), None), illustration.subjects[1:MAX_SUBJECTS]
        request = Request(
            illustration.queries, subject, illustration.picture, book.language, book.site, others
        )
        results = await together(self._search(illustration, request, fetcher) for fetcher in fetchers)
        self._store(illustration, list(filter(None, results)))
        if self._ranking_is_due(illustration.id):
            await rank_illustration(self._describer, illustration.id)

    async def _with_entities(
        self, illustration: Illustration, book: BookFacts
    ) -> tuple[Illustration, Sequence[Fetcher]]:
        """And the sources to ask. A search for an entity that is lacking would wipe out earlier finds."""
        if not (entities := self._entities):
            return illustration, self._fetchers
        for error in (errors := await entities.find([illustration], book)):
            self._report.problem(error)
        resolved = find_illustration(self._library, illustration.id) or illustration
        fetchers = [fetcher for fetcher in self._fetchers if not (errors and fetcher is entities.fetcher)]
        return await classify_illustration(self._describer, resolved), fetchers

    def _book(self, illustration: Illustration) -> BookFacts:
        return book_facts(self._library, illustration.book_id, self._context)

    def _store(self, illustration: Illustration, results: Sequence[_Result]) -> None:
        specs = [fetcher.source.spec for fetcher in self._fetchers]
        with self._library.transaction():
            present = find_illustration(self._library, illustration.id)
            if not present or _grounds(present) != _grounds(illustration):
                return  # a curator changed it meanwhile, and that starts a search of its own
            for spec, finds, made_by in results:
                store_search(self._library, illustration.id, spec, finds, made_by, specs[: specs.index(spec)])
                mark_unranked(self._library, illustration.id)

    def _ranking_is_due(self, illustration_id: int) -> bool:
        if not (illustration := find_illustration(self._library, illustration_id)):
            return False
        image_ids = [
            illustration.image.id,
            *(link.image_id for link in contenders(self._library, illustration_id)),
        ]
        other_ranker = illustration.ranker != self._ranker.name
        return other_ranker or bool(undescribed(self._library, image_ids, self._ranker.descriptors))

    async def _search(self, illustration: Illustration, request: Request, fetcher: Fetcher) -> _Result | None:
        """None if this very search was made before, or if the source fails altogether."""
        try:
            folder = await self._folder_index(fetcher)
            settings = self._library.settings
            asked = (fetcher.limit, settings.licences, settings.trusted_hosts, astuple(request))
            wanted = recipe(asked, illustration.caption, illustration.image.hash, folder and folder.recipe)
            if finished_searches(self._library, illustration.id).get(fetcher.source.spec) == wanted:
                return None
            finds, whole = await self._find(illustration, request, fetcher, folder)
        except SourceError as error:
            self._report.problem(error)
            return None
        return _Result(fetcher.source.spec, finds, wanted if whole else None) if finds or whole else None

    async def _find(
        self, illustration: Illustration, request: Request, fetcher: Fetcher, folder: FolderIndex | None
    ) -> tuple[list[Find], bool]:
        """What the source offers, and whether nothing failed that another run may bring."""
        plan = await fetcher.plan(request)
        # A collection keeps half of its places for the photographs that no words find.
        by_words = replace(plan, limit=-(-plan.limit // 2)) if folder else plan
        gathering = await fetcher.gather(by_words, partial(self._fetch_early, fetcher))
        for failure in gathering.failures:
            self._report.problem(failure)
        candidates, whole = gathering.candidates, not gathering.failures
        if folder:
            alike, is_complete = await folder.shortlist(illustration, plan.limit)
            candidates, whole = list(dict.fromkeys(candidates + alike))[: plan.limit], whole and is_complete
        downloads = await self._describer.downloader.fetch(fetcher, candidates)
        finds = [
            Find(candidate, image_id)
            for candidate in candidates
            if (image_id := downloads.image_ids.get(address(candidate)))
        ]
        return finds, whole and downloads.whole

    async def _fetch_early(self, fetcher: Fetcher, candidates: list[Candidate]) -> None:
        self._forecast.tell_once()
        await self._describer.downloader.collect(fetcher, candidates)

    async def _folder_index(self, fetcher: Fetcher) -> FolderIndex | None:
        source = fetcher.source
        if not isinstance(source, Collection):
            return None

        async def list_all() -> FolderIndex:
            candidates = await fetcher.call(source.everything)
            for problem in source.problems():
                self._report.problem(problem)
            return FolderIndex(candidates, fetcher, self._describer)

        if source.spec not in self._folders:
            self._folders[source.spec] = start_shared(list_all())
        return await asyncio.shield(self._folders[source.spec])


async def _take(queue: asyncio.Queue[int | None], count: int) -> tuple[list[int], bool]:
    """So many ids, or all up to the None that ends the queue; and whether it has ended."""
    batch: list[int] = []
    while len(batch) < count:
        if not (item := await queue.get()):
            return batch, True
        batch.append(item)
    return batch, False


def _grounds(illustration: Illustration) -> tuple[object, ...]:
    """What a search rests on."""
    return illustration.caption, illustration.image.id, illustration.queries, illustration.subjects
