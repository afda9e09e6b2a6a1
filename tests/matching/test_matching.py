"""The default ranker on real photographs and engravings of them: what may be called `same`, and why."""

from dataclasses import replace

import numpy as np
import pytest

from enrich.core.matches import Match, Medium
from enrich.core.subjects import Category, PictureType, Subject
from enrich.matching import (
    Depiction,
    Offer,
    Search,
    picture_type,
    rank_by_caption,
    rank_offers,
    seen_type,
    shortlist,
)
from enrich.matching.search import Proof
from enrich.pipeline.galleries import describe_fully
from enrich.research.composing import sample as photographs
from enrich.research.composing.pictures import engrave
from enrich.sources.model import Claims
from index.fusion.description import PATCHES, PRINT_PROBABILITY
from index.images import to_grey
from index.rankers import load_ranker
from index.siglip import MEANING

PALACE = Subject("Summer Palace", category=Category.BUILDING)
GALLERY = ("tower", "cat", "coffee", "face")


@pytest.fixture(scope="module")
def ranker():
    return load_ranker("semantic")


@pytest.fixture(scope="module")
def described(ranker):
    from skimage.data import astronaut

    images = {name: getattr(photographs, name.upper()).pixels() for name in GALLERY[:3]}
    images["face"] = astronaut()[:300, 80:380]
    images |= {f"old {name}": engrave(images[name], 2400) for name in ("tower", "cat")}
    images["old face"] = to_grey(images["face"])[:, ::-1]
    return {name: describe_fully(ranker, image) for name, image in images.items()}


def from_elsewhere(description):
    """As alike as before, but with its parts in another arrangement: another view, or a look-alike."""
    patches = description[PATCHES]
    shuffled = np.random.default_rng(0).permutation(patches.reshape(-1, patches.shape[2]))
    return {**description, PATCHES: shuffled.reshape(patches.shape)}


@pytest.fixture
def judge(ranker, described):
    """How one candidate is judged for an illustration."""

    def run(query, depiction, candidate, title="", claims=None):
        offer = Offer(candidate, title, claims or Claims())
        return rank_offers(ranker, Search(depiction, described[query], [offer]))[0]

    return run


@pytest.mark.parametrize("caption", ["The Cat", "Le chat domestique"])
def test_a_nameless_photograph_of_a_kind_is_the_same_in_english_and_in_french(ranker, described, caption):
    gallery = [Offer(from_elsewhere(described[name])) for name in GALLERY]
    first, *rest = rank_by_caption(ranker, described["old cat"], gallery, caption)
    assert (GALLERY[first.candidate], first.match) == ("cat", Match.SAME)
    assert {ranked.match for ranked in rest} == {Match.WEAK}
    miscaptioned = rank_by_caption(ranker, described["old cat"], gallery, "The Dog")
    assert miscaptioned[0].confidence < first.confidence


def test_a_relative_is_only_similar_whether_its_title_or_its_looks_tell(judge, described):
    def species(name):
        return Depiction(Subject(name, individual=False, category=Category.SPECIES), PictureType.SPECIMEN)

    photograph = from_elsewhere(described["cat"])
    titled = judge("old cat", species("Cat"), photograph, "Red fox", Claims(shows_subject=True))
    nameless = judge("old cat", species("Ocelot"), photograph)

    assert judge("old cat", species("Cat"), photograph, "Felis catus").match is Match.SAME
    assert (titled.match, titled.reasons[0]) == (
        Match.SIMILAR,
        "Its title or category names Red fox, and not Cat",
    )
    assert (nameless.match, nameless.reasons[-1]) == (Match.SIMILAR, "It may be a relative")


def test_another_buildings_name_outweighs_even_the_same_view(judge, described):
    judged = judge("old tower", Depiction(PALACE, PictureType.VIEW), described["tower"], "Potala Palace")
    assert (judged.match, judged.confidence < 0.1) == (Match.SIMILAR, True)


def test_an_individual_needs_a_name_or_geometry(judge, described):
    palace, elsewhere = Depiction(PALACE, PictureType.VIEW), from_elsewhere(described["tower"])

    nameless = judge("old tower", palace, elsewhere, "Winter Palace")
    titled = judge("old tower", palace, elsewhere, "The Summer Palace in May")
    attested = judge("old tower", palace, elsewhere, claims=Claims(shows_subject=True))
    same_view = judge("old tower", palace, described["tower"])

    assert (nameless.match, nameless.reasons[-1]) == (Match.SIMILAR, "Nothing tells it from its look-alikes")
    assert nameless.confidence <= 0.5
    assert (titled.match, titled.reasons[0]) == (Match.SAME, "Its title names Summer Palace")
    assert (attested.match, attested.reasons[0]) == (
        Match.SAME,
        "Its source says that it shows Summer Palace",
    )
    assert (same_view.match, same_view.reasons[-1]) == (Match.SAME, "Same view")


def test_a_name_proves_nothing_where_only_the_book_s_title_gave_the_subject(judge, described):
    uncaptioned = Depiction(Subject("Windsor Castle"), PictureType.VIEW, site="Windsor Castle", guessed=True)
    elsewhere = from_elsewhere(described["tower"])
    assert judge("old tower", uncaptioned, elsewhere, "Windsor Castle").match is Match.SIMILAR
    assert judge("old tower", uncaptioned, described["tower"]).match is Match.SAME


@pytest.mark.parametrize("picture", [PictureType.VIEW, PictureType.PLAN])
def test_the_right_name_on_a_photograph_of_the_cafe_is_not_enough(judge, described, picture):
    palace, filed = Depiction(PALACE, picture), Claims(shows_subject=True)
    assert judge("old tower", palace, described["coffee"], "Summer Palace", filed).match is Match.WEAK


@pytest.mark.parametrize("picture", ["plan", "map", "diagram", "cartoon"])
def test_a_drawing_gets_no_same_by_its_looks(judge, described, picture):
    cat = Depiction(Subject("Cat", individual=False), PictureType(picture), "The Cat")
    assert judge("old cat", cat, described["cat"], "Cat").match is not Match.SAME


def test_a_portrait_is_linked_by_name_and_never_by_the_face(judge, described):
    sitter = Depiction(Subject("Eileen Collins", category=Category.PERSON), PictureType.PORTRAIT)
    assert judge("old face", sitter, described["face"]).match is Match.WEAK
    assert judge("old face", sitter, described["face"], "Eileen Collins, 1999").match is Match.SAME
    assert judge("old face", sitter, described["tower"], "Eileen Collins Hall").match is Match.WEAK


def test_a_colour_reproduction_is_the_match_for_a_painting_but_an_old_plate_is_not(judge, described):
    painting = Depiction(Subject("The Tower", category=Category.WORK), PictureType.ARTWORK)
    flat = {**described["tower"], PRINT_PROBABILITY: np.ones(1)}

    reproduction = judge("old tower", painting, flat)
    plate = judge("old tower", painting, described["old tower"])

    assert (reproduction.medium, reproduction.match) == (Medium.PHOTOGRAPH, Match.SAME)
    assert (plate.medium, plate.match) == (Medium.SAME, Match.SIMILAR)


def test_within_one_site_only_the_most_alike_and_the_named_need_a_meaning(ranker, described):
    cheap = {name: {k: v for k, v in described[name].items() if k != MEANING} for name in GALLERY}
    offers = [Offer(cheap["cat"], "Summer Palace"), *[Offer(cheap["cat"])] * 9, *[Offer(cheap["tower"])] * 16]
    palace = Depiction(PALACE, PictureType.VIEW, site="Summer Palace")

    assert shortlist(Search(palace, described["old tower"], offers)) == [0, *range(10, 26)]
    assert len(shortlist(Search(replace(palace, site=""), described["old tower"], offers))) == 26


def test_pixels_tell_picture_types_apart(ranker, described):
    types = [seen_type(described[name]) for name in ("old tower", "old cat", "old face")]
    assert types == ["view", "specimen", "portrait"]


@pytest.mark.parametrize(
    ("seen", "stated", "category", "expected"),
    [
        ("view", "plan", "building", "plan"),
        ("plan", None, "building", "plan"),
        ("cartoon", "specimen", "species", "cartoon"),
        ("portrait", None, "work", "artwork"),
        ("artwork", None, "person", "portrait"),
        ("artwork", None, "building", "view"),
        ("artwork", None, "thing", "object"),
        ("view", "portrait", "person", "view"),
    ],
)
def test_caption_and_pixels_decide_the_type_together(seen, stated, category, expected):
    subjects = [Subject("Name", category=Category(category))]
    assert picture_type(PictureType(seen), stated and PictureType(stated), subjects) == expected


def test_an_illustration_with_no_subject_is_taken_for_an_individual():
    assert Depiction(None, PictureType.VIEW, "The Nave").proof is Proof.NAME_OR_GEOMETRY
