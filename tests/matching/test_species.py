"""What a title says of a species: that it is the subject, that it is another, or nothing."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.core.subjects import Category, PictureType, Subject
from enrich.matching import Depiction
from enrich.matching.model import shipped_model
from enrich.matching.species import tree
from enrich.sources.model import Claims


def evidence(name, title, **claims):
    common, _, latin = name.partition(", ")
    subject = Subject(common, individual=False, category=Category.SPECIES, latin=latin or None)
    return Depiction(subject, PictureType.SPECIMEN).evidence(title, Claims(**claims))


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("Ounce, Felis uncia", "Snow leopard at the zoo"),
        ("The Ounce", "Panthera uncia"),
        ("Lion, Felis leo", "Panthera leo 03"),
        ("Robin, Erythacus rubecula", "Erithacus rubecula in snow"),
        ("Tiger", "Siberian tiger (Panthera tigris altaica)"),
        ("African Leopard", "Leopards"),
        ("The Owl", "Strix nebulosa"),
        ("Orang-Outang", "Orangutan with young"),
        ("Owls", "Great Grey Owl"),
        ("Leopard", "Leopard and cheetah"),
        ("Lily, Lilium", "Lilium martagon"),
        ("Steinadler", "Steinadler im Flug"),
    ],
)
def test_a_title_names_a_species_under_any_of_its_names(name, title):
    found = evidence(name, title)
    assert (found.named, found.other) == (True, None)


@pytest.mark.parametrize(
    ("name", "title", "other"),
    [
        ("Leopard", "Cheetah (Acinonyx jubatus)", "Cheetah"),
        ("Leopard", "Snow leopard", "Snow leopard"),
        ("Leopard", "Clouded leopard cub", "Clouded leopard"),
        ("Leopard", "Cheetah, a big cat", "Cheetah"),
        ("Leopard", "Jaguar", "Jaguar"),
        ("Wolf", "Red fox", "Red fox"),
        ("Pelican, Pelecanus onocrotalus", "Brown Pelican", "Brown Pelican"),
        ("Lion", "Sea lion", "Sea lion"),
        ("African Elephant", "Asian elephant", "Asian elephant"),
        ("Robin, Erythacus rubecula", "Robin (Turdus migratorius)", "Turdus migratorius"),
        ("The Owl", "Falco peregrinus", "Falco peregrinus"),
    ],
)
def test_a_title_that_names_another_species_counts_against_even_the_source(name, title, other):
    found = evidence(name, title, shows_subject=True)
    assert (found.named, found.other) == (False, other)


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("Leopard", "Kruger National Park, 2009"),
        ("Leopard", "Elephant Island"),
        ("Leopard", "Queen of the savannah"),
        ("Leopard", "Asleep in an acacia"),
        ("African Elephant", "Elephant"),
        ("Swan, Cygnus olor", "Swan"),
        ("Swan, Cygnus olor", "White swan on a lake"),
        ("Pelican, Pelecanus onocrotalus", "Young Pelican"),
        ("Cowslip", "Yellow flowers"),
        ("Land Salamander", "Fire salamander"),
    ],
)
def test_a_place_a_wider_kind_or_a_possible_synonym_is_not_against(name, title):
    assert evidence(name, title).other is None


def test_a_wider_kind_does_not_name_the_species():
    assert not evidence("Swan, Cygnus olor", "Swan").named


def test_a_category_counts_where_the_title_says_nothing():
    assert evidence("Leopard", "IMG 7", categories=("Mammals of Kenya", "Acinonyx jubatus")).other
    assert evidence("Leopard", "IMG 7", categories=("Panthera pardus", "Aepyceros melampus")).named
    assert evidence("Leopard", "Leopard with its kill", categories=("Aepyceros melampus",)).named


def test_the_model_was_trained_on_this_tree():
    taxa = [tree().taxa[row] for row in shipped_model().reference.species_rows]
    assert all(taxon.is_familiar and not (taxon.parent and taxon.parent.species) for taxon in taxa)


WORDS = ["Panthera", "leo", "sp.", "×", "owl", "St.", "Cathedral", "of", "Dom", "(", "-", "’s", "ß", "İ", "7"]
TEXTS = st.lists(st.sampled_from(WORDS) | st.text(max_size=4), max_size=6).map(" ".join)


@given(TEXTS, TEXTS, TEXTS, st.sampled_from(Category))
def test_no_words_are_both_for_and_against(name, other_name, title, category):
    is_species = category is Category.SPECIES
    subject = Subject(name or "X", not is_species, category, other_name, other_name, (other_name,))
    found = Depiction(subject, PictureType.OTHER).evidence(title, Claims(categories=(other_name,)))
    assert 0 <= found.titled <= 1
    assert not (found.named and found.other)
