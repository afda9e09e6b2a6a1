"""Patch matching: do two images show like parts in a like arrangement?"""

import numpy as np
from numpy.typing import NDArray

ZOOMS = 2 ** np.linspace(-1, 1, 7, dtype=np.float32)
TOLERANCE = 1.6  # patches; enough for a few steps to one side


def agreement(first: NDArray[np.int8], second: NDArray[np.int8]) -> float:
    """The share of patches that find each other under one zoom and shift, each counted by its cosine."""
    left, right = (grid.reshape(-1, grid.shape[2]) / np.float32(127) for grid in (first, second))
    cosines = left @ right.T
    nearest = cosines.argmax(axis=1)
    (mutual,) = np.nonzero(cosines.argmax(axis=0)[nearest] == np.arange(len(left)))
    partners = nearest[mutual]
    start, end = np.divmod(mutual, first.shape[1]), np.divmod(partners, second.shape[1])

    # Each pair proposes a shift at each zoom, and the pairs that propose about the same one support it.
    zooms = ZOOMS[:, None]
    down, across = (
        (b - zooms * a).astype(np.float32) / np.sqrt(zooms) for a, b in zip(start, end, strict=True)
    )
    gaps = np.square(down[:, :, None] - down[:, None]) + np.square(across[:, :, None] - across[:, None])
    return float(((gaps < TOLERANCE**2) @ cosines[mutual, partners]).max()) / len(left)
