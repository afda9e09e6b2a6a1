"""What the `fused` ranker does beyond ordering: doubt, prints, copies, hints and verdicts.

Every figure is on labels that the weights never saw, except those marked as of the shipped weights.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from benchmarks.figures import Figure
from benchmarks.fused.folds import Fold, Search, folds, searches
from benchmarks.fused.samples import OLD_QUERIES, observed, retrieval_set
from benchmarks.timing import cpu_seconds
from enrich.jpeg import decode_jpeg, encode_jpeg
from enrich.parallel import use_one_thread
from index.fusion.description import FINGERPRINT, condense, is_print
from index.fusion.fingerprint import sameness, take_fingerprint
from index.fusion.links import Hints, LinkRanking
from index.fusion.weights import shipped_weights
from index.images import Pixels
from index.precision import average_precision
from index.ranking import Evidence, Match, Medium

CONFIDENCE_BANDS = ((0, 0.25), (0.25, 0.5), (0.5, 0.9), (0.9, 1))
LINKS_SEEN = 5
HINT_RATES = {"telling": (0.6, 0.1), "random": (0.3, 0.3)}  # for right and for wrong candidates
COPIES: dict[str, Callable[[Pixels], Pixels]] = {
    "halved": lambda image: image[::2, ::2],
    "cropped to 80% each way": lambda image: image[: len(image) * 4 // 5, image.shape[1] // 5 :],
    "cropped to 60% each way": lambda image: image[: len(image) * 3 // 5, image.shape[1] * 2 // 5 :],
}


def rank(
    search: Search, evidence: Sequence[Evidence] | None = None, hints: Hints | None = None
) -> list[Match]:
    ranking = LinkRanking(search.weights, hints=hints or Hints())
    return ranking.rank(search.query, search.candidates, evidence or [Evidence()] * len(search.candidates))


def only(search: Search, kept: NDArray[np.bool_]) -> Search:
    return replace(search, candidates=list(compress(search.candidates, kept)), relevant=search.relevant[kept])


def precision(search: Search, matches: Sequence[Match]) -> float:
    return average_precision(
        search.relevant[[m.candidate for m in matches]], np.array([m.score for m in matches])
    )


def doubt(whole: list[Search], name: str, targets: tuple[float | None, ...]) -> Iterator[Figure]:
    """A reader is told "no good match yet" when every photograph is weak."""
    emptied = [only(search, ~search.relevant) for search in whole]
    ranked = [(search, rank(search)) for search in whole + emptied]
    none = [all(m.weak for m in matches if m.medium is Medium.PHOTOGRAPH) for _, matches in ranked]
    with_own, without_own = np.reshape(none, (2, -1)).mean(axis=1)
    yield Figure(f"{name}: no good match, own photographs out", without_own, at_least=targets[0])
    yield Figure(f"{name}: no good match, own photographs in", with_own, at_most=targets[1])
    links = np.array([(m.confidence, s.relevant[m.candidate]) for s, ms in ranked for m in ms[:LINKS_SEEN]])
    for low, high in CONFIDENCE_BANDS:
        band = links[(links[:, 0] > low) & (links[:, 0] <= high)]
        note = f"{len(band)} links of mean confidence {band[:, 0].mean():.2f}"
        yield Figure(f"{name}: links right at a confidence of {low} to {high}", band[:, 1].mean(), note=note)


def media() -> Iterator[Figure]:
    samples = [s for name in OLD_QUERIES for s in retrieval_set(name).queries + retrieval_set(name).gallery]
    told = [(s.is_print, is_print(f.describe(s))) for f in folds() for s in samples if s.label in f.held_out]
    for name, truth in (("prints", True), ("photographs", False)):
        right = [answer == truth for actual, answer in told if actual == truth]
        yield Figure(f"{name} told as such", float(np.mean(right)), at_least=0.9, note=f"of {len(right)}")


def copies() -> Iterator[Figure]:
    search = next(searches("landmarks"))
    originals = dict(list(enumerate(retrieval_set("landmarks").gallery))[::8])
    joined = sum(match.copy_of is not None for match in rank(search))
    yield Figure("gallery files joined to another", joined, note=f"of {len(search.candidates)}")
    for name, alter in COPIES.items():
        images = [decode_jpeg(encode_jpeg(alter(s.pixels()).copy(), 640).data) for s in originals.values()]
        added = [{**condense(observed(i), search.weights), FINGERPRINT: take_fingerprint(i)} for i in images]
        matches = rank(replace(search, candidates=search.candidates + added))
        group = {m.candidate: m.candidate if m.copy_of is None else m.copy_of for m in matches}
        found = [group[place] == group[copy] for copy, place in enumerate(originals, len(search.candidates))]
        yield Figure(f"copies found, {name}", float(np.mean(found)), note=f"of {len(found)}")


def simulated_sources(search: Search, rates: tuple[float, float]) -> list[Evidence]:
    """The sets have no titles and no source order, so both are drawn at random."""
    random = np.random.default_rng(0)
    titled, early = random.random((2, len(search.relevant))) < np.where(search.relevant, *rates)
    ranks = np.argsort(np.argsort(random.random(len(early)) - early))
    return [Evidence(int(place), float(title)) for place, title in zip(ranks, titled, strict=True)]


def hints() -> Iterator[Figure]:
    every = list(searches("landmarks"))
    yield Figure("mAP with no hints", float(np.mean([precision(s, rank(s)) for s in every])))
    for name, rates in HINT_RATES.items():
        precisions = [precision(s, rank(s, simulated_sources(s, rates))) for s in every]
        yield Figure(f"mAP with {name} titles and order", float(np.mean(precisions)), note="simulated")


def verdicts(name: str) -> Iterator[Figure]:
    """The labels play the curator, who judges the first links. The figures are over the rest."""
    precisions = []
    for search in searches(name):
        before = rank(search)
        judged = {match.candidate for match in before[:LINKS_SEEN]}
        if search.relevant[list(judged)].sum() < search.relevant.sum():
            evidence = [
                Evidence(approved=bool(r) if p in judged else None) for p, r in enumerate(search.relevant)
            ]
            rankings = before, rank(search, evidence)
            precisions.append(
                [precision(search, [m for m in ms if m.candidate not in judged]) for ms in rankings]
            )
    for when, mean in zip(("before", "after"), np.mean(precisions, axis=0), strict=True):
        yield Figure(f"{name}: mAP of the rest {when} {LINKS_SEEN} verdicts", mean)


def speed() -> Iterator[Figure]:
    """The first ranking in a process compares pairs of candidates that later ones remember."""
    search = next(searches("landmarks"))
    sameness.cache_clear()
    for when in ("first", "again"):
        yield Figure(f"CPU s to rank {len(search.candidates)} candidates, {when}", cpu_seconds(rank, search))


def measure() -> Iterator[Figure]:
    use_one_thread()
    shipped = Fold(frozenset(s.label for s in retrieval_set("landmarks").queries), shipped_weights())
    yield from doubt(list(searches("landmarks", [shipped])), "shipped weights", (0.8, 0.1))
    yield from doubt(list(searches("landmarks")), "held out", (None, None))
    for figures in (media(), copies(), hints(), *map(verdicts, OLD_QUERIES), speed()):
        yield from figures
