"""The second clustering: how many textures a book has, by merged consensus."""

import numpy as np

from enrich.layout.texture.partitions import CLUSTERINGS, Points

COUNTS = range(2, 7)  # of clusters that are tried
POINTS = 120
RUNS = 8
RESAMPLED = 0.8  # of the points, in each run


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
