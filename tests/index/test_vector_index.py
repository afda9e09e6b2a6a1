import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from index.vector_index import VectorIndex

SHORT, LONG = 24, 800  # stored as half floats, and as bytes


def clustered(count, dimensions):
    """Unit vectors in groups of 50. Later groups are unlike the first, as later books are."""
    chance = np.random.default_rng(0)
    centres = chance.normal(size=(count // 50, dimensions)).repeat(50, axis=0)
    vectors = centres + 0.7 * chance.normal(size=centres.shape)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def filled(vectors, exact_limit):
    index = VectorIndex(vectors.shape[1], exact_limit)
    for start in range(0, len(vectors), 100):
        index.add(range(start, start + 100), vectors[start : start + 100])
    return index


@pytest.fixture(params=[10_000, 100], ids=["exact", "compressed"])
def index(request):
    return filled(clustered(300, SHORT), request.param)


def test_a_small_index_gives_exact_cosines():
    vectors = clustered(300, SHORT)
    index = filled(vectors * np.arange(1, 301)[:, None], exact_limit=300)
    ids, scores = zip(*index.search(3 * vectors[7], 20), strict=True)
    assert not index.compressed
    assert list(ids) == list(np.argsort(-vectors @ vectors[7])[:20])
    np.testing.assert_allclose(scores, vectors[list(ids)] @ vectors[7], atol=1e-5)


@pytest.mark.parametrize("dimensions", [SHORT, LONG])
def test_a_growing_index_compresses_itself_and_still_finds_the_nearest(dimensions):
    vectors = clustered(3000, dimensions)
    index = filled(vectors, exact_limit=600)
    found = [
        np.isin(np.argsort(-vectors @ query)[:10], [i for i, _ in index.search(query, 10)])
        for query in vectors[::60]
    ]
    assert index.compressed
    assert len(index) == 3000
    assert np.mean(found) >= 0.95


def test_gold_and_a_backbone_vector_take_under_6_kb_together():
    indexes = [filled(clustered(1500, dimensions), exact_limit=100) for dimensions in (4096, 384)]
    assert sum(len(index.to_bytes()) for index in indexes) / 1500 < 6000


def test_asking_for_more_than_there_is_gives_no_padding(index):
    assert sorted(i for i, _ in index.search(np.ones(SHORT), 10**9)) == list(range(300))
    assert index.search(np.ones(SHORT), 0) == VectorIndex(SHORT).search(np.ones(SHORT), 5) == []


def test_removed_vectors_are_gone(index):
    index.remove([*range(1, 300), 12345])
    assert [i for i, _ in index.search(np.ones(SHORT), 10)] == [0]


def test_adding_an_id_again_replaces_its_vector(index):
    index.add([5], [np.ones(SHORT)])
    assert len(index) == 300
    assert index.search(np.ones(SHORT), 1) == [(5, pytest.approx(1, abs=1e-3))]


def test_an_index_read_back_answers_alike_and_can_grow(index):
    copy = VectorIndex.from_bytes(index.to_bytes())
    assert copy.search(np.ones(SHORT), 3) == index.search(np.ones(SHORT), 3)
    copy.add([2**40], [np.ones(SHORT)])
    assert copy.search(np.ones(SHORT), 1)[0][0] == 2**40


@given(st.data())
def test_any_cut_or_changed_byte_is_noticed(draws):
    data = filled(clustered(100, 4), 1000).to_bytes()
    place = draws.draw(st.integers(0, len(data) - 1))
    for damaged in (data[:place], data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]):
        with pytest.raises(ValueError, match="damaged"):
            VectorIndex.from_bytes(damaged)


@pytest.mark.parametrize(
    ("ids", "vectors"),
    [([1], [[1, 2, 3]]), ([1], [[np.nan, 0]]), ([1, 1], np.eye(2)), ([-1], [[1, 0]]), ([1], np.eye(2))],
)
def test_wrong_vectors_or_ids_are_refused(ids, vectors):
    with pytest.raises(ValueError, match="vector"):
        VectorIndex(2).add(ids, vectors)
