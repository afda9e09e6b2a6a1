"""The document mask: ink dilated into regions of any shape, each with its features."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.layout.ink import Mask, components
from enrich.layout.pyramid.features import region_features
from enrich.layout.pyramid.steerable import Floats
from enrich.layout.scaled import InkedPage, inked_page
from index.images import Pixels

LINE = 24  # pixels; the three levels then answer to strokes, to letters and to the height of words
DILATION = (3, 11)  # rows and columns: joins letters and most words, but not a figure to the text round it
MIN_AREA = 0.5 * LINE**2  # a smaller region, such as a stop or a crumb of hatching, has no texture
PROBES = 32


@dataclass(frozen=True)
class MaskedPage:
    """The arrays have a row for each region that is large enough to judge."""

    page: InkedPage
    judged: NDArray[np.intp]  # its row in `mask_regions(page.ink)`
    areas: NDArray[np.int32]
    probes: NDArray[np.intp]  # flat indices of pixels spread over it, at which training reads the labels
    features: Floats


def describe_regions(pixels: Pixels) -> MaskedPage:
    page, darkness = inked_page(pixels, LINE)
    numbers, stats = mask_regions(page.ink)
    areas = stats[:, 4]
    judged = np.flatnonzero(areas >= MIN_AREA)
    features = region_features(darkness, numbers, len(stats))
    return MaskedPage(page, judged, areas[judged], _probes(numbers, areas)[judged], features[judged])


def _probes(numbers: NDArray[np.int32], areas: NDArray[np.int32]) -> NDArray[np.intp]:
    inside = np.flatnonzero(numbers)
    by_region = inside[np.argsort(numbers.take(inside), kind="stable")]
    steps = areas[:, None] * (np.arange(PROBES) + 0.5) / PROBES
    return by_region[(np.cumsum(areas) - areas)[:, None] + steps.astype(np.intp)]


def mask_regions(ink: Mask) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    return components(cv2.dilate(ink.view(np.uint8), np.ones(DILATION, np.uint8)).view(np.bool_))
