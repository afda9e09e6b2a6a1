"""One ranker's scores on a data set: its precision, and how often readers would be told the truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from enrich.core.matches import Match
from enrich.matching import Offer, rank_by_caption
from enrich.research.evaluation.retrieval.labels import Entry
from index.images import Vector
from index.precision import Floats, average_precision, interpolated_precision
from index.ranking import Description, ReadsCaptions

RESAMPLES = 2000


class Answer(NamedTuple):
    """What one query was given."""

    relevant: Sequence[bool]  # of each link, in order
    first_is_same: bool
    same_without_right: bool  # any link is `same` although the right photographs were taken out


@dataclass(frozen=True)
class MatchScores:
    """All but the first are shares of the queries."""

    map: float
    first_right: float
    right_and_same: float
    wrong_and_same: float
    same_without_right: float

    @classmethod
    def of(cls, answers: Sequence[Answer]) -> Self:
        return cls(
            fmean(_precision(answer.relevant) for answer in answers),
            fmean(answer.relevant[0] for answer in answers),
            fmean(answer.relevant[0] and answer.first_is_same for answer in answers),
            fmean(not answer.relevant[0] and answer.first_is_same for answer in answers),
            fmean(answer.same_without_right for answer in answers),
        )


def _precision(relevant: Sequence[bool]) -> float:
    return average_precision(np.array(relevant), -np.arange(len(relevant), dtype=np.float32))


def match_scores(
    ranker: ReadsCaptions,
    queries: Sequence[Entry],
    gallery: Sequence[Entry],
    described: Mapping[Entry, Description],
) -> MatchScores:
    return MatchScores.of([answer(ranker, query, gallery, described) for query in queries])


def answer(
    ranker: ReadsCaptions, entry: Entry, gallery: Sequence[Entry], described: Mapping[Entry, Description]
) -> Answer:
    """File names give the answer away, so a photograph has no title but what the data set lists as one."""
    others = [image for image in gallery if image.category != entry.category]
    whole, emptied = (
        rank_by_caption(
            ranker,
            described[entry],
            [Offer(described[image], image.title) for image in images],
            entry.caption,
            entry.book_title,
        )
        for images in (gallery, others)
    )
    return Answer(
        [gallery[ranked.candidate].category == entry.category for ranked in whole],
        whole[0].match is Match.SAME,
        any(ranked.match is Match.SAME for ranked in emptied),
    )


@dataclass(frozen=True)
class Scores:
    ranker: str
    queries: Sequence[Entry]
    gallery: Sequence[Entry]
    likeness: Vector  # queries by gallery
    seconds: float  # of CPU time to describe an image
    size: int  # of a description, in bytes
    with_captions: MatchScores | None = None

    @cached_property
    def relevant(self) -> NDArray[np.bool_]:
        return _categories(self.queries)[:, None] == _categories(self.gallery)

    @cached_property
    def precisions(self) -> Floats:
        """The average precision of each query."""
        return np.array(list(map(average_precision, self.relevant, self.likeness)))

    @property
    def first_right(self) -> float:
        return float(self.relevant[np.arange(len(self.queries)), self.likeness.argmax(axis=1)].mean())

    def by_category(self) -> dict[str, float]:
        categories = _categories(self.queries)
        return {
            str(name): float(self.precisions[categories == name].mean()) for name in np.unique(categories)
        }

    def interval(self) -> tuple[float, float]:
        """Where the mAP of 95% of bootstrap samples of the queries lies."""
        samples = np.random.default_rng(0).choice(self.precisions, (RESAMPLES, len(self.precisions)))
        low, high = np.percentile(samples.mean(axis=1), [2.5, 97.5])
        return float(low), float(high)

    def curve(self, recalls: Floats, category: str | None = None) -> Floats:
        """Interpolated precision, averaged over the queries of one category or of all."""
        rows = [row for row, query in enumerate(self.queries) if category in (None, query.category)]
        return np.mean([interpolated_precision(self.relevant[r], self.likeness[r], recalls) for r in rows], 0)


def _categories(entries: Sequence[Entry]) -> NDArray[np.str_]:
    return np.array([entry.category for entry in entries])
