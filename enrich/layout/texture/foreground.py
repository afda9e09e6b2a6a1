"""The first clustering: foreground and background, by the mean grey round each cell of the page."""

import cv2
import numpy as np
from scipy.cluster.hierarchy import fcluster, ward

from enrich.geometry import Box
from enrich.layout.ink import Mask, components, keep_components
from enrich.layout.paper import middle, on_white
from enrich.layout.texture.rose import Floats
from index.images import Pixels, fit_long_side, to_grey

SIDE = 1024  # pixels; the smallest window then holds a letter or two, and the largest some five lines
CELL = 8  # pixels that share one label
QUANTILES = 150  # stand in for all the page's cells
FULL = 0.15  # darker counts as no more, or a black photograph would leave the text in the background
MIN_DARKNESS = 0.05  # less is the grain of the paper
MAX_INSIDE = 0.15  # the share of a scanner's border that may lie in the middle of the image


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
