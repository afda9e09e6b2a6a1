"""Training examples: each figure is searched for several times, among differently titled photographs.

Only the photographs of `subjects-kin` have titles of their own. The others are given titles and claims that
are made up as catalogues and services have them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np
from numpy.typing import NDArray

from enrich.core.subjects import Category, PictureType, Subject
from enrich.matching import Depiction, Offer, Search, features, read_caption
from enrich.matching.features import EmbedText
from enrich.matching.model import Features, Head, Reference, meanings_of
from enrich.research.ranking.sets import (
    ARTWORKS,
    ELEMENTS,
    GUIDES,
    INDIVIDUALS,
    KIN,
    OBJECTS,
    SPECIES,
    Area,
    Picture,
    facts,
)
from enrich.sources.model import Claims
from index.fusion.description import EMBEDDING, embeddings_of

# How a catalogue titles a photograph, and how often. These shares are a judgement; no catalogue was counted.
TITLES = {"named": 0.55, "foreign": 0.15, "vague": 0.15, "missing": 0.15}
ATTESTED = 0.7  # of a service's right photographs, the share that it ties to the subject
LOCATED = 0.4  # and the share that has coordinates
# Wrong photographs that bear the right name: its car park, or its neighbour across the square.
CAR_PARKS = 2
NEIGHBOURS = 0.3
HABITATS = 0.3  # of the searches for a species, the share in which something unlike it bears its name

SITE = "Exeter Cathedral"  # which all of `elements` is said to show, for the examples of a book on one site
SITE_PHOTOGRAPHS = 40  # that a search of it finds
PART_TITLED = 0.5  # the share of those whose title has the part too


@dataclass(frozen=True)
class Examples:
    """The shortlist of one search."""

    head: Head
    features: Features
    same: NDArray[np.bool_]
    alike: NDArray[np.bool_] | None  # None where the labels do not say


@dataclass(frozen=True)
class _Trial:
    """One search for a figure."""

    depiction: Depiction
    places: Sequence[int]  # of the photographs that it finds, in their area
    said: Sequence[tuple[str, Claims]]  # the title and claims of each


def examples_of(area: Area, reference: Reference, embed: EmbedText, rng: Random) -> Iterator[Examples]:
    for figure in area.figures:
        if depiction := _depiction(area, figure, embed):
            yield from _search_examples(area, figure, depiction, reference, embed, rng)
            if area.name in INDIVIDUALS:
                yield from _name_examples(area, figure, depiction, rng)


def _depiction(area: Area, figure: Picture, embed: EmbedText) -> Depiction | None:
    """Read a figure's caption. Its area says what sort of thing it is, so that no misreading is learned."""
    depictions = read_caption(figure.description, figure.text, figure.book)
    right = meanings_of([each.description for each in area.photographs if each.labels & figure.labels])

    def fit(depiction: Depiction) -> float:
        text = features.text_vector(depiction, embed)
        return 0 if text is None else float((right @ text).sum())

    depiction = max(depictions, key=fit)  # of several subjects, the labelled one
    if area.name in (*SPECIES, OBJECTS):
        category = Category.THING if area.name == OBJECTS else Category.SPECIES
        subject = depiction.subject and replace(depiction.subject, individual=False, category=category)
        picture = PictureType.OBJECT if area.name == OBJECTS else PictureType.SPECIMEN
        return replace(depiction, subject=subject, picture=picture, site="") if subject else None
    # With a site, only the shortlist is kept, which is where the hard negatives are.
    picture = PictureType.ARTWORK if area.name == ARTWORKS else PictureType.OTHER
    subject = depiction.subject and replace(depiction.subject, individual=True)
    return replace(depiction, subject=subject, picture=picture, site=SITE)


def _search_examples(
    area: Area, figure: Picture, depiction: Depiction, reference: Reference, embed: EmbedText, rng: Random
) -> Iterator[Examples]:
    query, gallery = figure.description, [photograph.description for photograph in area.photographs]
    alike = np.array([bool(photograph.labels & figure.labels) for photograph in area.photographs])
    by_similarity = np.argsort(-embeddings_of(gallery) @ query[EMBEDDING]).tolist()
    trials = list(
        _trials(area, figure, depiction, [place for place in by_similarity if not alike[place]], rng)
    )
    searches = [
        Search(
            t.depiction, query, [Offer(gallery[p], *said) for p, said in zip(t.places, t.said, strict=True)]
        )
        for t in trials
    ]

    # Looks and meaning do not depend on the titles, so they are worked out once for all the searches.
    matched = {t.places[p] for t, s in zip(trials, searches, strict=True) for p in features.contenders(s)}
    seen = {
        **features.looks_features(query, gallery, matched),
        **features.semantic_features(reference, depiction, query, embed, gallery),
    }
    for trial, search in zip(trials, searches, strict=True):
        # What is said to show something else is never `same`, so the model need not learn to refuse it.
        shortlist = [place for place in features.shortlist(search) if not search.evidence[place].other]
        places, evidence = [trial.places[p] for p in shortlist], [search.evidence[p] for p in shortlist]
        found = {name: values[places] for name, values in seen.items()}
        is_of_the_subject = area.name != ELEMENTS or trial.depiction is not depiction
        yield Examples(
            depiction.head,
            {**found, **features.evidence_features(evidence)},
            same=alike[places] & is_of_the_subject,
            alike=None if area.name == GUIDES or figure.source == KIN else alike[places],
        )


def _trials(
    area: Area, figure: Picture, depiction: Depiction, wrong: list[int], rng: Random
) -> Iterator[_Trial]:
    """Make up searches for a figure. Real ones often fail, so each is made without the right ones too.

    `wrong` are the positions of the wrong photographs, the most similar first.
    """
    everything = list(range(len(area.photographs)))
    if area.name in (GUIDES, ELEMENTS):
        yield _Trial(depiction, everything, [("", Claims())] * len(everything))
        for places in (everything, wrong) if area.name == ELEMENTS else ():
            yield _within_one_site(area, figure, rng.sample(places, SITE_PHOTOGRAPHS), rng)
        return
    right_title = depiction.subject.name if area.name in SPECIES and depiction.subject else ""
    for places in (everything, sorted(wrong)):
        yield _Trial(depiction, places, [("", Claims())] * len(places))
        for from_service in (False, True):
            misnamed = _misnamed(area, wrong, rng)
            said = [
                (right_title or title_for(figure, rng), _claims(from_service, rng))
                if place in misnamed
                else _said_of(area.photographs[place], figure, from_service, rng)
                for place in places
            ]
            yield _Trial(depiction, places, said)


def _misnamed(area: Area, wrong: Sequence[int], rng: Random) -> set[int]:
    """Choose the wrong photographs that bear the right name.

    A relative that is mistaken for a species is not among them, since nothing could tell it.
    """
    if area.name in SPECIES:
        return {rng.choice(wrong[len(wrong) // 2 :])} if rng.random() < HABITATS else set()
    neighbours = rng.sample(wrong[:5], 1) if rng.random() < NEIGHBOURS else []
    return {*neighbours, *rng.sample(wrong, CAR_PARKS)}


def _within_one_site(area: Area, figure: Picture, places: Sequence[int], rng: Random) -> _Trial:
    """Make up a search in which every photograph names the right building, but only some the right part."""
    subject = Subject(SITE, category=Category.BUILDING, part=_name_of(figure))
    from_service = rng.random() < 0.5
    parts = [_name_of(area.photographs[place]) if rng.random() < PART_TITLED else "" for place in places]
    said = [(f"{SITE} {part}", _claims(from_service, rng)) for part in parts]
    return _Trial(Depiction(subject, PictureType.VIEW, site=SITE), places, said)


def _name_examples(area: Area, figure: Picture, depiction: Depiction, rng: Random) -> Iterator[Examples]:
    """Show what a name alone is worth. No set has portraits or plans, so the individuals stand in.

    Each gets one namesake, but no car parks: the ranker tells those by what they show.
    """
    for from_service in (False, True):
        evidence = [
            depiction.evidence(*_said_of(each, figure, from_service, rng))
            for each in (*area.photographs, figure)
        ]
        named = [place for place, each in enumerate(evidence) if each.named]
        same = np.array([bool(each.labels & figure.labels) for each in area.photographs] + [False])
        yield Examples(Head.NAME, features.evidence_features([evidence[p] for p in named]), same[named], None)


def _said_of(photograph: Picture, figure: Picture, from_service: bool, rng: Random) -> tuple[str, Claims]:
    title = photograph.text if photograph.source == KIN else title_for(photograph, rng)
    return title, _claims(from_service and bool(photograph.labels & figure.labels), rng)


def title_for(picture: Picture, rng: Random, manner: str | None = None) -> str:
    """Make up a title for what a picture shows, in one of the manners of `TITLES`."""
    manner = manner or rng.choices(list(TITLES), list(TITLES.values()))[0]
    if manner == "missing":
        return f"IMG_{rng.randrange(10_000):04}"
    if manner == "vague":
        return rng.choice(facts()["vague"])
    return rng.choice(facts()["frames"]).format(_name_of(picture, foreign=manner == "foreign"))


def _name_of(picture: Picture, foreign: bool = False) -> str:
    label = min(picture.labels)
    return facts()["names"].get(label, [label.replace("_", " "), ""])[foreign]


def _claims(is_tied: bool, rng: Random) -> Claims:
    """Make up what a service says of a photograph, which `is_tied` if it is filed with the subject."""
    is_near = is_tied and rng.random() < LOCATED
    return Claims(shows_subject=is_tied and rng.random() < ATTESTED, distance=100 if is_near else None)
