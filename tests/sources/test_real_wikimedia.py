"""The default sources on a stand-in that serves real entities, and real chains of categories."""

from collections import Counter

import pytest

from benchmarks.loopback_wikimedia import LoopbackWikimedia
from benchmarks.loopback_world import World
from enrich.core.subjects import Category, PictureType, Subject
from enrich.sources.entities import read_entity
from enrich.sources.model import Mention, Request, Route
from tests.sources.stand_ins import open_wikimedia, picture, search


@pytest.fixture(scope="module")
def world(data):
    return World.real(data / "services" / "real", picture())


@pytest.fixture
def wikimedia(world, no_pacing):
    with LoopbackWikimedia(world) as server:
        yield server


def find(wikimedia, subject, caption="", site=""):
    wikidata = open_wikimedia(wikimedia)[1]
    [resolved] = wikidata.resolve([Mention(subject, PictureType.VIEW)])
    return search(wikidata, Request((subject.name,), resolved, PictureType.VIEW, site=site, caption=caption))


def categories(candidates, route):
    return Counter(c.claims.categories[0] for c in candidates if c.claims.route is route)


@pytest.mark.parametrize(
    ("caption", "site", "category"),
    [
        ("The Minster from the east", "York Minster", "East facade of York Minster"),
        ("THE MINSTER, FROM THE NORTH. (From a photograph.)", "York Minster", "North facade of York Minster"),
        ("York Minster. From a drawing", "", "Exterior of York Minster"),
    ],
)
def test_a_view_of_a_building_is_sought_outside_and_from_its_side(wikimedia, caption, site, category):
    found = find(wikimedia, Subject("York Minster", category=Category.BUILDING), caption, site)
    assert next(iter(categories(found, Route.VIEW))) == category


@pytest.mark.parametrize(
    ("site", "part", "expected"),
    [
        ("Canterbury Cathedral", "choir", {"Choir of Canterbury Cathedral (Interior)"}),
        ("Canterbury Cathedral", "choir screen", {"Choir screen of Canterbury Cathedral"}),
        ("Canterbury Cathedral", "Christ Church Gate", {"Christ Church Gate, Canterbury Cathedral"}),
        ("York Minster", "west front", {"West facade of York Minster"}),
        ("Cathedral of Burgos", "Chapel of Santa Ana", {"Chapel of Santa Ana, Burgos Cathedral"}),
    ],
)
def test_a_part_is_found_in_its_own_category_however_deep(wikimedia, site, part, expected):
    found = find(wikimedia, Subject(site, category=Category.BUILDING, part=part), site=site)
    assert {c.claims.categories[0] for c in found if c.claims.shows_part} == expected


def test_a_named_chapel_does_not_settle_for_any_chapel(wikimedia):
    site = "Canterbury Cathedral"
    found = find(wikimedia, Subject(site, category=Category.BUILDING, part="Trinity Chapel"), site=site)
    assert all("Trinity" in candidate.title for candidate in found if candidate.claims.route is Route.PART)
    assert not any('incategory:"Chapels' in text for text in wikimedia.searches)


def test_a_large_town_is_searched_more_widely_and_never_through_its_categories(wikimedia):
    find(wikimedia, Subject("Warsaw", category=Category.PLACE))
    [radius] = [int(text.split(":")[1].split("m,")[0]) for text in wikimedia.searches if "nearcoord" in text]
    assert 4000 < radius <= 10_000  # its point lies nearly 4 km from the Old Town
    assert not any("deepcat" in text for text in wikimedia.searches)


def test_every_real_entity_that_has_a_category_gives_it(world):
    def linked(record):
        return (record.get("sitelinks") or {}).get("commonswiki", {}).get("title", "")

    records = [item.record for item in world.items if item.record and "P373" not in item.claims]
    entities = [(read_entity(r, r["id"], "en"), linked(r)) for r in records if "Category:" in linked(r)]
    assert {entity.category == page.partition(":")[2] for entity, page in entities if entity} == {True}
