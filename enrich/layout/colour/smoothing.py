"""Run-length smoothing: a layer's pixels gathered into basic blocks."""

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.layout.ink import Mask, close_gaps, components

Boxes = NDArray[np.int32]  # rows of x, y, width and height

REDUCTION = 2  # smoothing needs less detail than colour does
# In lines.
ACROSS, DOWN = 1.5, 3.0  # a white run is filled where it is short both ways
FINALLY_ACROSS = 0.6  # joins words, and stops short of the gap beside a figure
MIN_BLOCK = 0.35  # anything shorter is noise


def basic_blocks(layer: Mask, line: float) -> Boxes:
    """The smoothing of Wong, Casey and Wahl. The layer's sides are multiples of `REDUCTION`."""
    size = layer.shape[1] // REDUCTION, layer.shape[0] // REDUCTION
    small = cv2.resize(layer.view(np.uint8) * np.uint8(255), size, interpolation=cv2.INTER_AREA) > 0
    line /= REDUCTION
    both_ways = close_gaps(small, ACROSS * line, 1) & close_gaps(small, 1, DOWN * line)
    boxes = components(close_gaps(both_ways, FINALLY_ACROSS * line, 1))[1][:, :4]
    return REDUCTION * boxes[boxes[:, 2:].max(axis=1, initial=0) >= MIN_BLOCK * line]


def cover(boxes: Boxes, shape: tuple[int, ...]) -> Mask:
    mask = np.zeros(shape, np.bool_)
    for x, y, width, height in boxes.tolist():
        mask[y : y + height, x : x + width] = True
    return mask


def overlaps(first: Boxes, second: Boxes) -> NDArray[np.int32]:
    """For each pair, how far they overlap across and down. A gap is negative."""
    a, b = first[:, None], second[None]
    return np.minimum(a[..., :2] + a[..., 2:], b[..., :2] + b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
