"""The running text of a page, told by its shape: many lines of one size, flush and evenly spaced."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from enrich.captions.lines import Line
from enrich.geometry import Box

FEWEST_LINES = 5  # a shorter paragraph that stands apart may be a caption, so it is read
SMALLER = 0.88  # of the body's size: type under this is set apart from it
# In letter heights.
FLUSH = 0.6
DEEPEST_INDENT = 4
SHORTEST_FULL_LINE = 9
WIDEST_PITCH = 4.2


@dataclass(frozen=True)
class Body:
    lines: frozenset[Line] = frozenset()
    size: float = 0.0  # 0 on a plate
    measure: int = 0  # the width of its full lines

    def is_smaller(self, line: Line) -> bool:
        return line.size < SMALLER * self.size

    def runs_into(self, line: Line) -> bool:
        """Whether a line is set as close over or under the body as the body's own lines are."""
        reach = line.box._replace(
            y=line.box.y - round(line.size / 2), height=line.box.height + round(line.size)
        )
        return any(reach.intersection(other.box).area for other in self.lines)

    def is_one_of_notes(self, block: Sequence[Line], lines: Sequence[Line], figure: Box) -> bool:
        """Whether a block beside a figure stands in a margin that has other notes, beside the text."""
        text, note = Box.around(it.box for it in self.lines), Box.around(it.box for it in block)
        if text.x < note.x + note.width / 2 < text.right:
            return False
        return any(
            not line.sideways
            and line.letters > 3
            and note.x < line.box.x + line.box.width / 2 < note.right
            and text.y < line.box.y < text.bottom
            and not figure.y < line.box.y < figure.bottom
            for line in lines
        )


def find_body(lines: Sequence[Line]) -> Body:
    """Start from stacks of three flush lines, and take in the short and indented lines that go on."""
    lines = [line for line in lines if not line.sideways]
    if len(lines) < FEWEST_LINES:
        return Body()
    left, top, width, height = np.array([line.box for line in lines], float).T
    sizes = np.array([line.size for line in lines])
    pitch = _differences(top + height / 2)
    shift_left, shift_right = (np.abs(_differences(edge)) / sizes for edge in (left, left + width))
    follows = (pitch > sizes) & (pitch < WIDEST_PITCH * sizes) & (np.abs(_differences(np.log(sizes))) < 0.2)
    long = width > SHORTEST_FULL_LINE * sizes
    flush = follows & (np.minimum(shift_left, shift_right) < FLUSH) & long & long[:, None]
    seeds = flush.any(axis=0) & flush.any(axis=1)
    if not seeds.any():
        return Body()
    size = float(np.median(np.repeat(sizes[seeds], width[seeds].astype(int))))
    usual_pitch = np.median(np.where(flush, pitch, np.inf).min(axis=1)[seeds])
    goes_on = follows & (pitch < 1.25 * usual_pitch) & ((shift_left < DEEPEST_INDENT) | (shift_right < FLUSH))
    full_size = sizes >= SMALLER * size
    stacks = connected_components(goes_on & full_size & full_size[:, None], directed=False)[1]
    member = np.isin(stacks, stacks[seeds]) & (np.bincount(stacks)[stacks] >= FEWEST_LINES)
    if not member.any():
        return Body()
    members = frozenset(line for line, is_member in zip(lines, member, strict=True) if is_member)
    return Body(members, size, int(np.percentile(width[member], 90)))


def _differences(values: np.ndarray) -> np.ndarray:
    """Entry i, j is value j less value i."""
    return values - values[:, None]
