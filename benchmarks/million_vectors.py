"""The library's index on a million vectors: real descriptors, at their real length, with noise added.

It takes about 9 GB for GOLD. The exact search would take 16 GB more, so it sees the vectors in
batches, and its times are added up.
"""

import time
from collections.abc import Callable, Iterator

import faiss
import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.cli.console import say, track
from enrich.evaluation.retrieval.cache import ArrayCache
from enrich.evaluation.retrieval.dataset import read_dataset
from enrich.evaluation.retrieval.experiment import Experiment
from enrich.parallel import use_one_thread
from index.backbone.model import cache_folder
from index.images import Vector
from index.rankers import DEFAULT_RANKER, load_ranker
from index.vector_index import VectorIndex
from index.vectors import unit

VECTORS = 1_000_000
BATCH = 20_000
NOISE = 0.5  # its length, beside a descriptor's 1: two copies of one image have a cosine of 0.8
QUERIES = 100  # of each kind
FIRST = 10


def measure() -> Iterator[Figure]:
    use_one_thread()
    total = 0.0
    for ranker in (DEFAULT_RANKER, "gold"):
        *figures, size = measure_ranker(ranker)
        yield from (*figures, size)
        total += size.value
    yield Figure("both indexes, bytes an image", total, at_most=6000)


def measure_ranker(name: str, count: int = VECTORS) -> Iterator[Figure]:
    chance = np.random.default_rng(0)
    real = chance.permutation(_real_descriptors(name))
    unseen, real = real[:QUERIES], real[QUERIES:]
    queries = np.concatenate([_noisy(real, QUERIES, chance), unseen])
    index, truth = VectorIndex(real.shape[1]), faiss.ResultHeap(len(queries), FIRST, keep_max=True)
    building = exact = 0.0
    for start in range(0, count, BATCH):
        batch = _noisy(real, BATCH, chance)
        building += _seconds(index.add, np.arange(start, start + BATCH), batch)
        exact += _seconds(faiss.knn, queries[:1], batch, FIRST, faiss.METRIC_INNER_PRODUCT)
        scores, places = faiss.knn(queries, batch, FIRST, faiss.METRIC_INNER_PRODUCT)
        truth.add_result(scores, start + places)
    truth.finalize()
    search = float(np.mean([_seconds(index.search, query, FIRST) for query in queries]))
    found = [
        np.isin(ids, [i for i, _ in index.search(q, FIRST)]) for q, ids in zip(queries, truth.I, strict=True)
    ]
    note = f"{1000 * search:.1f} ms against {1000 * exact:.0f} ms; {index.dimensions} values"
    yield Figure(f"{name}: times as fast as exact search", exact / search, at_least=20, note=note)
    for kind, shares in (("like those indexed", found[:QUERIES]), ("of an unseen image", found[QUERIES:])):
        yield Figure(f"{name}: first ten found, query {kind}", float(np.mean(shares)), at_least=0.95)
    yield Figure(f"{name}: CPU s to build", building)
    yield Figure(f"{name}: bytes an image", len(index.to_bytes()) / len(index))


def _real_descriptors(name: str) -> Vector:
    ranker, cache = load_ranker(name), ArrayCache(cache_folder() / "retrieval")
    vectors = []
    for folder in ("landmarks", "elements"):
        dataset = read_dataset(DATA / "retrieval" / folder, seed=0)
        described = Experiment(dataset, 0, None, cache, 1, track, say).describe(dataset.entries, ranker)
        vectors += [described[entry].description[ranker.search_descriptor] for entry in dataset.entries]
    return unit(np.stack(vectors))


def _noisy(real: Vector, count: int, chance: np.random.Generator) -> Vector:
    noise = chance.standard_normal((count, real.shape[1]), np.float32)
    noise *= NOISE / real.shape[1] ** 0.5
    noise += real[chance.integers(len(real), size=count)]
    return unit(noise)


def _seconds(function: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start
