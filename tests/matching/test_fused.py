"""The rankers on the backbone, with real photographs and engravings made from them."""

import pickle

import cv2
import numpy as np
import pytest

from enrich.core.jpeg import decode_jpeg, encode_jpeg
from enrich.core.matches import Match, Medium, Verdict
from enrich.core.subjects import PictureType
from enrich.matching import Depiction, Offer, Reviewed, Search, rank_offers, reorder
from enrich.pages import decode_image, image_files
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from index.backbone import Backbone
from index.errors import ModelUnavailableError
from index.rankers import load_ranker

SUBJECTS = {"tower": photographs.TOWER, "cat": photographs.CAT, "coffee": photographs.COFFEE}


def rank_nameless(ranker, query, images):
    offers = [Offer(image) for image in images]
    return rank_offers(ranker, Search(Depiction(None, PictureType.OTHER), query, offers))


@pytest.fixture(scope="module")
def fused():
    return load_ranker("fused")


@pytest.fixture(scope="module")
def described(fused):
    images = {name: photograph.pixels() for name, photograph in SUBJECTS.items()}
    images |= {f"engraved {name}": engrave(image) for name, image in images.items()}
    tower, engraving = images["tower"], images["engraved tower"]
    paper = np.array([0.98, 0.92, 0.78])
    page = cv2.copyMakeBorder(engraving, 90, 140, 70, 70, cv2.BORDER_CONSTANT, value=255)
    images |= {
        "small tower": decode_jpeg(encode_jpeg(tower, 300).data),
        "cropped tower": tower[30:380, 40:520],
        "yellowed page": (page[..., None] * paper).astype(np.uint8),
    }
    return {name: fused.describe(image) for name, image in images.items()}


@pytest.fixture
def rank(fused, described):
    """Matches by name, best first."""

    def run(query, *names):
        matches = rank_nameless(fused, described[query], [described[name] for name in names])
        return {names[match.candidate]: match for match in matches}

    return run


@pytest.mark.parametrize("name", ["dino", "fused"])
def test_each_engraving_finds_its_photograph(name):
    ranker = load_ranker(name)
    images = [photograph.pixels() for photograph in SUBJECTS.values()]
    scores = ranker.score_gallery(
        [ranker.describe(engrave(image)) for image in images], [ranker.describe(image) for image in images]
    )
    assert scores.argmax(axis=1).tolist() == [0, 1, 2]


@pytest.mark.parametrize("name", ["dino", "fused"])
def test_a_ranker_without_its_model_fails_when_it_is_made(name, tmp_path):
    with pytest.raises(ModelUnavailableError):
        load_ranker(name, tmp_path)


@pytest.mark.parametrize("name", ["dino", "fused"])
def test_a_used_ranker_is_small_enough_to_send_with_every_task(name):
    ranker = load_ranker(name)
    ranker.describe(photographs.CAT.pixels())
    assert len(pickle.dumps(ranker)) < 1000


@pytest.mark.parametrize("shape", [(1, 1), (2, 5000), (5000, 2, 3), (400, 400, 3)])
def test_a_blank_image_of_any_shape_is_described_and_ranked(fused, described, shape):
    blank = fused.describe(np.full(shape, 255, np.uint8))
    matches = rank_nameless(fused, blank, [described["cat"], blank])
    assert np.isfinite([(match.score, match.confidence, match.gold_score) for match in matches]).all()


def test_a_description_is_small_and_holds_a_unit_vector_to_search_by(fused, described):
    description = described["tower"]
    assert tuple(description) == fused.descriptors
    assert sum(array.nbytes for array in description.values()) < 31_000
    assert np.linalg.norm(description[fused.search_descriptor]) == pytest.approx(1, abs=1e-3)


def test_ranking_does_not_run_the_backbone(rank, monkeypatch):
    monkeypatch.delattr(Backbone, "layers")
    assert list(rank("engraved cat", "tower", "cat")) == ["cat", "tower"]


def test_photographs_come_before_prints_and_the_illustration_itself_comes_last(rank):
    matches = rank("engraved tower", "yellowed page", "engraved cat", "coffee", "tower")
    assert [(name, match.medium) for name, match in matches.items()] == [
        ("tower", Medium.PHOTOGRAPH),
        ("coffee", Medium.PHOTOGRAPH),
        ("engraved cat", Medium.PRINT),
        ("yellowed page", Medium.SAME),
    ]


def test_resized_and_cropped_copies_point_to_the_best_placed(rank):
    matches = rank("engraved tower", "small tower", "cat", "tower", "cropped tower")
    first, *copies, cat = matches.values()
    assert [match.copy_of for match in copies] == [first.candidate] * 2
    assert first.copy_of is cat.copy_of is None


def test_a_verdict_reaches_the_copies_of_its_photograph(described):
    candidates = [described[name] for name in ("cat", "small tower", "tower", "cropped tower")]
    verdicts = [Verdict.NONE, Verdict.NONE, Verdict.REJECTED, Verdict.NONE]
    links = [Reviewed(image, 0.5, verdict) for image, verdict in zip(candidates, verdicts, strict=True)]
    assert reorder(links).hidden == {1, 3}


def test_only_the_right_subject_is_fit_to_show(rank):
    matches = rank("engraved tower", "cat", "tower", "coffee")
    assert [name for name, match in matches.items() if match.match is Match.SIMILAR] == ["tower"]


def test_the_best_of_a_bad_lot_is_still_weak(rank):
    alone, in_company = rank("engraved tower", "cat")["cat"], rank("engraved tower", "cat", "tower")["cat"]
    assert alone.match is Match.WEAK
    assert alone.confidence == pytest.approx(in_company.confidence, abs=1e-5)


def test_the_gold_score_is_the_gold_ranker_s(rank):
    gold, cat = load_ranker("gold"), photographs.CAT.pixels()
    ((expected,),) = gold.score_gallery([gold.describe(engrave(cat))], [gold.describe(cat)])
    assert rank("engraved cat", "tower", "cat")["cat"].gold_score == pytest.approx(expected, abs=1e-4)


def test_real_plates_find_their_own_buildings_and_no_others(fused, data):
    def describe(role, label, count):
        paths = image_files(data / "retrieval" / "landmarks" / role / label)[:count]
        return [fused.describe(decode_image(path.read_bytes(), path.name, 640)) for path in paths]

    labels = ["colosseum", "cologne_cathedral", "giza_pyramids"]
    gallery = [image for label in labels for image in describe("gallery", label, 4)]
    for number, label in enumerate(labels):
        matches = rank_nameless(fused, *describe("queries", label, 1), gallery)
        assert {match.candidate // 4 for match in matches[:4]} == {number}
        assert {match.candidate // 4 for match in matches if match.match is Match.SIMILAR} == {number}
