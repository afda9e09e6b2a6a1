"""Pictures cut into their separate parts, and the parts merged into figures, the surest pair first.

A patch is too coarse to show a narrow gutter or to whom a caption belongs, so both are measured in the ink.

So neighbours with captions of their own are split, and drawings over one caption become one figure.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout.patches.features import Features
from enrich.layout.patches.fitting import LETTER, SPECK, find_marks
from enrich.layout.patches.network import CLASSES, Array, Prediction
from enrich.text.ink import Mask, close_gaps, components, keep_components
from index.images import Pixels

Edges = NDArray[np.float64]  # rows of left, top, right and bottom

# Lengths in patches.
SLENDER = (0.3, 3.0)  # a part thinner than a letter has at least this breadth and length
LONGEST_CRUMB = 1.1  # such as letters of two lines that touch
FARTHEST_PAIR = 7.0
NEARBY = np.array([-2.0, -2.0, 2.0, 2.0])
NO_LINE = 9.0  # stands in for the distance to a caption where there is none

MOST_PARTS = 12  # of one picture; smaller marks go with the nearest
NEIGHBOURS = 4
SMALLEST_LETTER = 3  # pixels
WORD_SPACE = 1.6  # in letter heights


@dataclass(frozen=True, eq=False)
class Part:
    pictures: frozenset[int]  # which of the network's pictures it lies in
    box: Box
    hull: NDArray[np.int32]  # its convex hull, as rows of x and y
    ink: int  # pixels
    count: int = 1  # of the marks that were merged into it


def patch_size(grey: Pixels, prediction: Prediction) -> float:
    return float(np.divide(grey.shape, prediction.reach.shape[:2]).mean())


def joined(a: Part, b: Part) -> Part:
    hull = np.asarray(cv2.convexHull(np.vstack([a.hull, b.hull]))[:, 0], np.int32)
    return Part(a.pictures | b.pictures, Box.around([a.box, b.box]), hull, a.ink + b.ink, a.count + b.count)


def find_parts(grey: Pixels, pictures: Sequence[Box], patch: float) -> list[Part]:
    """The large marks of each picture, but for those that lie within another. Each has one at least."""
    parts = []
    for number, picture in enumerate(pictures):
        own: list[Part] = []
        for part in _large_marks(grey, number, picture, patch):
            centre = tuple(part.hull.mean(axis=0))
            if len(own) < MOST_PARTS and all(cv2.pointPolygonTest(it.hull, centre, False) < 0 for it in own):
                own.append(part)
        parts += own or [Part(frozenset([number]), picture, np.array(picture.corners, np.int32), 0)]
    return parts


def is_large_mark(stats: NDArray[np.int32], patch: float) -> Mask:
    """Which connected components are too large for a word."""
    breadth, length = np.sort(stats[:, 2:4], axis=1).T / patch
    return np.asarray(
        (breadth > LETTER) & (length > LONGEST_CRUMB) | (breadth > SLENDER[0]) & (length > SLENDER[1])
    )


def _large_marks(grey: Pixels, number: int, picture: Box, patch: float) -> Iterator[Part]:
    labels, stats = components(find_marks(grey[picture.slices], picture._replace(x=0, y=0)))
    large = np.flatnonzero(is_large_mark(stats, patch))
    for row in sorted(large, key=lambda row: -stats[row, 2] * stats[row, 3]):
        box = Box(*stats[row, :4].tolist())
        mark = (labels[box.slices] == row + 1).view(np.uint8)
        box = box.moved(picture.x, picture.y)
        [outline], _ = cv2.findContours(mark, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=box[:2])
        yield Part(
            frozenset([number]), box, np.asarray(cv2.convexHull(outline)[:, 0], np.int32), int(stats[row, 4])
        )


def neighbouring_pairs(parts: Sequence[Part], patch: float) -> list[tuple[Part, Part]]:
    edges = edges_of([part.box for part in parts])
    gaps = np.maximum(edges[:, None, :2] - edges[:, 2:], edges[:, :2] - edges[:, None, 2:])
    distances = np.linalg.norm(gaps.clip(0), axis=2)
    np.fill_diagonal(distances, np.inf)
    near = distances <= np.sort(distances)[:, :NEIGHBOURS].max(axis=1).clip(max=FARTHEST_PAIR * patch)
    return [(parts[a], parts[b]) for a, b in np.argwhere(np.triu(near | near.T)).tolist()]


def smeared_lines(ink: Mask, parts: Sequence[Part], patch: float) -> tuple[list[Box], bool]:
    """The lines of type outside the parts, and whether they run up the page; if so, they are transposed."""
    ink = ink.copy()
    for part in parts:
        cv2.fillConvexPoly(ink.view(np.uint8), part.hull, (0,))
    labels, stats = components(ink)
    breadth, length = np.sort(stats[:, 2:4], axis=1).T
    is_letter = (length >= SMALLEST_LETTER) & (breadth < LETTER * patch) & (length < SLENDER[1] * patch)
    if not is_letter.any():
        return [], False
    letters, space = keep_components(labels, is_letter), WORD_SPACE * np.median(length[is_letter])
    level, upright = _level_lines(letters, space, patch), _level_lines(letters.T.copy(), space, patch)
    if sum(line.width for line in upright) > 2 * sum(line.width for line in level):
        return upright, True
    return level, False


def _level_lines(letters: Mask, space: float, patch: float) -> list[Box]:
    stats = components(close_gaps(letters, space, 1))[1]
    _, _, width, height, area = stats.T
    is_line = (height >= SMALLEST_LETTER) & (height < 1.5 * patch) & (width > 2 * height)
    return [Box(*row) for row in stats[is_line & (3 * area > width * height), :4].tolist()]


class PageParts:
    """A page's parts and lines of type. A sideways page is transposed, so that its captions run level."""

    def __init__(self, page: Features, prediction: Prediction, parts: Sequence[Part], patch: float) -> None:
        grey = page.grey
        self.scan, self.patch = grey, patch
        self.grey, self.parts, self.joins = grey, parts, prediction.joins
        self.pictorial = prediction.classes[..., CLASSES.index(Kind.ILLUSTRATION)]
        self.lines, self.sideways = smeared_lines(page.ink, parts, patch)
        if self.sideways:
            self.grey, self.pictorial, self.joins = (
                grey.T,
                self.pictorial.T,
                self.joins.swapaxes(0, 1)[..., ::-1],
            )
            self.parts = [replace(it, box=self.upright(it.box), hull=it.hull[:, ::-1].copy()) for it in parts]
        self.line_edges = edges_of(self.lines) / patch
        self.part_edges = edges_of([part.box for part in self.parts]) / patch
        self.paper = max(1.0, float(np.percentile(grey[::8, ::8], 75)))
        self._shapes: dict[Part, tuple[float, ...]] = {}

    def upright(self, box: Box) -> Box:
        """From the scan's pixels to these, or back."""
        return Box(box.y, box.x, box.height, box.width) if self.sideways else box

    def pair_features(self, one: Part, other: Part) -> Array:
        """All lengths are in patches."""
        a, b = edges_of([one.box, other.box]) / self.patch
        gaps = np.maximum(a[:2] - b[2:], b[:2] - a[2:])
        axis = int(gaps.argmax())  # 0 where they stand side by side
        if a[axis] + a[axis + 2] > b[axis] + b[axis + 2]:
            a, b = b, a
        shapes = np.array([self._shape(one), self._shape(other)])
        mirrored = (edges[..., [0, 3, 2, 1]] * (1, -1, 1, -1) for edges in (a, b, self.line_edges))
        features = (
            (axis, gaps[axis], gaps[1 - axis], len(self.parts)),
            shapes.min(axis=0),
            shapes.max(axis=0),
            _relation(one, other, self.patch),
            self._surroundings(a, b, axis),
            self._gutter(a, b, axis),
            _captions(a, b, self.line_edges),
            _captions(*mirrored),  # some books print them above
        )
        return np.concatenate(features, dtype=np.float32)

    def _shape(self, part: Part) -> tuple[float, ...]:
        if part not in self._shapes:
            area, tone = part.box.area, np.median(self.grey[part.box.slices][::5, ::5]) / self.paper
            sizes = area**0.5 / self.patch, min(part.box[2:]) / self.patch
            self._shapes[part] = *sizes, cv2.contourArea(part.hull) / area, part.ink / area, tone, part.count
        return self._shapes[part]

    def _surroundings(self, a: Edges, b: Edges, axis: int) -> tuple[float, ...]:
        """Their alignment, and the parts and the type in and near the box round both."""
        offsets, both = (a - b)[1 - axis :: 2], _around(a, b)
        typed = [overlaps(self.line_edges, box).prod(axis=1).sum() for box in (both, a, b, both + NEARBY)]
        parts = overlaps(self.part_edges, both).all(axis=1).sum()
        return (
            *np.abs(offsets),
            abs(offsets.mean()),
            parts,
            typed[0],
            typed[0] - typed[1] - typed[2],
            typed[3],
        )

    def _gutter(self, a: Edges, b: Edges, axis: int) -> tuple[float, ...]:
        """What the network says of the strip between them, its tone, and the type in it."""
        inner = np.stack([np.maximum(a, b)[:2], np.minimum(a, b)[2:]])
        strip = np.sort(inner, axis=0)
        widths = overlaps(self.line_edges, strip.ravel())
        inside = widths.min(axis=1) > 0
        tones = self.grey[_at_least_one(strip * self.patch, self.grey.shape)]
        strip[:, axis] += (-1, 0.5)
        scale = self.patch * np.divide(self.pictorial.shape, self.grey.shape)[::-1]
        patches = _at_least_one(strip * scale, self.pictorial.shape)
        joins = self.joins[patches][..., axis].mean(axis=axis)
        return (
            joins.min(),
            joins.mean(),
            self.pictorial[patches].mean(axis=axis).min(),
            tones.mean() / self.paper,
            tones.std() / self.paper,
            widths.prod(axis=1).sum(),
            widths[inside, 0].max(initial=0),
        )


def _relation(one: Part, other: Part, patch: float) -> tuple[float, ...]:
    smaller, larger = sorted((one.box, other.box), key=lambda box: box.area)
    return (
        bool(one.pictures & other.pictures),
        smaller.area / larger.area,
        (smaller.area + larger.area) / Box.around([smaller, larger]).area,
        smaller.share_inside(larger),
        cdist(one.hull, other.hull).min() / patch,
    )


def _captions(a: Edges, b: Edges, lines: Edges) -> list[float]:
    """How the nearest line under each part lies: whether it is its own, a shared one or the text's."""
    own = [line_under(part, lines) for part in (a, b)]
    shared = line_under(both := _around(a, b), lines)
    longest = np.max(lines[:, 2] - lines[:, 0], initial=1)
    features = []
    for part, line in zip((a, b, both), (*own, shared), strict=True):
        width, length = part[2] - part[0], line[2] - line[0]
        offset = (line[0] + line[2] - part[0] - part[2]) / 2
        features += [line[1] - part[3], offset / width, abs(offset), length / width, length / longest]
    features += [own[1][0] - own[0][2], abs(own[1][1] - own[0][1]), np.array_equal(own[0], own[1])]
    return [*features, own[0][3] - b[1], abs(own[0][0] + own[0][2] - own[1][0] - own[1][2])]


def line_under(part: Edges, lines: Edges) -> Edges:
    below = lines[:, 1] - part[3]
    aside = np.maximum(lines[:, 0] - (middle := (part[0] + part[2]) / 2), middle - lines[:, 2]).clip(0)
    cost = np.where(below > -LETTER / 2, below.clip(0) + aside / 2, np.inf)
    if cost.min(initial=np.inf) > NO_LINE:
        return np.array([middle, part[3] + NO_LINE, middle, part[3] + NO_LINE])
    return np.asarray(lines[cost.argmin()])


def edges_of(boxes: Sequence[Box]) -> Edges:
    return np.array([(box.x, box.y, box.right, box.bottom) for box in boxes], float).reshape(-1, 4)


def _around(a: Edges, b: Edges) -> Edges:
    return np.concatenate([np.minimum(a, b)[:2], np.maximum(a, b)[2:]])


def overlaps(boxes: Edges, other: Edges) -> Edges:
    """The width and height that each box shares with another."""
    return np.asarray((np.minimum(boxes[:, 2:], other[2:]) - np.maximum(boxes[:, :2], other[:2])).clip(0))


def _at_least_one(corners: Edges, shape: tuple[int, ...]) -> tuple[slice, slice]:
    """The rows and columns between two corners, and never none."""
    left, top = corners[0].astype(int).clip(0, (shape[1] - 1, shape[0] - 1))
    right, bottom = np.maximum(corners[1].round().astype(int), (left + 1, top + 1))
    return slice(top, bottom), slice(left, right)


Pair = tuple[Part, Part]
Scorer = Callable[[Sequence[Pair], Array], Array]  # pairs and their features; above zero, a pair is merged


def agglomerate(page: PageParts, score: Scorer) -> list[Part]:
    """A merged part is measured anew, since a caption is centred under a whole figure and not its parts."""
    parts, scores = list(page.parts), dict[Pair, float]()
    while pairs := neighbouring_pairs(parts, page.patch):
        if new := [pair for pair in pairs if pair not in scores]:
            features = np.array([page.pair_features(*pair) for pair in new])
            scores.update(zip(new, score(new, features), strict=True))
        if scores[best := max(pairs, key=scores.__getitem__)] <= 0:
            break
        parts = [*(part for part in parts if part not in best), joined(*best)]
    return parts


def figure_regions(page: PageParts, pictures: Sequence[Region], figures: Sequence[Part]) -> list[Region]:
    """A picture that is neither split nor merged keeps its box."""
    boxes: dict[Part, list[Box]] = {figure: [] for figure in figures}
    for number, picture in enumerate(pictures):
        owners = [figure for figure in figures if number in figure.pictures]
        cores = [page.upright(owner.box).intersection(picture.box) for owner in owners]
        lines = [page.upright(line) for line in page.lines]
        shares = (
            _with_small_marks(page.scan, picture.box, cores, lines, page.patch)
            if cores[1:]
            else [picture.box]
        )
        for owner, box in zip(owners, shares, strict=False):
            boxes[owner].append(box)
    return [
        Region(Kind.ILLUSTRATION, Box.around(own), max(pictures[number].score for number in figure.pictures))
        for figure, own in boxes.items()
    ]


def _with_small_marks(
    grey: Pixels, picture: Box, cores: Sequence[Box], lines: Sequence[Box], patch: float
) -> list[Box]:
    """Each mark that is no letter goes to the figure that it lies close to."""
    stats = components(find_marks(grey[picture.slices], picture._replace(x=0, y=0)))[1]
    lines = [line.grown(2) for line in lines if line.intersection(picture).area]
    boxes = list(cores)
    for row in stats[stats[:, 2:4].max(axis=1) > SPECK * patch, :4].tolist():
        mark = Box(*row).moved(picture.x, picture.y)
        growth = [Box.around([core, mark]).area - core.area for core in cores]
        nearest = int(np.argmin(growth))
        is_near = mark.intersection(cores[nearest].grown(LETTER * patch)).area
        if growth[nearest] and is_near and all(mark.share_inside(line) < 0.5 for line in lines):
            boxes[nearest] = Box.around([boxes[nearest], mark])
    return boxes
