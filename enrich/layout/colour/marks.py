"""Stamps and handwriting: thin strokes in an ink of their own, named by rules of shape."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.colour.layers import TOUCHING, Layers, to_lab
from enrich.text.ink import Mask, close_gaps, components, remove_specks
from index.images import Pixels

MIN_CHROMA = 11  # of a mark, in CIELab and on white paper
MIN_SPREAD = 26  # between the channels of each of its pixels
MAX_PRINT_SHARE = 0.5  # of the page's ink: a colour with more is the print's own
FEW_MARKS = 0.025  # of the page; this little ink may all be marks, as on a flyleaf
MAX_STAMP_COVER, MAX_WRITING_COVER = 0.6, 0.3  # of the box
MAX_STAMP_RATIO, MIN_WRITING_RATIO = 4.5, 1.5
MAX_ROUND_RATIO = 1.7
MIN_RIM = {"round": 0.6, "oblong": 0.8}  # the share of its outline along which a stamp is inked
INSIDE, SAME_HUE = 0.8, 15  # a share of a box, and degrees
MIN_JOINED = 0.4  # the share of handwriting that lies in strokes longer than a letter
# Shares of the page's long side, since an owner's marks do not follow the size of the type.
SPECK_SCALE = 0.02  # stands in for the line height
STROKE_GAP = 0.026
RIM_WIDTH = 0.004
CROSSING = 0.004  # a stroke is broken for this far where print crosses it
STAMP_SIZES = (0.03, 0.3)
WRITING_HEIGHTS = (0.012, 0.15)
MIN_WRITING_WIDTH = 0.06
LETTER_WIDTH = 0.03


@dataclass(frozen=True, eq=False)
class _Strokes:
    """Strokes of one layer that lie close together."""

    box: Box
    ink: Mask  # within the box
    tint: complex  # CIELab's a + bi, whose length is the chroma and whose angle is the hue


def find_marks(page: Layers) -> tuple[list[Region], Mask]:
    """The marks, and where their ink lies."""
    side = max(page.numbers.shape)
    groups = sorted(_groups(page), key=lambda group: -group.box.area)
    marks, marked = [], np.zeros(page.numbers.shape, np.uint8)
    taken: set[_Strokes] = set()
    for group in groups:
        if group not in taken and (kind := _kind_of(group.ink, side)):
            parts = [it for it in groups if it not in taken and _belongs(it, group, kind, side)]
            marks.append(Region(kind, Box.around(part.box for part in parts)))
            for part in parts:
                taken.add(part)
                marked[part.box.slices] |= part.ink
    return marks, cv2.dilate(marked, TOUCHING) > 0  # with the strokes' pale rims


def _belongs(other: _Strokes, mark: _Strokes, kind: Kind, side: int) -> bool:
    """Ink pressed hard may have made a layer of its own, and a signature's flourish stands apart."""
    if abs(np.angle(other.tint / mark.tint, deg=True)) > SAME_HUE:
        return False
    if kind is Kind.STAMP:
        return other.box.share_inside(mark.box) > INSIDE
    return bool(other.box.intersection(mark.box.grown(2 * STROKE_GAP * side)).area)


def _groups(page: Layers) -> Iterator[_Strokes]:
    """The coloured ones, in every layer but the print's."""
    side = max(page.numbers.shape)
    most = max(MAX_PRINT_SHARE * np.count_nonzero(page.numbers), FEW_MARKS * page.numbers.size)
    reach = np.ones((round(STROKE_GAP * side),) * 2, np.uint8)
    for _, layer in page.masks():
        if np.count_nonzero(layer) <= most:
            strokes = remove_specks(_tinted(page.white, layer), SPECK_SCALE * side)
            numbers, groups = components(cv2.dilate(strokes.view(np.uint8), reach) > 0)
            for number, row in enumerate(groups[:, :4].tolist(), 1):
                room = Box(*row)
                ink = strokes[room.slices] & (numbers[room.slices] == number)
                box = Box(*cv2.boundingRect(ink.view(np.uint8)))
                colour = page.white[room.slices][ink].mean(axis=0, keepdims=True)
                if abs(tint := complex(*to_lab(colour)[0, 1:])) > MIN_CHROMA:
                    yield _Strokes(box.moved(room.x, room.y), ink[box.slices], tint)


def _tinted(white: Pixels, layer: Mask) -> Mask:
    """A layer of faint colour also holds grey crumbs of the print."""
    tinted = layer.copy()
    tinted[layer] = np.ptp(white[layer], axis=1) >= MIN_SPREAD
    return tinted


def _kind_of(ink: Mask, side: int) -> Kind | None:
    height, width = np.divide(ink.shape, side)
    short, long = sorted((height, width))
    fits_stamp = STAMP_SIZES[0] < short and long < min(STAMP_SIZES[1], MAX_STAMP_RATIO * short)
    rim = MIN_RIM["round" if long < MAX_ROUND_RATIO * short else "oblong"]
    if fits_stamp and ink.mean() < MAX_STAMP_COVER and _rim(ink, RIM_WIDTH * side) > rim:
        return Kind.STAMP
    fits_writing = WRITING_HEIGHTS[0] < height < WRITING_HEIGHTS[1]
    fits_writing &= width > max(MIN_WRITING_WIDTH, MIN_WRITING_RATIO * height)
    if fits_writing and ink.mean() < MAX_WRITING_COVER and _joined(ink, side) > MIN_JOINED:
        return Kind.HANDWRITING
    return None


def _rim(ink: Mask, width: float) -> float:
    """How much of the convex outline has ink near it. A stamp's ring or frame runs all the way round."""
    outline = np.zeros(ink.shape, np.uint8)
    cv2.polylines(outline, [cv2.convexHull(cv2.findNonZero(ink.view(np.uint8)))], True, (1,))
    from_ink = cv2.distanceTransform((~ink).view(np.uint8), cv2.DIST_L2, 3)
    return float((from_ink[outline > 0] <= width).mean())


def _joined(ink: Mask, side: int) -> float:
    _, _, widths, _, areas = components(close_gaps(ink, CROSSING * side, CROSSING * side))[1].T
    return areas[widths > LETTER_WIDTH * side].sum() / areas.sum()
