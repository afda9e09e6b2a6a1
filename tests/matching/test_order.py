"""The fused ranker's reasoning, on made-up descriptions whose geometry is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.core.matches import Match, Verdict
from enrich.core.subjects import PictureType, Subject
from enrich.matching import Depiction, Offer, Reviewed, Search, rank_offers, reorder
from enrich.sources.model import Claims
from index.backbone import WIDTH
from index.fusion import scoring
from index.fusion.copies import FINGERPRINT, take_fingerprint
from index.fusion.description import EMBEDDING, PATCHES, PRINT_PROBABILITY
from index.fusion.scoring import Scoring, agreement
from index.rankers import load_ranker
from index.rankers.paper import GOLD
from index.vectors import unit


def patches(seed, rows=14, columns=20):
    return np.rint(127 * unit(np.random.default_rng(seed).normal(size=(rows, columns, 48)))).astype(np.int8)


def image(seed, *leading, print_probability=0.0):
    """Its embedding starts with these values, and is filled up to length 1 along an axis of its own."""
    embedding = np.zeros(WIDTH, np.float32)
    embedding[: len(leading)] = leading
    embedding[10 + seed] = np.sqrt(1 - embedding @ embedding)
    noise = np.random.default_rng(seed).integers(0, 256, (8, 48), np.uint8)
    return {
        EMBEDDING: embedding,
        GOLD: embedding,
        PATCHES: patches(seed),
        PRINT_PROBABILITY: np.array([print_probability]),
        FINGERPRINT: take_fingerprint(noise),
    }


MINSTER = Depiction(Subject("York Minster"), PictureType.VIEW)
QUERY = image(0, 1, print_probability=1.0)
# Two buildings of four photographs each. The first looks a little more like the query.
BUILDINGS = [image(n, 0.5, 0.7) for n in range(1, 5)] + [image(n, 0.45, 0, 0.7) for n in range(5, 9)]


def rank(candidates, evidence=None):
    """`evidence` has the title and claims of some candidates, by position."""
    offers = [Offer(image, *(evidence or {}).get(place, ())) for place, image in enumerate(candidates)]
    return rank_offers(load_ranker("fused"), Search(MINSTER, QUERY, offers))


def order(candidates, evidence=None):
    return [ranked.candidate for ranked in rank(candidates, evidence)]


def order_after(verdicts):
    scores = [ranked.score for ranked in sorted(rank(BUILDINGS), key=lambda ranked: ranked.candidate)]
    given = [verdicts.get(place, Verdict.NONE) for place in range(len(BUILDINGS))]
    return np.argsort(np.negative(reorder(list(map(Reviewed, BUILDINGS, scores, given))).scores)).tolist()


def test_agreement_is_the_share_of_patches_that_moved_together():
    grid = patches(1)
    shifted = np.hstack([patches(2, columns=5), grid[:, :15]])
    assert agreement(grid, grid) == pytest.approx(1, abs=0.01)
    assert agreement(grid, shifted) == pytest.approx(0.75, abs=0.01)


def test_the_same_patches_in_another_arrangement_do_not_agree():
    grid = patches(1)
    shuffled = np.random.default_rng(0).permutation(grid.reshape(-1, 48)).reshape(grid.shape)
    assert agreement(grid, shuffled) < 0.1


def test_agreeing_patches_settle_a_close_call():
    same_view = {**image(2, 0.5), PATCHES: QUERY[PATCHES]}
    assert order([image(1, 0.55), same_view]) == [1, 0]


def test_a_photograph_unlike_the_query_is_found_through_its_neighbours():
    front, side, back = image(1, 0.6, 0.6), image(2, 0.2, 0.7, 0.5), image(3, 0, 0.4, 0.8)
    strangers = [image(n, 0.25, 0, 0, 0.8) for n in (4, 5, 6)]
    assert order([*strangers, back, side, front])[:3] == [5, 4, 3]


def test_the_most_alike_stays_first_however_many_others_agree():
    assert order([*BUILDINGS, image(9, 0.56)])[0] == 8


def test_a_query_is_judged_by_itself():
    alone = Scoring().score_gallery([QUERY], BUILDINGS)
    assert Scoring().score_gallery([BUILDINGS[7], QUERY], BUILDINGS)[1] == pytest.approx(alone[0], abs=1e-6)


def test_a_gallery_too_large_for_one_graph_keeps_its_best_on_top(monkeypatch):
    monkeypatch.setattr(scoring, "MAX_GRAPH", 4)
    (scores,) = Scoring().score_gallery([QUERY], BUILDINGS[::-1])
    assert set(np.argsort(-scores)[:4]) == {4, 5, 6, 7}


def test_nothing_can_be_scored_against_nothing():
    assert Scoring().score_gallery([QUERY], []).shape == (1, 0)
    assert Scoring().score_gallery([], BUILDINGS).shape == (0, 8)


@pytest.mark.parametrize("said", [("York Minster",), ("", Claims(shows_subject=True))])
def test_a_name_settles_a_close_call_but_no_clear_one(said):
    assert order([image(1, 0.5), image(2, 0.45)], {1: said}) == [1, 0]
    assert order([image(1, 0.7), image(2, 0.1)], {1: said}) == [0, 1]


def test_approving_a_photograph_lifts_those_like_it():
    assert set(order_after({})[:4]) == {0, 1, 2, 3}
    first, *rest = order_after({7: Verdict.APPROVED, 0: Verdict.REJECTED})
    assert (first, set(rest[:3]), rest[-1]) == (7, {4, 5, 6}, 0)


def test_a_photograph_that_is_only_alike_lifts_no_other():
    first, *rest = order_after({7: Verdict.ONLY_ALIKE})
    assert (first, set(rest[:4])) == (7, {0, 1, 2, 3})


def test_prints_do_not_choose_among_photographs():
    prints = [image(n, 0.8, 0, 0.55, print_probability=1.0) for n in (9, 10, 11)]
    assert order(BUILDINGS + prints)[:8] == order(BUILDINGS)


coordinates = st.floats(-0.7, 0.7)
claims = st.builds(Claims, shows_subject=st.booleans(), distance=st.none() | st.floats(0, 1000))
evidences = st.tuples(st.sampled_from(["", "York Minster", "Ripon Cathedral"]), claims)


@given(st.lists(st.tuples(coordinates, coordinates, st.floats(0, 1), evidences), max_size=6))
def test_every_candidate_is_ranked_once_by_falling_score(drawn):
    candidates = [image(n, x, y, print_probability=chance) for n, (x, y, chance, _) in enumerate(drawn, 1)]
    evidence = {place: each[3] for place, each in enumerate(drawn)}
    matches = rank(candidates, evidence)
    assert sorted(match.candidate for match in matches) == list(range(len(drawn)))
    assert [match.score for match in matches] == sorted((match.score for match in matches), reverse=True)
    assert all(0 <= match.confidence <= 1 for match in matches)
    assert all(match.match is not Match.SAME and match.reasons for match in matches)
