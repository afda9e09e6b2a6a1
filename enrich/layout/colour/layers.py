"""A page in layers of colour: octree quantisation, background removal, colorimetric and spatial merging."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from enrich.core.geometry import Box
from enrich.text.ink import Mask, binarise, close_gaps, components, line_height, scanner_border
from enrich.text.paper import Rgb, on_white
from index.images import Pixels, fit_long_side, to_rgb

Lab = NDArray[np.floating]

COLOURS = 16
DEPTH = 5  # bits of each channel
# The tree parts Lab, with grey in the middle of a cube. In RGB the greys run along the cubes' edges,
# and the rims of black letters would share their leaves with a faint stamp.
CUBE_CORNER, CUBE_SIDE = np.array([0, -80, -80]), np.array([100.01, 128, 128])


WHITE = (100, 0, 0)
PAPER_WEIGHTS = (1, 1.6, 0.6)  # paper yellows with age, but turns neither red nor green
PAPER_DISTANCE = 22
INK_WEIGHTS = (0.2, 1.2, 0.6)  # a thin stroke is lighter and yellower than a thick one of the same ink
MIN_THRESHOLD = 15  # the distances among a page's greys alone hardly vary

Boxes = NDArray[np.int32]  # rows of x, y, width and height

REDUCTION = 2  # smoothing needs less detail than colour does
# In lines.
ACROSS, DOWN = 1.5, 3.0  # a white run is filled where it is short both ways
FINALLY_ACROSS = 0.6  # joins words, and stops short of the gap beside a figure
MIN_BLOCK = 0.35  # anything shorter is noise


BACKGROUND = 0
MULTICOLOUR = 32  # from this number on, each layer holds one object of many colours

MIN_INTERSECTION = 0.70  # of the smaller block
MIN_INCLUSION = 1.2  # of 2; at the published 0.75 a stamp on dense print is taken for a shade of it
MIN_OCCUPATION, MAX_OCCUPATION = 0.015, 1.0  # of the page; the published 4.5% would leave out plates
ALIKE = 0.5  # the IoU from which neither of two blocks predominates by its size
TOUCHING = np.ones((3, 3), np.uint8)

SIDE = 1200  # pixels; in a smaller image the thin strokes of a stamp lose their colour
MIN_LINES, MAX_LINES = 25, 110  # to a page; a measure outside these is wrong
MID_GREY = 100


@dataclass(frozen=True)
class Quantised:
    colours: Lab  # a row each
    indices: Pixels  # for each pixel, the row of its colour


def quantise(pixels: Pixels, count: int = COLOURS) -> Quantised:
    """The first reading of an RGB image builds the tree. The second gives each pixel its nearest leaf."""
    red, green, blue = (channel.astype(np.uint16) for channel in cv2.split(pixels >> 8 - DEPTH))
    codes = red << 2 * DEPTH | green << DEPTH | blue
    counts = np.bincount(codes.ravel(), minlength=8**DEPTH)
    seen = np.flatnonzero(counts)
    lab = to_lab(np.column_stack(np.unravel_index(seen, (2**DEPTH,) * 3)) * 255 / (2**DEPTH - 1))
    members = _leaves(lab, counts[seen], count) * counts[seen]
    colours = members @ lab / members.sum(axis=1)[:, None]
    nearest = np.zeros(len(counts), np.uint8)
    nearest[seen] = cdist(lab, colours).argmin(axis=1)
    return Quantised(colours, nearest.take(codes))


def to_lab(rgb: NDArray[np.floating]) -> Lab:
    """Rows of red, green and blue from 0 to 255, in CIELab."""
    return cv2.cvtColor(rgb[None].astype(np.float32) / 255, cv2.COLOR_RGB2Lab)[0].astype(np.float64)


def _leaves(lab: Lab, counts: NDArray[np.intp], most: int) -> NDArray[np.bool_]:
    """Leaves by colours. The deepest nodes are folded first, and among them those with the fewest pixels."""
    place = ((lab - CUBE_CORNER) / CUBE_SIDE * 2**DEPTH).astype(np.intp).clip(0, 2**DEPTH - 1)
    nodes = [np.ravel_multi_index(tuple((place >> up).T), (2**DEPTH,) * 3) for up in range(DEPTH + 1)]
    level = next(up for up in range(1, DEPTH + 1) if len(np.unique(nodes[up])) <= most)
    leaves, parents = nodes[level - 1].copy(), nodes[level]
    for parent in sorted(np.unique(parents), key=lambda node: counts[parents == node].sum()):
        if len(np.unique(leaves)) > most:
            leaves[parents == parent] = -1 - parent
    return leaves == np.unique(leaves)[:, None]


def is_background(colours: Lab) -> NDArray[np.bool_]:
    """For colours of a page whose paper has been made white."""
    return np.linalg.norm((colours - WHITE) * PAPER_WEIGHTS, axis=1) < PAPER_DISTANCE


def merge_colours(colours: Lab) -> list[list[int]]:
    """The rows of each cluster. Two merge while both their nearest colours and their centroids are close."""
    points = colours * INK_WEIGHTS
    distances = cdist(points, points)
    clusters = [[row] for row in range(len(points))]
    while len(clusters) > 1:
        between = [(distances[a][:, b].ravel(), a, b) for a, b in combinations(clusters, 2)]
        threshold = max(MIN_THRESHOLD, np.concatenate([pair[0] for pair in between]).std())
        for apart, a, b in sorted(between, key=lambda pair: pair[0].min()):
            if max(apart.min(), np.linalg.norm(points[a].mean(axis=0) - points[b].mean(axis=0))) < threshold:
                clusters.remove(b)
                a += b
                break
        else:
            break
    return clusters


def basic_blocks(layer: Mask, line: float) -> Boxes:
    """The smoothing of Wong, Casey and Wahl. The layer's sides are multiples of `REDUCTION`."""
    size = layer.shape[1] // REDUCTION, layer.shape[0] // REDUCTION
    small = cv2.resize(layer.view(np.uint8) * np.uint8(255), size, interpolation=cv2.INTER_AREA) > 0
    line /= REDUCTION
    both_ways = close_gaps(small, ACROSS * line, 1) & close_gaps(small, 1, DOWN * line)
    boxes = components(close_gaps(both_ways, FINALLY_ACROSS * line, 1))[1][:, :4]
    return REDUCTION * boxes[boxes[:, 2:].max(axis=1, initial=0) >= MIN_BLOCK * line]


def cover(boxes: Boxes, shape: tuple[int, ...]) -> Mask:
    mask = np.zeros(shape, np.bool_)
    for x, y, width, height in boxes.tolist():
        mask[y : y + height, x : x + width] = True
    return mask


def overlaps(first: Boxes, second: Boxes) -> NDArray[np.int32]:
    """For each pair, how far they overlap across and down. A gap is negative."""
    a, b = first[:, None], second[None]
    return np.minimum(a[..., :2] + a[..., 2:], b[..., :2] + b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])


def merge_spatially(layers: Pixels, line: float) -> Pixels:
    """Takes and gives the number of each pixel's layer."""
    layers = layers.copy()
    numbers = layer_numbers(layers)
    for first, second in combinations(numbers, 2):
        _merge_layers(layers, first, second, line)
    for first, second in product(layer_numbers(layers), repeat=2):
        if first >= MULTICOLOUR > second:
            _merge_layers(layers, first, second, line)
    return layers


def layer_numbers(layers: Pixels) -> list[int]:
    counts = cv2.calcHist([layers], [0], None, [256], [0, 256])
    return [number for number in np.flatnonzero(counts).tolist() if number != BACKGROUND]


def _merge_layers(layers: Pixels, first: int, second: int, line: float) -> None:
    xs, ys = basic_blocks(layers == first, line), basic_blocks(layers == second, line)
    smaller = np.minimum(xs[:, None, 2:].prod(axis=2), ys[None, :, 2:].prod(axis=2))
    intersecting = overlaps(xs, ys).clip(0).prod(axis=2) > MIN_INTERSECTION * smaller
    for row, column in sorted(np.argwhere(intersecting), key=lambda pair: -smaller[tuple(pair)]):
        _apply_rules(layers, first, Box(*xs[row].tolist()), second, Box(*ys[column].tolist()))


def _apply_rules(layers: Pixels, first: int, x: Box, second: int, y: Box) -> None:
    shared = x.intersection(y)
    if first < MULTICOLOUR and _are_one_object(x, y, layers.size):  # rule 1
        new = min(max(int(layers.max()) + 1, MULTICOLOUR), 255)
        _move(layers, x, first, new)
        _move(layers, y, second, new)
    elif _inclusion(layers[shared.slices], first, second) < MIN_INCLUSION:
        return
    elif first >= MULTICOLOUR:  # rule 2
        _move(layers, shared, second, first)
    elif min(x.area, y.area) < MIN_OCCUPATION * layers.size and x.iou(y) < ALIKE:  # rule 3
        _move(layers, *((x, first, second) if x.area < y.area else (y, second, first)))
    else:  # rule 4
        is_fainter = _density(layers, x, first) < _density(layers, y, second)
        _move(layers, shared, *((first, second) if is_fainter else (second, first)))


def _are_one_object(x: Box, y: Box, page: int) -> bool:
    """Each must cover the other, or a stamp would become part of the woodcut that it lies on."""
    return all(
        a.share_inside(b) > MIN_INTERSECTION and MIN_OCCUPATION < a.area / page < MAX_OCCUPATION
        for a, b in ((x, y), (y, x))
    )


def _inclusion(layers: Pixels, first: int, second: int) -> float:
    """The share of each layer's pixels that touch the other's, summed. High for two shades of one stroke."""
    a, b = layers == first, layers == second
    return sum(
        np.count_nonzero(cv2.dilate(other.view(np.uint8), TOUCHING)[own]) / max(1, int(own.sum()))
        for own, other in ((a, b), (b, a))
    )


def _density(layers: Pixels, box: Box, layer: int) -> float:
    return np.count_nonzero(layers[box.slices] == layer) / box.area


def _move(layers: Pixels, box: Box, source: int, target: int) -> None:
    inside = layers[box.slices]
    inside[inside == source] = target


@dataclass(frozen=True)
class Layers:
    """A page at the working size."""

    white: Pixels  # with its paper made white
    numbers: Pixels  # each pixel's layer
    line: float

    def masks(self) -> Iterator[tuple[int, Mask]]:
        return ((number, self.numbers == number) for number in layer_numbers(self.numbers))


def split_into_layers(pixels: Pixels, background: Rgb | None = None) -> Layers:
    white = _whitened(pixels, background)
    line = float(np.clip(line_height(binarise(white)), SIDE / MAX_LINES, SIDE / MIN_LINES))
    return Layers(white, merge_spatially(_merge_shades(quantise(white), line), line), line)


def _whitened(pixels: Pixels, background: Rgb | None) -> Pixels:
    pixels = fit_long_side(pixels, SIDE)
    rows, columns = (side + -side % REDUCTION for side in pixels.shape[:2])
    pixels = np.asarray(cv2.resize(pixels, (columns, rows)), np.uint8)
    if background is None:
        return to_rgb(on_white(pixels))
    if np.mean(background) < MID_GREY:  # what lies on a dark mount is lighter than the mount
        was_inverted = np.percentile(pixels[::8, ::8], 10) > MID_GREY  # the page was taken for a negative
        return on_white(to_rgb(pixels) if was_inverted else 255 - to_rgb(pixels), 255 - np.array(background))
    return on_white(to_rgb(pixels), np.array(background))


def _merge_shades(page: Quantised, line: float) -> Pixels:
    """Each pixel's layer, from 1. The scanner's border, and noise in no block, join the background."""
    inks = np.flatnonzero(~is_background(page.colours))
    layer_of = np.full(256, BACKGROUND, np.uint8)
    for number, cluster in enumerate(merge_colours(page.colours[inks]), 1):
        layer_of[inks[cluster]] = number
    numbers = np.asarray(cv2.LUT(page.indices, layer_of), np.uint8)
    numbers[scanner_border(numbers != BACKGROUND)] = BACKGROUND
    for number in range(1, layer_of.max() + 1):
        layer = numbers == number
        numbers[layer & ~cover(basic_blocks(layer, line), layer.shape)] = BACKGROUND
    return numbers
