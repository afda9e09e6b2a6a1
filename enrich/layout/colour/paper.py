"""The colour of the paper, and the page as it would look on white."""

import cv2
import numpy as np

from index.images import Pixels, to_grey

Rgb = tuple[int, int, int]

SAMPLES = 150  # along the long side
LIGHTEST = 90  # the percentile of grey that paper reaches, even under a large dark plate
PAPER_RANGE = 0.6  # of that grey: anything darker is ink
TONE_SPREAD = 5  # grey levels that count as one tone
MARGIN = 0.1  # of each side, where the scanner's bed may show


def find_paper(pixels: Pixels) -> Rgb:
    """The commonest light tone in the middle of an RGB page."""
    step = max(1, max(pixels.shape) // SAMPLES)
    top, left = (int(MARGIN * side) for side in pixels.shape[:2])
    middle = np.ascontiguousarray(pixels[top : -top or None : step, left : -left or None : step])
    grey = to_grey(middle).astype(np.int64)
    counts = np.bincount(grey[grey >= PAPER_RANGE * np.percentile(grey, LIGHTEST)], minlength=256)
    tone = np.convolve(counts, np.bartlett(2 * TONE_SPREAD + 1), "same").argmax()
    red, green, blue = np.median(middle[np.abs(grey - tone) <= TONE_SPREAD], axis=0)
    return int(red), int(green), int(blue)


def on_white(pixels: Pixels, paper: Rgb) -> Pixels:
    """Ink filters the light that the paper gives back, so dividing by the paper leaves the inks' own colours."""
    table = np.arange(256)[:, None, None] * 255 / np.maximum(paper, 1)
    return np.asarray(cv2.LUT(pixels, table.clip(0, 255).round().astype(np.uint8)), np.uint8)
