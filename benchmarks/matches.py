"""What readers are told of near relatives and look-alikes, from figures with their typed captions.

Each area, such as the birds, is judged by a model that was trained without it. Each figure is tried twice:
with its own photographs present, and with them taken out. Descriptions are kept in the cache.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from random import Random
from statistics import fmean

import numpy as np

from benchmarks.figures import DATA, Figure
from enrich.core.cores import use_one_thread
from enrich.core.matches import Match
from enrich.matching import Offer, rank_by_caption
from enrich.matching.model import MatchModel
from enrich.research.ranking.examples import title_for
from enrich.research.ranking.sets import (
    ARTWORKS,
    GUIDES,
    KIN,
    OBJECTS,
    SPECIES,
    Area,
    CachingRanker,
    Picture,
    read_areas,
)
from enrich.research.ranking.training import train_without_each

BANDS = ((0.1, 0.4), (0.4, 0.7), (0.7, 0.9), (0.9, 1.0))


@dataclass(frozen=True)
class Link:
    is_right: bool
    is_same: bool
    confidence: float


@dataclass(frozen=True)
class Trial:
    """One figure's links, best first."""

    figure: Picture
    present: Sequence[Link]
    taken_out: Sequence[Link]


def trials(
    area: Area, source: str | None, photographs: Sequence[Picture], model: MatchModel
) -> Iterator[Trial]:
    """Try an area's figures from one set, or from any, against some photographs."""
    ranker = CachingRanker()

    def links(figure: Picture, offered: Sequence[Picture]) -> list[Link]:
        offers = [Offer(photograph.description, photograph.text) for photograph in offered]
        return [
            Link(
                bool(offered[it.candidate].labels & figure.labels), it.match is Match.SAME, it.confidence or 0
            )
            for it in rank_by_caption(ranker, figure.description, offers, figure.text, figure.book, model)
        ]

    for figure in area.figures:
        if source in (None, figure.source):
            present = links(figure, photographs)
            wrong = [photograph for photograph in photographs if not photograph.labels & figure.labels]
            yield Trial(figure, present, links(figure, wrong) if figure.labels else present)


def untitled(photographs: Sequence[Picture]) -> list[Picture]:
    return [replace(photograph, text="") for photograph in photographs]


def relatives(areas: Mapping[str, Area], models: Mapping[str, MatchModel]) -> Iterator[Figure]:
    titled = [each for name in SPECIES for each in areas[name].photographs if each.source == KIN]
    for name, photographs, most, least in (
        ("titles", titled, 0.03, 0.8),
        ("no titles", untitled(titled), 0.1, None),
    ):
        tried = [trial for area in SPECIES for trial in trials(areas[area], KIN, photographs, models[area])]
        searches = [links for trial in tried for links in (trial.present, trial.taken_out)]
        false = [any(link.is_same and not link.is_right for link in links) for links in searches]
        found = [any(link.is_same and link.is_right for link in t.present) for t in tried if t.figure.labels]
        yield _share(f"relatives, {name}: another species is same", false, at_most=most)
        yield _share(f"relatives, {name}: its own species is same", found, at_least=least)
        yield from calibration(f"relatives, {name}", tried)


def kinds(areas: Mapping[str, Area], models: Mapping[str, MatchModel]) -> Iterator[Figure]:
    pooled = []
    for name, source in (
        ("mammals", "animals"),
        ("plants", "plants"),
        (OBJECTS, OBJECTS),
        (ARTWORKS, ARTWORKS),
    ):
        photographs = [each for each in areas[name].photographs if each.source != KIN]
        pooled += (tried := list(trials(areas[name], f"subjects/{source}", photographs, models[name])))
        yield from first_links(f"{source}, no titles", tried)
    yield from calibration("these four", pooled)


def buildings(areas: Mapping[str, Area], models: Mapping[str, MatchModel]) -> Iterator[Figure]:
    area, model, rng = areas["look-alikes"], models["look-alikes"], Random(1)
    for manner in ("named", "foreign", "missing"):
        photographs = [replace(each, text=title_for(each, rng, manner)) for each in area.photographs]
        yield from first_links(
            f"look-alikes, titles {manner}", list(trials(area, None, photographs, model)), 0
        )
    guides = trials(areas[GUIDES], None, areas[GUIDES].photographs, models[GUIDES])
    false = [any(link.is_same for link in trial.present) for trial in guides]
    yield _share("cathedral guides: a same among other buildings", false, at_most=0)


def first_links(name: str, tried: Sequence[Trial], most_false: float | None = None) -> Iterator[Figure]:
    right = [trial.present[0].is_right and trial.present[0].is_same for trial in tried]
    false = [any(link.is_same for link in trial.taken_out) for trial in tried]
    yield _share(f"{name}: first link right and same", right)
    yield _share(f"{name}: same with the right ones taken out", false, at_most=most_false)


def calibration(name: str, tried: Sequence[Trial]) -> Iterator[Figure]:
    confidences, right = np.array([(link.confidence, link.is_right) for t in tried for link in t.present]).T
    for low, high in BANDS:
        if (band := (low < confidences) & (confidences <= high)).any():
            note = f"{band.sum()} links of mean confidence {confidences[band].mean():.2f}"
            yield Figure(f"{name}: right at a confidence of {low} to {high}", right[band].mean(), note=note)


def _share(
    name: str, outcomes: Sequence[bool], at_least: float | None = None, at_most: float | None = None
) -> Figure:
    return Figure(name, fmean(outcomes), at_least, at_most, note=f"{sum(outcomes)} of {len(outcomes)}")


def measure(seed: int = 0) -> Iterator[Figure]:
    use_one_thread()
    areas = read_areas(DATA)
    models = train_without_each(areas, seed)
    for figures in (relatives, kinds, buildings):
        yield from figures(areas, models)
