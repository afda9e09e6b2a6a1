"""Pieces of picture gathered into figures, and figures named by their size and place.

A method that judges texture finds what is not text. It cannot tell an ornament from an illustration.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from enrich.geometry import Box
from enrich.layout.ink import Mask
from enrich.regions import Kind

# Lengths are in lines.
MIN_CORE = 2.0  # a smaller piece may belong to a figure, but does not make one
MAX_GAP = 3.0  # between the parts of one drawing
CRUMB_GAP = 1.0
SOLID = 0.3  # the share of ink from which a piece is a whole picture, such as a photograph
MAX_TEXT_SHARE = 0.3  # of a figure's ink; with more it is a frame or a rule round text
MAX_REACH = 4.0  # how far a trail of small pieces may lead from the core
MAX_TEXT_TAKEN = 0.02  # the share of text ink in the area that joining two pieces adds
MIN_ILLUSTRATION_SIDE = 2.5
MIN_ILLUSTRATION_AREA = 28
MAX_BAND_HEIGHT, MIN_BAND_RATIO = 7, 3.5  # a headpiece
MAX_RULE_WIDTH, MIN_RULE_RATIO = 1, 8
MAX_INITIAL = 9
MIN_TEXT_BESIDE = 0.04  # the share of ink in a strip that text runs through


def gather_figures(pieces: Sequence[Box], ink: Mask, text: Mask, line: float) -> list[Box]:
    """Large pieces join where no text lies between them, and take in the small pieces round them."""

    def belong_together(a: Box, b: Box) -> bool:
        if not a.intersection(b.grown(MAX_GAP * line)).area:
            return False
        if a.intersection(b).area:
            return True
        if all(_count(ink, box) > SOLID * box.area for box in (a, b)):
            return False
        both = Box.around([a, b])
        taken = _count(text, both) - _count(text, a) - _count(text, b)
        return taken <= MAX_TEXT_TAKEN * (both.area - a.area - b.area)

    cores = [box for box in pieces if min(box.width, box.height) > MIN_CORE * line]
    cores = [box for box in cores if _count(text, box) < MAX_TEXT_SHARE * _count(ink, box)]
    crumbs = [
        box
        for box in pieces
        if min(box.width, box.height) <= MIN_CORE * line and max(box.width, box.height) > line / 2
    ]
    grown = [_with_crumbs(core, crumbs, line) for core in _merge(cores, belong_together)]
    return _merge(grown, belong_together)


def _merge(boxes: Iterable[Box], belong_together: Callable[[Box, Box], bool]) -> list[Box]:
    merged: list[Box] = []
    for box in sorted(boxes, key=lambda box: -box.area):
        while partner := next((other for other in merged if belong_together(box, other)), None):
            merged.remove(partner)
            box = Box.around([box, partner])
        merged.append(box)
    return merged


def _with_crumbs(core: Box, crumbs: Iterable[Box], line: float) -> Box:
    limit = core.grown(MAX_REACH * line)
    waiting = {crumb for crumb in crumbs if crumb.share_inside(limit) == 1}
    while near := {crumb for crumb in waiting if crumb.intersection(core.grown(CRUMB_GAP * line)).area}:
        waiting -= near
        core = Box.around([core, *near])
    return core


def figure_kind(box: Box, text: Mask, line: float) -> Kind:
    width, height = box.width / line, box.height / line
    short, long = sorted((width, height))
    if short < MAX_RULE_WIDTH and long > MIN_RULE_RATIO * short:
        return Kind.SEPARATOR
    is_small = short < MIN_ILLUSTRATION_SIDE or width * height < MIN_ILLUSTRATION_AREA
    is_band = height < MAX_BAND_HEIGHT and width > MIN_BAND_RATIO * height
    is_initial = long < min(MAX_INITIAL, 1.5 * short) and _opens_text(box, text, round(line))
    return Kind.ORNAMENT if is_small or is_band or is_initial else Kind.ILLUSTRATION


def _opens_text(box: Box, text: Mask, line: int) -> bool:
    """Text runs on to the right of an initial and below it, and none comes just before it."""
    above, right, below = (
        _count(text, strip) > MIN_TEXT_BESIDE * strip.area
        for strip in (
            Box(box.x, box.y - line, box.width, line),
            Box(box.right, box.y, 2 * line, box.height),
            Box(box.x, box.bottom, box.width, 2 * line),
        )
    )
    return right and below and not above


def _count(mask: Mask, box: Box) -> int:
    return int(np.count_nonzero(mask[box.slices]))
