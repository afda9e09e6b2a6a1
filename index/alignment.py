"""Laying a photograph over an illustration of the same view.

An engraving and a photograph share no tones and few keypoints, but their edges run the same ways. So both
become maps of edge direction, and no model is needed.
"""

from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.spatial.distance import pdist

from index.images import Pixels, Vector, fit_long_side, resize, shrink, to_grey

Map = NDArray[np.float64]  # 3×3, from the illustration to the photograph, each spanning 0..1

ROUGH_SIZE = 56  # pixels along a square of the same area, for trying every zoom and shift
# Each round of matching blocks has its size, and the degrees of freedom that so many blocks can bear.
ROUNDS = ((112, 4), (150, 6), (200, 6), (224, 8))
LONG_SIDE = 640  # pixels kept of either image
ZOOMS = 2 ** np.linspace(-0.75, 1.5, 23)  # the photograph's size over the illustration's
GUESSES = 3
BLOCK = 24  # pixels
REACH = 8  # pixels that a block may move
TOLERANCE = 2.0  # pixels that an aligned block may be off
MIN_CORRELATION = 0.25
MIN_PEAK = 0.1  # over the correlation at full reach; a block of horizon slides along any other horizon
MIN_BLOCKS = 8  # twice what fixes a homography
MIN_AGREEMENT = 0.1  # of the illustration's detail, much of which is foliage, sky, people and frame
MAX_STRETCH = 1.4  # of one direction or corner against another; more looks warped
MAX_ELONGATION = 4  # a narrower strip holds too few blocks


def align(illustration: Pixels, photograph: Pixels) -> Map | None:
    """The homography from illustration to photograph, or None unless their details really coincide."""
    if any(max(i.shape[:2]) > MAX_ELONGATION * min(i.shape[:2]) for i in (illustration, photograph)):
        return None
    old, new = (shrink(to_grey(image), LONG_SIDE) for image in (illustration, photograph))
    fits = (_refine(old, new, guess) for guess in _guesses(old, new))
    return next((found for found, agreement in fits if agreement >= MIN_AGREEMENT), None)


def _edges(grey: Pixels) -> Vector:
    """Edge strength in four directions, whichever side is the darker, evened out for contrast."""
    smooth = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 0.8)
    across, down = cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1)
    planes = np.abs(np.dstack([across, (across + down) / 2**0.5, down, (across - down) / 2**0.5]))
    planes = np.asarray(cv2.GaussianBlur(planes, (0, 0), 0.8))
    strength = planes.mean(axis=2)
    contrast = cv2.GaussianBlur(strength, (0, 0), 3) + 12  # the constant keeps the grain of a sky faint
    return np.asarray((planes - strength[..., None]) / contrast[..., None], np.float32)


def _guesses(old: Pixels, new: Pixels) -> list[Map]:
    """The zooms, each with its best shift, at which the two correlate most."""
    wanted = _edges(_fit(old, ROUGH_SIZE))
    trials = [_best_shift(wanted, _edges(_fit(new, ROUGH_SIZE * zoom))) for zoom in ZOOMS]
    return [guess for _, guess in sorted(trials, key=lambda trial: -trial[0])[:GUESSES]]


def _best_shift(wanted: Vector, offered: Vector) -> tuple[float, Map]:
    size = [fft.next_fast_len(a + b) for a, b in zip(wanted.shape[:2], offered.shape[:2], strict=True)]

    def correlate(moving: Vector, fixed: Vector) -> Vector:
        spectra = fft.rfft2(moving, size, axes=(0, 1)).conj() * fft.rfft2(fixed, size, axes=(0, 1))
        return fft.irfft2(spectra.sum(axis=2), size)

    energy = correlate(np.ones_like(wanted[..., :1]), (offered**2).sum(axis=2, keepdims=True))
    scores = correlate(wanted, offered) / np.sqrt(np.abs(energy) + 1)
    peak = np.unravel_index(scores.argmax(), scores.shape)
    down, across = np.where(np.less(peak, offered.shape[:2]), peak, np.subtract(peak, size))
    shift = np.array([[1, 0, across], [0, 1, down], [0, 0, 1]])
    return float(scores[peak]), np.linalg.inv(_in_pixels(offered)) @ shift @ _in_pixels(wanted)


def _refine(old: Pixels, new: Pixels, guess: Map) -> tuple[Map, float]:
    """Fit a homography to ever finer blocks. Also gives the share of the detail that agrees with it."""
    agreement = 0.0
    for size, freedom in ROUNDS:
        frame = _fit(old, size)
        edges = _edges(frame)
        moves = np.array(list(_block_moves(edges, _edges(_warp(new, guess, frame)))))
        if len(moves) < MIN_BLOCKS:
            return guess, 0.0
        step, agreeing = _consensus(moves[:, :2].copy(), moves[:, 2:4].copy(), freedom)
        if step is None or agreeing.sum() < MIN_BLOCKS:
            return guess, 0.0
        guess = guess @ np.linalg.inv(_in_pixels(frame)) @ step @ _in_pixels(frame)
        if not _looks_natural(_in_pixels(new) @ guess @ np.linalg.inv(_in_pixels(old)), old):
            return guess, 0.0
        agreement = moves[:, 4] @ agreeing.ravel() / sum(detail for *_, detail in _blocks(edges))
    return guess / guess[2, 2], float(agreement)


def _consensus(start: Map, end: Map, freedom: int) -> tuple[NDArray[Any] | None, NDArray[Any]]:
    """The similarity, affine map or homography that most blocks follow, and which of them do."""
    if freedom == 8:
        return cv2.findHomography(start, end, cv2.RANSAC, TOLERANCE)
    estimate = cv2.estimateAffine2D if freedom == 6 else cv2.estimateAffinePartial2D
    affine, agreeing = estimate(start, end, ransacReprojThreshold=TOLERANCE)
    return None if affine is None else np.vstack([affine, [0, 0, 1]]), agreeing


def _fit(image: Pixels, size: float) -> Pixels:
    return fit_long_side(image, round(size * (max(image.shape) / min(image.shape)) ** 0.5))


def _warp(new: Pixels, guess: Map, frame: Pixels) -> Pixels:
    """Warps at twice the size and then reduces, since a warp itself does not average."""
    height, width = frame.shape
    to_photograph = _in_pixels(new) @ guess @ np.linalg.inv(_in_pixels(frame, 2))
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    warped = cv2.warpPerspective(
        new, to_photograph, (2 * width, 2 * height), None, flags, cv2.BORDER_REPLICATE
    )
    return resize(np.asarray(warped, np.uint8), width, height)


def _blocks(edges: Vector) -> Iterator[tuple[int, int, float]]:
    """The left, top and amount of detail of each block."""
    for top in range(REACH, edges.shape[0] - BLOCK - REACH + 1, BLOCK // 2):
        for left in range(REACH, edges.shape[1] - BLOCK - REACH + 1, BLOCK // 2):
            yield left, top, float(np.square(edges[top : top + BLOCK, left : left + BLOCK]).sum())


def _block_moves(old: Vector, new: Vector) -> Iterator[tuple[float, ...]]:
    """For each block that is found nearby: its centre, where that went, and its amount of detail."""
    for left, top, detail in _blocks(old):
        around = new[top - REACH : top + BLOCK + REACH, left - REACH : left + BLOCK + REACH]
        scores = cv2.matchTemplate(around, old[top : top + BLOCK, left : left + BLOCK], cv2.TM_CCOEFF_NORMED)
        _, best, _, (across, down) = cv2.minMaxLoc(scores)
        rim = max(scores[[0, -1]].max(), scores[:, [0, -1]].max())
        if best >= max(MIN_CORRELATION, rim + MIN_PEAK):
            x, y = left + BLOCK / 2, top + BLOCK / 2
            yield x, y, x + across - REACH, y + down - REACH, detail


def _looks_natural(homography: Map, image: Pixels) -> bool:
    """The image's four sides and two diagonals all grow by about the same factor."""
    height, width = image.shape
    corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float64)
    mapped = cv2.perspectiveTransform(corners[None], homography)[0]
    growth = pdist(mapped) / pdist(corners)
    return bool(growth.max() < MAX_STRETCH * growth.min())


def _in_pixels(image: Pixels | Vector, zoom: int = 1) -> Map:
    """From 0..1 to OpenCV's coordinates, which count from the centre of the first pixel."""
    height, width = image.shape[:2]
    return np.array([[zoom * width, 0, -0.5], [0, zoom * height, -0.5], [0, 0, 1]])
