"""Where a figure's caption may be: the rows of type that lead away from each of its sides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

from enrich.captions.body import Body
from enrich.captions.lines import Line, turned
from enrich.captions.surface import Surface
from enrich.geometry import Box

MOST_ROWS = 12
LEANING = 1.4  # a caption between two figures is the upper one's unless it is this much nearer the lower
# In letter heights.
FARTHEST = 7
FARTHEST_ON_PLATE = 40
FARTHEST_BESIDE = 10
GROUP_GAP = 5  # between figures that may share a caption


class Side(IntEnum):
    """The value is how unusual the place is for a caption, as so many letter heights of distance."""

    BELOW = 0
    ABOVE = 8
    BESIDE = 10


@dataclass(frozen=True)
class Row:
    """Lines side by side, left to right. `box` is where they lie once the page is turned."""

    lines: tuple[Line, ...]
    box: Box

    @property
    def size(self) -> float:
        return max(self.lines, key=lambda line: line.letters).size


@dataclass(frozen=True)
class Place:
    """Rows that may hold the caption of one figure, or of several together."""

    owners: tuple[int, ...]  # indexes of the figures
    figure: Box  # round them, once the page is turned
    rotation: int
    side: Side
    rows: tuple[Row, ...]  # nearest first; from the top where they are beside the figure


def find_places(page: Surface, body: Body, rotations: Sequence[int]) -> Iterator[Place]:
    reach = page.size * (FARTHEST if body.lines else FARTHEST_ON_PLATE)
    for rotation in rotations:
        lines = {
            line: turned(line.box, rotation) for line in page.lines if line.sideways == bool(rotation % 180)
        }
        figures = [turned(figure, rotation) for figure in page.figures]
        for owners in [(index,) for index in range(len(figures))] + _groups(page, body):
            figure = Box.around(figures[index] for index in owners)
            others = [other for index, other in enumerate(figures) if index not in owners]
            peeled = max(turned(page.boxes[i], rotation).height - figures[i].height for i in owners)
            sides = (Side.BELOW, Side.ABOVE)
            runs = [(side, _run(figure, others, lines, body, side, reach + peeled)) for side in sides]
            if len(owners) == 1:
                runs += [
                    (Side.BESIDE, rows) for rows in _beside(figure, lines, body, FARTHEST_BESIDE * page.size)
                ]
            yield from (Place(owners, figure, rotation, side, tuple(rows)) for side, rows in runs if rows)


def rows_of(lines: dict[Line, Box]) -> list[Row]:
    """Lines gathered into rows, from the top."""
    rows: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: lines[line].y + lines[line].bottom):
        box = lines[line]
        if rows and _joins(box, [lines[other] for other in rows[-1]]):
            rows[-1].append(line)
        else:
            rows.append([line])
    ordered = (tuple(sorted(row, key=lambda line: lines[line].x)) for row in rows)
    return [Row(row, Box.around(lines[line] for line in row)) for row in ordered]


def _joins(line: Box, row: list[Box]) -> bool:
    """On a crooked page the far end of a row lies lower, but no line of a row lies under another."""
    if line.y + 0.6 * line.height < row[0].bottom:
        return True
    return line.y + 0.25 * line.height < row[-1].bottom and all(_overlap(line, other) < 0 for other in row)


def gap_between(one: Box, other: Box) -> int:
    """The white between two boxes, across or down."""
    return max(0, one.x - other.right, other.x - one.right, one.y - other.bottom, other.y - one.bottom)


def _run(
    figure: Box, others: list[Box], lines: dict[Line, Box], body: Body, side: Side, reach: float
) -> list[Row]:
    """The rows below or above a figure, as far as the body, a wide gap, or the next figure's share."""

    def distance(box: Box) -> int:
        return box.y - figure.bottom if side is Side.BELOW else figure.y - box.bottom

    ahead = [
        other for other in others if _overlap(other, figure) > 0.3 and distance(other) > -other.height / 4
    ]
    neighbour = min(ahead, key=distance, default=None)
    limit = distance(neighbour) if neighbour else float("inf")
    facing = {
        line: box
        for line, box in lines.items()
        if _faces(box, figure, others) and -box.height / 2 < distance(box) < limit
    }
    run: list[Row] = []
    for row in sorted(rows_of(facing), key=lambda row: distance(row.box))[:MOST_ROWS]:
        gap = distance(row.box) - (distance(run[-1].box) + run[-1].box.height if run else 0)
        if gap > reach:
            break
        if body.lines.intersection(row.lines):
            return run
        run.append(row)
    if not (run and neighbour):
        return run
    depths = [(0, 0), *((distance(row.box), row.box.height) for row in run), (limit, 0)]
    gaps = [far - near - height for (near, height), (far, _) in pairwise(depths)]
    gaps[-1 if side is Side.BELOW else 0] *= LEANING
    return run[: gaps.index(max(gaps))]


def _beside(figure: Box, lines: dict[Line, Box], body: Body, reach: float) -> Iterator[list[Row]]:
    """A block to the left or the right, unless the body runs down that side."""
    level = {line: box for line, box in lines.items() if figure.y <= box.y + box.height / 2 <= figure.bottom}
    for on_side in (
        lambda box: box.x >= figure.right - box.height,
        lambda box: box.right <= figure.x + box.height,
    ):
        near = {
            line: box for line, box in level.items() if on_side(box) and gap_between(box, figure) < 2 * reach
        }
        close = any(gap_between(box, figure) < reach for box in near.values())
        if close and not body.lines.intersection(near) and len(rows := rows_of(near)) <= MOST_ROWS:
            yield rows


def _groups(page: Surface, body: Body) -> list[tuple[int, ...]]:
    """Figures that stand together, with no running text among them."""
    groups: list[set[int]] = []
    for index, figure in enumerate(page.figures):
        near = {
            i for i, other in enumerate(page.figures) if gap_between(figure, other) < GROUP_GAP * page.size
        }
        joined = near.union({index}, *(group for group in groups if group & near))
        groups = [group for group in groups if not group & near] + [joined]
    boxes = {
        tuple(sorted(group)): Box.around(page.figures[i] for i in group) for group in groups if len(group) > 1
    }
    return [
        group
        for group, box in boxes.items()
        if not any(line.box.share_inside(box) > 0.5 for line in body.lines)
    ]


def _faces(line: Box, figure: Box, others: list[Box]) -> bool:
    """A credit may be set flush with the margin, and so lie only partly under a narrower figure."""
    alone = not any(_overlap(line, other) > 0 for other in others)
    return _overlap(line, figure) > (0.1 if alone else 0.5)


def _overlap(one: Box, other: Box) -> float:
    """The share of the narrower box's width that lies over or under the wider."""
    return (min(one.right, other.right) - max(one.x, other.x)) / max(1, min(one.width, other.width))
