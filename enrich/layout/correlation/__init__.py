"""Method `correlation`, after Grana et al. (2016): XY cut, then block autocorrelation and an SVM."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

from enrich.core.geometry import Box
from enrich.core.regions import Region
from enrich.core.weights import Weights, read_weights_as
from enrich.layout.figures import regions_from_votes
from enrich.layout.scaled import InkedPage, inked_page
from enrich.layout.xy_cut import xy_cut
from enrich.text.analysis import PageAnalysis
from index.images import Pixels

Floats = NDArray[np.float32]

BLOCK = 64  # pixels
REACH = BLOCK // 2  # shifts run from -REACH to REACH
DIRECTIONS = 180
HISTOGRAM = np.arange(DIRECTIONS)
ROW_SUMS = DIRECTIONS + np.arange(BLOCK)
COLUMN_SUMS = DIRECTIONS + BLOCK + np.arange(BLOCK)
FEATURES = DIRECTIONS + 2 * BLOCK


LINES_PER_BLOCK = 2  # so that a block of text always shows the lines' rhythm
MIN_INK = 0.01  # of a block; with less there is no texture to judge


def block_features(blocks: Floats) -> Floats:
    """For each block: the directional histogram, then the row sums, then the column sums."""
    matrices = autocorrelation(blocks)
    matrices /= np.maximum(matrices[:, REACH, REACH, None, None], 1e-6)  # faint and black print alike
    square = matrices[:, :BLOCK, :BLOCK]  # the last row and column mirror the first
    return np.hstack([directional_histogram(matrices), square.sum(axis=2), square.sum(axis=1)])


def autocorrelation(blocks: Floats) -> Floats:
    """C(k, l) of each block at `[REACH + l, REACH + k]`, as the inverse transform of the power spectrum."""
    size = BLOCK + REACH  # the zeros that keep every wanted shift from wrapping round
    spectrum = fft.rfft2(blocks, (size, size))
    circular = fft.irfft2(spectrum.real**2 + spectrum.imag**2, (size, size))
    shifts = np.arange(-REACH, REACH + 1)
    return circular.take(shifts, axis=1).take(shifts, axis=2)


def directional_histogram(matrices: Floats) -> Floats:
    """The sum of C along each whole degree, in steps of one pixel."""
    return matrices.reshape(len(matrices), (BLOCK + 1) ** 2) @ _rays()


@cache
def _rays() -> sparse.csr_array:
    """How often each cell of the matrix is the nearest to a step along each direction."""
    degrees, radii = np.mgrid[:DIRECTIONS, 1 : REACH + 1].reshape(2, -1)
    across = np.rint(radii * np.cos(np.radians(degrees))).astype(int)
    down = np.rint(radii * np.sin(np.radians(degrees))).astype(int)
    cells = (REACH + down) * (BLOCK + 1) + REACH + across
    ones = np.ones(len(cells), np.float32)
    return sparse.csr_array((ones, (cells, degrees)), shape=((BLOCK + 1) ** 2, DIRECTIONS))


@dataclass(frozen=True)
class DescribedBlocks:
    page: InkedPage
    boxes: list[Box]  # of the blocks that hold ink, each inside one region of the XY cut
    features: NDArray[np.float16]  # a row for each block

    def vote_map(self, margins: Floats) -> Floats:
        """The SVM's verdicts laid on the page. Beyond its margin, one block is as sure as another."""
        votes = np.zeros(self.page.shape, np.float32)
        for box, margin in zip(self.boxes, np.clip(margins, -1, 1), strict=True):
            votes[box.slices] = margin
        return votes


def describe_blocks(pixels: Pixels) -> DescribedBlocks:
    """The page is scaled to its type, so that the published sizes in pixels suit any scan."""
    page, darkness = inked_page(pixels, line=BLOCK / LINES_PER_BLOCK)
    ink = page.ink
    boxes = [
        box
        for region in xy_cut(ink, page.line)
        for box in _tile(region)
        if np.count_nonzero(ink[box.slices]) > MIN_INK * BLOCK**2
    ]
    blocks = np.zeros((len(boxes), BLOCK, BLOCK), np.float32)
    for block, box in zip(blocks, boxes, strict=True):
        block[: box.height, : box.width] = darkness[box.slices]
    return DescribedBlocks(page, boxes, block_features(blocks).astype(np.float16))


def _tile(region: Box) -> list[Box]:
    """Blocks overlap a little, rather than leave a sliver at the region's edge."""
    width, height = min(BLOCK, region.width), min(BLOCK, region.height)
    lefts = np.linspace(region.x, region.right - width, math.ceil(region.width / BLOCK))
    tops = np.linspace(region.y, region.bottom - height, math.ceil(region.height / BLOCK))
    return [Box(round(left), round(top), width, height) for top in tops for left in lefts]


@dataclass(frozen=True)
class Svm:
    mean: Floats
    deviation: Floats
    vectors: NDArray[np.float16]  # the support vectors, unscaled
    coefficients: Floats
    intercept: Floats
    gamma: Floats

    def margins(self, features: NDArray[np.float16]) -> Floats:
        """Above zero for a block of a picture, below for one of text."""
        blocks, vectors = ((rows - self.mean) / self.deviation for rows in (features, self.vectors))
        return np.exp(-self.gamma * squared_distances(blocks, vectors)) @ self.coefficients + self.intercept


def squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T, 0)


@dataclass(frozen=True)
class Correlation:
    shipped_weights: ClassVar[Path] = Path(__file__).with_name("weights.npz")

    svm: Svm | None = None

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        return cls(read_weights_as(Svm, weights or cls.shipped_weights, "correlation"))

    @classmethod
    def untrained(cls, model_dir: Path | None = None) -> Self:
        return cls()

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        return self.find_described(self.describe(page))

    def describe(self, page: PageAnalysis) -> DescribedBlocks:
        return describe_blocks(page.pixels)

    def find_described(self, features: DescribedBlocks) -> list[Region]:
        assert self.svm, "an untrained method can only describe"
        regions = regions_from_votes(features.page, features.vote_map(self.svm.margins(features.features)))
        return [features.page.restore(region) for region in regions]

    def weights(self) -> Weights:
        return vars(self.svm)
