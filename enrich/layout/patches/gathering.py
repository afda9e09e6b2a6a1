"""Drawings that were printed from one block, such as a plate of capitals, make one illustration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from enrich.geometry import Box
from enrich.layout.patches.fitting import is_free_drawing
from enrich.regions import Kind, Region
from index.images import Pixels

TOUCHING = 0.3  # patches; a narrower gap is no gutter
AMONG = 0.6  # of a picture, in the box round the drawings
FEWEST_DRAWINGS = 3  # two that touch are as likely two figures, squeezed into the width of the text


def gather_drawings(grey: Pixels, regions: Sequence[Region], patch: float) -> list[Region]:
    """Unframed drawings with no gutter between them become one, which takes in all that lies among them."""
    pictures = [region for region in regions if region.kind is Kind.ILLUSTRATION]
    if len(pictures) < FEWEST_DRAWINGS:
        return list(regions)
    drawings = [picture for picture in pictures if is_free_drawing(grey, picture.box, patch)]
    touch = [[a.box.grown(TOUCHING * patch).intersection(b.box).area for a in drawings] for b in drawings]
    _, blocks = connected_components(np.reshape(touch, (len(drawings), len(drawings))))
    for block in np.flatnonzero(np.bincount(blocks) >= FEWEST_DRAWINGS):
        span = Box.around(drawings[number].box for number in np.flatnonzero(blocks == block))
        parts = [it for it in regions if it.kind is Kind.ILLUSTRATION and it.box.share_inside(span) > AMONG]
        whole = replace(max(parts, key=lambda it: it.box.area), box=Box.around(it.box for it in parts))
        regions = [whole, *(region for region in regions if region not in parts)]
    return list(regions)
