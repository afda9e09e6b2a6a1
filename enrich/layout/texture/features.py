"""A page's foreground, and the autocorrelation features of the windows around each of its cells."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.cluster.hierarchy import fcluster, ward

from enrich.core.geometry import Box
from enrich.text.ink import Mask, components, keep_components
from enrich.text.paper import middle, on_white
from index.images import Pixels, fit_long_side, to_grey

Floats = NDArray[np.float32]

DIRECTIONS = 180
OBLIQUE = (10, 80)  # degrees from level: here strokes are measured along the main direction and across it
LEVELLED_OFF = 1.1  # a shift that adds less than a tenth to the difference has cleared the stroke
TINY = 1e-6

ANGLE, INTENSITY, VARIANCE, STROKE_WIDTH, STROKE_HEIGHT = range(5)

SIDE = 1024  # pixels; the smallest window then holds a letter or two, and the largest some five lines
CELL = 8  # pixels that share one label
QUANTILES = 150  # stand in for all the page's cells
FULL = 0.15  # darker counts as no more, or a black photograph would leave the text in the background
MIN_DARKNESS = 0.05  # less is the grain of the paper
MAX_INSIDE = 0.15  # the share of a scanner's border that may lie in the middle of the image


WINDOWS = {16: 16, 32: 24, 64: 32, 128: 48}  # size and step in pixels; a cell takes the nearest window
BATCH = 2**17  # pixels, which stay in the processor's cache
FAINTEST = 1e-3  # an intensity below this is the paper's grain
UNITS = np.array(
    [40, 0.5, 0.02, 0.5, 0.5], np.float32
)  # about each feature's spread, so that all count alike
POOLED = 9  # cells; over some three lines, type looks the same everywhere


def describe_windows(windows: Floats) -> Floats:
    """A row of five features for each square window, as in equations 4 to 8 of Mehri et al. (2013)."""
    correlation = autocorrelation(windows)
    rose = rose_of_directions(correlation)
    main, peak, low = rose.argmax(axis=1), rose.max(axis=1), rose.min(axis=1)
    relative = (rose - low[:, None]) / (peak - low + TINY)[:, None]
    from_level = np.minimum(main, DIRECTIONS - main)
    axis = np.where((from_level >= OBLIQUE[0]) & (from_level <= OBLIQUE[1]), main, 0)
    strokes = [_stroke_size(correlation, (axis + turn) % DIRECTIONS) for turn in (0, 90)]
    return np.column_stack([from_level, peak, _variance_without_peak(relative), *strokes]).astype(np.float32)


def autocorrelation(windows: Floats) -> Floats:
    """Equation 1, by FFT and so circular, about each window's mean and per pixel. No shift is at [0, 0]."""
    spectrum = fft.rfft2(windows)
    spectrum[:, 0, 0] = 0
    power = spectrum.real**2 + spectrum.imag**2
    return fft.irfft2(power, windows.shape[1:]) / windows.shape[1] ** 2


def rose_of_directions(correlation: Floats) -> Floats:
    """Equation 2: the mean along the ray of each whole degree, anticlockwise from level."""
    count, size, _ = correlation.shape
    return correlation.reshape(count, size * size) @ _ray_weights(size)


def _variance_without_peak(relative: Floats) -> Floats:
    others = DIRECTIONS - 1
    peak = relative.max(axis=1)
    total, squares = relative.sum(axis=1) - peak, (relative**2).sum(axis=1) - peak**2
    return (squares - total**2 / others) / (others - 1)


def _stroke_size(correlation: Floats, directions: NDArray[np.intp]) -> NDArray[np.intp]:
    """The shift at which a window stops growing more unlike itself. That difference is R(0) - R(shift)."""
    count, size, _ = correlation.shape
    rows, columns = np.rint(_rays(size)).astype(np.intp) % size
    along = correlation[np.arange(count)[:, None], rows[directions], columns[directions]]
    difference = correlation[:, :1, 0] - along
    # On a slant, two steps may round to one pixel.
    moved = (np.diff(rows) != 0) | (np.diff(columns) != 0)
    levelled = (difference[:, 1:] <= LEVELLED_OFF * difference[:, :-1]) & moved[directions]
    return np.where(levelled.any(axis=1), levelled.argmax(axis=1) + 1, size // 2)


@cache
def _rays(size: int) -> NDArray[np.float64]:
    """The rows and the columns of the shifts from 1 to half the window, in each direction."""
    angles, steps = np.radians(np.arange(DIRECTIONS))[:, None], np.arange(1, size // 2 + 1)
    return np.stack([-np.sin(angles) * steps, np.cos(angles) * steps])


@cache
def _ray_weights(size: int) -> sparse.csc_array:
    """What each shift gives to each direction, by bilinear interpolation."""
    rows, columns = _rays(size)
    direction = np.broadcast_to(np.arange(DIRECTIONS)[:, None], rows.shape)
    weights = np.zeros((size, size, DIRECTIONS), np.float32)
    for row in (np.floor(rows), np.floor(rows) + 1):
        for column in (np.floor(columns), np.floor(columns) + 1):
            share = (1 - np.abs(row - rows)) * (1 - np.abs(column - columns)) / (size // 2)
            np.add.at(weights, (row.astype(int) % size, column.astype(int) % size, direction), share)
    return sparse.csc_array(weights.reshape(size * size, DIRECTIONS))


def darkness_of(pixels: Pixels) -> Floats:
    """The page at the working size, in whole cells, from 0 for its paper to 1 for black."""
    grey = fit_long_side(to_grey(pixels), SIDE)
    rows, columns = (CELL * max(1, round(side / CELL)) for side in grey.shape)
    white = on_white(np.asarray(cv2.resize(grey, (columns, rows)), np.uint8))
    return np.asarray(1 - white.astype(np.float32) / 255, np.float32)


def find_foreground(darkness: Floats) -> Mask:
    """The darker of Ward's two clusters, over the mean of the smallest window round each cell."""
    means = cv2.blur(darkness, (2 * CELL, 2 * CELL))[CELL // 2 :: CELL, CELL // 2 :: CELL].clip(max=FULL)
    levels = np.quantile(means, np.linspace(0, 1, QUANTILES))
    clusters = fcluster(ward(levels[:, None]), 2, "maxclust")
    lightest = levels[clusters == clusters[-1]].min()
    return _without_border(means >= max(lightest, MIN_DARKNESS))


def _without_border(foreground: Mask) -> Mask:
    numbers, stats = components(foreground)
    at_edge, inside = (
        np.bincount(part.ravel(), minlength=len(stats) + 1)[1:]
        for part in (np.concatenate([*numbers[[0, -1]], *numbers.T[[0, -1]]]), middle(numbers))
    )
    return keep_components(numbers, (at_edge == 0) | (inside > MAX_INSIDE * stats[:, 4]))


def average_nearby(values: Floats, foreground: Mask, cells: int) -> Floats:
    """Each foreground cell's row averaged over a square this many cells wide, but never across background."""
    grid = np.zeros((*foreground.shape, values.shape[1] + 1), np.float32)
    grid[foreground] = np.column_stack([values, np.ones(len(values))])
    numbers, stats = components(foreground)
    for number, row in enumerate(stats[:, :4].tolist(), 1):
        part, own = grid[Box(*row).slices], numbers[Box(*row).slices] == number
        part[own] = cv2.blur(part * own[..., None], (cells, cells), borderType=cv2.BORDER_CONSTANT)[own]
    return np.asarray(grid[foreground, :-1] / grid[foreground, -1:], np.float32)


@dataclass(frozen=True)
class PageTexture:
    foreground: Mask  # by cells
    features: Floats  # a row for each foreground cell, in reading order


def describe_page(pixels: Pixels) -> PageTexture:
    darkness = darkness_of(pixels)
    foreground = find_foreground(darkness)
    features = _comparable(describe_cells(darkness, np.argwhere(foreground)))
    return PageTexture(foreground, average_nearby(features, foreground, POOLED))


def describe_cells(darkness: Floats, cells: NDArray[np.intp]) -> Floats:
    """Cells by windows by features, for cells given as rows of (row, column)."""
    return np.stack([_at_size(darkness, cells, size, step) for size, step in WINDOWS.items()], axis=1)


def _comparable(features: Floats) -> Floats:
    """Intensities count in decades and strokes in octaves. The units are fixed, and not those of the book,
    so that the noise of a book with one texture is not blown up."""
    features[..., INTENSITY] = np.log10(np.maximum(features[..., INTENSITY], FAINTEST))
    features[..., STROKE_WIDTH:] = np.log2(features[..., STROKE_WIDTH:])
    return (features / UNITS).reshape(len(features), len(WINDOWS) * len(UNITS))


def in_own_units(features: Floats) -> Floats:
    """Rows of twenty values as windows by features again: degrees, decades, variance and octaves."""
    return features.reshape(len(features), len(WINDOWS), len(UNITS)) * UNITS


def _at_size(darkness: Floats, cells: NDArray[np.intp], size: int, step: int) -> Floats:
    padded = np.pad(darkness, (size // 2, size // 2 + step), "edge")
    centred_on = sliding_window_view(padded, (size, size))[step // 2 :: step, step // 2 :: step]
    places = np.ravel_multi_index(tuple((cells * CELL // step).T), centred_on.shape[:2])
    needed, nearest = np.unique(places, return_inverse=True)
    batches = np.array_split(needed, 1 + len(needed) * size**2 // BATCH)
    rows = [describe_windows(centred_on[np.unravel_index(batch, centred_on.shape[:2])]) for batch in batches]
    return np.concatenate(rows)[nearest]
