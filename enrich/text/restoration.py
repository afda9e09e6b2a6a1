"""Gives worn type its thin strokes back.

A bitonal scan of light printing loses the bars of T, E and H, and "THE CHOIR" is read as "HHECIOIK".
A small convolutional network draws them in again. `research.captions.restorer` trains it.
"""

from collections.abc import Sequence
from functools import cache
from math import ceil
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from index.images import Pixels, resize

Values = NDArray[np.float32]

WEIGHTS = Path(__file__).with_name("restorer.npz")
LETTER_HEIGHT = 16  # pixels; the size of type that the network knows best
DILATIONS = (1, 1, 2, 3, 2, 1, 1)  # of its 3 × 3 layers, which together see a letter and its neighbours
CELL = 2  # it works on cells of 2 × 2 pixels
SIGHT = CELL * sum(DILATIONS)


def restore(line: Pixels, letter_height: float) -> Pixels:
    """A line of black type on white, as it was printed."""
    height, width = (CELL * ceil(side * LETTER_HEIGHT / letter_height / CELL) for side in line.shape)
    ink = np.pad(1 - resize(line, width, height) / np.float32(255), SIGHT)
    rows, columns = ink.shape[0] // CELL, ink.shape[1] // CELL
    logits = run_layers(to_cells(ink), columns, _shipped_layers())[-1]
    restored = expit(logits).reshape(rows, columns, CELL, CELL).swapaxes(1, 2).reshape(ink.shape)
    grey = np.rint(255 * (1 - restored[SIGHT:-SIGHT, SIGHT:-SIGHT])).astype(np.uint8)
    return resize(grey, *line.shape[::-1])


def to_cells(image: Values) -> Values:
    """One row for each cell, in reading order."""
    rows, columns = image.shape[0] // CELL, image.shape[1] // CELL
    return image.reshape(rows, CELL, columns, CELL).swapaxes(1, 2).reshape(-1, CELL * CELL)


def run_layers(cells: Values, columns: int, layers: Sequence[Values]) -> list[Values]:
    """The input and what each layer makes of it. A layer's last row is its bias."""
    outputs = [cells]
    for depth, (layer, dilation) in enumerate(zip(layers, DILATIONS, strict=True), 1):
        output = neighbours(outputs[-1], columns, dilation) @ layer[:-1] + layer[-1]
        outputs.append(output if depth == len(layers) else np.maximum(output, 0))
    return outputs


def neighbours(cells: Values, columns: int, dilation: int) -> Values:
    """Each cell with the eight round it, so that a convolution is one product."""
    margin = dilation * (columns + 1)
    padded = np.pad(cells, ((margin, margin), (0, 0)))
    starts = [margin + dilation * (down * columns + right) for down in (-1, 0, 1) for right in (-1, 0, 1)]
    return np.hstack([padded[start : start + len(cells)] for start in starts])


@cache
def _shipped_layers() -> list[Values]:
    with np.load(WEIGHTS) as arrays:
        return [arrays[name].astype(np.float32) for name in arrays.files]
