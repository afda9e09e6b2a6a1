"""A page's marks and basic blocks, and the decision tree that gives each block its type."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from enrich.core.geometry import Box
from enrich.core.regions import Region
from enrich.layout.colour.layers import (
    BACKGROUND,
    MULTICOLOUR,
    Boxes,
    Layers,
    basic_blocks,
    split_into_layers,
)
from enrich.layout.colour.marks import find_marks
from enrich.layout.scaled import InkedPage
from enrich.text.ink import Mask, components, keep_components
from enrich.text.paper import Rgb
from index.images import Pixels, to_grey

FEATURES = 10
MAX_LETTER_WIDTH, MAX_LETTER_HEIGHT = 5, 1.6  # in lines; letters may have run together


LEAF = -1


class BlockType(IntEnum):
    TEXT = 0
    HORIZONTAL_LINE = 1
    VERTICAL_LINE = 2
    PICTURE = 3  # in halftone
    GRAPHICS = 4  # a line drawing
    MIXED = 5  # of a group only


@dataclass(frozen=True)
class Blocks:
    """A row for each block. Those of different layers may overlap."""

    boxes: Boxes
    layers: NDArray[np.uint8]
    features: NDArray[np.float32]


def describe_blocks(page: Layers) -> Blocks:
    grey = to_grey(page.white)
    boxes, layers, features = [], [], []
    for number, layer in page.masks():
        numbers, parts = components(layer)
        width, height = parts[:, 2:4].T / page.line
        letters = keep_components(numbers, (width < MAX_LETTER_WIDTH) & (height < MAX_LETTER_HEIGHT))
        for row in basic_blocks(layer, page.line).tolist():
            at = Box(*row).slices
            boxes.append(row)
            layers.append(min(number, MULTICOLOUR))  # all that is multicolour groups as one colour
            features.append(_measure(layer[at], letters[at], grey[at], page.line))
    return Blocks(
        np.array(boxes, np.int32).reshape(-1, 4),
        np.array(layers, np.uint8),
        np.array(features, np.float32).reshape(-1, FEATURES),
    )


def _measure(ink: Mask, letters: Mask, grey: Pixels, line: float) -> tuple[float, ...]:
    """Size and shape, density, runs of ink, the share in parts as small as letters, and tone."""
    height, width = ink.shape
    inked = max(1, int(np.count_nonzero(ink)))
    across = 1 + np.count_nonzero(ink[:, 1:] > ink[:, :-1])
    down = 1 + np.count_nonzero(ink[1:] > ink[:-1])
    return (
        height / line,
        width / line,
        ink.size / line**2,
        width / height,
        inked / ink.size,
        across * line / ink.size,
        inked / across / line,
        across / down,
        np.count_nonzero(letters) / inked,
        float(grey.sum(where=ink)) / inked,
    )


@dataclass(frozen=True)
class Tree:
    """A row for each node."""

    feature: NDArray[np.intp]
    threshold: NDArray[np.float64]
    children: NDArray[np.intp]  # at or below the threshold, and above it
    chances: NDArray[np.float32]  # of each type of block

    def classify(self, features: NDArray[np.float32]) -> NDArray[np.float32]:
        """Each block's chance of each type."""
        nodes = np.zeros(len(features), np.intp)
        while len(rows := np.flatnonzero(self.children[nodes, 0] != LEAF)):
            at = nodes[rows]
            above = features[rows, self.feature[at]] > self.threshold[at]
            nodes[rows] = self.children[at, above.astype(np.intp)]
        return self.chances[nodes]


@dataclass(frozen=True)
class ColourPage:
    marks: tuple[Region, ...]
    printed: InkedPage  # the ink of every layer, without the marks
    blocks: Blocks


def describe_page(pixels: Pixels, background: Rgb | None = None) -> ColourPage:
    layers = split_into_layers(pixels, background)
    marks, marked = find_marks(layers)
    numbers = np.where(marked, np.uint8(BACKGROUND), layers.numbers)
    whole = Box(0, 0, pixels.shape[1], pixels.shape[0])
    rows, columns = numbers.shape
    printed = InkedPage(np.packbits(numbers != BACKGROUND, axis=1), (rows, columns), layers.line, whole)
    return ColourPage(tuple(marks), printed, describe_blocks(replace(layers, numbers=numbers)))
