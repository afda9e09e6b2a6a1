"""Telling a copy of a picture, resized, cropped or saved again, from another picture of the same view.

Keypoints find how one would lie on the other. Then the pixels themselves must agree, clouds and all.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import cv2
import faiss
import numpy as np
from numpy.typing import NDArray

from index.images import Pixels, Vector, fit_long_side, resize, to_grey
from index.ranking import Description
from index.vectors import unit

FINGERPRINT = "fingerprint/1"  # the descriptor; a change to what is taken needs a new number

SAME_PHOTOGRAPH = 0.93  # correlation. Two shots from one spot in one light can pass it too
MIN_COSINE = 0.55  # of a picture's embedding with its copy's
SUSPECTS = 2  # the nearest pictures that each candidate is compared with
MOST_COPIES = 6  # of one picture that are looked for

SIDE = 256  # pixels; keypoints are found at this long side, so that a coordinate fits in a byte
KEYPOINTS = 160
KEYPOINT_BYTES = 34  # x, y and 256 bits of ORB
THUMBNAIL = 48  # pixels each way, whatever the image's shape
MAX_BITS = 40  # of a keypoint's 256 that may differ in a copy
MIN_KEYPOINTS = 6
MIN_OVERLAP = 0.6  # of the picture that shows less
MIN_PIXELS = THUMBNAIL**2 / 16  # fewer can agree by chance


def find_copies(images: Sequence[Description], embeddings: Vector, order: Sequence[int]) -> dict[int, int]:
    """Map the position of each copy to that of the first image in `order` that is the same picture."""
    cosines = embeddings @ embeddings.T
    is_original = np.zeros(len(images), bool)
    originals = {}
    for place in order:
        (near,) = np.nonzero(is_original & (cosines[place] >= MIN_COSINE))
        for other in near[np.argsort(-cosines[place, near], kind="stable")[:SUSPECTS]]:
            if _are_copies(images[place], images[other]):
                originals[place] = int(other)
                break
        else:
            is_original[place] = True
    return originals


def copies_of(place: int, images: Sequence[Description], embeddings: Vector) -> list[int]:
    """Return the positions of the other images that are the same picture as the one at `place`."""
    cosines = embeddings @ embeddings[place]
    nearest = np.argsort(-cosines, kind="stable")[: MOST_COPIES + 1].tolist()
    suspects = [other for other in nearest if other != place and cosines[other] >= MIN_COSINE]
    return [other for other in suspects if _are_copies(images[place], images[other])]


def _are_copies(one: Description, other: Description) -> bool:
    return sameness(*sorted([one[FINGERPRINT].tobytes(), other[FINGERPRINT].tobytes()])) >= SAME_PHOTOGRAPH


class Fingerprint:
    """A view of the bytes that `take_fingerprint` makes."""

    def __init__(self, data: bytes) -> None:
        packed = np.frombuffer(data, np.uint8)
        size, thumbnail, keypoints = packed[:2], packed[2 : 2 + THUMBNAIL**2], packed[2 + THUMBNAIL**2 :]
        self._size = size
        self.thumbnail = thumbnail.reshape(THUMBNAIL, THUMBNAIL)
        self.points = keypoints.reshape(-1, KEYPOINT_BYTES)[:, :2]
        self.bits = keypoints.reshape(-1, KEYPOINT_BYTES)[:, 2:].copy()

    @cached_property
    def detail(self) -> Vector:
        tones = self.thumbnail.astype(np.float32)
        return unit((_fine(tones) - _broad(tones)).ravel())

    def to_thumbnail(self) -> NDArray[np.float64]:
        """Return the matrix that takes the keypoints' coordinates to the thumbnail's."""
        y, x = THUMBNAIL / (self._size + 1.0)
        return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def take_fingerprint(image: Pixels) -> NDArray[np.uint8]:
    """Pack an image's size, a thumbnail and its ORB keypoints into bytes."""
    grey = fit_long_side(to_grey(image), SIDE)
    parts = [np.subtract(grey.shape, 1), resize(grey, THUMBNAIL, THUMBNAIL)]
    if min(grey.shape) > THUMBNAIL:
        orb = cv2.ORB.create(KEYPOINTS, nlevels=6, edgeThreshold=16, fastThreshold=8)
        keypoints, bits = orb.detectAndCompute(grey, None)
        if keypoints:
            parts.append(np.hstack([np.rint([point.pt for point in keypoints]), bits])[:KEYPOINTS])
    return np.concatenate(parts, axis=None).astype(np.uint8)


_unpack = lru_cache(maxsize=512)(Fingerprint)


@lru_cache(maxsize=4096)  # the same pairs come up again in ranking after ranking
def sameness(one: bytes, other: bytes) -> float:
    """Return the correlation of two fingerprints' detail, laid edge to edge or keypoint on keypoint."""
    first, second = _unpack(one), _unpack(other)
    edge_to_edge = float(first.detail @ second.detail)
    if (placement := _place(first, second)) is None:
        return edge_to_edge
    between = second.to_thumbnail() @ placement @ np.linalg.inv(first.to_thumbnail())
    if np.linalg.det(between) > 1:
        return max(edge_to_edge, _overlaid(first.thumbnail, second.thumbnail, np.linalg.inv(between)))
    return max(edge_to_edge, _overlaid(second.thumbnail, first.thumbnail, between))


def _place(first: Fingerprint, second: Fingerprint) -> NDArray[np.float64] | None:
    """Find the zoom, turn and shift that take the first's keypoints to the second's, if there is one."""
    if min(len(first.points), len(second.points)) < MIN_KEYPOINTS:
        return None
    differing, nearest = faiss.knn_hamming(first.bits, second.bits, 1)
    close = differing[:, 0] <= MAX_BITS
    partners = nearest[close, 0]
    if len(set(partners.tolist())) < MIN_KEYPOINTS:
        return None
    start, end = first.points[close].astype(np.float32), second.points[partners].astype(np.float32)
    found, agreeing = cv2.estimateAffinePartial2D(start, end, ransacReprojThreshold=2.5, maxIters=60)
    if found is None or agreeing.sum() < MIN_KEYPOINTS or np.isclose(np.linalg.det(found[:, :2]), 0):
        return None
    return np.vstack([found, [0, 0, 1]])


def _overlaid(wide: Pixels, close: Pixels, to_wide: NDArray[np.float64]) -> float:
    """Correlate two thumbnails where they overlap, so that a frame round one of them does not count."""
    covered = cv2.warpAffine(np.ones_like(close), to_wide[:2], wide.shape)
    shared = cv2.erode(covered, np.ones((3, 3), np.uint8)).astype(np.float32)
    if shared.sum() < MIN_PIXELS or covered.mean() < MIN_OVERLAP * np.linalg.det(to_wide):
        return 0.0
    inside = shared > 0
    fine, broad = _fine(shared)[inside], _broad(shared)[inside]
    first, second = (
        unit(_fine(tones * shared)[inside] / fine - _broad(tones * shared)[inside] / broad)
        for tones in (wide, cv2.warpAffine(close, to_wide[:2], wide.shape))
    )
    return float(first @ second)


def _fine(tones: Vector) -> Vector:
    """Blur away the finest detail, which resizing changes."""
    return np.asarray(cv2.GaussianBlur(tones, (5, 5), 0.8), np.float32)


def _broad(tones: Vector) -> Vector:
    """Keep only the broad tones, which all views of one building share."""
    return np.asarray(cv2.GaussianBlur(tones, (9, 9), 2), np.float32)
