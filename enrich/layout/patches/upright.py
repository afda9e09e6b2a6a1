"""Which way is up, from the picture alone: sky and roofs lie at one side, and the ground at the other."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from enrich.geometry import Box
from enrich.layout.patches.network import Array

FEWEST_PATCHES = 5  # each way; a smaller picture has no sides to compare
PENALTY = 500.0  # on the squared weights, of which there are about as many as pictures
ITERATIONS = 20
SURE = 0.85  # turning an upright picture does more harm than leaving one on its side


def describe_sides(tokens: Array, box: Box, width: int, height: int) -> Array | None:
    """For each quarter turn of a picture, the mean token of what would be its top and its bottom third."""
    rows, columns = tokens.shape[:2]
    scale = np.tile([columns / width, rows / height], 2)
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


def learn_upright(pictures: Iterable[tuple[Array | None, int]], token_width: int) -> Array:
    """Logistic regression over the four turns, from each picture's sides and its rotation."""
    known = [(sides, rotation // 90) for sides, rotation in pictures if sides is not None]
    if not known:
        return np.zeros(2 * token_width, np.float32)
    sides, quarters = (np.array(column) for column in zip(*known, strict=True))
    spread = sides.std(axis=(0, 1)) + 1e-3
    sides /= spread
    truth = np.eye(4, dtype=np.float32)[quarters]
    # A token knows where on the page it lies, so with most pictures upright "the top is up" would do.
    balance = (len(quarters) / 4 / np.bincount(quarters)[quarters, None]).astype(np.float32)

    def loss(weights: Array) -> tuple[float, Array]:
        logs = log_softmax(sides @ weights.astype(np.float32), axis=1)
        slope = np.tensordot((np.exp(logs) - truth) * balance, sides)
        return PENALTY * weights @ weights / 2 - (logs * truth * balance).sum(), PENALTY * weights + slope

    best = minimize(loss, np.zeros(len(spread)), jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS})
    return np.asarray(best.x / spread, np.float32)
