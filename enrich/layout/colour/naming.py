"""From frames to the regions that the other steps know."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from enrich.geometry import Box
from enrich.layout.colour.blocks import BlockType
from enrich.layout.colour.frames import RULES, Component, group_into_frames
from enrich.layout.colour.page import ColourPage
from enrich.layout.colour.smoothing import cover
from enrich.layout.figures import figure_kind, gather_figures
from enrich.regions import Kind, Region

FIGURES = [BlockType.PICTURE, BlockType.GRAPHICS]
ABSORBED = 0.8  # with this much inside a figure, text or a line is a part of it
MIN_TEXT = 0.4  # in lines, across and down
MIN_RULE = 4  # in lines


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
