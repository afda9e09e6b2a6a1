"""Which way is up, from the picture alone: sky and roofs lie at one side, and the ground at the other."""

import numpy as np
from scipy.special import softmax

from enrich.core.geometry import Box
from enrich.layout.patches.network import Array

FEWEST_PATCHES = 5  # each way; a smaller picture has no sides to compare
SURE = 0.85  # turning an upright picture does more harm than leaving one on its side


def describe_sides(tokens: Array, box: Box, window: Box) -> Array | None:
    """For each quarter turn of a picture, the mean token of what would be its top and its bottom third."""
    rows, columns = tokens.shape[:2]
    box, scale = box.moved(-window.x, -window.y), np.tile([columns / window.width, rows / window.height], 2)
    inside = tokens[Box.from_edges(*(box.x, box.y, box.right, box.bottom) * scale).slices]
    if min(inside.shape[:2]) < FEWEST_PATCHES:
        return None
    views = [np.rot90(inside, -quarters) for quarters in range(4)]
    top = np.array([view[: len(view) // 3].mean(axis=(0, 1)) for view in views])
    sides = np.hstack([top, np.roll(top, 2, axis=0)])
    return sides - sides.mean(axis=0)


def find_rotation(weights: Array, sides: Array | None) -> int:
    """90 or 270 where the picture surely lies on its side, and else 0. No one prints upside down."""
    if sides is not None:
        likelihoods = softmax(sides @ weights)
        for quarters in (1, 3):
            if likelihoods[quarters] > SURE:
                return 90 * quarters
    return 0
