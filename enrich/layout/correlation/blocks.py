"""A page cut into regions, and each region into blocks with their features."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from enrich.geometry import Box
from enrich.layout.correlation.features import BLOCK, Floats, block_features
from enrich.layout.scaled import InkedPage, inked_page
from enrich.layout.xy_cut import xy_cut
from index.images import Pixels

LINES_PER_BLOCK = 2  # so that a block of text always shows the lines' rhythm
MIN_INK = 0.01  # of a block; with less there is no texture to judge


@dataclass(frozen=True)
class Blocks:
    page: InkedPage
    boxes: list[Box]  # of the blocks that hold ink, each inside one region of the XY cut
    features: NDArray[np.float16]  # a row for each block

    def vote_map(self, margins: Floats) -> Floats:
        """The SVM's verdicts laid on the page. Beyond its margin, one block is as sure as another."""
        votes = np.zeros(self.page.shape, np.float32)
        for box, margin in zip(self.boxes, np.clip(margins, -1, 1), strict=True):
            votes[box.slices] = margin
        return votes


def describe_blocks(pixels: Pixels) -> Blocks:
    """The page is scaled to its type, so that the paper's sizes in pixels suit any scan."""
    page, darkness = inked_page(pixels, line=BLOCK / LINES_PER_BLOCK)
    ink = page.ink
    boxes = [
        box
        for region in xy_cut(ink, page.line)
        for box in _tile(region)
        if np.count_nonzero(ink[box.slices]) > MIN_INK * BLOCK**2
    ]
    blocks = np.zeros((len(boxes), BLOCK, BLOCK), np.float32)
    for block, box in zip(blocks, boxes, strict=True):
        block[: box.height, : box.width] = darkness[box.slices]
    return Blocks(page, boxes, block_features(blocks).astype(np.float16))


def _tile(region: Box) -> list[Box]:
    """Blocks overlap a little, rather than leave a sliver at the region's edge."""
    width, height = min(BLOCK, region.width), min(BLOCK, region.height)
    lefts = np.linspace(region.x, region.right - width, math.ceil(region.width / BLOCK))
    tops = np.linspace(region.y, region.bottom - height, math.ceil(region.height / BLOCK))
    return [Box(round(left), round(top), width, height) for top in tops for left in lefts]
