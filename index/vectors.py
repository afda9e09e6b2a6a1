"""Normalising, shortening and comparing vectors."""

import hashlib
from collections.abc import Sequence
from functools import cache
from typing import Any

import faiss
import numpy as np
from numpy.typing import NDArray

from index.images import Vector

SKETCH_LENGTH = 4096  # keeps nearly all of GOLD's mAP; 1,024 loses up to a quarter
BLOCK = 256  # gallery vectors in FAISS at a time, so that a gallery is never held twice


def unit(vectors: NDArray[Any]) -> Vector:
    """Scale a vector, or each row, to length 1. Zeros stay zeros."""
    vectors = np.asarray(vectors, np.float32)
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), np.float32(1e-12))


def power_normalise(vector: NDArray[Any]) -> Vector:
    """Signed square root, then unit length."""
    return unit(np.copysign(np.sqrt(np.abs(vector)), vector))


def sketch(vector: Vector) -> Vector:
    """A random projection to 4,096 values: each value is added to one of them, with a random sign.

    This count sketch keeps dot products as well as a dense random matrix does, and needs no matrix.
    """
    places, signs = _sketch_plan(len(vector))
    return np.bincount(places, vector * signs, SKETCH_LENGTH).astype(np.float32)


@cache
def _sketch_plan(length: int) -> tuple[NDArray[np.intp], Vector]:
    """Drawn from a hash, since stored vectors outlive any promise that NumPy's generators make."""
    draws = np.frombuffer(hashlib.shake_128(b"enrich sketch").digest(4 * length), "<u4")
    places = np.argsort(draws >> 1, kind="stable") % SKETCH_LENGTH
    return places, np.where(draws & 1, 1, -1).astype(np.float32)


def cosines(queries: Sequence[NDArray[Any]], gallery: Sequence[NDArray[Any]]) -> Vector:
    """The cosine of each query (rows) with each gallery vector (columns), by exact FAISS search."""
    scores = np.empty((len(queries), len(gallery)), np.float32)
    if scores.size:
        wanted = unit(np.stack(queries))
        for start in range(0, len(gallery), BLOCK):
            block = unit(np.stack(gallery[start : start + BLOCK]))
            found, places = faiss.knn(wanted, block, len(block), faiss.METRIC_INNER_PRODUCT)
            np.put_along_axis(scores, start + places, found, axis=1)
    return scores.clip(-1, 1)  # rounding can pass 1
