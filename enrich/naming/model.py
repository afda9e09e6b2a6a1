"""The trained model: the probability that a candidate names its picture, and the sort of thing that it is.

It has two passes of boosted trees. The first judges each candidate by itself. The second also sees its
rivals, and where the book's other pictures found their names. `enrich train --method names` makes the
weights.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from enrich.core.subjects import Category, Subject
from enrich.core.trees import BoostedTrees
from enrich.core.weights import Weights, read_weights, write_weights
from enrich.naming.features import Described, Row, Scores, in_context

NAME = "names"
SHIPPED_WEIGHTS = Path(__file__).with_name("weights.npz")
WORTH_WEIGHING = 0.01  # the first score from which the second pass looks at a candidate
SURE_OF_A_KIND = 0.6  # a look-alike may stand for a kind, so in doubt a subject is an individual
SURE_OF_A_CATEGORY = 0.6
KINDS = (Category.SPECIES, Category.THING)
CATEGORIES: Sequence[Category] = tuple(category for category in Category if category is not Category.UNKNOWN)


@dataclass(frozen=True)
class Judge:
    """Boosted trees with the names of their features. A feature that a row lacks is unknown."""

    trees: BoostedTrees
    features: Sequence[str]

    @classmethod
    def from_weights(cls, weights: Weights, name: str) -> Self:
        return cls(BoostedTrees.from_weights(weights, name), weights[f"{name}.features"].tolist())

    def weights(self, name: str) -> Weights:
        return {**self.trees.weights(name), f"{name}.features": np.array(self.features)}

    def probabilities(self, rows: Sequence[Row]) -> Scores:
        return expit(self.trees.log_odds(as_matrix(rows, self.features)))


@dataclass(frozen=True)
class NameModel:
    alone: Judge
    in_context: Judge
    kind: Judge
    categories: Sequence[Judge]  # in the order of CATEGORIES

    def first_scores(self, pictures: Sequence[Described]) -> list[Scores]:
        """Return the probability of each candidate, judged by itself."""
        return [self.alone.probabilities(picture.rows) for picture in pictures]

    def scores(self, pictures: Sequence[Described]) -> list[Scores]:
        """Return the probability that each candidate of each of one book's pictures names it."""
        scores = self.first_scores(pictures)
        for picture, own, context in zip(pictures, scores, list(in_context(pictures, scores)), strict=True):
            listed = np.flatnonzero(own >= WORTH_WEIGHING)
            own[listed] = self.in_context.probabilities(
                [picture.rows[at] | context[at] for at in listed.tolist()]
            )
        return scores

    def classified(self, subject: Subject, row: Row) -> Subject:
        """Return a subject as an individual or a kind, and in its category, by its words and its picture."""
        is_kind = (
            not (subject.part and subject.individual) and self.kind.probabilities([row])[0] >= SURE_OF_A_KIND
        )
        odds = {
            category: float(judge.probabilities([row])[0])
            for category, judge in zip(CATEGORIES, self.categories, strict=True)
            if (category in KINDS if is_kind else category is not Category.SPECIES)
        }
        best = max(odds, key=odds.__getitem__)
        if not is_kind and (odds[best] < SURE_OF_A_CATEGORY or subject.part):
            best = subject.category if subject.category in odds else Category.UNKNOWN
        return replace(subject, individual=not is_kind, category=best)

    @property
    def weights(self) -> Weights:
        judges = dict(zip(JUDGES, (self.alone, self.in_context, self.kind, *self.categories), strict=True))
        return {key: array for name, judge in judges.items() for key, array in judge.weights(name).items()}

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(array.tobytes() for array in self.weights.values())).hexdigest()

    def save(self, path: Path) -> None:
        write_weights(path, NAME, self.weights)


JUDGES = ("alone", "in_context", "kind", *map(str, CATEGORIES))


@cache
def load_model(path: Path = SHIPPED_WEIGHTS) -> NameModel:
    """Load the shipped model, or one that `enrich train` wrote."""
    weights = read_weights(path, NAME, [f"{name}.features" for name in JUDGES])
    alone, in_context, kind, *categories = (Judge.from_weights(weights, name) for name in JUDGES)
    return NameModel(alone, in_context, kind, categories)


def as_matrix(rows: Sequence[Row], features: Sequence[str]) -> NDArray[np.float32]:
    values = [[row.get(name, math.nan) for name in features] for row in rows]
    return np.array(values, np.float32).reshape(len(rows), len(features))
