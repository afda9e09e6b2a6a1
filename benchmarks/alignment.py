"""How often an illustration can be laid over a photograph, and how often over the wrong one."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.core.cores import use_one_thread
from enrich.research.ranking.whitening import read_samples
from index.alignment import align
from index.fusion.description import shipped_weights

NEAREST = 3  # photographs of the same landmark, and of others, tried for each illustration


def measure() -> Iterator[Figure]:
    use_one_thread()
    (queries, gallery), whiten = read_samples(DATA, "landmarks"), shipped_weights().whiten
    embeddings = whiten(np.array([sample.seen.embedding() for sample in gallery]))
    aligned: dict[bool, list[bool]] = {True: [], False: []}
    start = time.process_time()
    for query in queries:
        nearest = [gallery[i] for i in np.argsort(-embeddings @ whiten(query.seen.embedding()))]
        for right, outcomes in aligned.items():
            tried = [sample for sample in nearest if (sample.label == query.label) == right][:NEAREST]
            outcomes += [align(query.pixels(), sample.pixels()) is not None for sample in tried]
    seconds = (time.process_time() - start) / sum(map(len, aligned.values()))
    yield Figure("pairs of one landmark aligned", sum(aligned[True]), note=f"of {len(aligned[True])}")
    yield Figure(
        "pairs of two landmarks aligned", sum(aligned[False]), at_most=0, note=f"of {len(aligned[False])}"
    )
    yield Figure("CPU s for a pair", seconds)
