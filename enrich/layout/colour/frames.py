"""Typed blocks grouped into lines and frames, and frames turned into regions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.colour.blocks import BlockType, ColourPage
from enrich.layout.colour.layers import cover, overlaps
from enrich.layout.figures import figure_kind, gather_figures
from enrich.layout.xy_cut import xy_cut

Pairs = NDArray[np.bool_]

RULES = (BlockType.HORIZONTAL_LINE, BlockType.VERTICAL_LINE)
SIMILAR = 2.0  # the ratio between heights, or widths, that are alike
INSIDE = 0.8  # of the smaller of two components that overlap
# In lines.
WORD_GAP = 2.0
LINE_GAP = 0.8
FRAME_GAP = 1.0


FIGURES = [BlockType.PICTURE, BlockType.GRAPHICS]
ABSORBED = 0.8  # with this much inside a figure, text or a line is a part of it
MIN_TEXT = 0.4  # in lines, across and down
MIN_RULE = 4  # in lines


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


def name_regions(page: ColourPage, chances: NDArray[np.float32]) -> list[Region]:
    """Figures, then rules and text, then the marks that lie on them."""
    blocks, line = page.blocks, page.printed.line
    types = _likeliest(chances)
    rows = zip(blocks.boxes.tolist(), blocks.layers.tolist(), types.tolist(), strict=True)
    basic = [Component(Box(*box), layer, BlockType(type_)) for box, layer, type_ in rows]
    frames = group_into_frames(basic, page.printed.shape, line)
    figures = _figures(page, frames, chances, types)
    others = [region for frame in frames for region in _text_and_rules(frame, line)]
    loose = [
        region
        for region in (*others, *page.marks)
        if region.kind is Kind.STAMP or all(region.box.share_inside(it.box) < ABSORBED for it in figures)
    ]
    return figures + loose


def _likeliest(chances: NDArray[np.float32]) -> NDArray[np.intp]:
    """Halftone and line drawing pool their chances against the other types."""
    as_figure = np.take(FIGURES, chances[:, FIGURES].argmax(axis=1))
    return np.where(chances[:, FIGURES].sum(axis=1) > 0.5, as_figure, chances.argmax(axis=1))


def _figures(
    page: ColourPage, frames: list[Component], chances: NDArray[np.float32], types: NDArray[np.intp]
) -> list[Region]:
    """One illustration may have frames in several colours."""
    ink, line, boxes = page.printed.ink, page.printed.line, page.blocks.boxes
    text = ink & cover(boxes[types == BlockType.TEXT], ink.shape)
    pieces = [frame.box for frame in frames if frame.type is not BlockType.TEXT]
    regions = []
    for box in gather_figures(pieces, ink, text, line):
        areas = [box.intersection(Box(*row)).area for row in boxes.tolist()]
        score = np.average(chances[:, FIGURES].sum(axis=1), weights=areas)
        regions.append(Region(figure_kind(box, text, line), box, min(1.0, float(score))))
    return regions


def _text_and_rules(component: Component, line: float) -> Iterator[Region]:
    """Those of a mixed frame too, since it may be a border round text and no figure at all."""
    short, long = sorted(component.box[2:])
    if component.type is BlockType.MIXED:
        for part in component.parts:
            yield from _text_and_rules(part, line)
    elif component.type is BlockType.TEXT and short > MIN_TEXT * line:
        yield Region(Kind.TEXT, component.box)
    elif component.type in RULES and long > MIN_RULE * line:
        yield Region(Kind.SEPARATOR, component.box)
