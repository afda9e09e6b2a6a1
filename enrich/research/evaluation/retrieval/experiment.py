"""The experiment of Grana et al. (2016): describe every image, then sort the test images for each query."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import fmean, median

from enrich.core.errors import InputError, UsageError
from enrich.core.settings import load_settings
from enrich.research.evaluation.retrieval import STORED_GOLD
from enrich.research.evaluation.retrieval.dataset import Dataset, read_dataset
from enrich.research.evaluation.retrieval.descriptions import (
    ArrayCache,
    CachedDescriber,
    CodebookSample,
    Described,
    sample_for_codebooks,
)
from enrich.research.evaluation.retrieval.labels import Entry, ImageRole
from enrich.research.evaluation.retrieval.scores import Scores, match_scores
from index.errors import ModelUnavailableError
from index.rankers import RANKERS, load_ranker
from index.rankers.paper import BASELINES, GoldRanker, published_gold_ranker
from index.ranking import Ranker, ReadsCaptions


@dataclass(frozen=True)
class Outcome:
    dataset: Dataset
    scores: Sequence[Scores]  # of each ranker
    notes: Sequence[str]


@dataclass(frozen=True)
class RetrievalExperiment:
    dataset: Dataset
    seed: int = 0
    model_dir: Path | None = None
    cache: ArrayCache = field(default_factory=ArrayCache)
    jobs: int = 1
    track: Callable[[Iterable, str, int], Iterable] = lambda items, description, total: items
    skip: Callable[[InputError], None] = lambda error: warnings.warn(str(error), stacklevel=1)

    def run(self, names: Sequence[str]) -> Outcome:
        """One ranker at a time, so that memory holds the descriptions of only one."""
        queries = self.dataset.with_role(ImageRole.QUERY)
        entries = queries + self.dataset.with_role(ImageRole.TEST)
        scores = []
        for name in names:
            ranker = self._ranker(name)
            described = self.describe(entries, ranker)
            if isinstance(ranker, ReadsCaptions) and any(query.caption for query in queries):
                described = self.describe_meaning(described, ranker)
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
        """The five of Grana et al. are taken whole, not in the short form that a library stores."""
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
        return self._describer.describe(entries, ranker.name, ranker.descriptors, ranker.describe)

    def describe_meaning(
        self, described: Mapping[Entry, Described], ranker: ReadsCaptions
    ) -> dict[Entry, Described]:
        """The same descriptions, with their meaning added."""
        added = self._describer.describe(
            list(described), "meaning", ranker.meaning_descriptors, ranker.describe_meaning
        )
        return {entry: described[entry] + meaning for entry, meaning in added.items()}

    @property
    def _describer(self) -> CachedDescriber:
        return CachedDescriber(self.dataset, self.cache, self.jobs, self.track, self.skip)


def evaluate_retrieval(
    path: Path,
    rankers: Sequence[str] = (),
    *,
    skip: Callable[[InputError], None],
    seed: int = 0,
    cache: Path | None = None,
    jobs: int = 1,
    track: Callable[[Iterable, str, int], Iterable] = lambda items, description, total: items,
    notice: Callable[[str], None] = lambda message: None,
) -> Outcome:
    """Score the named rankers on a data set, or else all whose models can be had."""
    dataset, model_dir = read_dataset(path, seed), load_settings().model_path
    notice("; ".join(f"{name}: {count:,}" for name, count in dataset.counts().items()) + ".")
    names = _available(rankers, model_dir, notice)
    kept = ArrayCache(cache) if cache else ArrayCache()
    return RetrievalExperiment(dataset, seed, model_dir, kept, jobs, track, skip).run(names)


def _available(named: Sequence[str], model_dir: Path | None, notice: Callable[[str], None]) -> list[str]:
    """Look for the models before any work. Only rankers that nobody named may be dropped."""
    available, failure = [], None
    for name in dict.fromkeys(named or [*RANKERS, STORED_GOLD]):
        try:
            if name in RANKERS:
                load_ranker(name, model_dir)
            available.append(name)
        except ModelUnavailableError as error:
            if named:
                raise
            failure = error
    if failure:
        notice(f"{failure} Going on with the rankers that do not need it.")
    return available


def _score(name: str, ranker: Ranker, described: Mapping[Entry, Described]) -> Scores:
    gallery = [entry for entry in described if entry.role is ImageRole.TEST]
    categories = {entry.category for entry in gallery}
    queries = [entry for entry in described if entry.role is ImageRole.QUERY and entry.category in categories]
    if not queries:
        raise UsageError("no query has a test image of its own category, so there is nothing to score.")
    likeness = ranker.score_gallery(
        *([described[e].description for e in side] for side in (queries, gallery))
    )
    seconds = median(image.seconds for image in described.values())
    size = fmean(sum(array.nbytes for array in image.description.values()) for image in described.values())
    matches = None
    if isinstance(ranker, ReadsCaptions) and any(query.caption for query in queries):
        matches = match_scores(ranker, queries, gallery, {e: d.description for e, d in described.items()})
    return Scores(name, queries, gallery, likeness, seconds, round(size), matches)
