"""Training examples: each query is searched for several times, among differently titled photographs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np
from numpy.typing import NDArray

from enrich.core.subjects import Category, PictureType, Subject
from enrich.matching import Depiction, Offer, Search, features, read_caption
from enrich.matching.model import Features, Head, Reference
from enrich.research.evaluation.retrieval.labels import Entry
from enrich.research.ranking import catalogues
from enrich.research.ranking.sets import ELEMENTS, GUIDES, INDIVIDUALS, KINDS, CachingRanker, LabelledSet
from enrich.sources.model import Claims
from index.fusion.description import EMBEDDING, embeddings_of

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
    places: Sequence[int]  # in the gallery
    depiction: Depiction
    said: Sequence[tuple[str, Claims]]  # each photograph's title and claims
    same: NDArray[np.bool_]  # for the whole gallery


def examples_of(
    labelled: LabelledSet, ranker: CachingRanker, reference: Reference, random: Random
) -> Iterator[Examples]:
    yield from _search_examples(labelled, ranker, reference, random)
    if labelled.name in INDIVIDUALS:
        yield from _name_examples(labelled, ranker, reference, random)


def _search_examples(
    labelled: LabelledSet, ranker: CachingRanker, reference: Reference, random: Random
) -> Iterator[Examples]:
    gallery = [labelled.described[entry] for entry in labelled.gallery]
    for entry in labelled.queries:
        query = labelled.described[entry]
        depiction = read_caption(query, entry.caption, entry.book_title)[0]
        # The labels say which it is, so the model does not learn from the captions' misreadings.
        head = Head.KIND if labelled.name in KINDS else Head.INDIVIDUAL
        picture = PictureType.ARTWORK if labelled.name == "artworks" else PictureType.OTHER
        # An individual keeps only the shortlist, where the hard negatives are.
        depiction = replace(depiction, picture=picture, site="" if head is Head.KIND else SITE)
        alike = np.array([image.category == entry.category for image in labelled.gallery])
        by_likeness = np.argsort(-embeddings_of(gallery) @ query[EMBEDDING]).tolist()
        trials = list(_trials(labelled, entry, depiction, alike, by_likeness, random))
        searches = [
            Search(t.depiction, query, [Offer(gallery[p], *s) for p, s in zip(t.places, t.said, strict=True)])
            for t in trials
        ]

        # Looks and meaning do not depend on the titles, so they are worked out once for all the searches.
        shortlists = [features.shortlist(search) for search in searches]
        listed = sorted(
            {t.places[p] for t, shortlist in zip(trials, shortlists, strict=True) for p in shortlist}
        )
        matched = {t.places[p] for t, s in zip(trials, searches, strict=True) for p in features.contenders(s)}
        candidates, texts = [gallery[p] for p in listed], features.text_vector(depiction, ranker.embed_text)
        seen = {
            **features.looks_features(query, candidates, map(listed.index, matched)),
            **features.meaning_features(reference, query, texts, candidates),
        }
        for trial, search, shortlist in zip(trials, searches, shortlists, strict=True):
            places = [trial.places[place] for place in shortlist]
            rows = np.searchsorted(listed, places)
            said = features.evidence_features([search.evidence[place] for place in shortlist])
            found = {**{name: values[rows] for name, values in seen.items()}, **said}
            yield Examples(
                head, found, trial.same[places], None if labelled.name == GUIDES else alike[places]
            )


def _name_examples(
    labelled: LabelledSet, ranker: CachingRanker, reference: Reference, random: Random
) -> Iterator[Examples]:
    """What a name alone is worth. No set has portraits or plans, so those of individuals stand in.

    Each gets one namesake, but no car parks: the ranker tells those by what they show.
    """
    for entry in labelled.queries:
        depiction = read_caption(labelled.described[entry], entry.caption, entry.book_title)[0]
        for from_service in (False, True):
            labels = [image.category for image in labelled.gallery]
            evidence = [
                depiction.evidence(*_said_of(label, entry, from_service, random))
                for label in [*labels, entry.category]
            ]
            named = [place for place, each in enumerate(evidence) if each.named]
            same = np.array([label == entry.category for label in labels] + [False])
            yield Examples(
                Head.NAME, features.evidence_features([evidence[p] for p in named]), same[named], None
            )


def _said_of(label: str, entry: Entry, from_service: bool, random: Random) -> tuple[str, Claims]:
    claims = catalogues.claims_of(from_service and label == entry.category, random)
    return catalogues.title_of(label, random), claims


def _trials(
    labelled: LabelledSet,
    entry: Entry,
    depiction: Depiction,
    alike: NDArray[np.bool_],
    by_likeness: list[int],
    random: Random,
) -> Iterator[_Trial]:
    """Real searches often fail, so each is also made with the right photographs taken out."""
    everything, wrong = sorted(by_likeness), [place for place in by_likeness if not alike[place]]
    labels = [image.category for image in labelled.gallery]
    if labelled.name in (GUIDES, ELEMENTS):
        yield _Trial(everything, depiction, [("", Claims())] * len(labels), np.zeros_like(alike))
        if labelled.name == ELEMENTS:
            for places in (everything, wrong):
                yield _within_one_site(entry, labels, random.sample(places, SITE_PHOTOGRAPHS), alike, random)
        return
    for places in (everything, sorted(wrong)):
        yield _Trial(places, depiction, [("", Claims())] * len(places), alike)
        for from_service in (False, True):
            misnamed = catalogues.misnamed(wrong, random)
            said_to_show = [entry.category if place in misnamed else labels[place] for place in places]
            evidence = [_said_of(label, entry, from_service, random) for label in said_to_show]
            yield _Trial(places, depiction, evidence, alike)


def _within_one_site(
    entry: Entry, labels: Sequence[str], places: Sequence[int], alike: NDArray[np.bool_], random: Random
) -> _Trial:
    """Every photograph names the right building, but only those of the right part are right."""
    subject = Subject(SITE, category=Category.BUILDING, part=catalogues.name_of(entry.category))
    depiction = Depiction(subject, PictureType.VIEW, site=SITE)
    from_service, evidence = random.random() < 0.5, []
    for place in places:
        part = catalogues.name_of(labels[place]) if random.random() < PART_TITLED else ""
        evidence.append((f"{SITE} {part}", catalogues.claims_of(from_service, random)))
    return _Trial(places, depiction, evidence, alike)
