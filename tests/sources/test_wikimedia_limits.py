import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import requests

from benchmarks.loopback_wikimedia import LoopbackWikimedia
from enrich.core.errors import SourceDownError, SourceError, UnusableImageError
from enrich.core.http import client
from enrich.core.settings import Settings
from enrich.core.subjects import Subject
from enrich.sources import mediawiki, open_sources
from enrich.sources.links import fetch_image
from enrich.sources.model import Request
from tests.sources.stand_ins import picture, search

SUBJECT = "Elm Abbey"


@pytest.fixture
def commons(tmp_path):
    for part in ("crypt", "north_porch"):
        (tmp_path / part).mkdir()
        for number in range(4):
            (tmp_path / part / f"{number}.jpg").write_bytes(picture())
    with LoopbackWikimedia.of_folder(tmp_path, SUBJECT, api_delay=0.02, image_delay=0.05) as server:
        yield server


def test_many_threads_and_both_sources_keep_to_one_set_of_limits(commons, tmp_path):
    sources = open_sources([], Settings(**commons.settings), tmp_path / "cache")
    queries = [
        Request((f"{SUBJECT} {part}",), Subject(SUBJECT, id="Q1", part=part))
        for part in ("crypt", "crypt", "porch")
    ]
    with ThreadPoolExecutor(8) as pool:
        searches = [
            (source, pool.submit(search, source, query, 4)) for source in sources for query in queries
        ]
        found = {c.url: (source, c) for source, job in searches for c in job.result()}
        list(pool.map(lambda pair: pair[0].download(pair[1]), found.values()))
    assert len(commons.downloads) == 8
    assert commons.broken_limits() == commons.repeated_downloads() == []
    assert len({str(call.parameters) for call in commons.calls}) == len(commons.calls) > 4


def test_wikimedia_is_waited_for_longer_and_one_late_reply_does_not_end_it(commons, monkeypatch, no_pacing):
    """The times are cut to a two-hundredth."""
    monkeypatch.setattr(client, "MAX_FAILING_SECONDS", client.MAX_FAILING_SECONDS / 200)
    caps = mediawiki.API_CAPS
    assert min(caps.silence, caps.duration) > 53
    monkeypatch.setattr(mediawiki, "API_CAPS", replace(caps, silence=caps.silence / 200))
    source, _ = open_sources([], Settings(**commons.settings), None)
    commons.slow_calls = {1: 1}
    with pytest.raises(SourceError, match="does not answer") as failure:
        search(source, "crypt")
    assert not isinstance(failure.value, SourceDownError)
    assert len(search(source, "porch")) == 4


def test_the_stand_in_notices_a_rude_client(commons):
    [source] = open_sources(["commons"], Settings(**commons.settings), None)
    [candidate] = search(source, "crypt", 1)
    answer, all_there = commons.answer, threading.Barrier(9)
    commons.answer = lambda request: (all_there.wait(), answer(request))[1]
    with ThreadPoolExecutor(9) as pool:
        list(pool.map(requests.get, [commons.url] * 6 + [candidate.url] * 3))
    expected = {"a User-Agent with a contact", "one call at a time", "two downloads at a time"}
    assert set(commons.broken_limits()) >= expected
    assert len(commons.repeated_downloads()) == 1


def test_a_curator_may_name_a_files_page_on_commons(commons):
    candidate, data = fetch_image(
        f"{commons.origin}/wiki/File:Elm_Abbey_crypt_1.jpg", Settings(**commons.settings)
    )
    assert (candidate.title, candidate.licence, data) == ("Elm Abbey crypt 1", "CC BY-SA 4.0", picture())
    with pytest.raises(UnusableImageError, match="no photograph named"):
        fetch_image(f"{commons.origin}/wiki/File:Nothing.jpg", Settings(**commons.settings))
