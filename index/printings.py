"""Whether two pictures were printed from one block.

Two printings may differ in size, tone, wear, trimming and colouring, but every line lies in the same place.
Two engravings of one thing may share their outline, but not their lines. So keypoints lay one picture over
the other, and then the fine detail must agree all over.
"""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from index.images import Pixels, Vector, fit_long_side, to_grey

LONG_SIDE = 384  # pixels; a poor reprint holds no finer detail
KEYPOINTS = 600
DISTINCT = 0.85  # a keypoint's nearest match must be this much nearer than the next
TOLERANCE = 2.0  # pixels that a matched keypoint may be off
MIN_MATCHES = 10
MAX_STRETCH = 1.12  # of one direction against the other, by paper and scanners
MIN_OVERLAP = 0.6  # of either picture; a detail cut from a plate is no reprint of the plate
DETAIL = (0.9, 3.0)  # pixels: the band of detail that is compared, above the grain and below the shading
TILES = 6  # along each side
BLANK = 0.25  # a tile with less than this share of the usual detail is only paper
TILE_AGREES = 0.5  # correlation
MIN_AGREEMENT = 0.85  # of the tiles with detail. A shared frame or base map leaves more than the rest unlike


@dataclass(frozen=True)
class Impression:
    """What is compared of one picture."""

    grey: Pixels
    points: Vector  # x and y of each keypoint
    descriptors: NDArray[Any] | None


def take_impression(image: Pixels) -> Impression:
    grey = fit_long_side(to_grey(image), LONG_SIDE)
    grey = np.asarray(cv2.normalize(grey, grey.copy(), 0, 255, cv2.NORM_MINMAX), np.uint8)
    keypoints, descriptors = cv2.SIFT.create(KEYPOINTS).detectAndCompute(grey, None)
    return Impression(grey, np.array([keypoint.pt for keypoint in keypoints], np.float32), descriptors)


def are_reprints(one: Impression, other: Impression) -> bool:
    return agreement(one, other) >= MIN_AGREEMENT


def agreement(one: Impression, other: Impression) -> float:
    """Return the share of the detail that coincides once `other` is laid over `one`, or 0 if it cannot be."""
    if (placing := _placing(other, one)) is None:
        return 0.0
    size = one.grey.shape[::-1]
    laid_over = cv2.warpAffine(other.grey, placing, size, borderMode=cv2.BORDER_REPLICATE)
    covered = cv2.warpAffine(np.ones_like(other.grey), placing, size, flags=cv2.INTER_NEAREST)
    larger = max(one.grey.size, other.grey.size * abs(np.linalg.det(placing[:, :2])))
    if covered.sum() < MIN_OVERLAP * larger:
        return 0.0
    inside = cv2.erode(covered, np.ones((7, 7), np.uint8), borderValue=(0,))  # an edge is no detail
    first, second = (_detail(np.asarray(grey, np.uint8)) * inside for grey in (one.grey, laid_over))
    energies = [_tile_means(first * first), _tile_means(second * second)]
    correlations = _tile_means(first * second) / np.sqrt(energies[0] * energies[1] + 1e-9)
    detailed = np.any([energy > BLANK * energy.mean() for energy in energies], axis=0)
    return float(np.mean(correlations[detailed] >= TILE_AGREES)) if detailed.any() else 0.0


def _placing(moved: Impression, fixed: Impression) -> NDArray[np.float64] | None:
    """Return the affine map from one picture to the other that most of their keypoints follow."""
    if (
        moved.descriptors is None
        or fixed.descriptors is None
        or min(len(moved.points), len(fixed.points)) < 2
    ):
        return None
    pairs = cv2.BFMatcher().knnMatch(moved.descriptors, fixed.descriptors, k=2)
    matches = [best for best, second in pairs if best.distance < DISTINCT * second.distance]
    if len(matches) < MIN_MATCHES:
        return None
    start, end = moved.points[[it.queryIdx for it in matches]], fixed.points[[it.trainIdx for it in matches]]
    placing, agreeing = cv2.estimateAffine2D(start, end, ransacReprojThreshold=TOLERANCE)
    if placing is None or agreeing.sum() < MIN_MATCHES:
        return None
    most, least = np.linalg.svd(placing[:, :2], compute_uv=False)
    return np.asarray(placing, np.float64) if most < MAX_STRETCH * least else None


def _detail(grey: Pixels) -> Vector:
    fine, broad = (cv2.GaussianBlur(grey.astype(np.float32), (0, 0), sigma) for sigma in DETAIL)
    return np.asarray(fine - broad, np.float32)


def _tile_means(values: Vector) -> Vector:
    return np.asarray(cv2.resize(values, (TILES, TILES), interpolation=cv2.INTER_AREA), np.float32)
