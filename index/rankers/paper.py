"""The rankers of Grana et al. (2016): GOLD and its baselines, each one vector for an image and a cosine.

`python -m enrich.research.ranking.paper` makes their reference file, and says from what.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from index.descriptors.bags import (
    Codebook,
    Features,
    bag_of_words,
    colour_features,
    learn_codebook,
    sample_points,
    sift_features,
)
from index.images import Pixels, Vector, fit_long_side
from index.ranking import Description
from index.vectors import SKETCH_LENGTH, cosines, sketch, unit

REFERENCE_FILE = Path(__file__).with_name("paper_reference.npz")
GOLD_CENTRE = "gold-centre"

LONG_SIDE = 330  # pixels. SIFT has one size, so all images must be at one scale

GOLD = "gold/1"  # a change to SIFT, the sketch or the reference needs a new number

CODEBOOK_IMAGES = 500  # at most; with the points below, a codebook takes seconds however large the set
CODEBOOK_POINTS = 100_000
VERSION = 1  # a change to the features or to the reference needs a new number


@cache
def reference(name: str) -> NDArray[Any]:
    with np.load(REFERENCE_FILE) as arrays:
        return arrays[name]


class CosineRanker:
    """Describes an image by one vector, and compares two by their cosine."""

    def __init__(self, name: str, descriptor: str, vector_of: Callable[[Pixels], Vector]) -> None:
        self.name = name
        self.descriptors: tuple[str, ...] = (descriptor,)
        self.search_descriptor = descriptor
        self._vector_of = vector_of

    def describe(self, image: Pixels) -> Description:
        vector = self._vector_of(fit_long_side(image, LONG_SIDE))
        return {self.search_descriptor: vector.astype(np.float16)}

    def score_gallery(self, queries: Sequence[Description], gallery: Sequence[Description]) -> Vector:
        key = self.search_descriptor
        return cosines([query[key] for query in queries], [image[key] for image in gallery])


def gold(image: Pixels) -> Vector:
    """Compute the whole GOLD. It is imported here since it brings Numba, which only describing needs."""
    from index.descriptors.gold import gold

    return gold(image)


def compact_gold(image: Pixels) -> Vector:
    """GOLD projected to 4,096 values, less what all photographs have in common."""
    return unit(sketch(gold(image)) - reference(GOLD_CENTRE))


class GoldRanker(CosineRanker):
    def __init__(self, model_dir: Path | None = None) -> None:
        super().__init__("gold", GOLD, compact_gold)


def published_gold_ranker() -> CosineRanker:
    """Make the ranker on all 67,072 values, uncentred, as in the paper. They are too many to store."""
    return CosineRanker("gold", f"{GOLD}/published", gold)


@dataclass(frozen=True)
class Baseline:
    name: str
    features: Features
    words: int

    def __call__(self, model_dir: Path | None = None) -> CosineRanker:
        """Make the everyday ranker, on the shipped codebook and short enough to store."""
        return CosineRanker(self.name, f"{self.name}/{VERSION}", self._compact_vector)

    def as_published(self, codebook: Codebook) -> CosineRanker:
        """Make the ranker for an evaluation, on the data set's own codebook and at full length."""
        descriptor = f"{self.name}/{VERSION}/{hashlib.sha256(codebook.tobytes()).hexdigest()[:16]}"
        vector_of = partial(bag_of_words, features=self.features, codebook=codebook)
        return CosineRanker(self.name, descriptor, vector_of)

    def learn(self, images: Iterable[Pixels], count: int) -> Codebook:
        """Learn a codebook from an equal number of points of each of about `count` images."""
        share = math.ceil(CODEBOOK_POINTS / count)
        points = [sample_points(fit_long_side(image, LONG_SIDE), self.features, share) for image in images]
        return learn_codebook(np.concatenate(points), self.words)

    def _compact_vector(self, image: Pixels) -> Vector:
        vector = bag_of_words(image, self.features, reference(self.name))
        return unit(sketch(vector)) if len(vector) > SKETCH_LENGTH else vector


SIFT512 = Baseline("sift512", sift_features, 512)
SIFT1024 = Baseline("sift1024", sift_features, 1024)
SIFT4096 = Baseline("sift4096", sift_features, 4096)
RGBHIST = Baseline("rgbhist", colour_features, 512)
BASELINES = {baseline.name: baseline for baseline in (SIFT512, SIFT1024, SIFT4096, RGBHIST)}
