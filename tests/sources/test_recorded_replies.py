"""The real replies name public hosts, so nothing here downloads."""

import pytest

from benchmarks.loopback import json_answer
from enrich.errors import SourceDownError, SourceError
from enrich.sources.entities import Entity, read_entity
from enrich.sources.model import Query
from tests.sources.stand_ins import open_at

QUERY = Query("mill")
NO_HITS = json_answer({"batchcomplete": True})


def test_commons_gives_its_thumbnail_unchanged_and_drops_the_tiff_twin(serve, recorded):
    reply = recorded("commons/search-paged-2026")
    server = serve(json_answer(reply), NO_HITS)
    [found] = open_at(server, "commons").search(QUERY, 50)
    assert found.url == reply["query"]["pages"][0]["imageinfo"][0]["thumburl"]
    assert (found.author, found.licence, found.licence_url) == (
        "Civil War Glass Negatives",
        "Public domain",
        None,
    )
    assert server.requests[1].parameters.items() >= {"gsroffset": "2", "continue": "gsroffset||"}.items()


def test_commons_merges_the_parts_of_a_batch_and_replaces_the_continuation(serve, recorded):
    first, last = recorded("commons/batch-first-part"), recorded("commons/batch-last-part")
    server = serve(json_answer(first), json_answer(last), NO_HITS)
    found = open_at(server, "commons").search(QUERY, 50)
    assert len(found) == len(first["query"]["pages"])
    assert found[0].author == "The original uploader was Elvezio at Italian Wikipedia."
    assert "gucontinue" in server.requests[1].parameters
    assert "gucontinue" not in server.requests[2].parameters


@pytest.mark.parametrize(
    ("name", "sample", "status", "error", "message"),
    [
        ("commons", "commons/error-http200", 200, SourceError, "invalidtitle"),
        ("wikidata", "wikidata/error-no-such-entity", 200, SourceError, "no-such-entity"),
        ("wikidata", "wikidata/error-maxlag", 200, SourceDownError, "maxlag"),
        ("openverse", "openverse/error-429", 429, SourceDownError, "again in 60 minutes"),
        ("europeana", "europeana/error-401", 401, SourceDownError, "not registered.*ENRICH_EUROPEANA_KEY"),
        ("europeana", "europeana/error-401", 200, SourceDownError, "not registered.*ENRICH_EUROPEANA_KEY"),
    ],
)
def test_errors_name_their_cause(serve, recorded, name, sample, status, error, message):
    with pytest.raises(error, match=message):
        open_at(serve(json_answer(recorded(sample), status)), name).search(QUERY, 5)


@pytest.mark.parametrize(
    "sample", ["commons/empty-list-search-wikipedia", "wikidata/search-empty", "openverse/search-empty"]
)
def test_empty_replies_are_no_results(serve, recorded, sample):
    assert open_at(serve(json_answer(recorded(sample))), sample.split("/")[0]).search(QUERY, 5) == []


def test_an_entity_follows_its_redirect_and_prefers_the_preferred_image(recorded):
    reply = recorded("wikidata/entity-redirect-P18-P373-P625")
    images = ("Karlsruhe-Schloss-meph666-2005-Apr-22.jpg", "Karlsruhe town centre air.jpg")
    assert read_entity(reply, "Q32063953") == Entity("Q1040", "Karlsruhe", images, is_place=True)


def test_wikidata_asks_for_the_entities_that_a_name_finds(serve, recorded):
    server = serve(json_answer(recorded("wikidata/search-paged")), NO_HITS)
    open_at(server, "wikidata").search(Query("abc"), 5)
    assert server.requests[1].parameters["ids"].startswith("Q169889|Q286874|")


def test_openverse_names_licences(serve, recorded):
    found = open_at(serve(json_answer(recorded("openverse/search-paged"))), "openverse").search(QUERY, 2)
    assert [(c.author, c.licence) for c in found] == [
        ("brdonovan", "CC BY-SA 2.0"),
        ("Sunset Noir", "CC BY-NC-ND 2.0"),
    ]


@pytest.mark.parametrize(
    ("sample", "licence", "author"),
    [
        ("search-rich-cursor", "CC0 1.0", "Biblioteca Digital de Castilla y León"),
        (
            "search-2015-sparse",
            "In copyright",
            "Ministère de la culture et de la communication, Musées de France",
        ),
    ],
)
def test_europeana_credits_a_name_and_forgets_the_key(serve, recorded, monkeypatch, sample, licence, author):
    monkeypatch.setenv("ENRICH_EUROPEANA_KEY", "KEY-REMOVED")
    found = open_at(serve(json_answer(recorded(f"europeana/{sample}"))), "europeana").search(QUERY, 200)
    assert (found[0].licence, found[0].author) == (licence, author)
    assert "KEY-REMOVED" not in repr(found)


def test_searxng_drops_icons_and_stops_when_a_page_adds_nothing(serve, recorded):
    reply = recorded("searxng/images")
    server = serve(json_answer(reply))
    found = open_at(server, "searxng").search(QUERY, 500)
    photographs = {r["img_src"] for r in reply["results"] if r["engine"] not in ("lucide", "devicons")}
    assert {candidate.url for candidate in found} == {url for url in photographs if not url.endswith(".svg")}
    assert len(server.requests) == 2
