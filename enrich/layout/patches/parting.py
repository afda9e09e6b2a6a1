"""Whole pictures that the head has joined across a wide gutter are parted again."""

from dataclasses import replace

import numpy as np

from enrich.geometry import Box
from enrich.layout.ink import Mask, components, fit_to_ink, keep_components
from enrich.layout.patches.fitting import SPECK, find_marks
from enrich.regions import Kind, Region
from index.images import Pixels

WIDE_GUTTER = 0.75  # patches; across a narrower one, the head's judgement stands
THINNEST_PART = 1.0  # patches; a line of type or a scale bar is thinner
WHOLE = 0.9  # of a part's box, spanned by a single mark; a sketch or a map is made of many


def part_neighbours(grey: Pixels, region: Region, patch: float) -> list[Region]:
    """One region for each picture in a row or a column of them, or else the region as it is."""
    box = region.box
    if region.kind is not Kind.ILLUSTRATION or not box.area:
        return [region]
    numbers, stats = components(find_marks(grey[box.slices], box._replace(x=0, y=0)))
    marks = keep_components(numbers, stats[:, 2:4].max(axis=1) > SPECK * patch)
    spans = [Box(*mark) for mark in stats[stats[:, 2:4].min(axis=1) > THINNEST_PART * patch, :4].tolist()]
    for axis in (0, 1):
        parts = _between_gutters(marks, axis, WIDE_GUTTER * patch)
        if len(parts) > 1 and all(any(span.iou(part) > WHOLE for span in spans) for part in parts):
            return [replace(region, box=part.moved(box.x, box.y)) for part in parts]
    return [region]


def _between_gutters(marks: Mask, axis: int, gutter: float) -> list[Box]:
    """The boxes of the marks in each run of columns (axis 0) or rows (axis 1)."""
    inked = np.flatnonzero(marks.any(axis=axis))
    height, width = marks.shape
    strips = (
        Box.from_edges(0, run[0], width, run[-1] + 1)
        if axis
        else Box.from_edges(run[0], 0, run[-1] + 1, height)
        for run in np.split(inked, np.flatnonzero(np.diff(inked) > gutter) + 1)
        if run.size
    )
    return [fit_to_ink(marks, strip) or strip for strip in strips]
