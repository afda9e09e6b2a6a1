"""Upright SIFT at every grid point.

Neighbouring descriptors share nearly all their pixels. So the gradients are split once into 8
orientation planes, the planes are filtered with the triangle that spreads a pixel over neighbouring
bins, and each descriptor is then only 4×4 look-ups. As in VLFeat's fast mode, the Gaussian window
weighs whole bins.
"""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from index.descriptors.compiled import compiled
from index.descriptors.pyramid import STEP, TILE_SIDE, Tile, tiles
from index.images import Pixels, Vector

ORIENTATIONS = 8
BINS = 4  # along each side of a descriptor
BIN_SIZE = 4  # pixels
SIFT_LENGTH = BINS * BINS * ORIENTATIONS
SMOOTHING = 0.6  # sigma in pixels; calms hatching and JPEG noise
CLIP = 0.2  # Lowe's cap on any one value, so that one strong edge does not rule a descriptor
FLAT = 1e-2  # a patch with less gradient than this holds only rounding noise, and is described by zeros

TRIANGLE = (1 - np.abs(np.arange(1 - BIN_SIZE, BIN_SIZE)) / BIN_SIZE).astype(np.float32)
TAPS = len(TRIANGLE)
BIN_CENTRES = (np.arange(BINS) - (BINS - 1) / 2) * BIN_SIZE
SPAN = (BINS - 1) * BIN_SIZE  # pixels from the first bin's centre to the last's
REACH = SPAN // 2 + TAPS // 2  # pixels from a grid point to the last that counts for it
_BELL = np.exp(-0.5 * (BIN_CENTRES / (BINS * BIN_SIZE / 2)) ** 2)
WINDOW = np.outer(_BELL, _BELL).repeat(ORIENTATIONS).astype(np.float32)

BIN = np.dtype([("histogram", np.float32, ORIENTATIONS)])  # copied whole, in one instruction
Bins = NDArray[np.void]


def dense_sift(grey: Pixels) -> Iterator[tuple[Tile, Vector]]:
    """Each tile of the grid with its descriptors: one unit row for each point, in reading order.

    The next tile overwrites the array. Fresh memory for each would cost more than SIFT itself.
    """
    margin = REACH + 1  # the gradient looks one pixel further
    padded = cv2.copyMakeBorder(grey, margin, margin, margin, margin, cv2.BORDER_REFLECT_101)
    smooth = cv2.GaussianBlur(padded.astype(np.float32), (0, 0), SMOOTHING)
    room = np.empty((TILE_SIDE**2, SIFT_LENGTH), np.float32)
    for tile in tiles(*grey.shape):
        rows, columns = (slice(side[0], side[-1] + 2 * margin + 1) for side in (tile.rows, tile.columns))
        patch = smooth[rows, columns]
        gradient = cv2.cartToPolar(patch[1:-1, 2:] - patch[1:-1, :-2], patch[2:, 1:-1] - patch[:-2, 1:-1])
        descriptors = room[: len(tile.rows) * len(tile.columns)]
        _describe(*gradient, descriptors.reshape(len(tile.rows), len(tile.columns), SIFT_LENGTH))
        yield tile, descriptors


@compiled
def _describe(magnitude: Vector, angle: Vector, descriptors: Vector) -> None:
    """Sweep down the pixels. Only the latest rows of each stage are kept, in rings that stay in the cache."""
    height, width = magnitude.shape
    planes = np.empty((TAPS, width * ORIENTATIONS), np.float32)
    down = np.empty(width * ORIENTATIONS, np.float32)
    pooled = np.empty((SPAN + 1, (width - TAPS + 1) * ORIENTATIONS), np.float32)
    for y in range(height):
        _split_by_orientation(magnitude[y], angle[y], planes[y % TAPS])
        last = y - TAPS + 1  # the pooled row that this row completes
        first = last - SPAN
        if last >= 0:
            _pool_down(planes, last % TAPS, down)
            _pool_across(down, pooled[last % len(pooled)])
        if first >= 0 and first % STEP == 0:
            _gather(pooled.view(BIN), first, descriptors[first // STEP].view(BIN))
            _normalise(descriptors[first // STEP])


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
        for tap in range(TAPS):
            total += weights[tap] * ring[tap, i]
        out[i] = total


@compiled
def _pool_across(row: Vector, out: Vector) -> None:
    for i in range(len(out)):
        total = np.float32(0)
        for tap in range(TAPS):
            total += TRIANGLE[tap] * row[i + tap * ORIENTATIONS]
        out[i] = total


@compiled
def _gather(ring: Bins, first: int, line: Bins) -> None:
    """Look up the bins of a line of descriptors, whose top bins are in row `first`."""
    for bin_y in range(BINS):
        row = ring[(first + bin_y * BIN_SIZE) % len(ring)]
        for point in range(len(line)):
            for bin_x in range(BINS):
                line[point, bin_y * BINS + bin_x] = row[point * STEP + bin_x * BIN_SIZE]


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
