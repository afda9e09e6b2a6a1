"""What the backbone sees in an image, before anything that we trained is applied."""

from dataclasses import dataclass

import numpy as np

from index.backbone import DEPTH, PATCH, Backbone, Tokens
from index.images import Pixels, Vector, resize, to_grey
from index.vectors import unit

# Views are sized in patches, so that an image of any shape takes the same time.
MAIN_PATCHES = 280
SECOND_PATCHES = 130
SURFACE_LAYERS = (6, 9)  # they still tell ink from light, which the last layer has learned to ignore
SCENE_SHARE = 0.4  # of the mean patch, which is mostly sky, ground and paper, taken off the class token


@dataclass(frozen=True)
class Observation:
    whole: Vector  # the class token of each view
    scene: Vector  # the mean patch token of each view
    patches: Vector  # of the main view: rows by columns by WIDTH
    surface: Vector  # what the image is made of

    def subject(self, scene_share: float = SCENE_SHARE) -> Vector:
        """What the image is of."""
        return unit((self.whole - scene_share * self.scene).sum(axis=0))


def observe(backbone: Backbone, image: Pixels) -> Observation:
    """Look twice: at the image as it is, and at a smaller, grey and mirrored one."""
    main = fit_patch_count(image, MAIN_PATCHES)
    *early, last = backbone.layers(main, (*SURFACE_LAYERS, DEPTH))
    second = backbone.tokens(fit_patch_count(to_grey(image), SECOND_PATCHES)[:, ::-1])
    whole, scene = np.stack([summarise(last), summarise(second)], axis=1)
    return Observation(whole, scene, unit(last.patches), np.ravel([summarise(tokens) for tokens in early]))


def summarise(tokens: Tokens) -> Vector:
    """The class token and the mean patch token."""
    return unit(np.stack([tokens.whole, tokens.patches.mean(axis=(0, 1))]))


def fit_patch_count(image: Pixels, count: int) -> Pixels:
    """Resize an image to about `count` patches, in about its own shape."""
    height, width = image.shape[:2]
    rows = min(max(1, round((count * height / width) ** 0.5)), count)
    return resize(image, PATCH * round(count / rows), PATCH * rows)
