"""From a box that is right to within a patch to one that fits the picture and leaves its caption out."""

import cv2
import numpy as np

from enrich.geometry import Box
from enrich.layout.ink import Mask, components, fit_to_ink, keep_components
from index.images import Pixels

# Lengths are in patches.
SEARCH = 1.2  # how far an edge may move outwards
TRUST = 0.8  # how far inwards it may move past small marks, which are mostly a caption's letters
LETTER = 0.75  # no word is this large both ways
RULE = 4.0  # and none is this long
FAINTEST_STEP = 9  # grey levels between neighbouring pixels; less is the grain of the paper
STEP_SHARE = 0.22  # of the picture's strong steps; less is show-through or a stain
OUTWARDS = np.array((-1, -1, 1, 1))


def fit_box(grey: Pixels, rough: Box, patch: float) -> Box:
    """Each edge goes to the picture's large marks if they end near it, and else to any mark inside."""
    window = rough.grown(SEARCH * patch).clipped(*grey.shape[::-1])
    box = rough.intersection(window).moved(-window.x, -window.y)
    if not box.area:
        return rough.intersection(window)
    marks = _marks(grey[window.slices], box)
    numbers, stats = components(marks)
    sizes = stats[:, 2:4] / patch
    large = (sizes.min(axis=1) > LETTER) | (sizes.max(axis=1) > RULE)
    within = (
        np.bincount(numbers[box.grown(0.3 * patch).slices].ravel(), minlength=len(stats) + 1)[1:]
        / stats[:, 4]
    )
    whole = Box(0, 0, window.width, window.height)
    body = fit_to_ink(keep_components(numbers, large & (within > 0.6)), whole)
    loose = fit_to_ink(keep_components(numbers, (within > 0.6) & (sizes.max(axis=1) > 0.2)), box) or box
    edges = _edges(loose)
    if body:
        moved = (_edges(body) - _edges(box)) * OUTWARDS / patch
        ends = (_edges(body) != _edges(whole)) | (moved < 0.5)
        edges = np.where(ends & (moved > -TRUST), _edges(body), edges)
    return Box.from_edges(*edges).moved(window.x, window.y)


def _marks(grey: Pixels, box: Box) -> Mask:
    """Steps of tone, not darkness: the sky of a print may be lighter than its mount."""
    steps = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8))
    return steps > max(FAINTEST_STEP, STEP_SHARE * np.percentile(steps[box.slices][::2, ::2], 98))


def _edges(box: Box) -> np.ndarray:
    return np.array((box.x, box.y, box.right, box.bottom))
