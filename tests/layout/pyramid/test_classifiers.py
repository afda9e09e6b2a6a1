import numpy as np
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier

from enrich.layout.pyramid import Samples, k_means, naive_bayes, nearest_neighbours

RANDOM = np.random.default_rng(0)
NON_TEXT = np.arange(600) < 200
SPREAD = RANDOM.normal(0, 3, (600, 3)) @ [[1, 0.8, 0], [0, 1, 0.5], [0, 0, 1]]  # with correlated axes
POINTS = np.where(NON_TEXT[:, None], 2 * SPREAD + 9, SPREAD)
SAMPLES = Samples(np.zeros(3), np.eye(3), POINTS, NON_TEXT)
FRESH = np.linspace(POINTS[~NON_TEXT].mean(axis=0), POINTS[NON_TEXT].mean(axis=0), 100)
AREAS = np.ones(100, np.int32)


def test_neighbours_vote_as_in_scikit_learn():
    expected = KNeighborsClassifier(5).fit(POINTS, NON_TEXT).predict_proba(FRESH)[:, 1]
    np.testing.assert_allclose(nearest_neighbours(FRESH, AREAS, SAMPLES), expected, atol=1e-6)


def test_bayes_gives_the_gaussian_posterior_and_rejects_what_is_in_doubt():
    expected = QuadraticDiscriminantAnalysis().fit(POINTS, NON_TEXT).predict_proba(FRESH)[:, 1]
    chances, doubt = naive_bayes(FRESH, AREAS, SAMPLES), np.abs(expected - 0.5)
    assert (doubt < 0.15).any()
    assert np.isnan(chances[doubt < 0.15]).all()
    np.testing.assert_allclose(chances[doubt > 0.25], expected[doubt > 0.25], atol=0.03)


def test_k_means_calls_the_cluster_with_more_regions_text_however_small_they_are():
    points = np.array([[0.0], [0.1], [0.2], [9.0]])
    assert k_means(points, np.array([1, 1, 1, 500]), SAMPLES).tolist() == [0, 0, 0, 1]
