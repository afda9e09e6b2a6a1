"""Method `pyramid`, after Benjelil et al. (2012): regions of ink, classed by their texture in three ways."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.spatial.distance import cdist
from scipy.special import expit

from enrich.core.regions import Region
from enrich.core.weights import Weights, read_weights_as
from enrich.layout.pyramid.features import Floats, strongest_first
from enrich.layout.pyramid.mask import LINE, MaskedPage, describe_regions, outline_regions
from enrich.text.analysis import PageAnalysis
from enrich.text.ink import Mask

Areas = NDArray[np.int32]

NEIGHBOURS = 5
MIN_POSTERIOR = 0.7  # Bayes rejects a region when neither class is this likely
SIZE_WEIGHT = 1.5  # against the texture's axes, whose mean deviation is 1
LARGEST = 100 * LINE**2  # all regions above this area count as equally large
RIDGE = 0.01  # a few samples leave a covariance singular
FAINTEST = 0.003  # keeps the logarithm of an empty band finite


@dataclass(frozen=True)
class Samples:
    """Labelled regions, in a space where distance means something. All three classifiers work in it."""

    mean: Floats
    axes: Floats
    points: Floats
    non_text: Mask

    def place(self, features: Floats, areas: Areas) -> Floats:
        """Size is one more axis: hatching has the texture of some words, but not their size."""
        size = SIZE_WEIGHT * np.log(np.minimum(areas, LARGEST), dtype=np.float32)
        return np.column_stack([(log_features(features) - self.mean) @ self.axes, size])


def log_features(features: Floats) -> Floats:
    return np.log(strongest_first(features) + FAINTEST)


def nearest_neighbours(points: Floats, areas: Areas, samples: Samples) -> Floats:
    nearest = np.argpartition(cdist(points, samples.points, "sqeuclidean"), NEIGHBOURS, axis=1)[
        :, :NEIGHBOURS
    ]
    return samples.non_text[nearest].mean(axis=1, dtype=np.float32)


def naive_bayes(points: Floats, areas: Areas, samples: Samples) -> Floats:
    """One Gaussian for each class on each axis. The axes are turned so that neither class correlates them."""
    classes = samples.points[samples.non_text], samples.points[~samples.non_text]
    ridge = RIDGE * np.eye(points.shape[1])
    covariances = [np.cov(own.T) + ridge for own in classes]
    axes = eigh(*covariances)[1]

    def log_evidence(own: Floats, covariance: NDArray[np.float64]) -> Floats:
        variances = np.diag(axes.T @ covariance @ axes)
        offsets = (points - own.mean(axis=0)) @ axes
        return np.log(len(own)) - (offsets**2 / variances + np.log(variances)).sum(axis=1) / 2

    non_text, text = map(log_evidence, classes, covariances)
    posterior = expit(non_text - text)
    return np.where(np.maximum(posterior, 1 - posterior) < MIN_POSTERIOR, np.nan, posterior)


def k_means(points: Floats, areas: Areas, samples: Samples) -> Floats:
    """Two clusters among the regions of one page. The one with more regions is text.

    Regions weigh as their area, or one picture could not hold a cluster against hundreds of words.
    """
    from sklearn.cluster import KMeans  # slow to import

    if len(np.unique(points, axis=0)) < 2:
        return np.zeros(len(points), np.float32)
    clusters = KMeans(2, n_init=4, random_state=0).fit_predict(points, sample_weight=areas)
    return (clusters != np.bincount(clusters).argmax()).astype(np.float32)


@dataclass(frozen=True)
class Pyramid:
    shipped_weights: ClassVar[Path] = Path(__file__).with_name("weights.npz")
    classify = staticmethod(nearest_neighbours)

    samples: Samples | None = None

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        return cls(read_weights_as(Samples, weights or cls.shipped_weights, "pyramid"))

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self:
        return cls()

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        return self.find_described(self.describe(page))

    def describe(self, page: PageAnalysis) -> MaskedPage:
        return describe_regions(page.pixels)

    def find_described(self, features: MaskedPage) -> list[Region]:
        assert self.samples, "an untrained method can only describe"
        points = self.samples.place(features.features, features.areas)
        probabilities = self.classify(points, features.areas, self.samples)
        return [features.page.restore(region) for region in outline_regions(features, probabilities)]

    def weights(self) -> Weights:
        return vars(self.samples)


class BayesPyramid(Pyramid):
    classify = staticmethod(naive_bayes)


class KMeansPyramid(Pyramid):
    classify = staticmethod(k_means)
