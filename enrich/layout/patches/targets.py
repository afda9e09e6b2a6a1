"""What the head should say of each patch of a labelled page."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from enrich.geometry import Box
from enrich.layout.truth import LabelledPage
from enrich.regions import Kind

# The kinds whose patches also say where their region ends.
BOXED = (Kind.TABLE, Kind.MUSIC, Kind.ILLUSTRATION, Kind.ORNAMENT, Kind.STAMP)
# In the order of painting, so that a picture covers the text zone round it. None is bare paper.
CLASSES = (None, Kind.TEXT, Kind.HANDWRITING, *BOXED)
CAPTION_BAND = 0.25  # of a box's height, at its top or its foot
FARTHEST = 3.0  # patches; an edge further off is left to the patches near it


@dataclass(frozen=True)
class Targets:
    """Arrays of rows by columns of patches."""

    allowed: NDArray[np.bool_]  # by class; several where the page's labels leave the class open
    reach: NDArray[np.float32]  # patches from the centre to the left, top, right and bottom of the region
    weight: NDArray[np.float32]  # of `reach`: none outside a boxed region, and more in a small one
    joined: NDArray[np.bool_]  # whether the next patch across, and the next down, lie in the same region


def make_targets(page: LabelledPage, rows: int, columns: int) -> Targets:
    allowed = np.tile([kind not in page.labelled for kind in CLASSES], (rows, columns, 1))
    reach, weight = np.ones((rows, columns, 4), np.float32), np.zeros((rows, columns), np.float32)
    regions = [region for region in page.regions if region.kind in page.labelled and region.kind in CLASSES]
    for region in sorted(regions, key=lambda region: (CLASSES.index(region.kind), -region.box.area)):
        box = without_caption(region.box, page) if region.kind is Kind.ILLUSTRATION else region.box
        edges = np.array([box.x, box.y, box.right, box.bottom]) * np.tile(
            [columns / page.width, rows / page.height], 2
        )
        distances = (edges - centres(rows, columns)) * (-1, -1, 1, 1)
        inside = distances.min(axis=2) > 0
        allowed[inside] = [kind is region.kind for kind in CLASSES]
        if region.kind in BOXED and inside.any():
            reach[inside], weight[inside] = distances[inside].clip(max=FARTHEST), inside.sum() ** -0.5
    return Targets(allowed, reach, weight, reach[..., 2:] > 1)


def centres(rows: int, columns: int) -> NDArray[np.float32]:
    """The centre of each patch as x, y, x, y, to go with a box's four edges."""
    y, x = np.indices((rows, columns), np.float32) + 0.5
    return np.stack([x, y, x, y], axis=2)


def without_caption(box: Box, page: LabelledPage) -> Box:
    """Some collections draw an illustration's box round its caption too."""
    top, bottom, band = box.y, box.bottom, CAPTION_BAND * box.height
    for text in page.boxes(Kind.TEXT):
        if text.share_inside(box) > 0.5 and text.bottom < box.y + band:
            top = max(top, text.bottom)
        elif text.share_inside(box) > 0.5 and text.y > box.bottom - band:
            bottom = min(bottom, text.y)
    return Box.from_edges(box.x, top, box.right, bottom)
