"""The form in which a library keeps images: a JPEG with no metadata.

The one exception is a black-and-white scan. As a PNG it loses nothing, and takes a tenth of the space.
"""

import hashlib
import io
from dataclasses import dataclass

import numpy as np
from PIL import Image

from index.images import Pixels, shrink

PAGE_SIDE = 3000  # enough to zoom into small print
PICTURE_SIDE = 1600  # illustrations and photographs: half of a large screen
QUALITY = 85
SCAN_QUALITY = 80  # a scan's grain hides the difference, and would be most of the file
BITONAL_ENLARGEMENT = 2  # reducing brings in greys, so a black-and-white scan may stay this much larger
PNG_SIGNATURE = b"\x89PNG"


@dataclass(frozen=True)
class Jpeg:
    """An encoded image. One from `encode_scan` may be a PNG."""

    data: bytes
    width: int
    height: int

    @property
    def hash(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def suffix(self) -> str:
        return ".png" if self.data.startswith(PNG_SIGNATURE) else ".jpg"


def encode_jpeg(pixels: Pixels, long_side: int) -> Jpeg:
    return _encode(Image.fromarray(shrink(pixels, long_side)), "JPEG", quality=QUALITY)


def encode_scan(pixels: Pixels, long_side: int) -> Jpeg:
    """Encode a page, or an illustration from it, as compactly as it can be kept."""
    if max(pixels.shape) <= BITONAL_ENLARGEMENT * long_side and _is_bitonal(pixels):
        return _encode(Image.fromarray(pixels > 0), "PNG")
    return _encode(Image.fromarray(shrink(pixels, long_side)), "JPEG", quality=SCAN_QUALITY, progressive=True)


def decode_jpeg(data: bytes, long_side: int | None = None) -> Pixels:
    """Decode an image that was encoded here. Images from outside go through `enrich.pages.decode_image`.

    With `long_side`, detail may be skipped as long as the result stays at least that large.
    """
    image = Image.open(io.BytesIO(data))
    if long_side:
        image.draft(None, (long_side, long_side))
    return np.asarray(image.convert("L") if image.mode == "1" else image)


def _is_bitonal(pixels: Pixels) -> bool:
    return pixels.ndim == 2 and bool(((pixels == 0) | (pixels == 255)).all())


def _encode(image: Image.Image, file_format: str, **options: int) -> Jpeg:
    buffer = io.BytesIO()
    image.save(buffer, file_format, **options)
    return Jpeg(buffer.getvalue(), *image.size)
