"""Searching Commons by entity, and choosing among its files before any is downloaded."""

from collections import Counter
from dataclasses import replace

import pytest

from benchmarks.loopback_world import File, Item, World
from enrich.core.errors import SourceError
from enrich.core.settings import Settings
from enrich.core.subjects import Category, PictureType, Subject
from enrich.doctor import Health, check_sources
from enrich.sources.gathering import Gathering
from enrich.sources.model import Candidate, Mention, Request, Route
from enrich.sources.parts import PartName
from enrich.subjects import BookFacts, identify, site_of
from tests.sources.stand_ins import open_wikimedia, picture, search, titles
from tests.sources.world import TRANSEPT, UPPER_CHURCH, WEST_FRONT, files, place, taxon

ISTANBUL = Request(("Constantinople",), Subject("Constantinople", category=Category.PLACE, id="Q70"))
# Book, language, caption, picture; the entity, and the category that most candidates must come from.
CAPTIONS = [
    ("British Birds", "en", "Fig. 12.—The Golden Eagle (Aquila chrysaetos), one-eighth natural size",
     "specimen", "Q12", "Aquila chrysaetos"),
    ("Enciclopedia Italiana, vol. 5", "it",
     "ASSISI - Basilica di S. Francesco: chiesa superiore (fot. Alinari)", "view", "Q22", UPPER_CHURCH),
    ("Wanderings in Spain", "en", "Court of the Lions", "view", "Q31", "Patio de los Leones"),
    ("A History of Art", "en", "Fig. 201. Madonna della Sedia. Raphael. Pitti Palace, Florence",
     "artwork", "Q42", "Madonna della Seggiola by Raphael"),
    ("Meyers Konversations-Lexikon", "de", "Fig. 3. Dom zu Cöln. Westfaçade", "view", "Q50", WEST_FRONT),
    ("Canterbury Cathedral", "en", "THE NORTH-WEST TRANSEPT, FROM THE CLOISTERS", "view", "Q29265", TRANSEPT),
]  # fmt: skip


def routes(candidates):
    return Counter(candidate.claims.route for candidate in candidates)


def holding(wikimedia, *held):
    """The source `commons`, on a wiki with only these files."""
    wikimedia.world.files = [replace(file, data=picture()) for file in held]
    return open_wikimedia(wikimedia)[0]


@pytest.mark.parametrize(("title", "language", "caption", "seen", "entity", "category"), CAPTIONS)
def test_a_caption_leads_to_the_files_of_its_subject(
    wikimedia, title, language, caption, seen, entity, category
):
    book = BookFacts(title, language, site_of(title, language))
    named = identify(caption, book)
    commons, wikidata = open_wikimedia(wikimedia)
    [subject] = wikidata.resolve([Mention(named.subjects[0], PictureType(seen), language, title)])
    request = Request(named.queries, subject, PictureType(seen), language, book.site)
    by_name, by_entity = search(commons, request), search(wikidata, request)

    assert subject.id == entity
    right = [c.claims for c in by_entity if c.claims.categories == (category,)]
    assert len(right) >= 12
    assert all(claims.shows_subject for claims in right)
    assert [c.claims for c in by_entity if c.claims.shows_part] == (right if subject.part else [])
    assert len(by_name + by_entity) <= 24


def test_a_full_category_leaves_the_other_routes_their_share(wikimedia):
    found = search(open_wikimedia(wikimedia)[1], ISTANBUL)
    assert routes(found) == {Route.ENTITY: 20, Route.NEARBY: 4}
    nearby = [candidate.claims for candidate in found if candidate.claims.route is Route.NEARBY]
    assert {(it.distance, it.camera, it.shows_subject) for it in nearby} == {(222, (41.012, 28.96), False)}


def test_a_book_of_places_keeps_to_its_calls_though_each_name_takes_one(wikimedia):
    towns = [place(f"Q{n}00", f"Town {n}", "town", (n, 0), category=f"Town {n}") for n in range(1, 13)]
    wikimedia.world = World([file for town in towns for file in files(town.labels["en"], 4)], towns)
    commons, wikidata = open_wikimedia(wikimedia)
    for subject in wikidata.resolve([Mention(Subject(town.labels["en"])) for town in towns]):
        request = Request((subject.name,), subject)
        assert search(commons, request) + search(wikidata, request)
    assert any("nearcoord" in text for text in wikimedia.searches)
    assert len(wikimedia.calls) <= 3.5 * len(towns)


def test_a_further_subject_of_a_plate_costs_at_most_two_calls(wikimedia):
    """A third of them have an entity, a third only an old name's item, and the rest are unknown."""
    names = [f"Avis {letter * 3}" for letter in "abcdefghijkl"]
    present = [taxon(f"Q{n + 200}", name, name) for n, name in enumerate(names[:4])]
    present += [taxon(f"Q{n + 300}", f"Nova {n}", f"Nova {n}") for n in range(4)]
    old = [
        Item(f"Q{n + 400}", {}, claims={"P225": it, "P1420": f"Q{n + 300}"})
        for n, it in enumerate(names[4:8])
    ]
    wikimedia.world = World([f for item in present for f in files(item.claims["P373"], 20)], present + old)
    commons, wikidata = open_wikimedia(wikimedia)

    subjects = wikidata.resolve([Mention(Subject(name, latin=name), further=True) for name in names])
    requests = [Request((subject.name, "Avis"), subject, further=True) for subject in subjects]
    found = [search(commons, request) + search(wikidata, request) for request in requests]

    assert [subject.id for subject in subjects] == [item.id for item in present] + [None] * 4
    assert [len(candidates) for candidates in found] == [8] * 8 + [0] * 4
    assert len(wikimedia.calls) <= 2 * len(names)


def test_a_map_is_not_sought_nearby(wikimedia):
    found = search(open_wikimedia(wikimedia)[1], replace(ISTANBUL, picture=PictureType.MAP))
    assert (routes(found), len(wikimedia.searches)) == ({Route.ENTITY: 24}, 2)


def test_the_name_is_searched_for_beside_the_entitys_own_files(wikimedia):
    wikimedia.world.files += [File(f"Constantinople {n}.jpg") for n in range(20)]
    found = [candidate for source in open_wikimedia(wikimedia) for candidate in search(source, ISTANBUL)]
    assert routes(found) == {Route.ENTITY: 12, Route.WORDS: 8, Route.NEARBY: 4}
    assert [call.parameters["gsrlimit"] for call in wikimedia.calls[1:]] == ["24", "12", "9"]


@pytest.mark.parametrize("failure", ["too_deep", "times_out"])
def test_a_category_too_large_to_walk_is_no_failure(wikimedia, failure):
    setattr(wikimedia, failure, "Istanbul" if failure == "too_deep" else "deepcat")
    wikimedia.world.files += [File("Istanbul walls.jpg", categories=("Istanbul",))]
    request = replace(ISTANBUL, subject=replace(ISTANBUL.subject, part="walls"))
    assert titles(search(open_wikimedia(wikimedia)[1], request))[0] == "Istanbul walls"


def test_a_number_that_is_asked_for_is_reached_over_pages_and_routes(wikimedia):
    commons, wikidata = open_wikimedia(wikimedia)
    assert routes(search(wikidata, ISTANBUL, 68)) == {Route.ENTITY: 59, Route.NEARBY: 9}
    assert len(search(commons, ISTANBUL, 55)) == 55


def test_a_building_whose_files_all_lie_in_subcategories_is_found(wikimedia):
    wikimedia.world.files = files(WEST_FRONT, 5)
    found = search(open_wikimedia(wikimedia)[1], Request((), Subject("Kölner Dom", id="Q50")))
    assert [candidate.claims.shows_subject for candidate in found] == [True] * 5


def test_the_plain_search_is_one_call_with_the_name_as_printed(wikimedia):
    request = Request(("Dom zu Cöln", "Dom"), Subject("Dom zu Cöln"), language="de")
    assert len(search(open_wikimedia(wikimedia)[0], request)) == 24
    [call] = wikimedia.calls
    assert (call.parameters["gsrsearch"], call.parameters["uselang"]) == ("Dom zu Cöln filetype:bitmap", "de")


def test_a_keyword_that_the_server_rejects_is_made_up_for(wikimedia):
    wikimedia.rejects = "custommatch"
    wikidata = open_wikimedia(wikimedia)[1]
    for _ in range(4):
        assert routes(search(wikidata, ISTANBUL))[Route.ENTITY] == 20


def test_a_search_that_timed_out_costs_only_its_route_and_is_not_cached(wikimedia, tmp_path):
    wikimedia.times_out = "nearcoord"
    wikidata = open_wikimedia(wikimedia, tmp_path)[1]
    for _ in range(4):
        gathering = Gathering(wikidata.plan(ISTANBUL, None))
        with pytest.raises(SourceError, match="cut short"):
            gathering.finish()
        assert routes(gathering.candidates) == {Route.ENTITY: 24}
    wikimedia.times_out = ""
    assert routes(search(wikidata, ISTANBUL))[Route.NEARBY] == 4


def test_old_pictures_are_passed_over_and_assessed_ones_come_first(wikimedia):
    dates = {"a": "circa 1890s", "b": "", "c": "<time>4 May 2016</time>", "d": "1905-01-02"}
    dates |= {"f": "19th century", "g": "early 20th century", "h": "21st century"}
    dated = [File(f"Mill {name}.jpg", date=date) for name, date in dates.items()]
    commons = holding(wikimedia, *dated, File("Mill e.jpg", assessments="quality"))
    assert titles(search(commons, "mill")) == ["Mill e", "Mill b", "Mill c", "Mill h"]
    assert len(search(commons, Request(("mill",), Subject("The Mill", category=Category.WORK)))) == 8


def test_a_small_file_comes_as_its_widest_thumbnail_and_last(wikimedia):
    commons = holding(wikimedia, *(File(f"Mill {width}.jpg", width=width) for width in (100, 130, 500, 900)))
    found = search(commons, "mill")
    assert titles(found) == ["Mill 900", "Mill 500", "Mill 130"]
    assert [candidate.url.split("/")[-2] for candidate in found] == ["500px", "330px", "120px"]
    assert all(map(commons.download, found))


def test_a_429_for_one_file_leaves_the_others(wikimedia):
    commons = holding(wikimedia, File("Mill.jpg"))
    with pytest.raises(SourceError, match="429"):
        commons.download(Candidate(f"{wikimedia.origin}/original/Mill.jpg", "commons"))
    assert commons.download(search(commons, "mill")[0]) == picture()


def test_a_superseded_version_is_never_asked_for(wikimedia):
    [found] = search(holding(wikimedia, File("Mill.jpg", has_older_version=True)), "mill")
    assert ("/old/" in found.url, len(wikimedia.calls)) == (False, 1)


def test_a_file_that_cannot_be_scaled_costs_only_itself(wikimedia):
    commons = holding(wikimedia, *(File(f"Mill {n}.jpg", can_scale=n != 2) for n in range(5)))
    for _ in range(4):
        assert titles(search(commons, "mill")) == ["Mill 0", "Mill 1", "Mill 3", "Mill 4"]


@pytest.mark.parametrize(
    ("part", "language", "category", "is_named"),
    [
        ("Westfaçade", "de", "West front of Elm Abbey", True),
        ("Nordturm", "de", "Northern towers of Elm Abbey", True),
        ("capitelli del chiostro", "it", "Capitals in the cloister of Elm Abbey", True),
        ("Noordertoren", "nl", "North tower of Elm Abbey", True),
        ("abóbada da capela-mor", "pt", "Vault of the main chapel of Elm Abbey", True),
        ("fonte do claustro", "pt", "Font in the cloister of Elm Abbey", False),
        ("north-west transept", "en", "Northwest transept of Elm Abbey", True),
        ("Trinity Chapel", "en", "Elm Abbey - Trinity chapel", True),
        ("north transept", "en", "North-west transept of Elm Abbey", False),
        ("north transept", "en", "Transepts of Elm Abbey", False),
        ("choir", "en", "Choir of Elm Abbey (Interior)", True),
        ("choir", "en", "Choir screen of Elm Abbey", False),
        ("choir", "en", "Organ in the choir of Elm Abbey", False),
        ("choir", "en", "Nave and choir of Elm Abbey", True),
        ("Transept of the Martyrdom", "en", "South transept of Elm Abbey", False),
        ("Lady Chapel", "en", "Trinity Chapel of Elm Abbey", False),
    ],
)
def test_a_part_is_known_under_its_english_name(part, language, category, is_named):
    assert PartName(part, ["Elm Abbey"], language).is_named_in(category) == is_named


def test_only_foreign_words_are_translated_for_a_search():
    assert [
        PartName(*named).english for named in (("the high altar", [], "en"), ("Westfaçade", [], "de"))
    ] == [
        "high altar",
        "west facade",
    ]


def test_the_doctor_names_just_the_routes_that_fail(wikimedia):
    wikimedia.rejects, wikimedia.times_out = "deepcat", "P225"
    findings = list(check_sources([], Settings(**wikimedia.settings)))
    failing = [finding.part for finding in findings if finding.health != Health.OK]
    assert failing == ["wikidata, by Latin name", "wikidata, by part"]
    assert (len(findings), len(wikimedia.calls), len(wikimedia.downloads)) == (14, 12, 2)
