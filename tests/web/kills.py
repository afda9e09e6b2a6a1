"""The server is killed while a curator gives verdicts. No verdict that it acknowledged may be lost."""

import random
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import requests

from benchmarks.served import Server
from enrich.library import Library
from enrich.library.books import all_books
from enrich.library.decisions import history
from enrich.library.illustrations import book_illustrations
from enrich.library.links import Status, all_links
from enrich.library.paging import Window

LATEST_KILL = 0.3  # seconds after the first acknowledgement, which spans several verdicts

Verdict = tuple[int, Status]


@dataclass
class Outcome:
    acknowledged: int = 0
    lost: int = 0
    unlogged: int = 0  # links whose status is not the last one in the log


def judge_through_kills(path: Path, kills: int) -> Outcome:
    """One login serves throughout, so it too must outlast the kills."""
    rng, outcome, session = random.Random(0), Outcome(), None
    for _ in range(kills):
        statuses, earlier = _read(path)
        with Server(path) as server:
            session = session or server.log_in()
            killer = threading.Timer(rng.uniform(0, LATEST_KILL), server.process.kill)
            acknowledged = list(_judge(session, server.url, statuses, killer, rng))
        statuses, log = _read(path)
        logged = log[len(earlier) :]
        outcome.acknowledged += len(acknowledged)
        outcome.lost += sum(logged[place : place + 1] != [given] for place, given in enumerate(acknowledged))
        last = dict(log)
        outcome.unlogged += sum(
            last.get(link, Status.SUGGESTED) != status for link, status in statuses.items()
        )
    return outcome


def _judge(
    session: requests.Session,
    url: str,
    statuses: dict[int, Status],
    killer: threading.Timer,
    rng: random.Random,
) -> Iterator[Verdict]:
    """Each verdict reverses the link's last, so each is a change."""
    while True:
        link = rng.choice(sorted(statuses))
        statuses[link] = Status.REJECTED if statuses[link] == Status.APPROVED else Status.APPROVED
        form = {"verdict": "approve" if statuses[link] == Status.APPROVED else "reject"}
        try:
            reply = session.post(f"{url}/curate/links/{link}/verdict", form, allow_redirects=False)
        except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            return
        if reply.status_code != 303:
            raise RuntimeError(f"a verdict was refused with status {reply.status_code}")
        yield link, statuses[link]
        if killer.ident is None:
            killer.start()


def _read(path: Path) -> tuple[dict[int, Status], list[Verdict]]:
    """Each link's status, and the logged verdicts from the oldest on."""
    with Library(path) as library:
        illustrations = book_illustrations(library, all_books(library)[0].id)
        statuses = {link.id: link.status for each in illustrations for link in all_links(library, each.id)}
        decisions = reversed(history(library, Window(1, 10**9)).items)
    changes = (change for decision in decisions for change in decision.changes)
    return statuses, [
        (change.row_id, Status(change.after)) for change in changes if change.column == "status"
    ]
