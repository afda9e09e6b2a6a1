import asyncio
import shutil
from functools import partial

import pytest
from PIL import Image

from benchmarks.loopback import Answer, LoopbackServer, json_answer
from benchmarks.loopback_wikimedia import LoopbackWikimedia
from enrich.core.http import client as http_client
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.illustrations import book_illustrations
from enrich.library.searches import link_claims
from enrich.library.subjects import dump_subjects
from enrich.pages import image_files
from enrich.pipeline import search_again
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import open_fetchers
from enrich.pipeline.linking import Linker
from enrich.pipeline.report import Report
from enrich.subjects import BookFacts
from enrich.workers import InlineWorkers
from index.rankers.paper import GoldRanker

TITLE = ("--title", "Travels", "--subject", "Summer Palace")


@pytest.fixture
def shelf(shelf):
    """With the cheapest ranker, since the order of the links does not matter here."""
    shelf.add = partial(shelf.add, "--ranker", "gold")
    return shelf


@pytest.fixture
def wikimedia(sample, monkeypatch):
    with LoopbackWikimedia.of_folder(sample.photographs, "Summer Palace") as server:
        del server.world.files[4:]
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def two_hosts(sample):
    """A source with one photograph under each name of loopback, and the names that are to fail."""
    photographs = dict(zip(("127.0.0.1", "localhost"), image_files(sample.photographs), strict=False))
    down = set()

    def answer(request):
        if request.path == "/search":
            results = [{"img_src": f"http://{host}:{server.port}/{host}"} for host in photographs]
            return json_answer({"results": results})
        host = request.path.lstrip("/")
        return Answer(status=503) if host in down else Answer(photographs[host].read_bytes())

    with LoopbackServer(answer) as server:
        yield f"searxng:{server.origin}", down


def test_a_book_gets_its_entity_and_claims_and_a_second_run_asks_nothing(shelf, wikimedia):
    first = shelf.add(*TITLE, "--source", "wikidata", source="commons")
    asked = len(wikimedia.requests)
    second = shelf.add(*TITLE, "--source", "wikidata", source="commons")

    assert (first.exit_code, second.exit_code, len(wikimedia.requests)) == (0, 0, asked)
    assert "At Wikimedia's pace" in first.stderr and "pace" not in second.stderr
    assert (wikimedia.repeated_downloads(), wikimedia.broken_limits()) == ([], [])
    links = shelf.lines()[0]["links"]
    assert len(links) == len({link["url"] for link in links}) == len(wikimedia.world.files)
    assert (links[0]["author"], links[0]["licence"]) == ("Loopback Commons", "CC BY-SA 4.0")
    with Library(shelf.library) as library:
        illustration = book_illustrations(library, 1)[0]
        assert illustration.subjects[0].coordinates == (51, 1)
        assert {claims.shows_subject for claims in link_claims(library, illustration.id).values()} == {True}
        library.update("illustrations", illustration.id, subjects=dump_subjects([Subject("Oak Priory")]))
        assert link_claims(library, illustration.id) == {}

    wikimedia.world.files.clear()
    result = shelf.enrich("doctor", "--library", shelf.library, "--links")
    assert f"{links[0]['page_url']} has gone" in result.stdout
    assert shelf.lines()[0]["links"][0]["gone"]


def test_a_failing_source_stops_no_other_and_is_asked_again(shelf, wikimedia):
    wikimedia.times_out = "filetype"
    result = shelf.add(*TITLE, "--source", "wikidata", "--candidates", 3)
    assert (result.exit_code, result.stderr.count("cut short")) == (1, 1)
    assert {link["source"] for line in shelf.lines() for link in line["links"]} == {"folder"}

    wikimedia.times_out = ""
    assert shelf.add(*TITLE, "--source", "wikidata", "--candidates", 3).exit_code == 0
    assert wikimedia.downloads


def test_wikimedia_is_not_called_without_a_contact(shelf, wikimedia):
    result = shelf.add(source="commons", env={"ENRICH_CONTACT": "www.library.example"})

    assert (result.exit_code, wikimedia.requests) == (2, [])
    assert "contact" in result.stderr


def test_image_hosts_that_stay_down_are_a_problem_once_and_are_still_tried(shelf, two_hosts, monkeypatch):
    monkeypatch.setattr(http_client, "FIRST_BACK_OFF", 0)
    source, down = two_hosts

    def add():
        return shelf.add(source=source, env={"ENRICH_TRUSTED_HOSTS": "localhost"})

    down.update(("localhost", "127.0.0.1"))
    first, second = add(), add()
    down.clear()
    third = add()

    assert [run.exit_code for run in (first, second, third)] == [1, 0, 0]
    assert "localhost still fails" in second.stderr
    assert "localhost" not in third.stderr
    assert {len(line["links"]) for line in shelf.lines()} == {2}


def test_images_from_a_private_host_come_once_it_is_trusted(shelf, two_hosts):
    source, _ = two_hosts

    refused = shelf.add(source=source)
    assert (refused.exit_code, refused.stderr.count("trusted_hosts")) == (0, 1)
    assert {len(line["links"]) for line in shelf.lines()} == {1}

    assert shelf.add(source=source, env={"ENRICH_TRUSTED_HOSTS": "localhost"}).exit_code == 0
    assert {len(line["links"]) for line in shelf.lines()} == {2}


def test_when_no_image_can_be_read_the_first_run_gives_a_cause(shelf):
    def answer(request):
        return json_answer({"results": [{"img_src": f"{server.origin}/{number}"} for number in range(6)]})

    with LoopbackServer(answer) as server:
        result, again = (shelf.add(source=f"searxng:{server.origin}") for _ in range(2))

    assert (result.exit_code, again.exit_code) == (1, 0)
    assert f"For one: {server.origin}/0: this is not an image." in result.stderr


def test_searching_again_asks_the_sources_of_earlier_runs_unless_they_are_gone(shelf, wikimedia):
    shelf.add("--source", "commons", "--candidates", 2)
    shutil.rmtree(shelf.photographs)
    (other := shelf.pages.with_name("other")).mkdir()
    shutil.copy(shelf.pages / "p2.jpg", other)
    shelf.add(source=f"folder:{other}")

    with Library(shelf.library) as library:
        library.execute("DELETE FROM searches WHERE illustration_id = 1")  # as for a box drawn since
        library.update("illustrations", 1, caption="A sleeping cat")
        summary = search_again(library, 1)

    assert summary.problems == ()
    assert any("sleeping" in text.lower() for text in wikimedia.searches)


def test_a_plates_further_subjects_cost_two_calls_each_and_doubtful_ones_none(shelf, wikimedia):
    shelf.add(*TITLE, "--source", "wikidata", source="commons")
    palace, names = Subject("Summer Palace"), ("Lion", "Tiger", "Red Fox", "Oak Priory", "Wolf", "Lynx")

    def calls_for(*subjects):
        before = len(wikimedia.calls)
        with Library(shelf.library) as library:
            library.update("illustrations", 1, subjects=dump_subjects(subjects), subjects_curated=0)
            with open_fetchers(library, ("commons", "wikidata"), None) as fetchers:
                describer = Describer(library, GoldRanker(), InlineWorkers())
                asyncio.run(Linker(describer, fetchers, BookFacts("Travels"), Report()).link([1]))
        return len(wikimedia.calls) - before

    calls_for(palace)
    assert calls_for(palace, Subject("Coffee", confidence=0.4)) == 0
    calls_for(palace, Subject("Cat"))  # as one of a plate, the first subject has queries of its own
    assert len(names) <= calls_for(palace, *map(Subject, names)) <= 2 * len(names)


def test_two_books_of_a_batch_look_one_entity_up_once(shelf, wikimedia):
    options = ("--subject", "Summer Palace", "--source", "wikidata", "--ranker", "gold", "--language", "en")
    Image.open(shelf.pages / "p2.jpg").save(shelf.pages / "p10.jpg", quality=60)

    result = shelf.enrich("batch", shelf.pages, "--library", shelf.library, *options)

    asked = [tuple(sorted(call.parameters.items())) for call in wikimedia.calls]
    assert result.exit_code == 0
    assert len({line["subjects"][0]["id"] for line in shelf.lines()} - {None}) == 1 < len(shelf.lines())
    assert len(asked) == len(set(asked))
