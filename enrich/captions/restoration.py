"""Gives worn type its thin strokes back.

A bitonal scan of light printing loses the bars of T, E and H, and Tesseract then reads "THE" as "LIIF".
A small convolutional network, trained by `scripts/train_restorer.py` on type that it wears itself,
draws them in again.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from index.images import Pixels

Values = NDArray[np.float32]

WEIGHTS = Path(__file__).with_name("restorer.npz")
LETTER_HEIGHT = 16  # pixels; the size of type that the network knows best
DILATIONS = (1, 1, 2, 3, 2, 1, 1)  # of its 3 × 3 layers, which together see a letter and its neighbours
CELL = 2  # it works on cells of 2 × 2 pixels
SIGHT = CELL * sum(DILATIONS)


def restore(line: Pixels) -> Pixels:
    """A line of black type on white, with small letters about `LETTER_HEIGHT` high, as it was printed."""
    height, width = line.shape
    ink = np.pad(
        (1 - line / 255).astype(np.float32), ((SIGHT, SIGHT + height % CELL), (SIGHT, SIGHT + width % CELL))
    )
    rows, columns = ink.shape[0] // CELL, ink.shape[1] // CELL
    logits = run_layers(to_cells(ink), columns, _shipped_layers())[-1]
    restored = expit(logits).reshape(rows, columns, CELL, CELL).swapaxes(1, 2).reshape(ink.shape)
    return np.rint(255 * (1 - restored[SIGHT : SIGHT + height, SIGHT : SIGHT + width])).astype(np.uint8)


def to_cells(image: Values) -> Values:
    """One row for each cell, in reading order."""
    rows, columns = image.shape[0] // CELL, image.shape[1] // CELL
    return image.reshape(rows, CELL, columns, CELL).swapaxes(1, 2).reshape(-1, CELL * CELL)


def run_layers(cells: Values, columns: int, layers: Sequence[Values]) -> list[Values]:
    """The input and what each layer makes of it. A layer's last row is its bias."""
    outputs = [cells]
    for depth, (layer, dilation) in enumerate(zip(layers, DILATIONS, strict=True), 1):
        output = np.tile(layer[-1], (len(cells), 1))
        for shifted, weights in zip(
            neighbours(outputs[-1], columns, dilation), np.split(layer[:-1], 9), strict=True
        ):
            output += shifted @ weights
        outputs.append(output if depth == len(layers) else np.maximum(output, 0))
    return outputs


def neighbours(cells: Values, columns: int, dilation: int) -> list[Values]:
    """The cells shifted each of nine ways, so that a convolution is a sum of products."""
    margin = dilation * (columns + 1)
    padded = np.pad(cells, ((margin, margin), (0, 0)))
    starts = [margin + dilation * (down * columns + right) for down in (-1, 0, 1) for right in (-1, 0, 1)]
    return [padded[start : start + len(cells)] for start in starts]


@cache
def _shipped_layers() -> list[Values]:
    with np.load(WEIGHTS) as arrays:
        return [arrays[name].astype(np.float32) for name in arrays.files]
