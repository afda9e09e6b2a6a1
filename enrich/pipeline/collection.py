"""Searching a library's own photographs by likeness, where words find too few."""

import asyncio
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from enrich.library.images import load_descriptions
from enrich.library.searches import address
from enrich.pipeline.concurrency import start_shared
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import Fetcher
from enrich.pipeline.options import recipe
from enrich.sources.model import Candidate
from index.images import Vector
from index.vector_index import VectorIndex

BATCH = 2048


@dataclass(frozen=True)
class _Indexed:
    vectors: VectorIndex  # by place in the holdings
    whole: bool


class Holdings:
    """All that a collection offers. It is described and indexed only when likeness is first needed."""

    def __init__(self, candidates: Sequence[Candidate], fetcher: Fetcher, describer: Describer) -> None:
        self._candidates, self._fetcher, self._describer = candidates, fetcher, describer
        self._indexing: asyncio.Task[_Indexed | None] | None = None
        self.recipe = recipe(*map(astuple, candidates))

    async def nearest(self, image_id: int, count: int) -> tuple[list[Candidate], bool]:
        """The candidates most like a described image, and whether every one could be compared."""
        if count >= len(self._candidates):
            return list(self._candidates), True
        self._indexing = self._indexing or start_shared(self._index())
        if not (indexed := await asyncio.shield(self._indexing)):
            return [], False
        nearest = indexed.vectors.search(self._vectors([image_id])[0], count)
        return [self._candidates[place] for place, _ in nearest], indexed.whole

    async def _index(self) -> _Indexed | None:
        harvest = await self._describer.fetch(self._fetcher, self._candidates)
        await self._describer.describe(harvest.image_ids.values())
        stored = [
            (place, image_id)
            for place, candidate in enumerate(self._candidates)
            if (image_id := harvest.image_ids.get(address(candidate)))
        ]
        index = None
        for start in range(0, len(stored), BATCH):
            places, image_ids = zip(*stored[start : start + BATCH], strict=True)
            vectors = self._vectors(image_ids)
            index = index or VectorIndex(vectors.shape[1])
            index.add(places, vectors)
        return _Indexed(index, harvest.whole) if index else None

    def _vectors(self, image_ids: Sequence[int]) -> Vector:
        descriptor = self._describer.ranker.search_descriptor
        descriptions = load_descriptions(self._describer.library, image_ids, [descriptor])
        return np.stack([descriptions[image_id][descriptor] for image_id in image_ids]).astype(np.float32)
