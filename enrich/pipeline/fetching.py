"""Talking to a source without holding up the run."""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from enrich.captions import BookContext
from enrich.captions.languages import describe
from enrich.library import Library
from enrich.library.searches import Address, address
from enrich.sources import open_sources
from enrich.sources.model import Candidate, Query, Source, StudiesSubject

R = TypeVar("R")

# The source's client keeps to its limits; these threads only do the waiting.
SEARCH_THREADS = 2
DOWNLOAD_THREADS = 6


class Fetcher:
    """A source with threads of its own, so that a slow one starves no other, nor searches downloads."""

    def __init__(self, source: Source, limit: int | None) -> None:
        self.source = source
        self.limit = limit or source.default_candidates
        self._searches = ThreadPoolExecutor(SEARCH_THREADS)
        self._downloads = ThreadPoolExecutor(DOWNLOAD_THREADS)

    def study(self, context: BookContext) -> None:
        """Begin on what every search will ask. Should that fail, the searches fail too, and say so."""
        if isinstance(self.source, StudiesSubject):
            self._searches.submit(self.source.study, context.subject, describe(context.language).iso)

    async def search(
        self, queries: Sequence[Query], take: Callable[[list[Candidate]], Awaitable[object]]
    ) -> list[Candidate]:
        """Ask from the most exact query to the loosest, until there are enough candidates.

        Each query waits behind those of other illustrations, and its new candidates go to `take` at once.
        So a run ends on loose queries, whose images are mostly there already, and not on downloads.
        """
        found: dict[Address, Candidate] = {}
        for query in queries:
            taken = len(found)
            for candidate in await self.call(self.source.search, query, self.limit):
                found.setdefault(address(candidate), candidate)
            await take(list(found.values())[taken : self.limit])
            if len(found) >= self.limit:
                break
        return list(found.values())[: self.limit]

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
