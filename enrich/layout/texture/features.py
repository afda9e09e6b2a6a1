"""Twenty values for each cell of a page's foreground: five features at four sizes of window."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from enrich.layout.ink import Mask
from enrich.layout.texture.foreground import CELL, average_nearby, darkness_of, find_foreground
from enrich.layout.texture.rose import INTENSITY, STROKE_WIDTH, Floats, describe_windows
from index.images import Pixels

WINDOWS = {16: 16, 32: 24, 64: 32, 128: 48}  # size and step in pixels; a cell takes the nearest window
BATCH = 2**17  # pixels, which stay in the processor's cache
FAINTEST = 1e-3  # an intensity below this is the paper's grain
UNITS = np.array(
    [40, 0.5, 0.02, 0.5, 0.5], np.float32
)  # about each feature's spread, so that all count alike
POOLED = 9  # cells; over some three lines, type looks the same everywhere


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
