import csv
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from enrich.captions import BookContext, make_queries, survey_book, title_match

CANTERBURY = BookContext("eng", "Canterbury Cathedral", {"becket": 4, "have": 30})


def texts(caption, context=CANTERBURY, heading=None):
    return [query.text for query in make_queries(caption, heading, context)]


def test_queries_go_from_the_whole_caption_to_the_thing_and_its_place():
    assert texts("Fig. 3.—THE SOUTH AISLE OF THE CHOIR, LOOKING EAST (p. 40). From a photograph.") == [
        "canterbury cathedral south aisle choir east",
        "canterbury cathedral south aisle choir",
        "canterbury cathedral south aisle",
        "canterbury cathedral aisle",
        "canterbury aisle",
    ]


def test_slips_are_mended_against_the_book_after_the_caption_as_read():
    assert texts("SHRINE OF BFCKET")[:2] == [
        "canterbury cathedral shrine bfcket",
        "canterbury cathedral shrine becket",
    ]


@pytest.mark.parametrize("word", ["nave", "capitol", "wells"])
def test_a_true_word_is_not_mended_into_another(word):
    assert all(word in text for text in texts(f"The {word}"))


@pytest.mark.parametrize(
    ("caption", "thing", "loosest"),
    [
        ("Capitelli dell'atrio di San Marco a Venezia", "capitelli", "capitelli venezia"),
        ("Sulmona, chiesa della SS. Annunziata", "chiesa", "chiesa sulmona"),
    ],
)
def test_a_famous_name_never_goes_without_the_thing_shown(caption, thing, loosest):
    queries = make_queries(caption, None, BookContext("ita"))
    assert all(thing in query.text and query.language == "it" for query in queries)
    assert queries[-1].text == loosest


def test_a_caption_with_a_place_of_its_own_is_also_asked_without_the_subject():
    assert "apse verona" in texts("449. Apse of the Cathedral, Verona.", BookContext("eng", "Architecture"))


def test_an_opening_that_repeats_the_subject_is_not_the_thing_shown():
    assert all("chancel" in text for text in texts("THE CATHEDRAL. GENERAL VIEW OF THE CHANCEL"))


@pytest.mark.parametrize("caption", [None, "", "Fig. 35.", "From a photograph."])
def test_without_a_caption_the_heading_and_the_subject_are_guesses(caption):
    queries = make_queries(caption, "CHAPTER II. THE CRYPT", CANTERBURY)
    assert (queries[0].text, queries[-1].text) == ("canterbury cathedral crypt", "canterbury cathedral")
    assert all(query.guess and query.subject == "Canterbury Cathedral" for query in queries)


def test_with_nothing_to_go_on_there_is_no_query():
    assert make_queries(None, None, BookContext()) == ()


@given(st.text(max_size=60) | st.text('tower" -OR:(*~\\', max_size=40))
def test_a_query_holds_no_operator_of_any_search_service(caption):
    assert not any(re.search(r'["*:~\\()|-]|\bOR\b', text) for text in texts(caption))


def test_real_captions_give_queries_without_numbers_credits_or_scales(data):
    tables = [path.read_text(encoding="utf-8").splitlines() for path in data.glob("retrieval/*/images.csv")]
    captions = [row["caption"] for table in tables for row in csv.DictReader(table) if row["caption"]]
    assert len(captions) > 100
    for caption in captions:
        queries = make_queries(caption, None, BookContext())
        assert queries and not queries[0].guess, caption
        assert not re.search(r"\d|\b(fig|plate|photo\w*|scale|messrs)\b", queries[0].text), caption


@pytest.mark.parametrize(
    ("title", "subject"),
    [
        ("The Cathedral Church of Canterbury: A Description of Its Fabric", "Canterbury Cathedral"),
        ("Bell's Cathedrals: The Abbey Church of Tewkesbury [2nd ed.]", "Tewkesbury Abbey"),
        ("A Short History of St. Albans. Vol. II", "St Albans"),
        ("Guida illustrata di Venezia", "Venezia"),
        ("Monographie de la cathédrale de Chartres", "cathédrale Chartres"),
        ("scans_0012", ""),
    ],
)
def test_a_title_gives_a_short_subject(title, subject):
    assert survey_book([], title, None, "eng").subject == subject


def test_a_given_subject_overrides_the_title():
    assert survey_book([], "Notes of a Tour", "York Minster", "eng").subject == "York Minster"


def test_a_title_matches_by_the_thing_shown_more_than_by_the_place():
    titles = ["File:CapitalCrypt_03.jpg", "Capital with birds", "The crypt", "Sunset"]
    scores = [title_match("Capitals in the crypt", title) for title in titles]
    assert scores[0] == 1 > scores[1] > scores[2] > scores[3] == 0
