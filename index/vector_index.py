"""Nearest neighbours among unit vectors, in FAISS: exact while there are few, compressed when many."""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import faiss
import numpy as np
from faiss.contrib.inspect_tools import get_invlist
from numpy.typing import NDArray

from index.images import Vector
from index.vectors import unit

EXACT_LIMIT = 10_000  # vectors; up to here an exact search takes a few milliseconds
HALF_FLOAT_LIMIT = 768  # longer vectors get one byte a value, so that GOLD and one of these fit in 6 KB
RANGE_MARGIN = 0.05  # a byte's range is set once, and leaves this room for the vectors still to come
BYTES_SHARE = 1 / 40  # of a large index's lists, read by a search
HALF_FLOATS_SHARE = 1 / 100  # FAISS reads these at half the pace of an exact search
SAMPLES_PER_LIST = 24  # to place the lists' centres
BATCH = 4096  # vectors decoded or added at a time
TRAILER = struct.Struct("<8sI")  # the mark and a checksum: FAISS trusts whatever it is given to read
MARK = b"enrich\0\1"

Ids = NDArray[np.int64]


class VectorIndex:
    """Vectors by id, searched by cosine.

    A large index keeps about √n lists of neighbouring vectors, and a search reads only the nearest
    lists. It sorts its vectors into new lists whenever it has grown fourfold.
    """

    def __init__(self, dimensions: int, exact_limit: int = EXACT_LIMIT) -> None:
        self.dimensions = dimensions
        self._exact_limit = exact_limit
        # Distance orders unit vectors as the cosine does, and suffers far less from their rounding.
        self._faiss: Any = faiss.IndexIDMap(faiss.IndexFlatL2(dimensions))

    def __len__(self) -> int:
        return self._faiss.ntotal

    @property
    def compressed(self) -> bool:
        return isinstance(self._faiss, faiss.IndexIVF)

    def add(self, ids: Sequence[int] | Ids, vectors: Sequence[NDArray[Any]] | NDArray[Any]) -> None:
        """Add one vector for each id. An id that is here already gets the new vector."""
        keys = np.asarray(ids, np.int64)
        if len(keys) != len(vectors) or len(np.unique(keys)) != len(keys) or (keys < 0).any():
            raise ValueError("each vector needs an id of its own, from 0 up")
        for start in range(0, len(keys), BATCH):
            batch = self._unit_rows(vectors[start : start + BATCH])
            self.remove(keys[start : start + BATCH])
            self._faiss.add_with_ids(batch, keys[start : start + BATCH])
            if len(self) > (4 * self._faiss.nlist**2 if self.compressed else self._exact_limit):
                self._faiss = self._sorted_into_lists()

    def remove(self, ids: Sequence[int] | Ids) -> None:
        """Ids that are not here are passed over."""
        if len(ids):
            self._faiss.remove_ids(np.asarray(ids, np.int64))

    def search(self, vector: NDArray[Any], k: int) -> list[tuple[int, float]]:
        """The ids and cosines of at most `k` nearest vectors, best first."""
        query = self._unit_rows([vector])
        if min(k, len(self)) < 1:
            return []
        options = None
        if self.compressed:
            options = faiss.SearchParametersIVF()
            options.nprobe = self._lists_to_read(k)
        (distances,), (ids,) = self._faiss.search(query, min(k, len(self)), params=options)
        return [(int(i), 1 - float(d) / 2) for i, d in zip(ids, distances, strict=True) if i != -1]

    def to_bytes(self) -> bytes:
        """For the caller to store: FAISS's own file functions fail on some paths that are not ASCII."""
        file = io.BytesIO()
        faiss.write_index(self._faiss, faiss.PyCallbackIOWriter(file.write))  # type: ignore[attr-defined]
        file.write(TRAILER.pack(MARK, zlib.crc32(file.getbuffer())))
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "VectorIndex":
        body = memoryview(data)[: -TRAILER.size]
        if data[-TRAILER.size :] != TRAILER.pack(MARK, zlib.crc32(body)):
            raise ValueError("the index is damaged")
        try:
            stored = faiss.read_index(faiss.PyCallbackIOReader(io.BytesIO(data).read))  # type: ignore[attr-defined]
        except RuntimeError as error:
            raise ValueError("this version of FAISS cannot read the index") from error
        index = cls(stored.d)
        index._faiss = stored
        return index

    def _unit_rows(self, vectors: Sequence[NDArray[Any]] | NDArray[Any]) -> Vector:
        rows = np.asarray(vectors, np.float32)
        if rows.shape[1:] != (self.dimensions,) or not np.isfinite(rows).all():
            raise ValueError(f"a vector must be {self.dimensions} finite numbers")
        return unit(rows)

    def _lists_to_read(self, k: int) -> int:
        """Never fewer vectors than the largest exact search reads, so that the move costs no accuracy."""
        least = HALF_FLOATS_SHARE if self.dimensions <= HALF_FLOAT_LIMIT else BYTES_SHARE
        share = max(least, max(self._exact_limit, 2 * k) / len(self))
        return math.ceil(min(share, 1) * self._faiss.nlist)

    def _sorted_into_lists(self) -> Any:
        lists = math.isqrt(len(self))
        centres = faiss.IndexFlatL2(self.dimensions)
        short = self.dimensions <= HALF_FLOAT_LIMIT
        code = faiss.ScalarQuantizer.QT_fp16 if short else faiss.ScalarQuantizer.QT_8bit
        # The codes are of whole vectors, not of residuals, so they pass from list to list unchanged.
        grown = faiss.IndexIVFScalarQuantizer(centres, self.dimensions, lists, code, faiss.METRIC_L2, False)
        grown.cp.niter, grown.cp.min_points_per_centroid, grown.cp.spherical = 6, 1, True
        grown.sq.rangestat_arg = RANGE_MARGIN
        grown.train(self._sample(lists * SAMPLES_PER_LIST))
        if self.compressed:
            grown.sq = self._faiss.sq
        for ids, vectors in self._contents():
            grown.add_with_ids(vectors, ids)
        return grown

    def _sample(self, count: int) -> Vector:
        stride = max(1, len(self) // count) if self.compressed else 1
        return np.concatenate([vectors for _, vectors in self._contents(stride)])

    def _contents(self, stride: int = 1) -> Iterator[tuple[Ids, Vector]]:
        """Every `stride`th vector with its id, a list at a time."""
        if not self.compressed:
            yield faiss.vector_to_array(self._faiss.id_map), self._faiss.index.reconstruct_n(0, len(self))
            return
        for number in range(self._faiss.nlist):
            ids, codes = get_invlist(self._faiss.invlists, number)
            yield ids[::stride], self._faiss.sq.decode(np.ascontiguousarray(codes[::stride]))
