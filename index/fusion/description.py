"""What is stored of each image: what DINOv2 sees in it, and the trained weights that shorten that."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from index.backbone import DEPTH, PATCH, WIDTH, Backbone, Tokens
from index.images import Pixels, Vector, resize, to_grey
from index.ranking import Description
from index.vectors import unit

# Views are sized in patches, so that an image of any shape takes the same time.
MAIN_PATCHES = 280
SECOND_PATCHES = 130
SURFACE_LAYERS = (6, 9)  # they still tell ink from light, which the last layer has learned to ignore
SCENE_SHARE = 0.4  # of the mean patch, which is mostly sky, ground and paper, taken off the class token

WEIGHTS_FILE = Path(__file__).with_name(
    "weights.npz"
)  # made by `python -m enrich.research.ranking.whitening`

# New weights, or a change to what is observed, need new numbers.
EMBEDDING = "subject/1"
PATCHES = "patches/1"
PRINT_PROBABILITY = "print-chance/1"


@dataclass(frozen=True)
class Observation:
    """What DINOv2 makes of an image, at full length."""

    whole: Vector  # the class token of each view
    scene: Vector  # the mean patch token of each view
    patches: Vector  # of the main view: rows by columns by WIDTH
    surface: Vector  # the early layers, which tell ink from a photograph

    def embedding(self, scene_share: float = SCENE_SHARE) -> Vector:
        """Sum the views into one unit vector that says what the image shows."""
        return unit((self.whole - scene_share * self.scene).sum(axis=0))


def observe(backbone: Backbone, image: Pixels) -> Observation:
    """Run the backbone on two views: the image as it is, and a smaller, grey and mirrored one."""
    main = fit_patch_count(image, MAIN_PATCHES)
    *early, last = backbone.layers(main, (*SURFACE_LAYERS, DEPTH))
    second = backbone.tokens(fit_patch_count(to_grey(image), SECOND_PATCHES)[:, ::-1])
    whole, scene = np.stack([summarise(last), summarise(second)], axis=1)
    return Observation(whole, scene, unit(last.patches), np.ravel([summarise(tokens) for tokens in early]))


def summarise(tokens: Tokens) -> Vector:
    """Return the class token and the mean patch token, as unit vectors."""
    return unit(np.stack([tokens.whole, tokens.patches.mean(axis=(0, 1))]))


def fit_patch_count(image: Pixels, count: int) -> Pixels:
    """Resize an image to about `count` patches, in about its own shape."""
    height, width = image.shape[:2]
    rows = min(max(1, round((count * height / width) ** 0.5)), count)
    return resize(image, PATCH * round(count / rows), PATCH * rows)


@dataclass(frozen=True)
class Weights:
    """The trained projections that turn an observation into a stored description."""

    subject_centre: Vector
    subject_whitening: Vector  # damps the directions in which framing and drawing move an embedding
    patch_centre: Vector
    patch_axes: Vector
    print_odds: Vector  # logistic weights of a surface, then the intercept
    print_axis: Vector  # the direction in which prints lie from photographs, among whitened embeddings

    def whiten(self, embeddings: Vector) -> Vector:
        return unit((embeddings - self.subject_centre) @ self.subject_whitening)

    def shorten(self, patches: Vector) -> NDArray[np.int8]:
        """Store each patch as a unit vector along the main axes, in 127ths."""
        return np.rint(127 * unit((patches - self.patch_centre) @ self.patch_axes)).astype(np.int8)

    def print_probability(self, surface: Vector) -> Vector:
        return np.asarray(expit(surface @ self.print_odds[:-1] + self.print_odds[-1]), np.float32)

    def save(self, path: Path) -> None:
        arrays = {field.name: getattr(self, field.name).astype(np.float32) for field in fields(self)}
        np.savez_compressed(path, **arrays)


@cache
def shipped_weights() -> Weights:
    with np.load(WEIGHTS_FILE) as arrays:
        return Weights(**arrays)


def condense(seen: Observation, weights: Weights) -> dict[str, NDArray[Any]]:
    """Reduce an observation to the arrays that are stored."""
    return {
        EMBEDDING: weights.whiten(seen.embedding()).astype(np.float16),
        PATCHES: weights.shorten(seen.patches),
        PRINT_PROBABILITY: weights.print_probability(seen.surface[None]),
    }


def embeddings_of(descriptions: Sequence[Description]) -> Vector:
    return np.array([description[EMBEDDING] for description in descriptions], np.float32).reshape(-1, WIDTH)


def is_print(description: Description) -> bool:
    return description[PRINT_PROBABILITY].item() > 0.5
