"""What is stored of each image."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from index.backbone import WIDTH
from index.fusion.observation import Observation
from index.fusion.weights import Weights
from index.images import Vector
from index.ranking import Description

# New weights, or a change to what is observed, need new numbers.
SUBJECT = "subject/1"
PATCHES = "patches/1"
PRINT_CHANCE = "print-chance/1"
FINGERPRINT = "fingerprint/1"


def condense(seen: Observation, weights: Weights) -> dict[str, NDArray[Any]]:
    return {
        SUBJECT: weights.whiten(seen.subject()).astype(np.float16),
        PATCHES: weights.shorten(seen.patches),
        PRINT_CHANCE: weights.print_chance(seen.surface[None]),
    }


def subjects_of(descriptions: Sequence[Description]) -> Vector:
    return np.array([description[SUBJECT] for description in descriptions], np.float32).reshape(-1, WIDTH)


def is_print(description: Description) -> bool:
    return description[PRINT_CHANCE].item() > 0.5
