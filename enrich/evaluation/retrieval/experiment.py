"""The paper's retrieval experiment: describe every image, then sort the test images for each query."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from statistics import fmean, median

from enrich.errors import InputError, UsageError
from enrich.evaluation.retrieval import STORED_GOLD
from enrich.evaluation.retrieval.cache import ArrayCache, digest
from enrich.evaluation.retrieval.codebooks import CodebookSample, sample_for_codebooks
from enrich.evaluation.retrieval.dataset import Dataset
from enrich.evaluation.retrieval.entries import Entry, Role
from enrich.evaluation.retrieval.scores import Scores
from enrich.jpeg import PICTURE_SIDE
from enrich.pages import decode_image
from enrich.parallel import parallel_map
from index.rankers import load_ranker
from index.rankers.baselines import BASELINES
from index.rankers.gold import GoldRanker, published_gold_ranker
from index.ranking import Description, Ranker

SECONDS = "seconds"  # kept beside a description's arrays, so that a second run can still report it


@dataclass(frozen=True)
class Described:
    description: Description
    seconds: float


@dataclass(frozen=True)
class Outcome:
    dataset: Dataset
    scores: Sequence[Scores]  # of each ranker
    notes: Sequence[str]


@dataclass(frozen=True)
class Experiment:
    dataset: Dataset
    seed: int = 0
    model_dir: Path | None = None
    cache: ArrayCache = field(default_factory=ArrayCache)
    jobs: int = 1
    track: Callable[[Iterable, str, int], Iterable] = lambda items, description, total: items
    skip: Callable[[InputError], None] = lambda error: warnings.warn(str(error), stacklevel=1)

    def run(self, names: Sequence[str]) -> Outcome:
        """One ranker at a time, so that memory holds the descriptions of only one."""
        queries = self.dataset.with_role(Role.QUERY)
        entries = queries + self.dataset.with_role(Role.TEST)
        scores = []
        for name in names:
            ranker = self._ranker(name)
            described = self.describe(entries, ranker)
            entries = [entry for entry in entries if entry in described]
            scores.append(_score(name, ranker, {entry: described[entry] for entry in entries}))
            del described
        notes = list(self.dataset.notes)
        if BASELINES.keys() & names:
            notes.append(self._codebook_sample.note)
        if unscored := len(queries) - len(scores[0].queries):
            notes.append(
                f"Queries left out, being unreadable or of a category with no test image: {unscored}."
            )
        return Outcome(self.dataset, scores, notes)

    def _ranker(self, name: str) -> Ranker:
        """The paper's five are taken as published, not in the short form that a library stores."""
        if name in BASELINES:
            return BASELINES[name].as_published(self._codebook_sample.codebook(BASELINES[name], self.cache))
        if name == "gold":
            return published_gold_ranker()
        return GoldRanker() if name == STORED_GOLD else load_ranker(name, self.model_dir)

    @cached_property
    def _codebook_sample(self) -> CodebookSample:
        return sample_for_codebooks(self.dataset, self.seed, self.skip)

    def describe(self, entries: Sequence[Entry], ranker: Ranker) -> dict[Entry, Described]:
        """Those that can be read, from the cache where it has them."""
        described, missing = {}, {}
        for entry, data in self._read(entries):
            key = (digest(data), *ranker.descriptors)
            if kept := self.cache.get(*key):
                described[entry] = Described(kept, float(kept.pop(SECONDS)))
            else:
                missing[entry] = key
        if missing:
            outcomes = parallel_map(partial(_describe_timed, ranker), self._read(missing), self.jobs)
            for entry, outcome in self.track(outcomes, f"Describing for {ranker.name}", len(missing)):
                if isinstance(outcome, InputError):
                    self.skip(outcome)
                else:
                    described[entry] = outcome
                    self.cache.put({**outcome.description, SECONDS: outcome.seconds}, *missing[entry])
        return described

    def _read(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, bytes]]:
        for entry in entries:
            try:
                yield entry, self.dataset.read(entry)
            except InputError as error:
                self.skip(error)


def _describe_timed(ranker: Ranker, image: tuple[Entry, bytes]) -> tuple[Entry, Described | InputError]:
    entry, data = image
    try:
        pixels = decode_image(data, entry.file, PICTURE_SIDE)
    except InputError as error:
        return entry, error
    start = time.process_time()
    return entry, Described(ranker.describe(pixels), time.process_time() - start)


def _score(name: str, ranker: Ranker, described: Mapping[Entry, Described]) -> Scores:
    gallery = [entry for entry in described if entry.role is Role.TEST]
    categories = {entry.category for entry in gallery}
    queries = [entry for entry in described if entry.role is Role.QUERY and entry.category in categories]
    if not queries:
        raise UsageError("no query has a test image of its own category, so there is nothing to score.")
    likeness = ranker.score_gallery(
        *([described[e].description for e in side] for side in (queries, gallery))
    )
    seconds = median(image.seconds for image in described.values())
    size = fmean(sum(array.nbytes for array in image.description.values()) for image in described.values())
    return Scores(name, queries, gallery, likeness, seconds, round(size))
