"""Which clusters are illustrations. The paper names none, and nothing here is learned.

Seen through the two large windows, type has three traits that pictures lack: its rose points along the
lines, the rose is narrow, and its strokes are taller than they are wide.
"""

import numpy as np

from enrich.layout.texture.features import in_own_units
from enrich.layout.texture.rose import ANGLE, STROKE_HEIGHT, STROKE_WIDTH, VARIANCE, Floats

LARGE_WINDOWS = slice(2, None)
# Each trait in plain type, and in a picture.
DEGREES_FROM_LEVEL = (5, 45)
ROSE_VARIANCE = (0.035, 0.065)
OCTAVES_TALLER = (0.8, 0.0)


def likeness_to_picture(features: Floats) -> float:
    """From -1 where these cells are plainly type to 1 where they are plainly a picture."""
    mean = in_own_units(features)[:, LARGE_WINDOWS].mean(axis=(0, 1))
    traits = (
        (mean[ANGLE], DEGREES_FROM_LEVEL),
        (mean[VARIANCE], ROSE_VARIANCE),
        (mean[STROKE_HEIGHT] - mean[STROKE_WIDTH], OCTAVES_TALLER),
    )
    way = np.mean([(value - text) / (picture - text) for value, (text, picture) in traits])
    return float(np.clip(2 * way - 1, -1, 1))
