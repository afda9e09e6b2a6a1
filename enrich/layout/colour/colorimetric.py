"""Which of the quantised colours are paper, and which are shades of one ink."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from enrich.layout.colour.octree import Lab

WHITE = (100, 0, 0)
PAPER_WEIGHTS = (1, 1.6, 0.6)  # paper yellows with age, but turns neither red nor green
PAPER_DISTANCE = 22
INK_WEIGHTS = (0.2, 1.2, 0.6)  # a thin stroke is lighter and yellower than a thick one of the same ink
MIN_THRESHOLD = 15  # the distances among a page's greys alone hardly vary


def is_background(colours: Lab) -> NDArray[np.bool_]:
    """For colours of a page whose paper has been made white."""
    return np.linalg.norm((colours - WHITE) * PAPER_WEIGHTS, axis=1) < PAPER_DISTANCE


def merge_colours(colours: Lab) -> list[list[int]]:
    """The rows of each cluster. Two merge while both their nearest colours and their centroids are close."""
    points = colours * INK_WEIGHTS
    distances = cdist(points, points)
    clusters = [[row] for row in range(len(points))]
    while len(clusters) > 1:
        between = [(distances[a][:, b].ravel(), a, b) for a, b in combinations(clusters, 2)]
        threshold = max(MIN_THRESHOLD, np.concatenate([pair[0] for pair in between]).std())
        for apart, a, b in sorted(between, key=lambda pair: pair[0].min()):
            if max(apart.min(), np.linalg.norm(points[a].mean(axis=0) - points[b].mean(axis=0))) < threshold:
                clusters.remove(b)
                a += b
                break
        else:
            break
    return clusters
