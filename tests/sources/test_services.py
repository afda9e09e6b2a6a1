"""What is particular to each service."""

import pytest

from benchmarks.loopback import Answer, json_answer
from enrich.errors import SourceDownError, SourceError, UnusableImageError
from enrich.sources import open_sources
from enrich.sources.entities import read_entity
from enrich.sources.model import Candidate, Query
from tests.sources.stand_ins import KEY, entity, open_at, picture, service, settings_for


def first_request(serve, name, text="nave", **settings):
    server = serve(service(name, 0))
    open_at(server, name, **settings).search(Query(text), 5)
    return server.requests[0]


def test_signs_in_a_caption_do_not_become_operators(serve):
    asked = first_request(serve, "commons", '"St. John’s" -Nave* OR intitle:Café~ !!g').parameters
    assert asked["gsrsearch"] == "st john's nave or intitle café g filetype:bitmap"


def test_a_long_caption_is_cut_between_words(serve):
    assert first_request(serve, "openverse", "cloister " * 99).parameters["q"] == " ".join(["cloister"] * 22)


def test_safe_search_is_on(serve):
    assert first_request(serve, "openverse").parameters["mature"] == "false"
    assert first_request(serve, "searxng").parameters["safesearch"] == "2"


def test_services_that_can_filter_by_licence_are_asked_to(serve):
    licences = ("CC BY 4.0", "public-domain")
    assert first_request(serve, "openverse", licences=licences).parameters["license"] == "by,pdm"
    assert first_request(serve, "europeana", licences=licences).parameters["reusability"] == "open"
    assert "reusability" not in first_request(serve, "europeana", licences=("cc-by-nc",)).parameters


@pytest.mark.parametrize(("token", "page_size"), [("", 20), ("t0ken", 50)])
def test_openverse_is_never_asked_past_its_last_result(serve, monkeypatch, token, page_size):
    monkeypatch.setenv("ENRICH_OPENVERSE_TOKEN", token)
    server = serve(service("openverse", 400))
    assert len(open_at(server, "openverse").search(Query("nave"), 400)) == 240
    last = server.requests[-1]
    assert int(last.parameters["page_size"]) <= page_size
    assert last.headers["Authorization"] == (f"Bearer {token}" if token else None)


def test_openverse_leaves_commons_files_to_commons(serve):
    result = {"url": "https://upload.wikimedia.org/a.jpg", "thumbnail": "https://openverse.example/a"}
    server = serve(json_answer({"results": [result]}))
    assert open_at(server, "openverse").search(Query("nave"), 5)[0].url == result["thumbnail"]
    openverse, _ = open_sources(["openverse", "commons"], settings_for(server), None)
    assert openverse.search(Query("nave"), 5) == []


def test_the_key_goes_in_a_header_and_stays_behind_at_a_redirect(serve):
    elsewhere = serve(json_answer({"success": True}))
    server = serve(Answer(status=302, headers={"Location": elsewhere.origin}))
    open_at(server, "europeana").search(Query("nave"), 5)
    assert server.requests[0].headers["X-Api-Key"] == KEY
    assert KEY not in str(server.requests[0].parameters) + str(elsewhere.requests[0].headers)


def test_an_echoed_key_reaches_no_message(serve):
    with pytest.raises(SourceDownError, match="Invalid key") as raised:
        open_at(serve(json_answer({"error": f"Invalid key {KEY}"}, 401)), "europeana").search(
            Query("nave"), 5
        )
    assert KEY not in str(raised.value)


def test_searxng_with_failed_engines_is_not_empty_handed(serve):
    reply = json_answer({"results": [], "unresponsive_engines": [["bing images", "timeout"]]})
    with pytest.raises(SourceError, match="engines failed: bing images"):
        open_at(serve(reply), "searxng").search(Query("nave"), 5)


def test_searxng_without_json_says_what_to_change(serve):
    with pytest.raises(SourceDownError, match=r"search\.formats"):
        open_at(serve(Answer(status=403)), "searxng").search(Query("nave"), 5)


def test_a_source_that_is_down_leaves_the_others_alone(serve):
    working, broken = serve(service("commons", 2)), serve(Answer(status=403))
    settings = settings_for(working, wikidata_url=broken.origin)
    commons, wikidata = open_sources(["commons", "wikidata"], settings, None)
    with pytest.raises(SourceDownError, match=r"^wikidata"):
        wikidata.search(Query("nave"), 5)
    assert len(commons.search(Query("nave"), 5)) == 2


def test_wikidata_prefers_a_place_and_survives_a_cycle_of_categories(serve):
    def answer(request):
        asked = request.parameters
        if asked["action"] == "wbsearchentities":
            return json_answer({"search": [{"id": i} for i in ("bogus", "Q1", "Q2", "Q3")]})
        entities = {"Q1": entity(""), "Q2": entity("Painting"), "Q3": entity("Abbey", P625={"latitude": 1})}
        pages = [{"title": "Category:Abbey"}, {"title": "Category:Crypt"}]
        return json_answer({"entities": entities, "query": {"pages": pages}})

    server = serve(answer)
    open_at(server, "wikidata").search(Query("abbey"), 5)
    asked = [request.parameters for request in server.requests]
    assert asked[1]["ids"] == "Q1|Q2|Q3"
    assert asked[2]["gsrsearch"] == "haswbstatement:P180=Q3 filetype:bitmap"
    assert [a["gcmtitle"] for a in asked if a.get("gcmtype") == "subcat"] == [
        "Category:Abbey",
        "Category:Crypt",
    ]


def test_deprecated_and_valueless_statements_are_passed_over():
    statements = [
        {"rank": "deprecated", "mainsnak": {"datavalue": {"value": "Old"}}},
        {"rank": "preferred", "mainsnak": {"snaktype": "novalue"}},
        {"rank": "normal", "mainsnak": {"datavalue": {"value": "Abbey"}}},
    ]
    assert read_entity({"entities": {"Q1": {"claims": {"P373": statements}}}}, "Q1").category == "Abbey"


@pytest.mark.parametrize(
    ("answer", "is_for_good"),
    [
        (Answer(status=404), True),
        (Answer(b"<html>"), True),
        (Answer(picture("PNG", (9000, 9000), "1")), True),
        (Answer(status=403), False),
        (Answer(status=500), False),
        (Answer([picture()[:200]], headers={"Content-Length": "999"}), False),
    ],
)
def test_a_failed_download_says_whether_to_try_again(serve, answer, is_for_good):
    server = serve(answer)
    with pytest.raises(SourceError) as raised:
        open_at(server, "commons").download(Candidate(f"{server.origin}/a.jpg", "commons"))
    assert isinstance(raised.value, UnusableImageError) == is_for_good
