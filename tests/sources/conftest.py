import json
from contextlib import ExitStack

import pytest

from benchmarks.loopback import LoopbackServer
from benchmarks.loopback_wikimedia import LoopbackWikimedia
from enrich.core.http import client as http_client
from enrich.core.http.throttle import Pace
from tests.sources.stand_ins import KEY
from tests.sources.world import misleading_world


@pytest.fixture(autouse=True)
def short_waits_and_a_key(monkeypatch):
    monkeypatch.setattr(http_client, "FIRST_BACK_OFF", 0.001)
    monkeypatch.setattr(http_client, "FIRST_BUSY_BACK_OFF", 0.001)
    monkeypatch.setenv("ENRICH_EUROPEANA_KEY", KEY)
    monkeypatch.delenv("ENRICH_OPENVERSE_TOKEN", raising=False)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def no_pacing(monkeypatch):
    """The limits have tests of their own."""
    monkeypatch.setattr(Pace, "delay", lambda _: 0)


@pytest.fixture
def serve():
    """Starts a server that answers through a function, or with the given answers and then the last again."""
    with ExitStack() as stack:

        def start(*answers):
            def in_turn(_):
                return answers[min(len(server.requests), len(answers)) - 1]

            server = stack.enter_context(LoopbackServer(answers[0] if callable(answers[0]) else in_turn))
            return server

        yield start


@pytest.fixture
def wikimedia(no_pacing):
    with LoopbackWikimedia(misleading_world()) as server:
        yield server


@pytest.fixture
def recorded(data):
    return lambda name: json.loads((data / "services" / f"{name}.json").read_bytes())
