"""Blocks grouped level by level: lines, sets of lines, frame1 and frame2. Only one colour makes a group."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from enrich.geometry import Box
from enrich.layout.colour.blocks import BlockType
from enrich.layout.colour.smoothing import cover, overlaps
from enrich.layout.xy_cut import xy_cut

Pairs = NDArray[np.bool_]

RULES = (BlockType.HORIZONTAL_LINE, BlockType.VERTICAL_LINE)
SIMILAR = 2.0  # the ratio between heights, or widths, that are alike
INSIDE = 0.8  # of the smaller of two components that overlap
# In lines.
WORD_GAP = 2.0
LINE_GAP = 0.8
FRAME_GAP = 1.0


@dataclass(frozen=True)
class Component:
    box: Box
    layer: int
    type: BlockType
    parts: tuple["Component", ...] = ()  # those of the level below

    @classmethod
    def of(cls, parts: Sequence["Component"]) -> "Component":
        types = {part.type for part in parts}
        kept = types.pop() if len(types) == 1 else BlockType.MIXED
        return cls(Box.around(part.box for part in parts), parts[0].layer, kept, tuple(parts))


class _Relations:
    """How each two components of an area stand to each other. Lengths are in lines."""

    def __init__(self, components: Sequence[Component], line: float) -> None:
        boxes = np.array([component.box for component in components], np.int32)
        self.types = np.array([component.type for component in components])
        self.sizes = boxes[:, 2:] / line
        self.across, self.down = np.moveaxis(overlaps(boxes, boxes) / line, 2, 0)

    def both(self, *types: BlockType) -> Pairs:
        is_one = np.isin(self.types, types)
        return is_one[:, None] & is_one

    def similar(self, axis: int) -> Pairs:
        return np.abs(np.log(self.sizes[:, None, axis] / self.sizes[:, axis])) < np.log(SIMILAR)


def group_into_frames(blocks: Sequence[Component], shape: tuple[int, int], line: float) -> list[Component]:
    """The components of the top level, frame2."""
    frames = []
    for components in _by_area(blocks, shape, line):
        for level in (_in_one_line, _in_one_set, _in_one_frame1, _in_one_frame2):
            components = _group(components, level, line)
        frames += components
    return frames


def _by_area(blocks: Sequence[Component], shape: tuple[int, int], line: float) -> list[list[Component]]:
    """The global analysis: columns within sections within columns, by the histograms of the blocks."""
    boxes = [block.box for block in blocks if block.type not in RULES]
    areas = xy_cut(cover(np.array(boxes, np.int32), shape), line)
    members: dict[tuple[Box, int], list[Component]] = {}
    for block in blocks:
        area = next((area for area in areas if block.box.share_inside(area) == 1), block.box)
        members.setdefault((area, block.layer), []).append(block)
    return list(members.values())


def _group(components: list[Component], level: Callable[[_Relations], Pairs], line: float) -> list[Component]:
    count, groups = connected_components(level(_Relations(components, line)), directed=False)
    members: list[list[Component]] = [[] for _ in range(count)]
    for component, group in zip(components, groups, strict=True):
        members[group].append(component)
    return [Component.of(parts) for parts in members]


def _in_one_line(pair: _Relations) -> Pairs:
    return pair.both(BlockType.TEXT) & pair.similar(1) & (pair.down > 0) & (pair.across > -WORD_GAP)


def _in_one_set(pair: _Relations) -> Pairs:
    return pair.both(BlockType.TEXT) & pair.similar(0) & (pair.across > 0) & (pair.down > -LINE_GAP)


def _in_one_frame1(pair: _Relations) -> Pairs:
    """Continuity: a figure takes in what lies inside it, of whatever type."""
    areas = pair.sizes.prod(axis=1)
    holds = (pair.across.clip(0) * pair.down.clip(0) > INSIDE * areas) & (areas[:, None] > areas)
    return holds & np.isin(pair.types, (BlockType.PICTURE, BlockType.GRAPHICS))[:, None]


def _in_one_frame2(pair: _Relations) -> Pairs:
    """Proximity: text with the text near it, and parts of a figure that touch."""
    overlap = np.minimum(pair.across, pair.down)
    figures = pair.both(BlockType.PICTURE, BlockType.GRAPHICS, BlockType.MIXED)
    return pair.both(BlockType.TEXT) & (overlap > -FRAME_GAP) | figures & (overlap > 0)
