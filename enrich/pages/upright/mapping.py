"""A leaf, and the way back from what was found on it to the input's own pixels."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from enrich.core.geometry import Box, Outline
from enrich.core.regions import Region
from enrich.pages.model import Page
from enrich.text.analysis import PageAnalysis
from index.images import Pixels, to_grey

Affine = NDArray[np.float64]  # 2 × 3
Points = NDArray[np.float64]  # a row of x and y for each

PRINT_CONTRAST = 14  # grey levels from the paper; low, so that a pale sky counts as part of its photograph
PAPER_MARGIN = 12  # pixels round a figure, where the paper's tone is taken


@dataclass(frozen=True)
class Leaf:
    """One printed page, upright and straight. A scan of an open book holds two."""

    analysis: PageAnalysis
    to_input: Affine  # from its own pixels to the input's
    turn: int = 0  # the clockwise turn that set it upright
    spread: "Leaf | None" = None  # the open book that it was cut from

    @property
    def pixels(self) -> Pixels:
        return self.analysis.pixels

    def box_in_input(self, box: Box) -> Box:
        return box_around(mapped(box.corners, self.to_input))


def region_in_input(region: Region, leaf: Leaf, page: Page) -> Region:
    """Map a region to the input. Its `rotation` becomes the whole turn that sets it upright there."""

    def in_input(points: ArrayLike) -> Points:
        return mapped(points, leaf.to_input).clip(0, (page.width, page.height))

    shape = _extent(region.box, leaf) if _is_slanted(leaf.to_input) else region.box.corners
    caption = region.caption and replace(region.caption, box=box_around(in_input(region.caption.box.corners)))
    return replace(
        region,
        box=box_around(in_input(shape)),
        rotation=(region.rotation + leaf.turn) % 360,
        outline=_outline(in_input(region.outline)) if region.outline else None,
        caption=caption,
    )


def mapped(points: ArrayLike, affine: Affine) -> Points:
    return np.asarray(points, np.float64) @ affine[:, :2].T + affine[:, 2]


def box_around(points: Points) -> Box:
    return Box.from_edges(*points.min(axis=0), *points.max(axis=0))


def _outline(points: Points) -> Outline:
    return tuple((round(x), round(y)) for x, y in points.tolist())


def _is_slanted(affine: Affine) -> bool:
    return bool(np.abs(affine[0, :2]).min() > 1e-9)


def _extent(box: Box, leaf: Leaf) -> ArrayLike:
    """Return the hull of the print in a box.

    A slanted box's corners would stand far out from a round figure.
    """
    if not leaf.pixels[box.slices].size:
        return box.corners
    around = to_grey(leaf.pixels[box.grown(PAPER_MARGIN).slices])
    paper = np.median(np.concatenate([around[0], around[-1], around[:, 0], around[:, -1]]))
    crop = cv2.blur(to_grey(leaf.pixels[box.slices]), (3, 3))
    printed = cv2.findNonZero((np.abs(crop - np.float32(paper)) > PRINT_CONTRAST).view(np.uint8))
    if printed is None:
        return box.corners
    hull = cv2.convexHull(printed).reshape(-1, 2)
    spread = np.ptp(hull, axis=0)
    if (spread < 0.9 * np.array(box[2:])).any():  # the method saw more than this does
        return box.corners
    return (hull - hull.min(axis=0)) / spread * box[2:] + box[:2]
