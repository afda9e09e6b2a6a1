"""Asking sources for candidates, and bringing their images into the library.

A `Fetcher` is one source, and lasts for a whole run. A `Downloader` serves one book.
"""

import asyncio
import threading
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from enrich.core.errors import (
    InputError,
    SourceDownError,
    SourceError,
    UnusableImageError,
    UsageError,
    WorkerError,
)
from enrich.core.files import file_at
from enrich.core.http.cache import Cache
from enrich.core.http.guard import PrivateAddressError, host_of
from enrich.library import Library
from enrich.library.books import book_options
from enrich.library.images import load_descriptions, store_description, store_image
from enrich.library.links import CANDIDATE_COLUMNS
from enrich.library.searches import Address, address, book_specs, known_downloads, store_download
from enrich.pipeline.describing import Describer, prepare_photograph
from enrich.pipeline.options import recipe
from enrich.pipeline.report import PHOTOGRAPHS, Report
from enrich.sources import open_sources
from enrich.sources.gathering import Gathering
from enrich.sources.model import Candidate, Collection, Plan, Request, Source
from enrich.workers import for_each, start_shared
from index.images import Vector
from index.siglip import MEANING
from index.vector_index import VectorIndex

R = TypeVar("R")

# The source's client keeps to its limits; these threads only do the waiting.
SEARCH_THREADS = 2
DOWNLOAD_THREADS = 6
SUSPECT_FAILURES = 5  # so many unusable images and no good one: the fault is likelier the network's
INDEX_BATCH = 2048  # vectors loaded at a time


class Fetcher:
    """A source with its own threads for searches and for downloads, so that a slow one holds up no other."""

    def __init__(self, source: Source, limit: int | None) -> None:
        self.source = source
        self.limit = limit  # None leaves the number of candidates to the source
        self._searches = ThreadPoolExecutor(SEARCH_THREADS)
        self._downloads = ThreadPoolExecutor(DOWNLOAD_THREADS)
        self._listing: asyncio.Task[FolderIndex] | None = None

    async def folder(self, report: Report) -> "FolderIndex | None":
        """Return all that the source holds, if it is one that can be listed. It is listed once in a run."""
        if not isinstance(source := self.source, Collection):
            return None

        async def list_all() -> FolderIndex:
            candidates = await self.call(source.everything)
            for problem in source.problems():
                report.unused_file(problem)
            return FolderIndex(self, candidates)

        self._listing = self._listing or start_shared(list_all())
        return await asyncio.shield(self._listing)

    async def plan(self, request: Request) -> Plan:
        return await self.call(self.source.plan, request, self.limit)

    async def gather(self, plan: Plan, take: Callable[[list[Candidate]], Awaitable[object]]) -> Gathering:
        """Carry out a plan step by step, and hand each step's new candidates to `take` at once.

        Each step waits behind those of other illustrations, so that every best query goes first. Images are
        fetched while the searches go on, and a run does not end on a long row of downloads.
        """
        gathering = Gathering(plan)
        steps = gathering.steps()
        while (candidates := await self.call(lambda: next(steps, None))) is not None:
            await take(candidates)
        return gathering

    async def download(self, candidate: Candidate) -> bytes:
        return await asyncio.wrap_future(self._downloads.submit(self.source.download, candidate))

    async def call(self, function: Callable[..., R], *arguments: Any) -> R:
        return await asyncio.wrap_future(self._searches.submit(function, *arguments))

    def close(self) -> None:
        self._searches.shutdown(wait=False, cancel_futures=True)
        self._downloads.shutdown(wait=False, cancel_futures=True)


@contextmanager
def open_fetchers(library: Library, specs: Sequence[str], limit: int | None) -> Iterator[list[Fetcher]]:
    stop = threading.Event()
    sources = open_sources(specs, library.settings, library.cache_path / "sources", stop, library.path)
    fetchers = [Fetcher(source, limit) for source in sources]
    try:
        yield fetchers
    finally:
        stop.set()
        for fetcher in fetchers:
            fetcher.close()


def book_sources(library: Library, book_id: int, report: Report) -> list[str]:
    """Return the sources of all the runs that added a book, the latest run's first.

    One that has lost its folder or its key since is left out. That is a problem only if none remains.
    """
    specs, reasons = [], []
    for spec in dict.fromkeys(
        [*book_options(library, book_id).get("sources", ()), *book_specs(library, book_id)]
    ):
        try:
            open_sources([spec], library.settings, None)
            specs.append(spec)
        except UsageError as error:
            reasons.append(str(error))
    for reason in reasons:
        (report.notice if specs else report.problem)(reason)
    return specs


class Outages:
    """The image hosts that failed in recent runs. Losing the record costs one more report of each."""

    def __init__(self, folder: Path) -> None:
        self._record = Cache(folder)
        self._lasting: dict[str, bool] = {}

    def note(self, host: str) -> bool:
        """Note that a host has failed, and say whether it did in an earlier run too."""
        if host not in self._lasting:
            self._lasting[host] = bool(self._record.get(key := f"outage of {host}"))
            self._record.put(key, True)
        return self._lasting[host]


@dataclass(frozen=True)
class Downloads:
    image_ids: dict[Address, int]
    whole: bool  # false if an image failed that another try may bring


class Downloader:
    """Downloads, describes and stores each candidate's image once, however many illustrations ask for it."""

    def __init__(self, describer: Describer, report: Report) -> None:
        self.describer, self._library, self._report = describer, describer.library, report
        self._fetching: dict[Address, asyncio.Task[int | Exception]] = {}
        self._awaited: set[Address] = set()  # counted once, however many illustrations wait for each
        self._outages = Outages(self._library.cache_path / "sources")
        # Downloads wait in memory for a worker, so each source may have only so many under way.
        self._at_once = DOWNLOAD_THREADS + describer.workers.capacity
        self._room = defaultdict[Fetcher, asyncio.Semaphore](lambda: asyncio.Semaphore(self._at_once))

    async def fetch(self, fetcher: Fetcher, candidates: Sequence[Candidate]) -> Downloads:
        """Store and describe the candidates' images, and deal with those that fail."""
        image_ids, failures = await self.collect(fetcher, candidates)
        return Downloads(image_ids, self._settle(fetcher, failures, {host_of(url) for url, _ in image_ids}))

    async def collect(
        self, fetcher: Fetcher, candidates: Sequence[Candidate]
    ) -> tuple[dict[Address, int], dict[Candidate, Exception]]:
        """Return the ids of the images that could be stored and described, and why the others could not."""
        known = known_downloads(self._library, candidates)
        image_ids = {at: image_id for at, image_id in known.items() if image_id}
        failures: dict[Candidate, Exception] = {}

        async def take(candidate: Candidate) -> None:
            outcome = await self._fetch_once(fetcher, candidate)
            if address(candidate) in self._awaited:
                self._awaited.remove(address(candidate))
                self._report.advance(PHOTOGRAPHS)
            if isinstance(outcome, Exception):
                failures[candidate] = outcome
            else:
                image_ids[address(candidate)] = outcome

        missing = [candidate for candidate in candidates if address(candidate) not in known]
        new = set(map(address, missing)) - self._awaited
        self._awaited |= new
        self._report.expect(PHOTOGRAPHS, len(new))
        await for_each(missing, take, self._at_once)
        return image_ids, failures

    async def _fetch_once(self, fetcher: Fetcher, candidate: Candidate) -> int | Exception:
        """Return the image's id, or its failure, which is remembered so that it is not tried twice."""
        at = address(candidate)
        if at not in self._fetching:
            if image_id := known_downloads(self._library, [candidate]).get(at):
                return image_id
            self._fetching[at] = start_shared(self._fetch(fetcher, candidate))
        outcome = await asyncio.shield(self._fetching[at])  # others may be waiting for it too
        if not isinstance(outcome, Exception):
            self._fetching.pop(at, None)
        return outcome

    async def _fetch(self, fetcher: Fetcher, candidate: Candidate) -> int | Exception:
        name = str(file_at(candidate.url) or candidate.url)
        try:
            async with self._room[fetcher]:
                data = await fetcher.download(candidate)
                jpeg, description = await self.describer.workers.run(
                    prepare_photograph, data, name, self.describer.ranker
                )
        except (InputError, SourceError) as error:
            return type(error)(*error.args)  # without its traceback, which holds the image
        except WorkerError as error:
            return WorkerError(f"{name}: {error}; skipped.")
        with self._library.transaction():
            image_id = store_image(self._library, jpeg)
            store_description(self._library, image_id, description)
            store_download(self._library, candidate, image_id)
        return image_id

    def _settle(self, fetcher: Fetcher, failures: dict[Candidate, Exception], good_hosts: set[str]) -> bool:
        """Give up for good on unusable images, report the other failures, and say if there were none."""
        unusable = [c for c, error in failures.items() if isinstance(error, InputError | UnusableImageError)]
        if len(unusable) >= SUSPECT_FAILURES and not good_hosts:
            message = (
                f"{fetcher.source.spec}: none of the images it found could be fetched and read. "
                f"For one: {min(str(failures[candidate]) for candidate in unusable)}"
            )
            self._report_failure(fetcher, {host_of(candidate.url) for candidate in failures}, message)
            return False
        for candidate, error in failures.items():
            if isinstance(error, PrivateAddressError):
                self._report.notice(str(error))  # and not stored, so that trusting the host is enough
            elif candidate in unusable:
                store_download(self._library, candidate, None)
                # The web is full of dead links, but a bad file in one's own folder is worth a line.
                if candidate.source == "folder":
                    self._report.unused_file(error)
            elif isinstance(error, WorkerError | SourceDownError):
                self._report.problem(error)
            else:
                self._report_failure(fetcher, {host_of(candidate.url)}, str(error))
        return len(unusable) == len(failures)

    def _report_failure(self, fetcher: Fetcher, hosts: set[str], message: str) -> None:
        """Report a failure as a problem, or only as a notice if its hosts failed in an earlier run too.

        Other people's servers that stay down are no reason to call the book unfinished for ever.
        """
        lasting = {host for host in hosts if fetcher.source.links_elsewhere and self._outages.note(host)}
        if lasting != hosts:
            self._report.problem(message)
        for host in sorted(lasting):
            self._report.notice(f"{host} still fails, so its images are left out. Each run tries it again.")


class FolderIndex:
    """All the photographs of a folder, to be searched by similarity where words find too few.

    They are described and indexed only if there are too many to rank them all.
    """

    def __init__(self, fetcher: Fetcher, candidates: Sequence[Candidate]) -> None:
        self._fetcher, self.candidates = fetcher, candidates
        self._indexing: dict[str, asyncio.Task[tuple[VectorIndex | None, bool]]] = {}
        self.recipe = recipe(*((*attrgetter(*CANDIDATE_COLUMNS)(it), vars(it.claims)) for it in candidates))

    async def nearest(
        self, vectors: Mapping[str, Vector], count: int, downloader: Downloader
    ) -> tuple[list[Candidate], bool]:
        """Return the candidates nearest to each vector in turn, and whether every one could be compared.

        `vectors` are by descriptor.
        """
        rankings, whole = [], True
        for descriptor, vector in vectors.items():
            if descriptor not in self._indexing:
                self._indexing[descriptor] = start_shared(self._index(descriptor, downloader))
            index, is_complete = await asyncio.shield(self._indexing[descriptor])
            if not index:
                return [], False
            rankings.append([place for place, _ in index.search(vector, count)])
            whole &= is_complete
        in_turn = dict.fromkeys(chain.from_iterable(zip(*rankings, strict=False)))
        return [self.candidates[place] for place in in_turn][:count], whole

    async def _index(self, descriptor: str, downloader: Downloader) -> tuple[VectorIndex | None, bool]:
        """Index the candidates by their places in the folder, and say whether all could be fetched."""
        downloads, describer = await downloader.fetch(self._fetcher, self.candidates), downloader.describer
        describe = describer.describe_meaning if descriptor == MEANING else describer.describe_looks
        await describe(downloads.image_ids.values())
        stored = [
            (place, image_id)
            for place, candidate in enumerate(self.candidates)
            if (image_id := downloads.image_ids.get(address(candidate)))
        ]
        index = None
        for start in range(0, len(stored), INDEX_BATCH):
            places, image_ids = zip(*stored[start : start + INDEX_BATCH], strict=True)
            described = load_descriptions(describer.library, image_ids, [descriptor])
            vectors = np.array([described[image_id][descriptor] for image_id in image_ids], np.float32)
            index = index or VectorIndex(vectors.shape[1])
            index.add(places, vectors)
        return index, downloads.whole
