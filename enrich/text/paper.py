"""The colour of the paper, and the page as it would look on white."""

import cv2
import numpy as np
from numpy.typing import NDArray

from index.images import Pixels, shrink, to_grey

Rgb = tuple[int, int, int]

SAMPLES = 128  # along the long side
STROKE = np.ones((3, 3), np.uint8)
REACH = np.ones((9, 9), np.uint8)  # in samples: there is bare paper this near to any letter
LIGHTEST = 90  # the percentile of grey that paper reaches, even round a large dark plate
PAPER_RANGE = 0.6  # of that grey: anything darker is ink
TONE_SPREAD = 5  # grey levels that count as one tone
MAX_SHADE = 0.85  # of the usual tone: anything darker is a picture
MARGIN = 0.1  # of each side, where the scanner's bed may show


def on_white(pixels: Pixels, paper: NDArray[np.integer] | None = None) -> Pixels:
    """Return the image as it would be on white paper. Dividing by the paper's tone leaves the inks alone."""
    tone = paper_tone(pixels) if paper is None else np.broadcast_to(paper, pixels.shape).astype(np.uint8)
    return np.asarray(cv2.divide(pixels, np.maximum(tone, 1), scale=255), np.uint8)


def paper_tone(pixels: Pixels) -> Pixels:
    """Estimate the page as it would be with nothing on it: one colour, shaded by age and by the binding."""
    step = max(1, max(pixels.shape) // (4 * SAMPLES))
    sample = np.ascontiguousarray(pixels[::step, ::step])
    usual = _usual_tone(sample[::4, ::4])
    lightest = np.asarray(cv2.dilate(to_grey(sample), STROKE), np.uint8)  # or type would grey the paper
    bare = cv2.morphologyEx(shrink(lightest, SAMPLES), cv2.MORPH_CLOSE, REACH)
    light = bare / max(1.0, float(to_grey(usual[None, None].round().astype(np.uint8)).item()))
    tone = np.multiply.outer(light.clip(MAX_SHADE), usual).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.resize(tone, pixels.shape[1::-1]), np.uint8)


def _usual_tone(sample: Pixels) -> NDArray[np.floating]:
    """Return the commonest light tone in the middle of the page."""
    inner = np.ascontiguousarray(middle(sample))
    grey = to_grey(inner).astype(np.int64)
    counts = np.bincount(grey[grey >= PAPER_RANGE * np.percentile(grey, LIGHTEST)], minlength=256)
    tone = np.convolve(counts, np.bartlett(2 * TONE_SPREAD + 1), "same").argmax()
    return np.asarray(np.median(inner[np.abs(grey - tone) <= TONE_SPREAD], axis=0))


def middle(image: np.ndarray) -> np.ndarray:
    """Return the image without its margins."""
    top, left = (int(MARGIN * side) for side in image.shape[:2])
    return image[top : len(image) - top, left : image.shape[1] - left]
