"""From named illustrations to their ranked links: resolve, search, fetch, describe, rank, store.

Each step loads what it needs, works without the library's lock, and then stores its result, unless a curator
has changed the illustration meanwhile. Such a change starts a search of its own. Start with `Linker.link`.
"""

import asyncio
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from operator import attrgetter
from typing import NamedTuple

from enrich import matching
from enrich.core.errors import SourceError, WorkerError
from enrich.core.geometry import Box
from enrich.core.matches import Ranked, Verdict
from enrich.core.plurals import counted, in_words
from enrich.core.subjects import Subject
from enrich.library import Library, rankings, searches
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.images import load_descriptions, undescribed
from enrich.library.searches import Find, address
from enrich.library.subjects import store_entities, store_picture_type
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import Downloader, Fetcher, FolderIndex
from enrich.pipeline.options import recipe
from enrich.pipeline.report import ILLUSTRATIONS, Report
from enrich.sources.model import Candidate, Mention, Request, ResolvesNames, SetsPace, Source
from enrich.subjects import BookFacts, queries_for
from enrich.workers import for_each, together
from index.ranking import Description, ReadsCaptions

LINKS_AT_ONCE = 24  # enough that searches go on while earlier illustrations wait for their photographs
NAMES_AT_ONCE = 25  # illustrations whose names are looked up together, which saves calls
RANKINGS_AT_ONCE = 2  # threads; more would only wait for Python's lock

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Target:
    """One subject of an illustration, or the whole illustration if it has no sure subject."""

    illustration: Illustration
    slot: int
    depiction: matching.Depiction  # what the ranker is told
    request: Request  # what sources are asked
    figure: Box | None  # the part of a plate that shows it


class DueSearch(NamedTuple):
    """A source that is still to be asked for a target."""

    fetcher: Fetcher
    folder: FolderIndex | None
    recipe: str


class Found(NamedTuple):
    """What one source gave for one target."""

    spec: str
    finds: list[Find]
    recipe: str | None  # None if a part of the search failed, so that it is made again


def targets_of(illustration: Illustration, slots: Mapping[int | None, int], book: BookFacts) -> list[Target]:
    """Return what is to be searched for in an illustration. `slots` are by the place of their subject."""
    caption = "" if illustration.subjects_curated else illustration.caption or ""  # a curator's subject wins
    guessed = illustration.guessed and not (illustration.citation or illustration.subjects_curated)
    depictions = matching.depictions(illustration.subjects, illustration.picture, caption, book.site, guessed)
    is_plate = len(depictions) > 1
    targets: list[Target] = []
    for place, slot in slots.items():
        subject = None if place is None else illustration.subjects[place]
        depiction = next(depiction for depiction in depictions if depiction.subject == subject)
        queries, figure, further = illustration.queries, None, bool(targets)
        if subject and is_plate:
            figure = subject.figures[0].box if subject.figures else None
            if further or not illustration.queries_curated:
                queries = queries_for([subject])
        asked = subject and _without_mention(subject)
        request = Request(
            queries, asked, illustration.picture, book.language, book.site, caption=caption, further=further
        )
        targets.append(Target(illustration, slot, depiction, request, figure))
    return targets


class Linker:
    """Links the illustrations of one book, from the subjects and queries that are stored for them."""

    def __init__(
        self,
        describer: Describer,
        fetchers: Sequence[Fetcher],
        book: BookFacts,
        report: Report,
        *,
        replace_rankings: bool = True,
    ) -> None:
        """A ranker that only stands in for a better one should not `replace_rankings`."""
        self._library, self._ranker, self._describer = describer.library, describer.ranker, describer
        self._fetchers, self._book, self._report = fetchers, book, report
        self._replace_rankings = replace_rankings
        self._downloader = Downloader(describer, report)
        self._forecast = Forecast([fetcher.source for fetcher in fetchers], report)
        self._turn_to_rank = asyncio.Semaphore(RANKINGS_AT_ONCE)
        self._entities: dict[Mention, Subject | SourceError] = {}
        self._unresolved: set[int] = set()  # the illustrations for which a look-up failed

    async def link(self, illustration_ids: Sequence[int]) -> None:
        """Do whatever is missing for some illustrations to have their ranked links."""
        self._report.expect(ILLUSTRATIONS, len(illustration_ids))
        for start in range(0, len(illustration_ids), NAMES_AT_ONCE):
            await self._resolve(illustration_ids[start : start + NAMES_AT_ONCE])
        at_once = max(LINKS_AT_ONCE, self._describer.workers.capacity // 2)
        await for_each(illustration_ids, self._link_illustration, at_once)

    async def _link_illustration(self, illustration_id: int) -> None:
        if illustration := await self._load(illustration_id):
            with self._reporting_failure(illustration):
                await self._link_subjects(illustration)
        self._forecast.tell_once()
        self._report.advance(ILLUSTRATIONS)

    async def _link_subjects(self, illustration: Illustration) -> None:
        library, ranker = self._library, self._ranker
        with library.transaction():
            if not _is_unchanged(library, illustration):
                return
            store_picture_type(library, illustration.id, illustration.picture)
            targets = targets_of(illustration, searches.subject_slots(library, illustration.id), self._book)
        finished = searches.finished_searches(library, illustration.id)
        photographs = rankings.linked_images(library, illustration.id)
        is_ranked = illustration.ranker == ranker.name and not undescribed(
            library, photographs, ranker.descriptors
        )

        for target in targets:
            due = await self._searches_due(target, finished)
            if due or not is_ranked:
                query = await self._describe(target)
                found = await together(self._search(target, search, query) for search in due)
                if self._store_finds(target, list(filter(None, found))) or not is_ranked:
                    await self._rank(target, query)

        with library.transaction():
            if _is_unchanged(library, illustration):
                rankings.mark_ranked(library, illustration.id, ranker.name)

    async def _load(self, illustration_id: int) -> Illustration | None:
        """Return an illustration with its picture type judged anew, or None if it is not to be linked."""
        if not (illustration := find_illustration(self._library, illustration_id)):
            return None
        if not self._replace_rankings and illustration.ranker not in (None, self._ranker.name):
            self._report.notice(
                f"Illustrations that were ranked by {illustration.ranker} are left as they are."
            )
            return None
        with self._reporting_failure(illustration):
            described = await self._describer.descriptions([illustration.image.id])
            if seen := matching.seen_type(described[illustration.image.id]):
                picture = matching.picture_type(seen, illustration.stated_picture, illustration.subjects)
                return replace(illustration, picture=picture)
            return illustration
        return None

    @contextmanager
    def _reporting_failure(self, illustration: Illustration) -> Iterator[None]:
        try:
            yield
        except WorkerError as error:
            self._report.problem(f"page {illustration.page_number}: an illustration was not linked: {error}.")

    # Resolve

    async def _resolve(self, illustration_ids: Sequence[int]) -> None:
        """Look up the Wikidata entities of some illustrations' sure subjects, and store them."""
        for fetcher in self._fetchers:
            if isinstance(source := fetcher.source, ResolvesNames):
                illustrations = list(filter(None, await together(map(self._load, illustration_ids))))
                mentions = (
                    self._mention(it, subject) for it in illustrations for subject in it.sure_subjects
                )
                if new := [mention for mention in dict.fromkeys(mentions) if mention not in self._entities]:
                    self._entities.update(zip(new, await fetcher.call(source.resolve, new), strict=True))
                for illustration in illustrations:
                    self._store_entities(illustration)
                self._forecast.tell_once()

    def _mention(self, illustration: Illustration, subject: Subject) -> Mention:
        further = not illustration.subjects_curated and subject != illustration.sure_subjects[0]
        asked, book = _without_mention(subject), self._book
        return Mention(asked, illustration.picture, book.language, book.title, further=further)

    def _store_entities(self, illustration: Illustration) -> None:
        def resolved(asked: Subject) -> Subject:
            if asked.is_doubtful:
                return asked
            if isinstance(found := self._entities[self._mention(illustration, asked)], SourceError):
                self._report.problem(found)
                self._unresolved.add(illustration.id)
                return asked
            found = replace(
                found, confidence=asked.confidence, named_by=asked.named_by, figures=asked.figures
            )
            return replace(found, individual=asked.individual) if illustration.subjects_curated else found

        if (subjects := tuple(map(resolved, illustration.subjects))) != illustration.subjects:
            log.debug("illustration %d shows %s", illustration.id, [(it.name, it.id) for it in subjects])
            store_entities(self._library, illustration.id, illustration.subjects, subjects)

    # Search and fetch

    async def _searches_due(self, target: Target, finished: Mapping[tuple[int, str], str]) -> list[DueSearch]:
        """Return the searches that have not gone through whole for this very target."""
        settings, illustration, due = self._library.settings, target.illustration, []
        for fetcher in self._fetchers:
            if illustration.id in self._unresolved and isinstance(fetcher.source, ResolvesNames):
                continue  # a search without the entity would wipe out what earlier ones found with it
            try:
                folder = await fetcher.folder(self._report)
            except SourceError as error:
                self._report.problem(error)
                continue
            wanted = recipe(
                (fetcher.limit, settings.licences, settings.trusted_hosts, folder and folder.recipe),
                (astuple(target.request), illustration.caption, illustration.image.hash, target.figure),
            )
            if finished.get((target.slot, fetcher.source.spec)) != wanted:
                due.append(DueSearch(fetcher, folder, wanted))
        return due

    async def _search(self, target: Target, search: DueSearch, query: Description) -> Found | None:
        """Ask one source and fetch the images that it offers. Return None if it fails altogether."""
        fetcher, folder, made_by = search
        try:
            candidates, whole = await self._candidates(target, fetcher, folder, query)
            downloads = await self._downloader.fetch(fetcher, candidates)
        except SourceError as error:
            self._report.problem(error)
            return None
        finds = [
            Find(it, image_id) for it in candidates if (image_id := downloads.image_ids.get(address(it)))
        ]
        whole = whole and downloads.whole
        return Found(fetcher.source.spec, finds, made_by if whole else None) if finds or whole else None

    async def _candidates(
        self, target: Target, fetcher: Fetcher, folder: FolderIndex | None, query: Description
    ) -> tuple[list[Candidate], bool]:
        """Return what a source offers, and whether nothing failed that another run may bring."""

        async def fetch_early(candidates: list[Candidate]) -> None:
            self._forecast.tell_once()
            await self._downloader.collect(fetcher, candidates)

        plan = await fetcher.plan(target.request)
        # A folder keeps half of its places for the photographs that no words find.
        by_words = replace(plan, limit=-(-plan.limit // 2)) if folder else plan
        gathering = await fetcher.gather(by_words, fetch_early)
        for failure in gathering.failures:
            self._report.problem(failure)
        if not folder:
            return gathering.candidates, not gathering.failures
        alike, whole = list(folder.candidates), True
        if len(alike) > plan.limit:
            vectors = await asyncio.to_thread(matching.search_vectors, self._ranker, target.depiction, query)
            alike, whole = await folder.nearest(vectors, plan.limit, self._downloader)
        candidates = list(dict.fromkeys(gathering.candidates + alike))
        return candidates[: plan.limit], whole and not gathering.failures

    def _store_finds(self, target: Target, found: Sequence[Found]) -> bool:
        """Link what the sources found, and return whether anything was stored."""
        library, illustration = self._library, target.illustration
        specs = [fetcher.source.spec for fetcher in self._fetchers]
        with library.transaction():
            if not found or not _is_unchanged(library, illustration):
                return False
            for spec, finds, made_by in found:
                seniors = specs[: specs.index(spec)]
                searches.store_search(library, illustration.id, spec, finds, made_by, seniors, target.slot)
            rankings.mark_unranked(library, illustration.id)
        return True

    # Describe and rank

    async def _describe(self, target: Target) -> Description:
        """Describe the figure that shows a target, or else the whole illustration."""
        illustration = target.illustration
        figure = target.figure and await self._describer.describe_figure(illustration, target.figure)
        return figure or self._describer.load([illustration.image.id])[illustration.image.id]

    async def _rank(self, target: Target, query: Description) -> None:
        """Describe what the ranker still lacks of a target's links, and rank them."""
        describer = self._describer
        stored = rankings.contenders(self._library, target.illustration.id, target.slot)

        def load() -> tuple[list[rankings.Contender], matching.Search]:
            described = describer.load([link.image_id for link in stored])
            links = [link for link in stored if link.image_id in described]  # one may have been withdrawn
            offers = [matching.Offer(described[link.image_id], link.title, link.claims) for link in links]
            return links, matching.Search(target.depiction, query, offers)

        await describer.describe_looks(link.image_id for link in stored)
        links, search = load()
        if isinstance(self._ranker, ReadsCaptions):
            shortlist = [links[place].image_id for place in matching.shortlist(search)]
            if undescribed(self._library, shortlist, self._ranker.meaning_descriptors):
                await describer.describe_meaning(shortlist)
                links, search = load()
        async with self._turn_to_rank:
            ranking = await asyncio.to_thread(matching.rank_offers, self._ranker, search)
        self._store_ranking(target, links, ranking)

    def _store_ranking(
        self, target: Target, ranked: Sequence[rankings.Contender], ranking: Sequence[Ranked]
    ) -> None:
        """Store a ranking under the verdicts of this moment, since one may have come while it was made."""
        library, illustration = self._library, target.illustration
        with library.transaction():
            if _is_unchanged(library, illustration):
                present = {
                    it.link_id: it for it in rankings.contenders(library, illustration.id, target.slot)
                }
                rankings.store_ranking(library, [present.get(it.link_id, it) for it in ranked], ranking)
                if any(link.verdict is not Verdict.NONE for link in present.values()):
                    _follow_verdicts(library, list(present.values()))


def rerank(library: Library, illustration_id: int) -> None:
    """Let curators' verdicts move each subject's other links up or down. It shows readers nothing new."""
    with library.transaction():
        for slot in searches.subject_slots(library, illustration_id).values():
            _follow_verdicts(library, rankings.contenders(library, illustration_id, slot))


def _follow_verdicts(library: Library, links: Sequence[rankings.Contender]) -> None:
    if not any(link.calibrated for link in links):
        return
    described = load_descriptions(library, [link.image_id for link in links], matching.VERDICT_DESCRIPTORS)
    links = [link for link in links if link.image_id in described]
    order = matching.reorder(
        [
            matching.Reviewed(described[it.image_id], it.base_score, it.verdict, it.may_be_shown)
            for it in links
        ]
    )
    rankings.store_order(library, links, order.scores, order.hidden)


def _is_unchanged(library: Library, illustration: Illustration) -> bool:
    """Whether all that a search for an illustration rests on is still as it was loaded."""
    grounds = attrgetter("caption", "image", "queries", "subjects")
    present = find_illustration(library, illustration.id)
    return present is not None and grounds(present) == grounds(illustration)


def _without_mention(subject: Subject) -> Subject:
    """Return a subject without where and how surely the book names it, which is nothing to a source."""
    return replace(subject, confidence=1.0, named_by=None, figures=())


class Forecast:
    """Says early in a run how long Wikimedia's limits will make it take."""

    def __init__(self, sources: Sequence[Source], report: Report) -> None:
        self._paced = next((source for source in sources if isinstance(source, SetsPace)), None)
        self._report = report

    def tell_once(self) -> None:
        """Give the notice as soon as a call has been timed."""
        if self._paced and (seconds := self._paced.seconds_per_illustration()):
            linked, found = self._report.count(ILLUSTRATIONS)
            how_many, how_long = counted(found - linked, "illustration"), in_words((found - linked) * seconds)
            self._report.notice(f"At Wikimedia's pace, the searches for {how_many} take {how_long}.")
            self._paced = None
