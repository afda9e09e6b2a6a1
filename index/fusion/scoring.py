"""Scoring images by pixels alone, in three steps.

1. The cosine of their embeddings.
2. For the best few, the share of patches that match under one zoom and shift.
3. Diffusion. An engraving resembles few of its subject's photographs, but those resemble the others, so
   similarity spreads from the best candidates over the graph of nearest neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from index.fusion.description import PATCHES, embeddings_of
from index.images import Vector
from index.ranking import Description
from index.vectors import unit

SHORTLIST = 20  # candidates whose patches are matched
MAX_GRAPH = 2000  # candidates; the work grows with the cube
ZOOMS = 2 ** np.linspace(-1, 1, 7, dtype=np.float32)
TOLERANCE = 1.6  # patches; enough for a few steps to one side
STEEPNESS = 8  # of an edge's fading with rank; with a hard cut, one rank more or less can join two clusters
FADED = 3  # times `neighbours`, where next to nothing is left of an edge


def agreement(first: NDArray[np.int8], second: NDArray[np.int8]) -> float:
    """Return the share of patches that match under one zoom and shift, each weighted by its cosine."""
    left, right = (grid.reshape(-1, grid.shape[2]) / np.float32(127) for grid in (first, second))
    cosines = left @ right.T
    nearest = cosines.argmax(axis=1)
    (mutual,) = np.nonzero(cosines.argmax(axis=0)[nearest] == np.arange(len(left)))
    partners = nearest[mutual]
    start, end = np.divmod(mutual, first.shape[1]), np.divmod(partners, second.shape[1])

    # Each pair proposes a shift at each zoom, and the pairs that propose about the same one support it.
    zooms = ZOOMS[:, None]
    down, across = (
        (b - zooms * a).astype(np.float32) / np.sqrt(zooms) for a, b in zip(start, end, strict=True)
    )
    gaps = np.square(down[:, :, None] - down[:, None]) + np.square(across[:, :, None] - across[:, None])
    return float(((gaps < TOLERANCE**2) @ cosines[mutual, partners]).max()) / len(left)


@dataclass(frozen=True)
class Diffusion:
    """The constants of the diffusion."""

    neighbours: int = 8  # the rank at which an edge has half its weight
    edge_power: int = 3
    reach: float = 0.98  # the share that is passed on at each step
    leak: float = 0.005  # added to each degree, so that an outlier's weak edges stay weak
    seed_power: int = 8  # so that only the very best candidates spread
    direct_share: float = 0.15  # of the score, kept for a candidate's own similarity


class Neighbourhood:
    """The graph of nearest neighbours among some embeddings, ready for diffusion."""

    def __init__(self, embeddings: Vector, diffusion: Diffusion) -> None:
        self._diffusion = diffusion
        edges = _edges(embeddings, diffusion)
        scale = (edges.sum(axis=1) + np.float32(diffusion.leak)) ** -0.5
        step = diffusion.reach * scale[:, None] * edges * scale
        # Row i is where a long walk from candidate i goes. Candidates are close if their walks agree.
        self._walks = unit(linalg.inv(np.eye(len(edges), dtype=np.float32) - step, check_finite=False))

    def closeness(self, seeds: Vector) -> Vector:
        """Return how near each candidate lies to those with weight in `seeds`, from 0 to 1."""
        return self._walks @ unit(seeds @ self._walks)

    def spread(self, similarity: Vector) -> Vector:
        """Diffuse the similarities. The most similar stays first: diffusion finds more, but not better."""
        lead = similarity.argmax()
        best = similarity[lead]
        share = self._diffusion.direct_share
        if best <= 0:
            return share * similarity
        closeness = np.minimum(
            self.closeness((np.maximum(similarity, 0) / best) ** self._diffusion.seed_power), 1
        )
        closeness[lead] = 1
        return share * similarity + (1 - share) * best * closeness


def _edges(embeddings: Vector, diffusion: Diffusion) -> Vector:
    """Weigh each pair of candidates by their cosine and by how high they rank each other.

    So an odd view keeps its tie to a cluster that has nearer neighbours, while two clusters stay apart.
    """
    cosines = np.maximum(embeddings @ embeddings.T, 0)
    np.fill_diagonal(cosines, 0)
    ranks = np.empty_like(cosines)
    np.put_along_axis(ranks, np.argsort(-cosines), np.arange(1, len(cosines) + 1), axis=1)
    distance = np.sqrt(ranks * ranks.T) / diffusion.neighbours
    near = distance < FADED
    edges = np.zeros_like(cosines)
    edges[near] = cosines[near] ** diffusion.edge_power / (1 + distance[near] ** STEEPNESS)
    return edges


@dataclass(frozen=True)
class Scoring:
    """The three steps together. The defaults are the ranker's; a benchmark varies them."""

    patch_weight: float = 1.5
    diffusion: Diffusion = field(default_factory=Diffusion)

    def similarity(self, query: Description, candidates: Sequence[Description], cosines: Vector) -> Vector:
        """Return the cosines, the highest of them raised by how well their patches agree."""
        similarity = cosines.copy()
        for place in best_places(cosines, SHORTLIST):
            similarity[place] += self.patch_weight * agreement(query[PATCHES], candidates[place][PATCHES])
        return similarity

    def spread(self, similarity: Vector, embeddings: Vector) -> Vector:
        """Diffuse among the MAX_GRAPH most similar candidates. The others stay below them."""
        scores = self.diffusion.direct_share * similarity
        if len(similarity):
            pool = best_places(similarity, MAX_GRAPH)
            scores[pool] = Neighbourhood(embeddings[pool], self.diffusion).spread(similarity[pool])
        return scores

    def score_gallery(self, queries: Sequence[Description], gallery: Sequence[Description]) -> Vector:
        embeddings = embeddings_of(gallery)
        scores = embeddings_of(queries) @ embeddings.T
        shared = Neighbourhood(embeddings, self.diffusion) if 0 < len(gallery) <= MAX_GRAPH else None
        for row, query in enumerate(queries):
            similarity = self.similarity(query, gallery, scores[row])
            scores[row] = shared.spread(similarity) if shared else self.spread(similarity, embeddings)
        return scores


def best_places(scores: Vector, count: int) -> NDArray[np.intp]:
    return np.argsort(-scores, kind="stable")[:count]
