import gzip
import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from email.utils import formatdate
from itertools import repeat
from types import SimpleNamespace

import pytest

from benchmarks.loopback import Answer
from enrich.core.errors import SourceDownError, SourceError, UnusableImageError
from enrich.core.http import client as http_client
from enrich.core.http.cache import Cache
from enrich.core.http.client import FILE_CAPS, Client
from enrich.core.http.guard import RefusedError
from enrich.core.http.throttle import Limits, Pace
from enrich.core.http.transport import Reply
from enrich.core.settings import Settings
from enrich.sources.links import fetch_image, page_is_gone
from tests.sources.stand_ins import open_at, picture, search

LOCAL = Settings(contact="Bücherei\r\n desk@library.example", trusted_hosts=("127.0.0.1",))


@pytest.fixture
def client():
    with Client(LOCAL) as opened:
        yield opened


def trickle():
    for _ in range(1000):
        time.sleep(0.02)
        yield b"."


def test_requests_name_the_operator_and_share_a_connection(serve, client):
    server = serve(Answer(b"page"))
    assert [client.get(server.origin) for _ in range(3)] == [b"page"] * 3
    assert len({request.client_port for request in server.requests}) == 1
    agent = server.requests[0].headers["User-Agent"]
    assert agent.startswith("Enrich/") and agent.endswith(" (B%C3%BCcherei desk@library.example)")


def test_retry_after_is_obeyed(serve, client):
    server = serve(Answer(status=429, headers={"Retry-After": "1"}), Answer(b"page"))
    assert client.get(server.origin) == b"page"
    assert server.requests[1].started - server.requests[0].ended >= 1


def test_retry_after_may_be_a_date_or_nonsense():
    def wait(header):
        return http_client.retry_after(Reply(429, {"Retry-After": header}, b""))

    assert wait(formatdate(time.time() + 7200, usegmt=True)) == pytest.approx(7200, abs=100)
    assert [wait(header) for header in ("", "soon", "-5", "nan")] == [None] * 4


@pytest.mark.parametrize(
    "answer",
    [
        Answer(b"x" * 1001),
        Answer(repeat(b"x" * 999)),
        Answer(gzip.compress(bytes(500_000)), headers={"Content-Encoding": "gzip"}),
    ],
    ids=["declared", "endless", "compressed"],
)
def test_a_reply_past_the_size_cap_is_refused(serve, client, answer):
    with pytest.raises(RefusedError, match="larger than"):
        client.get(serve(answer).origin, replace(FILE_CAPS, size=1000))


@pytest.mark.parametrize(
    ("caps", "message"), [({"duration": 0.1}, "took more than"), ({"silence": 0.001}, "does not answer")]
)
def test_a_slow_reply_is_cut_off(serve, client, caps, message):
    with pytest.raises(SourceError, match=message):
        client.get(serve(lambda _: Answer(trickle())).origin, replace(FILE_CAPS, **caps))


def test_redirects_are_followed_without_reading_them_but_not_for_ever(serve, client):
    moved = Answer(repeat(b"x" * 999), 302, {"Location": "/next"})
    assert client.get(serve(moved, Answer(b"page")).origin) == b"page"
    with pytest.raises(RefusedError, match="redirects"):
        client.get(serve(moved).origin)


def test_a_server_that_is_not_there_ends_the_source():
    with socket.socket() as bound_but_deaf:
        bound_but_deaf.bind(("127.0.0.1", 0))
        server = SimpleNamespace(origin=f"http://127.0.0.1:{bound_but_deaf.getsockname()[1]}")
        with pytest.raises(SourceDownError, match=r"^commons: the server cannot be reached"):
            search(open_at(server, "commons"), "nave", 5)


def test_a_server_that_keeps_failing_is_given_up(serve):
    server = serve(Answer(status=500))
    source, errors = open_at(server, "openverse"), []
    for _ in range(5):
        with pytest.raises(SourceError) as raised:
            search(source, "nave", 5)
        errors.append(raised.type)
    assert errors == [SourceError] * 2 + [SourceDownError] * 3
    assert len(server.requests) == 3 * http_client.ATTEMPTS


@pytest.mark.parametrize("answer", [Answer(status=429, headers={"Retry-After": "60"}), Answer(trickle())])
def test_a_stop_ends_waits_and_transfers(serve, answer):
    stop = threading.Event()
    server = serve(lambda _: (threading.Timer(0.1, stop.set).start(), answer)[1])
    with ThreadPoolExecutor() as pool, pytest.raises(SourceDownError, match="stopped"):
        pool.submit(Client(LOCAL, stop=stop).get, server.origin).result(timeout=15)


@pytest.mark.parametrize(
    ("limits", "took", "delay"),
    [
        (Limits(1, ((3, 600),)), 0, 0),
        (Limits(1, ((2, 600),)), 0, 600),
        (Limits(2, ((3, 600),)), 0, 600),
        (Limits(bytes_per_second=10), 0, 200),
        (Limits(pause_after_slow=500), 0, 0),
        (Limits(pause_after_slow=500), 2, 500),
    ],
)
def test_two_requests_of_a_kilobyte_delay_the_third(limits, took, delay):
    pace = Pace(limits)
    for _ in range(2):
        pace.count(time.monotonic() - took, 1000)
    assert max(pace.delay(), 0) == pytest.approx(delay, abs=20)


def test_the_cache_forgets_what_is_damaged_or_stale(tmp_path):
    cache = Cache(tmp_path)
    cache.put("key", {"a": 1})
    [path] = tmp_path.iterdir()
    assert cache.get("key") == {"a": 1}
    path.write_bytes(path.read_bytes()[:-3])
    assert cache.get("key") is None
    cache.put("key", {"a": 2})
    os.utime(path, (0, 0))
    assert cache.get("key") is None
    cache.remove_stale()
    assert not path.exists()


@pytest.mark.parametrize(
    ("status", "gone"), [(404, True), (410, True), (200, False), (403, None), (503, None)]
)
def test_a_page_is_gone_only_when_the_server_says_so(serve, client, status, gone):
    assert page_is_gone(serve(Answer(b"page", status)).origin, client) is gone


def test_a_curators_image_is_fetched_through_the_guard(serve):
    url = f"{serve(Answer(picture())).origin}/North_porch%202.jpg"
    candidate, data = fetch_image(f" {url} ", LOCAL)
    assert (candidate.url, candidate.title, data) == (url, "North porch 2", picture())
    for refused in (url, "file:///a.jpg", "porch"):
        with pytest.raises(UnusableImageError):
            fetch_image(refused, Settings())


def test_a_thread_that_leaves_a_slot_lets_a_waiting_one_in():
    pace, entered = Pace(Limits(at_once=1)), []

    def enter(name):
        with pace.slot():
            entered.append(name)

    waiter = threading.Thread(target=enter, args=("waiting",))
    with pace.slot():
        waiter.start()
        time.sleep(0.5)
    enter("returning")
    waiter.join()
    assert entered == ["waiting", "returning"]
