"""The rankers of Grana et al.: GOLD and the baselines."""

import pickle

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from skimage import data

from enrich.core.subjects import PictureType
from enrich.matching import Depiction, Offer, Search, rank_offers
from index.descriptors.bags import bag_of_words, colour_features, learn_codebook
from index.rankers import load_ranker
from index.vectors import cosines, sketch

NAMES = ["gold", "sift512", "sift1024", "sift4096", "rgbhist"]


@pytest.mark.parametrize("name", NAMES)
def test_another_view_of_the_picture_ranks_first(name):
    ranker = pickle.loads(pickle.dumps(load_ranker(name)))
    images = [data.coffee(), data.astronaut(), data.coffee()[20::2, 30::2], np.zeros((1, 900), np.uint8)]
    query, *candidates = map(ranker.describe, images)
    unknown = Depiction(None, PictureType.OTHER)
    matches = rank_offers(ranker, Search(unknown, query, [Offer(image) for image in candidates]))
    assert matches[0].candidate == 1
    assert [match.score for match in matches] == sorted(ranker.score_gallery([query], candidates)[0])[::-1]
    assert (matches[0].gold_score is not None) == (name == "gold")
    assert rank_offers(ranker, Search(unknown, query, [])) == []
    assert tuple(query) == ranker.descriptors
    assert query[ranker.search_descriptor].nbytes <= 8192


def test_an_unknown_ranker_is_refused_with_the_choices():
    with pytest.raises(ValueError, match=r"no ranker 'best'.*gold"):
        load_ranker("best")


def test_a_histogram_counts_each_region_of_the_pyramid():
    image = np.zeros((52, 52, 3), np.uint8)
    image[:26, :26] = (200, 30, 0)
    codebook = np.array([[255, 0, 0], [40, 40, 40]], np.uint8)
    red = np.array([1 / 4, 1, 0, 0, 0, 1 / 2, 1 / 4, 0])
    expected = np.sqrt(np.column_stack([red, 1 - red]).ravel() / 8)
    np.testing.assert_allclose(bag_of_words(image, colour_features, codebook), expected, atol=1e-6)


def test_a_codebook_finds_the_clusters():
    points = np.repeat([[10, 10, 10], [200, 50, 0]], 500, axis=0) + np.tile([[-3], [3]], (500, 1))
    assert sorted(learn_codebook(points.astype(np.float32), 2).tolist()) == [[10, 10, 10], [200, 50, 0]]


def test_too_few_points_still_fill_a_codebook():
    assert learn_codebook(np.float32([[1, 2, 3]]), 2).tolist() == [[1, 2, 3]] * 2


def test_the_sketch_keeps_cosines():
    chance = np.random.default_rng(0)
    vectors = (chance.normal(size=(6, 3)) @ chance.normal(size=(3, 67_072)) + 1).astype(np.float32)
    sketches = np.array(list(map(sketch, vectors)))
    np.testing.assert_allclose(
        cdist(sketches, sketches, "cosine"), cdist(vectors, vectors, "cosine"), atol=0.05
    )


def test_the_sketch_never_changes_since_libraries_store_it():
    assert sketch(np.arange(67_072, dtype=np.float32))[:3].tolist() == [-152038, 246298, -7936]


def test_cosines_equal_scipys_across_blocks():
    queries, gallery = np.split(np.random.default_rng(0).normal(size=(600, 8)), [3])
    np.testing.assert_allclose(cosines(queries, gallery), 1 - cdist(queries, gallery, "cosine"), atol=1e-6)
