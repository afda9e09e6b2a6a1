"""Searching a library's own photographs by likeness, where words find too few."""

import asyncio
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import chain

import numpy as np

from enrich.library.illustrations import Illustration
from enrich.library.images import load_descriptions
from enrich.library.searches import address
from enrich.matching import search_vectors
from enrich.pipeline.concurrency import start_shared
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import Fetcher
from enrich.pipeline.options import recipe
from enrich.pipeline.ranking import depiction_of, description_of
from enrich.sources.model import Candidate
from index.images import Vector
from index.siglip import MEANING
from index.vector_index import VectorIndex

BATCH = 2048


@dataclass(frozen=True)
class _Indexed:
    vectors: VectorIndex  # by place in the folder
    whole: bool


class FolderIndex:
    """All that a collection offers. It is described and indexed only when it is too large to rank whole."""

    def __init__(self, candidates: Sequence[Candidate], fetcher: Fetcher, describer: Describer) -> None:
        self._candidates, self._fetcher, self._describer = candidates, fetcher, describer
        self._indexing: dict[str, asyncio.Task[_Indexed | None]] = {}
        self.recipe = recipe(*map(astuple, candidates))

    async def shortlist(self, illustration: Illustration, count: int) -> tuple[list[Candidate], bool]:
        """The candidates most like an illustration, best first, and whether every one could be compared."""
        if count >= len(self._candidates):
            return list(self._candidates), True
        rankings, whole = [], True
        for descriptor, vector in (await self._sought(illustration)).items():
            if descriptor not in self._indexing:
                self._indexing[descriptor] = start_shared(self._index(descriptor))
            if not (indexed := await asyncio.shield(self._indexing[descriptor])):
                return [], False
            rankings.append([place for place, _ in indexed.vectors.search(vector, count)])
            whole &= indexed.whole
        in_turn = dict.fromkeys(chain.from_iterable(zip(*rankings, strict=False)))
        return [self._candidates[place] for place in in_turn][:count], whole

    async def _sought(self, illustration: Illustration) -> dict[str, Vector]:
        """By descriptor. The right photograph may look unlike the picture, so meaning is asked first."""
        library, ranker = self._describer.library, self._describer.ranker
        await self._describer.describe([illustration.image.id])
        query = description_of(library, ranker, illustration.image.id)
        return await asyncio.to_thread(search_vectors, ranker, depiction_of(library, illustration), query)

    async def _index(self, descriptor: str) -> _Indexed | None:
        downloads = await self._describer.downloader.fetch(self._fetcher, self._candidates)
        describe = self._describer.describe_meaning if descriptor == MEANING else self._describer.describe
        await describe(downloads.image_ids.values())
        stored = [
            (place, image_id)
            for place, candidate in enumerate(self._candidates)
            if (image_id := downloads.image_ids.get(address(candidate)))
        ]
        index = None
        for start in range(0, len(stored), BATCH):
            places, image_ids = zip(*stored[start : start + BATCH], strict=True)
            described = load_descriptions(self._describer.library, image_ids, [descriptor])
            vectors = np.array([described[image_id][descriptor] for image_id in image_ids], np.float32)
            index = index or VectorIndex(vectors.shape[1])
            index.add(places, vectors)
        return _Indexed(index, downloads.whole) if index else None
