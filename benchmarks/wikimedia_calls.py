"""The calls and downloads that the typed captions of twenty real books cost, by default, on a stand-in.

The stand-in is made from the captions' own subjects, so this counts calls and says nothing of accuracy.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from benchmarks.figures import DATA, Figure
from benchmarks.loopback_wikimedia import LoopbackWikimedia
from benchmarks.loopback_world import File, Item, World
from enrich.core.http.throttle import Pace
from enrich.core.settings import Settings
from enrich.core.subjects import Category, Identification, PictureType, Subject
from enrich.pipeline.linking import NAMES_AT_ONCE
from enrich.sources import open_sources
from enrich.sources.gathering import Gathering
from enrich.sources.mediawiki import in_batches
from enrich.sources.model import Mention, Request, ResolvesNames
from enrich.subjects import BookFacts, identify, queries_for

FILES_EACH = 20
CLAIMS = {Category.PERSON: {"P31": "Q5"}, Category.WORK: {"P170": "Q1"}, Category.THING: {"P279": "Q1"}}
# Who knows a book's first name, its second, and so on in turn.
WORLDS = {
    "Wikipedia knows every name": ("wikipedia",),
    "only Wikidata does": ("wikidata",),
    "nobody does": ("nobody",),
    "a third each": ("wikipedia", "wikidata", "nobody"),
}


def books() -> Iterator[tuple[str, str, list[Identification]]]:
    for path in sorted((DATA / "wide").glob("*/truth.json")):
        truth, by_book = json.loads(path.read_bytes()), defaultdict(list)
        language = truth["images"][0]["language"]
        for annotation in truth["annotations"]:
            if caption := annotation.get("caption_text"):
                by_book[path.parent.name].append(identify(caption, BookFacts(language=language)))
        yield from ((name, language, found) for name, found in by_book.items())


def world_of(subjects: Sequence[Subject], language: str, knowers: Sequence[str]) -> World:
    world = World()
    for number, subject in enumerate({subject.key: subject for subject in subjects}.values()):
        if (knower := knowers[number % len(knowers)]) == "nobody":
            continue
        name, point = subject.name, (number / 10, 0.0)
        sort: dict[str, Any] = (
            {"P225": subject.latin or name} if subject.category == Category.SPECIES else {"P625": point}
        )
        claims: dict[str, Any] = {"P373": name, **CLAIMS.get(subject.category, sort)}
        articles = {language: name[0].upper() + name[1:]} if knower == "wikipedia" else {}
        world.items.append(
            Item(f"Q{number + 10}", {language: name}, " ".join(subject.qualifiers), claims, (), articles)
        )
        world.files += [File(f"{name} {n}.jpg", categories=(name,), point=point) for n in range(FILES_EACH)]
    return world


def cost(found: Sequence[Identification], language: str, knowers: Sequence[str]) -> tuple[int, int]:
    """The calls of a book, and the files that it would download."""
    named = [each for each in found if each.subjects]
    world, urls = world_of([s for each in named for s in each.subjects], language, knowers), set()
    with TemporaryDirectory() as cache, LoopbackWikimedia(world) as server:
        sources = open_sources([], Settings(**server.settings), Path(cache))
        [resolver] = [source for source in sources if isinstance(source, ResolvesNames)]
        for batch in in_batches(named, NAMES_AT_ONCE):
            mentions = [
                [
                    Mention(subject, each.picture or PictureType.OTHER, language, further=place > 0)
                    for place, subject in enumerate(each.subjects)
                ]
                for each in batch
            ]
            outcomes = iter(resolver.resolve([mention for own in mentions for mention in own]))
            for each, own in zip(batch, mentions, strict=True):
                for mention in own:
                    subject = _or_raise(next(outcomes))
                    queries = queries_for([subject]) if len(own) > 1 else each.queries
                    request = Request(queries, subject, mention.picture, language, further=mention.further)
                    plans = (source.plan(request, None) for source in sources)
                    urls |= {candidate.url for plan in plans for candidate in Gathering(plan).finish()}
        return len(server.calls), len(urls)


def _or_raise(outcome: Subject | Exception) -> Subject:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def measure() -> Iterator[Figure]:
    shelf = list(books())
    total = sum(len(found) for _, _, found in shelf)
    for world, knowers in WORLDS.items():
        with patch.object(Pace, "delay", return_value=0):  # the count does not depend on the waits
            costs = {name: (*cost(found, language, knowers), len(found)) for name, language, found in shelf}
        means = {name: calls / count for name, (calls, _, count) in costs.items()}
        dearest = max(means, key=means.__getitem__)
        over = sum(mean > 3.5 for mean in means.values())
        note = f"{total} captions; {over} of {len(means)} books over; {dearest} {means[dearest]:.1f}"
        calls, downloads, _ = map(sum, zip(*costs.values(), strict=True))
        yield Figure(f"calls an illustration: {world}", calls / total, at_most=3.5, note=note)
        yield Figure(f"downloads an illustration: {world}", downloads / total, at_most=24)
