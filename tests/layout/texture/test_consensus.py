from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from enrich.layout.texture.clusters import CLUSTERINGS, area_under_distribution, choose_count, diana, pam


def blobs(count, each=30):
    truth = np.tile(np.arange(count), each)
    return 12 * np.eye(count)[truth] + np.random.default_rng(1).normal(size=(len(truth), count)), truth


@pytest.mark.parametrize("name", CLUSTERINGS)
def test_each_clustering_finds_plain_blobs(name):
    points, truth = blobs(3)
    two, three = CLUSTERINGS[name][0](points, [2, 3])
    assert (len(set(two)), adjusted_rand_score(truth, three)) == (2, 1)


def test_diana_splits_the_widest_cluster_and_not_the_largest():
    points = np.array([[0.0], [1], [2], [3], [4], [100], [120]])
    assert adjusted_rand_score(diana(points, [3])[0], [0, 0, 0, 0, 0, 1, 2]) == 1


def test_pam_finds_the_best_of_all_pairs_of_medoids():
    points = np.array([[0.0], [1], [2], [5], [7.5], [9], [10], [11]])
    distances = cdist(points, points)
    best = min(combinations(range(8), 2), key=lambda pair: distances[list(pair)].min(axis=0).sum())
    assert adjusted_rand_score(pam(points, [2])[0], distances[list(best)].argmin(axis=0)) == 1


def test_consensus_counts_two_blobs_and_a_small_third():
    points, chance = blobs(2, 50)[0], np.random.default_rng(0)
    assert choose_count(points, chance) == 2
    assert choose_count(np.vstack([points, 50 + chance.normal(size=(15, 2))]), chance) == 3


def test_points_that_are_all_alike_break_nothing():
    assert choose_count(np.ones((50, 20)), np.random.default_rng(0)) == 2


def test_the_area_is_that_under_the_cumulative_distribution():
    consensus = np.random.default_rng(0).random((20, 20))
    values = consensus[np.triu_indices(20, 1)]
    area = np.mean([(values <= level).mean() for level in np.linspace(0, 1, 2001)])
    assert area_under_distribution(consensus) == pytest.approx(area, abs=1e-3)
