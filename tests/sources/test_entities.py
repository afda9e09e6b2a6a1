"""From names to Wikidata entities."""

from urllib.parse import quote_plus

import pytest

from benchmarks.loopback import json_answer
from benchmarks.loopback_wikimedia import entity_record
from benchmarks.loopback_world import Item
from enrich.core.errors import SourceError
from enrich.core.settings import Settings
from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources import open_sources
from enrich.sources.model import Mention
from tests.sources.stand_ins import open_at, open_wikimedia
from tests.sources.world import ISTANBUL, taxon

NO_WIKIPEDIA = Settings().wikipedia_url  # the public one, which is not asked beside a stand-in
EAGLE = Mention(Subject("The Golden Eagle"), PictureType.SPECIMEN)
CONSTANTINOPLE = Mention(Subject("Constantinople"), PictureType.VIEW)
CHOICES = {
    "the picture tells a bird from an inn": (EAGLE, "Q12"),
    "and an inn from a bird": (Mention(Subject("The Golden Eagle"), PictureType.VIEW), "Q10"),
    "the Latin name decides": (Mention(Subject("Robin", latin="Turdus migratorius")), "Q14"),
    "an unknown Latin name leaves the common one": (
        Mention(Subject("Robin", latin="Sylvia rubecula")),
        "Q13",
    ),
    "a town in the description": (Mention(Subject("St. Mary's Church", qualifiers=("Oxford",))), "Q80"),
    "a town in the statements": (Mention(Subject("St Mary's Church", qualifiers=("Warwick",))), "Q81"),
    "another town": (Mention(Subject("St Mary's Church", qualifiers=("Rye",))), None),
    "namesakes and nothing to tell them apart": (Mention(Subject("St Mary's Church")), None),
    "the title breaks a tie": (Mention(Subject("Court of the Lions"), book_title="Spain"), "Q31"),
    "another artist": (Mention(Subject("The Last Supper", qualifiers=("Ghirlandaio",))), None),
    "a lesser namesake than Wikipedia's": (Mention(Subject("Boston", qualifiers=("Lincolnshire",))), "Q86"),
    "a theme is not the painting": (Mention(Subject("Madonna"), PictureType.ARTWORK), None),
    "any harp": (Mention(Subject("Harp"), PictureType.OBJECT), "Q84"),
    "one museum's harp": (Mention(Subject("Harp", qualifiers=("Dublin",)), PictureType.OBJECT), None),
    "the bird, when nothing else is known": (Mention(Subject("The Golden Eagle")), "Q12"),
    "a word of a longer label": (Mention(Subject("Cathedral")), None),
    "the caption rules out a sort": (Mention(Subject("Robin", category=Category.PERSON)), None),
}


def resolve(server, *mentions, cache_dir=None, **settings):
    return open_wikimedia(server, cache_dir, **settings)[1].resolve(mentions)


@pytest.mark.parametrize("settings", [{}, {"wikipedia_url": NO_WIKIPEDIA}], ids=["wikipedia", "without"])
@pytest.mark.parametrize("case", CHOICES)
def test_the_right_namesake_is_chosen_or_none(wikimedia, case, settings):
    mention, expected = CHOICES[case]
    [subject] = resolve(wikimedia, mention, **settings)
    assert subject.id == expected


def test_an_old_name_keeps_its_spelling_and_gains_the_entitys_facts(wikimedia):
    assert resolve(wikimedia, CONSTANTINOPLE) == [
        Subject(
            "Constantinople",
            category=Category.PLACE,
            id="Q70",
            label="Istanbul",
            description="city in Turkey",
            coordinates=ISTANBUL,
            wikipedia="https://en.wikipedia.org/wiki/Istanbul",
        )
    ]


def test_a_name_that_turns_out_to_be_a_species_is_a_kind(wikimedia):
    [eagle] = resolve(wikimedia, EAGLE)
    assert (eagle.individual, eagle.category, eagle.latin) == (False, Category.SPECIES, "Aquila chrysaetos")


@pytest.mark.parametrize("way", ["from the old name", "from the new name", "Wikipedia", None])
def test_an_old_latin_name_leads_on_from_its_empty_item(wikimedia, way):
    old = Item("Q100", {"en": "Felis uncia"}, "taxon", {"P225": "Felis uncia"})
    new = taxon("Q101", "snow leopard", "Panthera uncia", articles={"en": "Snow leopard"})
    wikimedia.world.items += [old, new]
    if way == "from the old name":
        old.claims["P1420"] = new.id
    elif way == "from the new name":
        new.claims["P1403"] = old.id
    elif way:
        wikimedia.world.redirects["en", "Felis uncia"] = "Snow leopard"
    [ounce] = resolve(wikimedia, Mention(Subject("Ounce", latin="Felis uncia"), PictureType.SPECIMEN))
    assert (ounce.id, ounce.latin) == (way and new.id, "Felis uncia")


def test_a_curators_id_is_filled_in_and_an_unknown_one_left_alone(wikimedia):
    known, unknown = resolve(wikimedia, *(Mention(Subject(id_, id=id_)) for id_ in ("Q10", "Q999")))
    assert (known.label, unknown.id, unknown.label) == ("The Golden Eagle", "Q999", None)


def test_look_ups_are_batched_and_cached_by_name(wikimedia, tmp_path):
    mentions = [EAGLE, CONSTANTINOPLE, Mention(Subject("Pitti Palace")), EAGLE]
    first = resolve(wikimedia, *mentions, cache_dir=tmp_path)
    assert resolve(wikimedia, *mentions[1:3], cache_dir=tmp_path) == first[1:3]
    assert len(wikimedia.calls) == 2


def test_long_titles_are_spread_over_addresses_that_a_server_takes(wikimedia):
    resolve(wikimedia, *(Mention(Subject(f"Собор Покрова Пресвятой Богородицы {n}")) for n in range(25)))
    titles = [call.parameters["titles"] for call in wikimedia.calls if "titles" in call.parameters]
    assert sum(len(batch.split("|")) for batch in titles) == 50
    assert max(len(quote_plus(batch)) for batch in titles) < 7000


def test_entities_that_a_full_reply_left_out_are_asked_for_again(serve):
    def only_the_first(request):
        id_ = request.parameters["ids"].split("|")[0]
        return json_answer({"entities": {id_: entity_record(Item(id_, {"en": f"item {id_}"}))}})

    subjects = open_at(serve(only_the_first), "wikidata").resolve(
        [Mention(Subject(id_, id=id_)) for id_ in ("Q1", "Q2")]
    )
    assert [subject.label for subject in subjects] == ["item Q1", "item Q2"]


def test_a_name_that_full_text_does_not_know_is_not_sought_among_labels_too(wikimedia):
    resolve(wikimedia, Mention(Subject("Nowhere")))
    assert [call.parameters["action"] for call in wikimedia.calls] == ["query", "query"]


def test_signs_in_a_name_become_no_syntax(wikimedia):
    resolve(wikimedia, Mention(Subject('A|B "C" insource:D', latin='Aquila" OR P31:Q5|x')))
    asked = [call.parameters for call in wikimedia.calls]
    assert [a["srsearch"] for a in asked if "srsearch" in a] == [
        'haswbstatement:"P225=Aquila or P31 Q5 x"',
        "insource",
    ]
    assert not any("titles" in a for a in asked)


def test_a_look_up_that_fails_is_no_answer_unless_another_finds_the_name(wikimedia, tmp_path):
    wikimedia.times_out = "o"
    known, unknown = (
        Mention(Subject(name), book_title="Spain") for name in ("Court of the Lions", "Nowhere")
    )
    found, failure = resolve(wikimedia, known, unknown, cache_dir=tmp_path)
    assert (found.id, isinstance(failure, SourceError)) == ("Q31", True)
    wikimedia.times_out = ""
    assert resolve(wikimedia, unknown, cache_dir=tmp_path) == [unknown.subject]


@pytest.mark.parametrize("moved", ["commons_url", "wikidata_url"])
def test_one_address_of_ones_own_keeps_every_call_there(wikimedia, moved):
    settings = Settings(contact="desk@library.example", **{moved: wikimedia.url})
    commons, wikidata = open_sources(["commons", "wikidata"], settings, None)
    lookups = wikidata._lookups
    assert (commons.files.api.url, lookups.wikidata.url, lookups.has_wikipedia) == (
        wikimedia.url,
        wikimedia.url,
        False,
    )
