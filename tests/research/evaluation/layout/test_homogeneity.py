import math

import numpy as np
import pytest

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.texture.clusters import ClusterMap
from enrich.research.evaluation.layout.scores import homogeneity, score_clusters, separation
from enrich.research.labels import LabelledPage

TEXT, FIGURE = Region(Kind.TEXT, Box(0, 0, 400, 200)), Region(Kind.ILLUSTRATION, Box(0, 300, 400, 500))


def scored(*bands, regions=(TEXT, FIGURE)):
    """A page of 80 rows of cells. Each band is a first row, a row after the last, and a cluster."""
    labels = np.full((80, 40), -1, np.int8)
    for top, bottom, cluster in bands:
        labels[top:bottom] = cluster
    page = LabelledPage(
        np.zeros((1, 1), np.uint8), "page", 400, 800, "book", "drawn", frozenset(Kind), regions
    )
    return score_clusters(page, ClusterMap(labels, 2, np.zeros(3, np.float32)))


def test_each_region_counts_alike_by_its_commonest_cluster_in_the_foreground():
    score = scored((0, 12, 0), (12, 16, 1), (30, 80, 1))
    assert homogeneity([score]) == pytest.approx((12 / 16 + 1) / 2)
    assert separation([score]) == pytest.approx((12 / 16 + 1) / 2)


def test_one_cluster_is_perfectly_homogeneous_and_separates_nothing():
    score = scored((0, 10, 0), (10, 60, 1)).as_one_cluster()
    assert (score.count, homogeneity([score]), separation([score])) == (1, 1, 0.5)


def test_a_figure_in_two_clusters_of_its_own_is_separate_but_not_homogeneous():
    score = scored((0, 20, 0), (30, 55, 1), (55, 80, 2))
    assert (homogeneity([score]), separation([score])) == (0.75, 1)


def test_a_page_with_nothing_to_measure_is_no_success():
    scores = [scored(), scored((0, 80, 0), regions=())]
    assert math.isnan(homogeneity(scores))
    assert math.isnan(separation(scores))
