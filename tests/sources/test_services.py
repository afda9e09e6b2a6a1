"""What is particular to each service."""

import pytest

from benchmarks.loopback import Answer, json_answer
from enrich.core.errors import SourceDownError, SourceError, UnusableImageError
from enrich.core.subjects import Category, Subject
from enrich.sources import open_sources, openverse
from enrich.sources.entities import read_entity
from enrich.sources.inaturalist import choose_taxon, read_results
from enrich.sources.model import Candidate, Claims, Mention, Request, Route
from tests.sources.stand_ins import BY_SA, KEY, open_at, picture, search, service, settings_for


def first_request(serve, name, text="nave", **settings):
    server = serve(service(name, 0))
    search(open_at(server, name, **settings), text, 5)
    return server.requests[0]


def test_signs_in_a_caption_do_not_become_operators(serve):
    asked = first_request(serve, "commons", '"St. John’s" -Nave* OR intitle:Café~ !!g').parameters
    assert asked["gsrsearch"] == "St. John's Nave or intitle Café g filetype:bitmap"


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
    assert len(search(open_at(server, "openverse"), "nave", 400)) == 240
    last = server.requests[-1]
    assert int(last.parameters["page_size"]) <= page_size
    assert last.headers["Authorization"] == (f"Bearer {token}" if token else None)


def test_openverse_leaves_commons_files_to_commons(serve):
    result = {"url": "https://upload.wikimedia.org/a.jpg", "thumbnail": "https://openverse.example/a"}
    server = serve(json_answer({"results": [result]}))
    assert search(open_at(server, "openverse"), "nave", 5)[0].url == result["thumbnail"]
    beside_commons, _ = open_sources(["openverse", "commons"], settings_for(server), None)
    assert search(beside_commons, "nave", 5) == []


def test_the_key_goes_in_a_header_and_stays_behind_at_a_redirect(serve):
    elsewhere = serve(json_answer({"success": True}))
    server = serve(Answer(status=302, headers={"Location": elsewhere.origin}))
    search(open_at(server, "europeana"), "nave", 5)
    assert server.requests[0].headers["X-Api-Key"] == KEY
    assert KEY not in str(server.requests[0].parameters) + str(elsewhere.requests[0].headers)


def test_an_echoed_key_reaches_no_message(serve):
    with pytest.raises(SourceDownError, match="Invalid key") as raised:
        search(open_at(serve(json_answer({"error": f"Invalid key {KEY}"}, 401)), "europeana"), "nave", 5)
    assert KEY not in str(raised.value)


def test_searxng_with_failed_engines_is_not_empty_handed(serve):
    reply = json_answer({"results": [], "unresponsive_engines": [["bing images", "timeout"]]})
    with pytest.raises(SourceError, match="engines failed: bing images"):
        search(open_at(serve(reply), "searxng"), "nave", 5)


def test_searxng_is_told_the_language_that_its_limiter_asks_for(serve):
    server = serve(service("searxng", 0))
    search(open_at(server, "searxng"), Request(("navata",), language="it"))
    assert server.requests[0].headers["Accept-Language"].startswith("it")


def test_openverse_thumbnails_are_counted_across_runs_and_originals_take_over(serve, monkeypatch, tmp_path):
    def answer(request):
        large = {"width": 4000, "height": 3000}
        results = [{"url": f"{server.origin}/original", "thumbnail": f"{server.origin}/api/thumb", **large}]
        return json_answer({"results": results}) if request.path == "/api" else Answer(picture())

    monkeypatch.setattr(openverse, "THUMBNAILS_PER_DAY", 2)
    server = serve(answer)
    for _ in range(3):
        source = open_at(server, "openverse", tmp_path)
        source.download(search(source, "nave", 1)[0])
    assert [request.path for request in server.requests[1:]] == ["/api/thumb", "/api/thumb", "/original"]
    with pytest.raises(SourceDownError, match="again tomorrow"):
        source.download(Candidate(f"{server.origin}/api/of-a-file-on-commons", "openverse"))


@pytest.mark.usefixtures("no_pacing")
def test_inaturalist_gives_the_licensed_photographs_of_a_species(serve):
    server = serve(service("inaturalist", 100))
    source = open_at(server, "inaturalist", licences=("cc-by-sa", "public-domain"))
    found = search(source, Request(("Golden Eagle",), Subject("Golden Eagle", latin="Aquila chrysaetos")))
    asked = server.requests[1].parameters
    assert (server.requests[0].path, asked["taxon_id"], asked["photo_license"]) == (
        "/taxa",
        "5074",
        "cc-by-sa",
    )
    assert [c.url for c in found] == [f"{server.origin}/image/{n}/medium.jpg" for n in range(0, 48, 2)]
    assert (found[0].author, found[0].licence, found[0].licence_url) == ("Archive", "CC BY-SA", BY_SA)
    assert found[0].claims == Claims(
        Route.TAXON, shows_subject=True, camera=(57.1, -3.7), year=2023, assessed=True
    )


@pytest.mark.parametrize(
    ("name", "chosen"),
    [
        ("Bubo bubo", 3),
        ("Bubo", 1),
        ("Snowy owls", 2),
        ("Nyctea scandiaca", 2),
        ("Owl", None),
        ("Hibou", None),
    ],
)
def test_inaturalist_is_asked_for_the_one_taxon_that_has_the_whole_name(name, chosen):
    taxa = [
        {"id": 1, "name": "Bubo", "matched_term": "Hibou", "rank": "genus"},
        {
            "id": 2,
            "name": "Bubo scandiacus",
            "preferred_common_name": "Snowy Owl",
            "matched_term": "Nyctea scandiaca",
        },
        {"id": 3, "name": "Bubo bubo", "matched_term": "Hibou", "rank": "species"},
        {"id": 4, "name": "Nyctea scandiaca", "is_active": False},
    ]
    assert choose_taxon({"results": taxa}, name, "en") == chosen


def test_a_real_list_of_taxa_gives_the_species_and_not_its_longer_namesake(recorded):
    assert choose_taxon(recorded("real/inaturalist/taxa"), "Nicrophorus vespillo", "en") == 131878


@pytest.mark.parametrize(
    ("taxon", "vouches"), [({"id": 3}, True), ({"ancestor_ids": [3]}, True), ({"id": 2}, False)]
)
def test_inaturalist_vouches_only_within_the_taxon_and_keeps_an_obscured_place_hidden(taxon, vouches):
    photo = {"license_code": "cc0", "url": "https://photos.example/1/square.jpg"}
    reply = {"results": [{"taxon": taxon, "photos": [photo], "location": "57.1,-3.7", "obscured": True}]}
    [found] = read_results(reply, 3, ["cc0"])
    assert (found.claims.shows_subject, found.claims.camera) == (vouches, None)


def test_inaturalist_is_asked_for_species_only(serve):
    server = serve(service("inaturalist", 5))
    inn = Request(("The Golden Eagle",), Subject("The Golden Eagle", category=Category.BUILDING))
    assert (search(open_at(server, "inaturalist"), inn), server.requests) == ([], [])


def test_searxng_without_json_says_what_to_change(serve):
    with pytest.raises(SourceDownError, match=r"search\.formats"):
        search(open_at(serve(Answer(status=403)), "searxng"), "nave", 5)


def test_a_source_that_is_down_leaves_the_others_alone(serve):
    working, broken = serve(service("commons", 2)), serve(Answer(status=403))
    settings = settings_for(working, wikidata_url=broken.origin)
    commons, wikidata = open_sources(["commons", "wikidata"], settings, None)
    [failure] = wikidata.resolve([Mention(Subject("Nave"))])
    assert isinstance(failure, SourceDownError) and str(failure).startswith("wikidata")
    assert len(search(commons, "nave", 5)) == 2


def test_deprecated_and_valueless_statements_are_passed_over():
    statements = [
        {"rank": "deprecated", "mainsnak": {"datavalue": {"value": "Old"}}},
        {"rank": "preferred", "mainsnak": {"snaktype": "novalue"}},
        {"rank": "normal", "mainsnak": {"datavalue": {"value": "Abbey"}}},
    ]
    assert read_entity({"claims": {"P373": statements}}, "Q1", "en").category == "Abbey"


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
