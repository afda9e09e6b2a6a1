"""Clustering a book's textures: how many there are, by consensus, and which, by Ward's criterion.

Seen through the two large windows, type has three traits that pictures lack: its rose points along the
lines, the rose is narrow, and its strokes are taller than they are wide.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage, ward
from scipy.spatial.distance import cdist

from enrich.layout.texture.features import (
    ANGLE,
    STROKE_HEIGHT,
    STROKE_WIDTH,
    VARIANCE,
    Floats,
    PageTexture,
    average_nearby,
    in_own_units,
)
from index.images import Pixels, to_rgb

COUNTS = range(2, 7)  # of clusters that are tried
POINTS = 120
RUNS = 8
RESAMPLED = 0.8  # of the points, in each run


Points = NDArray[np.floating]
Labels = NDArray[np.intp]

SAMPLE = 1000  # cells of the book
MIN_SAMPLE = 40  # fewer are specks, and have no texture
BRANCHES = 24  # of the hierarchy, whose centres stand in for the sample
VOTERS = 21  # cells across the square that settles a cell's cluster
MIN_REACH = 3.0  # in the features' units


BACKGROUND = -1
COOL = ((86, 180, 233), (0, 158, 115), (120, 120, 255), (120, 200, 200))  # for text
WARM = ((230, 159, 0), (204, 121, 167), (240, 228, 66), (255, 110, 90))  # for pictures
TINT = 0.45


LARGE_WINDOWS = slice(2, None)
# Each trait in plain type, and in a picture.
DEGREES_FROM_LEVEL = (5, 45)
ROSE_VARIANCE = (0.035, 0.065)
OCTAVES_TALLER = (0.8, 0.0)


Clustering = Callable[[Points, Sequence[int]], list[Labels]]

MAX_ROUNDS = 20


def choose_count(points: Points, chance: np.random.Generator) -> int:
    """The number of clusters that most enlarges the area under the merged consensus's distribution."""
    points = chance.permutation(points)[:POINTS]
    areas = np.array([area_under_distribution(matrix) for matrix in merged_consensus(points, chance)])
    before = np.concatenate([[0], areas[:-1]])
    return COUNTS[int(((areas - before) / np.where(before > 0, before, 1)).argmax())]


def merged_consensus(points: Points, chance: np.random.Generator) -> Points:
    """For each count, how often two points share a cluster when both are drawn. NaN if they never were."""
    clusterings, weights = zip(*CLUSTERINGS.values(), strict=True)
    drawn = np.zeros((len(points), len(points)))
    together = np.zeros((len(COUNTS), *drawn.shape))
    for _ in range(RUNS):
        taken = chance.permutation(len(points))[: round(RESAMPLED * len(points))]
        labels = np.array([clustering(points[taken], COUNTS) for clustering in clusterings])
        drawn[taken[:, None], taken] += 1
        together[:, taken[:, None], taken] += np.average(
            labels[..., None] == labels[..., None, :], 0, weights
        )
    return together / np.where(drawn > 0, drawn, np.nan)


def area_under_distribution(consensus: Points) -> float:
    """The area under the cumulative distribution of values from 0 to 1 is one minus their mean."""
    return 1 - float(np.nanmean(consensus[np.triu_indices(len(consensus), 1)]))


def agglomerate(points: Points, counts: Sequence[int], criterion: str) -> list[Labels]:
    tree = linkage(points, criterion)
    return [fcluster(tree, count, "maxclust").astype(np.intp) - 1 for count in counts]


def diana(points: Points, counts: Sequence[int]) -> list[Labels]:
    """Divisive analysis: again and again, a splinter group leaves the widest cluster."""
    distances, steps = cdist(points, points), [np.zeros(len(points), np.intp)]
    for new in range(1, max(counts)):
        labels = steps[-1].copy()
        widest = labels[(distances * (labels[:, None] == labels)).max(axis=1).argmax()]
        members = np.flatnonzero(labels == widest)
        labels[members[_splinter(distances[np.ix_(members, members)])]] = new
        steps.append(labels)
    return [steps[count - 1] for count in counts]


def _splinter(distances: Points) -> NDArray[np.bool_]:
    """The most distant member leaves first, and all follow who are nearer to those that left."""
    left, to_all, to_left = (
        np.zeros(len(distances), np.bool_),
        distances.sum(axis=1),
        np.zeros(len(distances)),
    )
    for gone in range(len(distances) - 1):
        pull = (to_all - to_left) / (len(distances) - gone - 1) - to_left / max(gone, 1)
        pull[left] = 0
        if pull[next_ := pull.argmax()] <= 0:
            break
        left[next_] = True
        to_left += distances[next_]
    return left


def pam(points: Points, counts: Sequence[int]) -> list[Labels]:
    """Partitioning around medoids: chosen greedily, then swapped for as long as that pays."""
    distances = cdist(points, points)
    medoids: list[int] = []
    for _ in range(max(counts)):
        medoids.append(_best_addition(distances, medoids))
    return [distances[_swapped(distances, medoids[:count])].argmin(axis=0) for count in counts]


def _best_addition(distances: Points, medoids: list[int]) -> int:
    nearest = distances[medoids].min(axis=0, initial=np.inf)
    return int(np.minimum(distances, nearest).sum(axis=1).argmin())


def _swapped(distances: Points, medoids: list[int]) -> list[int]:
    for _ in range(MAX_ROUNDS):
        before = medoids
        for _ in before:
            medoids = [*medoids[1:], _best_addition(distances, medoids[1:])]
        if medoids == before:
            break
    return medoids


def k_means(points: Points, counts: Sequence[int]) -> list[Labels]:
    """Lloyd's rounds from the first points, so the caller's order is the random start."""
    return [_lloyd(points, points[:count]) for count in counts]


def _lloyd(points: Points, centres: Points) -> Labels:
    labels = np.full(len(points), -1)
    for _ in range(MAX_ROUNDS):
        before, labels = labels, cdist(points, centres).argmin(axis=1)
        if (labels == before).all():
            break
        members = labels == np.unique(labels)[:, None]
        centres = members @ points / members.sum(axis=1)[:, None]
    return labels


# Each with its weight in the consensus. The first two spend clusters on outliers, and so count half.
CLUSTERINGS: dict[str, tuple[Clustering, float]] = {
    "agnes": (partial(agglomerate, criterion="average"), 0.5),
    "diana": (diana, 0.5),
    "pam": (pam, 1),
    "k-means": (k_means, 1),
    "hac": (partial(agglomerate, criterion="ward"), 1),
}


@dataclass(frozen=True)
class Textures:
    """What is kept of a book. A cell joins the cluster of the nearest branch."""

    centres: Floats
    clusters: NDArray[np.intp]  # of each branch, from 0
    reach: float  # further than this from every branch lies a texture that the sample did not show

    @classmethod
    def of(cls, pages: Sequence[PageTexture]) -> Self | None:
        """None if the pages are blank."""
        if sum(len(page.features) for page in pages) < MIN_SAMPLE:
            return None
        chance = np.random.default_rng(0)
        sample = chance.permutation(np.concatenate([page.features for page in pages]))[:SAMPLE]
        tree = ward(sample)
        clusters = fcluster(tree, choose_count(sample, chance), "maxclust") - 1
        branches = fcluster(tree, BRANCHES, "maxclust")
        members = branches == np.unique(branches)[:, None]
        centres = (members @ sample / members.sum(axis=1)[:, None]).astype(np.float32)
        reach = max(MIN_REACH, cdist(sample, centres).min(axis=1).max())
        return cls(centres, clusters[members.argmax(axis=1)].astype(np.intp), float(reach))

    @property
    def count(self) -> int:
        return int(self.clusters.max()) + 1

    def label(self, page: PageTexture) -> NDArray[np.intp]:
        """The cluster of each foreground cell. Strangers to the book have the number `count`."""
        distances = cdist(page.features, self.centres)
        is_known = distances.min(axis=1) <= self.reach
        nearest = np.where(is_known, self.clusters[distances.argmin(axis=1)], self.count)
        ballots = np.eye(self.count + 1, dtype=np.float32)[nearest]
        return average_nearby(ballots, page.foreground, VOTERS).argmax(axis=1)


@dataclass(frozen=True)
class ClusterMap:
    labels: NDArray[np.int8]  # by cells, which cover the page evenly
    count: int  # of the book's clusters
    votes: Floats  # for each label on this page, from -1 for text to 1 for illustration


def map_clusters(page: PageTexture, textures: Textures | None) -> ClusterMap:
    labels = np.full(page.foreground.shape, BACKGROUND, np.int8)
    if textures is None:
        return ClusterMap(labels, 0, np.zeros(0, np.float32))
    labels[page.foreground] = own = textures.label(page)
    votes = np.zeros(textures.count + 1, np.float32)
    for cluster in np.unique(own):
        votes[cluster] = likeness_to_picture(page.features[own == cluster])
    return ClusterMap(labels, textures.count, votes)


def spread(clusters: ClusterMap, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """An image of this shape that holds each cluster's value. The last value is the background's."""
    return cv2.resize(values[clusters.labels], (shape[1], shape[0]), interpolation=cv2.INTER_NEAREST_EXACT)


def paint_clusters(pixels: Pixels, clusters: ClusterMap) -> Pixels:
    """Text in cool tints and illustrations in warm ones. The background stays as it is."""
    tints = [(WARM if vote > 0 else COOL)[label % len(WARM)] for label, vote in enumerate(clusters.votes)]
    tinted = spread(clusters, np.array([*tints, (0, 0, 0)], np.uint8), pixels.shape)
    page = to_rgb(pixels)
    blend = cv2.addWeighted(page, 1 - TINT, tinted, TINT, 0)
    return np.where(tinted.any(axis=2, keepdims=True), blend, page).astype(np.uint8)


def likeness_to_picture(features: Floats) -> float:
    """From -1 where these cells are plainly type to 1 where they are plainly a picture."""
    mean = in_own_units(features)[:, LARGE_WINDOWS].mean(axis=(0, 1))
    traits = (
        (mean[ANGLE], DEGREES_FROM_LEVEL),
        (mean[VARIANCE], ROSE_VARIANCE),
        (mean[STROKE_HEIGHT] - mean[STROKE_WIDTH], OCTAVES_TALLER),
    )
    way = np.mean([(value - text) / (picture - text) for value, (text, picture) in traits])
    return float(np.clip(2 * way - 1, -1, 1))
