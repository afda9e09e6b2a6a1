import asyncio
from contextlib import closing

from enrich.pipeline.concurrency import together
from enrich.pipeline.fetching import SEARCH_THREADS, Fetcher
from enrich.sources.model import Candidate, Query


class Spelling:
    """Finds one image for each letter of a query."""

    def __init__(self):
        self.asked = []

    def search(self, query, limit):
        self.asked.append(query.text)
        return [Candidate(letter, "spelling") for letter in query.text][:limit]


def search(source, *ladders, limit):
    batches = []

    async def take(candidates):
        batches.append("".join(candidate.url for candidate in candidates))

    with closing(Fetcher(source, limit)) as fetcher:
        found = asyncio.run(together(fetcher.search([*map(Query, texts)], take) for texts in ladders))
    return ["".join(candidate.url for candidate in candidates) for candidates in found], batches


def test_what_is_fetched_early_is_just_what_the_search_ends_with():
    source = Spelling()
    assert search(source, ["ab", "ba", "bcde", "f"], limit=4) == (["abcd"], ["ab", "", "cd"])
    assert source.asked == ["ab", "ba", "bcde"]


def test_exact_queries_go_before_the_loose_ones_of_other_illustrations():
    source, count = Spelling(), 10
    search(source, *[["exact", "loose"]] * count, limit=50)
    assert source.asked.index("loose") > count - SEARCH_THREADS
