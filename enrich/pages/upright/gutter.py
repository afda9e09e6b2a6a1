"""Where the two pages of an open book meet."""

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from index.images import Pixels, shrink, to_grey

MIN_ASPECT = 1.05  # two pages side by side are wider than they are high
SIDE = 1000  # the search is made at this width, and the next four are in its pixels
REACH = 70  # from the middle
MIN_WIDTH = 9
ROOM = 20  # to each side where it can be had, so that each page keeps a margin
GRAIN = 7  # over this width the flecks of rag paper fade, and print does not
EDGE_CONTRAST = 16  # grey levels, over two pixels
FOLD_CONTRAST = 20
MAX_CROSSINGS = 0.7  # edges in a column, on average: a speck or two, but no line, which has two
END_SHARE = 0.05  # of the height, at the head and the foot, where the page's own edges lie


def find_gutter(pixels: Pixels) -> int | None:
    """Return a column near the middle that no print crosses, or None. A fold's shadow crosses nothing."""
    height, width = pixels.shape[:2]
    if width < MIN_ASPECT * height:
        return None
    grey = _without_ends(shrink(to_grey(pixels), SIDE))
    columns = np.arange(grey.shape[1])
    off_centre = np.abs(columns - len(columns) / 2) * SIDE / len(columns)
    uncrossed = _crossings(grey) < MAX_CROSSINGS
    clear = uncrossed & (off_centre < REACH)
    if not clear.any():
        return None
    shade = np.percentile(grey, 90) - np.percentile(grey, 75, axis=0)
    in_fold = clear & (shade > max(FOLD_CONTRAST, 0.8 * shade[clear].max()))
    roomy = clear & minimum_filter1d(uncrossed, 2 * ROOM + 1)
    choices = next(kind for kind in (in_fold, roomy, clear) if kind.any())
    return int(columns[choices][off_centre[choices].argmin()] * width // len(columns))


def _without_ends(grey: Pixels) -> Pixels:
    """Return the rows that show paper, and not the scanner's bed or the book's edges."""
    light = np.percentile(grey, 75, axis=1)
    paper = np.flatnonzero(light >= 0.75 * np.median(light))
    margin = round(END_SHARE * (paper[-1] - paper[0]))
    return grey[paper[0] + margin : paper[-1] + 1 - margin]


def _crossings(grey: Pixels) -> NDArray[np.floating]:
    """Count for each column the edges that one meets on the way down it and its neighbours."""
    smooth = cv2.blur(grey, (GRAIN, 1)).astype(np.int16)
    edges = np.abs(smooth[2:] - smooth[:-2]) > EDGE_CONTRAST
    starts = np.count_nonzero(edges[1:] & ~edges[:-1], axis=0)
    return np.convolve(starts, np.ones(MIN_WIDTH) / MIN_WIDTH, mode="same")
