"""The order in which the searches of many illustrations reach a source."""

import asyncio
from contextlib import closing

from enrich.pipeline import fetching
from enrich.sources.model import Candidate, Plan, RouteSearch
from enrich.workers import together


def gather(*illustrations, limit):
    """Each query finds one image for each letter. Returns what was asked, fetched early, and found."""
    asked, early = [], []

    def attempt(text):
        asked.append(text)
        yield from (Candidate(letter, "spelling") for letter in text)

    async def take(candidates):
        early.append("".join(candidate.url for candidate in candidates))

    async def run(fetcher):
        plans = (Plan([RouteSearch([*map(attempt, texts)])], limit, limit) for texts in illustrations)
        return await together(fetcher.gather(plan, take) for plan in plans)

    with closing(fetching.Fetcher(None, limit)) as fetcher:
        gatherings = asyncio.run(run(fetcher))
    return asked, early, ["".join(candidate.url for candidate in each.candidates) for each in gatherings]


def test_what_is_fetched_early_is_just_what_the_search_ends_with():
    assert gather(["ab", "ba", "bcde", "f"], limit=4) == (["ab", "ba", "bcde"], ["ab", "", "cd"], ["abcd"])


def test_illustrations_take_turns_so_that_every_best_query_goes_first(monkeypatch):
    monkeypatch.setattr(fetching, "SEARCH_THREADS", 1)
    asked, _, _ = gather(*[["best", "loose"]] * 10, limit=50)
    assert asked == ["best"] * 10 + ["loose"] * 10
