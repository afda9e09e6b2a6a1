"""Upright SIFT at every grid point.

Neighbouring descriptors share nearly all their pixels. So the gradients are split once into 8
orientation planes, the planes are filtered with the triangle that spreads a pixel over neighbouring
bins, and each descriptor is then only 4×4 look-ups. As in VLFeat's fast mode, the Gaussian window
weighs whole bins.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from index.descriptors.compiled import compiled
from index.descriptors.pyramid import STEP, Tile, tiles
from index.images import Pixels, Vector

ORIENTATIONS = 8
BINS = 4  # along each side of a descriptor
BIN_SIZE = 4  # pixels
SIFT_LENGTH = BINS * BINS * ORIENTATIONS
SMOOTHING = 0.8  # sigma in pixels; calms hatching and JPEG noise
CLIP = 0.2  # Lowe's cap on any one value, so that one strong edge does not rule a descriptor
FLAT = 1e-2  # a patch with less gradient than this holds only rounding noise, and is described by zeros

TRIANGLE = (1 - np.abs(np.arange(1 - BIN_SIZE, BIN_SIZE)) / BIN_SIZE).astype(np.float32)
BIN_CENTRES = (np.arange(BINS) - (BINS - 1) / 2) * BIN_SIZE
SPAN = (BINS - 1) * BIN_SIZE  # pixels from the first bin's centre to the last's
REACH = SPAN // 2 + len(TRIANGLE) // 2  # pixels from a grid point to the last that counts for it
_BELL = np.exp(-0.5 * (BIN_CENTRES / (BINS * BIN_SIZE / 2)) ** 2)
WINDOW = np.outer(_BELL, _BELL).repeat(ORIENTATIONS).astype(np.float32)


def dense_sift(grey: Pixels) -> Iterator[tuple[Tile, Vector]]:
    """Each tile of the grid with its descriptors: one unit row for each point, in reading order."""
    margin = REACH + 1  # the gradient looks one pixel further
    padded = cv2.copyMakeBorder(grey, margin, margin, margin, margin, cv2.BORDER_REFLECT_101)
    smooth = cv2.GaussianBlur(padded.astype(np.float32), (0, 0), SMOOTHING)
    for tile in tiles(*grey.shape):
        rows, columns = (slice(side[0], side[-1] + 2 * margin + 1) for side in (tile.rows, tile.columns))
        patch = smooth[rows, columns]
        gradient = cv2.cartToPolar(patch[1:-1, 2:] - patch[1:-1, :-2], patch[2:, 1:-1] - patch[:-2, 1:-1])
        yield tile, _describe(_pooled_planes(*gradient), len(tile.rows), len(tile.columns))


@compiled
def _pooled_planes(magnitude: Vector, angle: Vector) -> Vector:
    """The orientation histogram of a bin centred on each pixel. A row holds 8 values per pixel."""
    height, width = magnitude.shape
    taps = len(TRIANGLE)
    recent = np.empty((taps, width * ORIENTATIONS), np.float32)  # a ring of rows, which stays in the cache
    down = np.empty(width * ORIENTATIONS, np.float32)
    pooled = np.empty((height - taps + 1, (width - taps + 1) * ORIENTATIONS), np.float32)
    for y in range(height):
        _split_by_orientation(magnitude[y], angle[y], recent[y % taps])
        if y >= taps - 1:
            _pool_down(recent, (y + 1) % taps, down)
            _pool_across(down, pooled[y - taps + 1])
    return pooled


@compiled
def _split_by_orientation(magnitude: Vector, angle: Vector, row: Vector) -> None:
    """Share each pixel's gradient between the two nearest orientations."""
    row[:] = 0
    for x in range(len(magnitude)):
        position = angle[x] * np.float32(ORIENTATIONS / (2 * np.pi))
        lower = np.int32(position)
        share = (position - np.float32(lower)) * magnitude[x]
        row[x * ORIENTATIONS + (lower & (ORIENTATIONS - 1))] = magnitude[x] - share
        row[x * ORIENTATIONS + ((lower + 1) & (ORIENTATIONS - 1))] = share


@compiled
def _pool_down(ring: Vector, oldest: int, out: Vector) -> None:
    weights = np.roll(TRIANGLE, oldest)
    for i in range(len(out)):
        total = np.float32(0)
        for tap in range(len(TRIANGLE)):
            total += weights[tap] * ring[tap, i]
        out[i] = total


@compiled
def _pool_across(row: Vector, out: Vector) -> None:
    for i in range(len(out)):
        total = np.float32(0)
        for tap in range(len(TRIANGLE)):
            total += TRIANGLE[tap] * row[i + tap * ORIENTATIONS]
        out[i] = total


@compiled
def _describe(pooled: Vector, rows: int, columns: int) -> Vector:
    descriptors = np.empty((rows * columns, SIFT_LENGTH), np.float32)
    for row in range(rows):
        line = descriptors[row * columns : (row + 1) * columns]
        for bin_y in range(BINS):
            _gather(pooled[row * STEP + bin_y * BIN_SIZE], line, bin_y)
        _normalise(line)
    return descriptors


@compiled
def _gather(pooled_row: Vector, line: Vector, bin_y: int) -> None:
    """Copy one row of bins into each of a line of descriptors."""
    start = np.uint64(bin_y * BINS * ORIENTATIONS)  # Numba does not check an unsigned index for wrapping
    for point in range(len(line)):
        for bin_x in range(BINS):
            for o in range(ORIENTATIONS):
                value = pooled_row[np.uint64((point * STEP + bin_x * BIN_SIZE) * ORIENTATIONS + o)]
                line[point, start + np.uint64(bin_x * ORIENTATIONS + o)] = value


@compiled
def _normalise(line: Vector) -> None:
    """Weigh by the window, cap each value at a share of the length, and scale to unit length."""
    for point in range(len(line)):
        energy = np.float32(0)
        for i in range(SIFT_LENGTH):
            line[point, i] *= WINDOW[i]
            energy += line[point, i] ** 2
        length = np.sqrt(energy)
        cap = np.float32(CLIP) * length
        energy = np.float32(0)
        for i in range(SIFT_LENGTH):
            line[point, i] = min(line[point, i], cap)
            energy += line[point, i] ** 2
        scale = np.float32(1) / np.sqrt(energy) if length > FLAT else np.float32(0)
        for i in range(SIFT_LENGTH):
            line[point, i] *= scale
