"""Stamps and handwriting: thin strokes in an ink of their own. The paper has an archivist name them."""

from collections.abc import Iterator

import cv2
import numpy as np

from enrich.geometry import Box
from enrich.layout.colour.layers import Layers
from enrich.layout.colour.octree import to_lab
from enrich.layout.ink import Mask, close_gaps, components
from enrich.regions import Kind, Region

MIN_CHROMA = 14  # in CIELab, on white paper
MAX_PRINT_SHARE = 0.5  # of the page's ink: a colour with more is the print's own
FEW_MARKS = 0.01  # of the page; this little ink may all be marks, as on a flyleaf
MAX_STAMP_COVER, MAX_WRITING_COVER = 0.6, 0.2  # of the box
MAX_STAMP_RATIO, MIN_WRITING_RATIO = 4.5, 1.5
MIN_RIM = 0.6  # the share of its outline along which a stamp is inked
MIN_JOINED = 0.4  # the share of handwriting that lies in strokes longer than a letter
# Shares of the page's long side, since an owner's marks do not follow the size of the type.
STROKE_GAP = 0.02
RIM_WIDTH = 0.003
STAMP_SIZES = (0.035, 0.3)
WRITING_HEIGHTS = (0.012, 0.15)
MIN_WRITING_WIDTH = 0.06
LETTER_WIDTH = 0.025


def find_marks(page: Layers) -> Iterator[tuple[Region, Mask]]:
    """Each mark, and its own ink within its box."""
    side = max(page.numbers.shape)
    most = max(MAX_PRINT_SHARE * np.count_nonzero(page.numbers), FEW_MARKS * page.numbers.size)
    for _, layer in page.masks():
        if np.count_nonzero(layer) > most:
            continue
        numbers, groups = components(close_gaps(layer, STROKE_GAP * side, STROKE_GAP * side))
        for number, row in enumerate(groups[:, :4].tolist(), 1):
            box = Box(*row)
            ink = layer[box.slices] & (numbers[box.slices] == number)
            if (kind := _kind_of(ink, side)) and _chroma(page.white[box.slices][ink]) > MIN_CHROMA:
                yield Region(kind, box), ink


def _kind_of(ink: Mask, side: int) -> Kind | None:
    height, width = np.divide(ink.shape, side)
    short, long = sorted((height, width))
    fits_stamp = STAMP_SIZES[0] < short and long < min(STAMP_SIZES[1], MAX_STAMP_RATIO * short)
    if fits_stamp and ink.mean() < MAX_STAMP_COVER and _rim(ink, RIM_WIDTH * side) > MIN_RIM:
        return Kind.STAMP
    fits_writing = WRITING_HEIGHTS[0] < height < WRITING_HEIGHTS[1]
    fits_writing &= width > max(MIN_WRITING_WIDTH, MIN_WRITING_RATIO * height)
    if fits_writing and ink.mean() < MAX_WRITING_COVER and _joined(ink, LETTER_WIDTH * side) > MIN_JOINED:
        return Kind.HANDWRITING
    return None


def _rim(ink: Mask, width: float) -> float:
    """How much of the convex outline has ink near it. A stamp's ring or frame runs all the way round."""
    outline = np.zeros(ink.shape, np.uint8)
    cv2.polylines(outline, [cv2.convexHull(cv2.findNonZero(ink.view(np.uint8)))], True, (1,))
    from_ink = cv2.distanceTransform((~ink).view(np.uint8), cv2.DIST_L2, 3)
    return float((from_ink[outline > 0] <= width).mean())


def _joined(ink: Mask, letter: float) -> float:
    _, _, widths, _, areas = components(ink)[1].T
    return areas[widths > letter].sum() / areas.sum()


def _chroma(pixels: np.ndarray) -> float:
    return float(np.hypot(*to_lab(pixels.mean(axis=0, keepdims=True))[0, 1:]))
