"""The baselines of Grana et al. (2016): histograms of SIFT words or colours, on GOLD's grid and pyramid."""

from collections.abc import Callable, Iterator

import faiss
import numpy as np
from numpy.typing import NDArray

from index.descriptors.pyramid import CELLS, REGIONS, Tile, tiles
from index.images import Pixels, Vector, to_grey, to_rgb
from index.vectors import power_normalise

Features = Callable[[Pixels], Iterator[tuple[Tile, Vector]]]  # from 0 to 255, a row for each grid point
Codebook = NDArray[np.uint8]

SIFT_SCALE = 512  # the usual factor from unit SIFT to bytes
ITERATIONS = 10  # of k-means


def sift_features(image: Pixels) -> Iterator[tuple[Tile, Vector]]:
    from index.descriptors.sift import dense_sift  # it brings Numba, which only describing needs

    for tile, sift in dense_sift(to_grey(image)):
        yield tile, np.minimum(sift * SIFT_SCALE, 255)


def colour_features(image: Pixels) -> Iterator[tuple[Tile, Vector]]:
    rgb = to_rgb(image)
    for tile in tiles(*image.shape[:2]):
        yield tile, rgb[np.ix_(tile.rows, tile.columns)].reshape(-1, 3).astype(np.float32)


def bag_of_words(image: Pixels, features: Features, codebook: Codebook) -> Vector:
    """For each pyramid region, the share of its points that lies nearest to each word."""
    words = codebook.astype(np.float32)
    half_norms = np.square(words).sum(axis=1) / 2
    cells = np.zeros((CELLS, len(words)))
    for tile, points in features(image):
        nearness = points @ words.T
        nearness -= half_norms  # now it falls as the distance grows
        cells[tile.cell] += np.bincount(nearness.argmax(axis=1), minlength=len(words))
    counts = np.stack([cells[region].sum(axis=0) for region in REGIONS])
    return power_normalise((counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)).ravel())


def sample_points(image: Pixels, features: Features, count: int) -> Vector:
    points = np.concatenate([points for _, points in features(image)])
    return points[np.random.default_rng(0).permutation(len(points))[:count]]


def learn_codebook(points: Vector, size: int) -> Codebook:
    """k-means. With fewer points than words, the points are the words."""
    if len(points) > size:
        kmeans = faiss.Kmeans(points.shape[1], size, niter=ITERATIONS, min_points_per_centroid=1)
        kmeans.train(points)
        points = np.asarray(kmeans.centroids)
    return np.resize(points, (size, points.shape[1])).round().clip(0, 255).astype(np.uint8)
