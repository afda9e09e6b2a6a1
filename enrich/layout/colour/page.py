"""All that the method takes from a page's pixels. None of it needs the tree."""

from dataclasses import dataclass, replace

import numpy as np

from enrich.geometry import Box
from enrich.layout.colour.blocks import Blocks, describe_blocks
from enrich.layout.colour.layers import part_into_layers
from enrich.layout.colour.marks import find_marks
from enrich.layout.colour.spatial import BACKGROUND
from enrich.layout.paper import Rgb
from enrich.layout.scaled import InkedPage
from enrich.regions import Region
from index.images import Pixels


@dataclass(frozen=True)
class ColourPage:
    marks: tuple[Region, ...]
    printed: InkedPage  # the ink of every layer, without the marks
    blocks: Blocks


def describe_page(pixels: Pixels, background: Rgb | None = None) -> ColourPage:
    layers = part_into_layers(pixels, background)
    marks, marked = find_marks(layers)
    numbers = np.where(marked, np.uint8(BACKGROUND), layers.numbers)
    whole = Box(0, 0, pixels.shape[1], pixels.shape[0])
    rows, columns = numbers.shape
    printed = InkedPage(np.packbits(numbers != BACKGROUND, axis=1), (rows, columns), layers.line, whole)
    return ColourPage(tuple(marks), printed, describe_blocks(replace(layers, numbers=numbers)))
