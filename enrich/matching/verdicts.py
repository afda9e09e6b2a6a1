"""Relevance feedback: a curator's verdicts move the other links, and hold for their own copies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from enrich.core.matches import Verdict
from index.fusion.copies import FINGERPRINT, copies_of
from index.fusion.description import EMBEDDING, embeddings_of
from index.images import Vector
from index.ranking import Description

VERDICT_DESCRIPTORS = (EMBEDDING, FINGERPRINT)  # all that `reorder` needs, so that it loads no model

# These only order a curator's sheet, and decide nothing.
PULL = 0.4  # of the cosine with the nearest approved link
PUSH = 0.2  # less, since a curator also rejects a poor photograph of the right thing
BANDS = {Verdict.APPROVED: 3, Verdict.ONLY_ALIKE: 2, Verdict.REJECTED: -3}  # around those of the ranker


@dataclass(frozen=True)
class Reviewed:
    """A ranked link, with a curator's verdict on it or none."""

    description: Description
    base_score: float  # the ranker's
    verdict: Verdict = Verdict.NONE
    may_be_shown: bool = True  # its licence lets readers see it


@dataclass(frozen=True)
class Reordering:
    scores: tuple[float, ...]  # of each link
    hidden: frozenset[int]  # the positions of those that give way to a copy that has a verdict


def reorder(links: Sequence[Reviewed]) -> Reordering:
    """Score one subject's links again, in the light of the verdicts on them.

    A score is a band plus a fraction. Only a link's own verdict moves it to another band, so no link comes
    before readers because of a verdict on another.
    """
    scores = [link.base_score for link in links]
    if all(link.verdict is Verdict.NONE for link in links):
        return Reordering(tuple(scores), frozenset())
    embeddings = embeddings_of([link.description for link in links])

    def nearest(verdict: Verdict) -> Vector:
        judged = embeddings[[link.verdict is verdict for link in links]]
        return np.max(embeddings @ judged.T, axis=1, initial=0).clip(0, 1)

    bands, fractions = np.divmod(scores, 1)
    fractions += PULL * nearest(Verdict.APPROVED) + PUSH * (1 - nearest(Verdict.REJECTED))
    new_bands = [BANDS.get(link.verdict, band) for link, band in zip(links, bands, strict=True)]
    moved = new_bands + fractions / (1 + PULL + PUSH)
    return Reordering(tuple(moved.tolist()), _answered_copies(links, embeddings))


def _answered_copies(links: Sequence[Reviewed], embeddings: Vector) -> frozenset[int]:
    """Find the links that are copies of a judged one. An approval that readers may not see hides none."""
    judged = {
        place
        for place, link in enumerate(links)
        if link.verdict is Verdict.REJECTED or (link.verdict is not Verdict.NONE and link.may_be_shown)
    }
    images = [link.description for link in links]
    return frozenset({copy for place in judged for copy in copies_of(place, images, embeddings)} - judged)
