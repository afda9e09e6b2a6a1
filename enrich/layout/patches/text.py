"""Text, handwriting and rules: the ink that lies outside every boxed region."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.patches.network import CLASSES, Array
from enrich.layout.xy_cut import xy_cut
from enrich.text.ink import Mask, components, fit_to_ink, keep_components, line_height

RULE_LENGTH = 6  # in lines
RULE_SLENDERNESS = 25  # length over breadth
LIKELY_WRITING = 0.15  # low, since a caption's one line fills little of a patch
LIKELY_HANDWRITING = 0.5
FEWEST_HANDWRITTEN = 3  # patches
NUDGE = 8  # pixels: about half a line
SMALLEST_BLOCK = 0.3  # in lines, both ways


def find_text(ink: Mask, boxed: Sequence[Box], classes: Array | None) -> list[Region]:
    """With no `classes` from the network, all the ink is print. Text runs on under a stamp, so pass none."""
    ink = ink.copy()
    for box in boxed:
        ink[box.grown(1).slices] = False
    line = line_height(ink)
    rules, ink = _take_rules(ink, line)
    notes = []
    if classes is not None:
        notes = list(_handwriting(classes[..., CLASSES.index(Kind.HANDWRITING)], ink.shape))
        ink &= _spread(classes[..., CLASSES.index(Kind.TEXT)], ink.shape) > LIKELY_WRITING
    parts = (part for block in xy_cut(ink, line) for part in _unwrap(ink, block, boxed))
    blocks = (box for box in parts if min(box.width, box.height) > SMALLEST_BLOCK * line)
    return [*(Region(Kind.TEXT, box) for box in blocks), *notes, *rules]


def _unwrap(ink: Mask, block: Box, boxed: Sequence[Box]) -> Iterator[Box]:
    """Text that is wrapped round a figure, as the blocks above, beside and below it."""
    figure = next((box for box in boxed if box.intersection(block).area), None)
    if figure is None:
        yield block
        return
    hole = figure.intersection(block)
    top, bottom = (_between_lines(ink, block, row) for row in (hole.y, hole.bottom))
    for edges in (
        (block.x, block.y, block.right, top),
        (block.x, top, hole.x, bottom),
        (hole.right, top, block.right, bottom),
        (block.x, bottom, block.right, block.bottom),
    ):
        if part := fit_to_ink(ink, Box.from_edges(*edges)):
            yield from _unwrap(ink, part, [box for box in boxed if box != figure])


def _between_lines(ink: Mask, block: Box, row: int) -> int:
    """The emptiest row near this one, so that no line of text is cut through."""
    if row in (block.y, block.bottom):
        return row
    near = block.intersection(Box(block.x, row - NUDGE, block.width, 2 * NUDGE))
    return near.y + int(ink[near.slices].sum(axis=1).argmin())


def _take_rules(ink: Mask, line: float) -> tuple[list[Region], Mask]:
    numbers, stats = components(ink)
    length, breadth = stats[:, 2:4].max(axis=1, initial=0), stats[:, 2:4].min(axis=1, initial=max(ink.shape))
    ruled = (length > RULE_LENGTH * line) & (length > RULE_SLENDERNESS * breadth)
    rules = [Region(Kind.SEPARATOR, Box(*box)) for box in stats[ruled, :4].tolist()]
    return rules, keep_components(numbers, ~ruled) if rules else ink


def _handwriting(likelihood: Array, shape: tuple[int, ...]) -> Iterator[Region]:
    numbers, stats = components(likelihood > LIKELY_HANDWRITING)
    scale = np.tile(np.divide(shape, likelihood.shape)[::-1], 2)
    for number, (x, y, width, height, area) in enumerate(stats, 1):
        if area >= FEWEST_HANDWRITTEN:
            box = Box.from_edges(*(x, y, x + width, y + height) * scale)
            yield Region(Kind.HANDWRITING, box, float(likelihood[numbers == number].mean()))


def _spread(grid: Array, shape: tuple[int, ...]) -> Array:
    """A value for each pixel, from one for each patch."""
    return np.asarray(cv2.resize(np.ascontiguousarray(grid), (shape[1], shape[0])), np.float32)
