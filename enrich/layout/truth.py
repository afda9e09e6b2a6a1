"""A page whose regions are known: what methods learn from and are scored against."""

from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.geometry import Box
from enrich.regions import Kind, Region
from index.images import Pixels, resize


@dataclass(frozen=True, eq=False)
class LabelledPage:
    """Captions count as text regions. An illustration's `caption` is the typed one, where that is known."""

    image: Path | Pixels = field(repr=False)  # a file, or the pixels of a composed page
    name: str
    width: int
    height: int
    book: str  # the unit to split by
    collection: str
    labelled: frozenset[Kind]  # the kinds whose labels are complete: score and train on these only
    regions: tuple[Region, ...]

    def pixels(self) -> Pixels:
        """The image at the size that the labels were drawn at."""
        if not isinstance(self.image, Path):
            return self.image
        from enrich.pages import decode_image  # only labelled files need the decoders

        pixels = decode_image(self.image.read_bytes(), str(self.image), max(self.width, self.height))
        fits = pixels.shape[:2] == (self.height, self.width)
        return pixels if fits else resize(pixels, self.width, self.height)

    def boxes(self, kind: Kind) -> list[Box]:
        return [region.box for region in self.regions if region.kind is kind]

    def mask(self, *kinds: Kind, shape: tuple[int, ...] | None = None) -> NDArray[np.bool_]:
        """Where regions of these kinds lie, with the page stretched to `shape` (rows, columns)."""
        rows, columns = shape[:2] if shape else (self.height, self.width)
        mask = np.zeros((rows, columns), np.uint8)
        for region in self.regions:
            if region.kind in kinds:
                corners = np.multiply(
                    region.outline or region.box.corners, (columns / self.width, rows / self.height)
                )
                cv2.fillPoly(mask, [np.rint(corners - 0.5).astype(np.int32)], 1)
        return mask.view(np.bool_)
