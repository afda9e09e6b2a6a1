"""The sampling grid and the spatial pyramid: the whole image, 2×2 quarters and 3 horizontal bands.

Together the three levels cut the grid into 4 rows of 2 cells. A descriptor takes its sums once for
each cell, and a region adds up those of its cells.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

STEP = 3  # pixels between grid points
BORDER = 8  # half a SIFT descriptor: the grid holds the points whose descriptor fits in the image
CELLS = 8  # numbered in reading order
REGIONS = (
    [0, 1, 2, 3, 4, 5, 6, 7],
    *([0, 2], [1, 3], [4, 6], [5, 7]),
    *([0, 1], [2, 3, 4, 5], [6, 7]),
)
TILE_SIDE = 96  # grid points; bounds the memory that an image of any size takes


@dataclass(frozen=True)
class Tile:
    """A block of grid points that lies within one cell."""

    cell: int
    rows: range
    columns: range


def tiles(height: int, width: int) -> Iterator[Tile]:
    """Every grid point of an image of this size, once."""
    cells = product(_cut(height, sixths=(0, 2, 3, 4, 6)), _cut(width, sixths=(0, 3, 6)))
    for cell, (rows, columns) in enumerate(cells):
        for top, left in product(range(0, len(rows), TILE_SIDE), range(0, len(columns), TILE_SIDE)):
            yield Tile(cell, rows[top : top + TILE_SIDE], columns[left : left + TILE_SIDE])


def grid(length: int) -> range:
    """The grid's pixel positions along one side. A side too short for a descriptor gets its middle."""
    border = min(BORDER, (length - 1) // 2)
    return range(border, length - border, STEP)


def _cut(length: int, sixths: tuple[int, ...]) -> list[range]:
    points = grid(length)
    return [points[len(points) * start // 6 : len(points) * stop // 6] for start, stop in pairwise(sixths)]
