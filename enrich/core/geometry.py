"""Rectangles in image pixels: x runs right and y runs down from the top left corner."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from index.images import Pixels

Outline = tuple[tuple[int, int], ...]


class Box(NamedTuple):
    """A rectangle of plain integers, in the order that every output format uses."""

    x: int
    y: int
    width: int
    height: int

    @classmethod
    def from_edges(cls, left: float, top: float, right: float, bottom: float) -> "Box":
        x, y = round(float(left)), round(float(top))
        return cls(x, y, max(0, round(float(right)) - x), max(0, round(float(bottom)) - y))

    @classmethod
    def around(cls, boxes: Iterable["Box"]) -> "Box":
        """The smallest box that holds all of one or more boxes."""
        lefts, tops, rights, bottoms = zip(*((b.x, b.y, b.right, b.bottom) for b in boxes), strict=True)
        return cls.from_edges(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height

    @property
    def area(self) -> int:
        return self.width * self.height

    @property
    def corners(self) -> Outline:
        return (self.x, self.y), (self.right, self.y), (self.right, self.bottom), (self.x, self.bottom)

    @property
    def slices(self) -> tuple[slice, slice]:
        """Rows and columns, so that `pixels[box.slices]` is the crop."""
        return slice(max(0, self.y), max(0, self.bottom)), slice(max(0, self.x), max(0, self.right))

    def intersection(self, other: "Box") -> "Box":
        left, top = max(self.x, other.x), max(self.y, other.y)
        return Box.from_edges(left, top, min(self.right, other.right), min(self.bottom, other.bottom))

    def iou(self, other: "Box") -> float:
        shared = self.intersection(other).area
        return shared / (self.area + other.area - shared) if shared else 0.0

    def share_inside(self, other: "Box") -> float:
        """How much of this box lies in `other`, from 0 to 1."""
        return self.intersection(other).area / self.area if self.area else 0.0

    def gap_to(self, other: "Box") -> int:
        """Return the wider of the gaps across and down between two boxes. It is negative if they overlap."""
        return max(self.x - other.right, other.x - self.right, self.y - other.bottom, other.y - self.bottom)

    def scaled(self, factor: float) -> "Box":
        return Box.from_edges(self.x * factor, self.y * factor, self.right * factor, self.bottom * factor)

    def moved(self, right: int, down: int) -> "Box":
        return Box(self.x + right, self.y + down, self.width, self.height)

    def grown(self, margin: float) -> "Box":
        return Box.from_edges(self.x - margin, self.y - margin, self.right + margin, self.bottom + margin)

    def clipped(self, width: int, height: int) -> "Box":
        return self.intersection(Box(0, 0, width, height))


def turn_clockwise(pixels: Pixels, degrees: int) -> Pixels:
    """Turn an image by a multiple of 90 degrees."""
    return np.ascontiguousarray(np.rot90(pixels, -(degrees // 90)))
