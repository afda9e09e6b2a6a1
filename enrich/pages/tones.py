"""Any kind of pixel → 8-bit grey or RGB, on white paper."""

import io
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image, ImageCms

from index.images import Pixels, to_grey

Converter = Callable[[Image.Image], Image.Image]

DEEP_MODES = ("I", "F")  # how the names of 16-bit, 32-bit and floating-point modes begin
PHOTOMETRIC_TAG, WHITE_IS_ZERO = 262, 0
FULL_16_BIT = 65_535
SAMPLE_SIDE = 1000
STRAY_PERCENT = 0.01  # hot and dead pixels must not set the range
LEAST_RANGE_IN_NOISE = 32  # so that a blank page's noise is not stretched into a picture
LEAST_RANGE_OF_WHITE = 1 / 8  # nor its shading
COLOURLESS = 3  # the most that the channels of a grey scan differ after JPEG


def converter_for(image: Image.Image) -> Converter:
    """A conversion that suits the whole image, to be applied to one band of it at a time."""
    if image.mode.startswith(DEEP_MODES):
        return partial(_stretch, *_used_range(image))
    if image.has_transparency_data:
        return _on_white
    if image.mode == "CMYK" and (transform := _press_to_screen(image)):
        return transform.apply
    return lambda band: band.convert("L" if image.mode in ("1", "L") else "RGB")


def grey_if_colourless(pixels: Pixels) -> Pixels:
    if pixels.ndim == 2:
        return pixels
    sample = pixels[::4, ::4].astype(np.int16)
    spread = max(np.abs(sample[..., 1] - sample[..., other]).max() for other in (0, 2))
    return to_grey(pixels) if spread <= COLOURLESS else pixels


def _used_range(image: Image.Image) -> tuple[float, float]:
    """The values of black and of white. Scanners store 10, 12 or 14 bits in 16, and seldom say so."""
    size = min(image.width, SAMPLE_SIDE), min(image.height, SAMPLE_SIDE)
    sample = np.nan_to_num(np.asarray(image.resize(size, Image.Resampling.NEAREST), np.float32))
    low, high = map(float, np.percentile(sample, (STRAY_PERCENT, 100 - STRAY_PERCENT)))
    if high <= FULL_16_BIT and high - low > 0.6 * FULL_16_BIT:
        low, high = 0, FULL_16_BIT
    else:
        noise = float(np.median(np.abs(np.diff(sample.ravel(), prepend=high))))
        least_range = max(LEAST_RANGE_IN_NOISE * noise, LEAST_RANGE_OF_WHITE * abs(high)) or 1
        low = min(low, high - min(least_range, abs(high) or 1))
    # Pillow applies this tag to shallow pixels only.
    inverted = getattr(image, "tag_v2", {}).get(PHOTOMETRIC_TAG) == WHITE_IS_ZERO
    return (high, low) if inverted else (low, high)


def _stretch(black: float, white: float, band: Image.Image) -> Image.Image:
    tones = (np.asarray(band, np.float32) - black) * (255 / (white - black))
    return Image.fromarray(np.nan_to_num(tones).clip(0, 255).round().astype(np.uint8))


def _on_white(band: Image.Image) -> Image.Image:
    return Image.alpha_composite(Image.new("RGBA", band.size, "white"), band.convert("RGBA")).convert("RGB")


def _press_to_screen(image: Image.Image) -> ImageCms.ImageCmsTransform | None:
    try:
        profile = io.BytesIO(image.info["icc_profile"])
        return ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), "CMYK", "RGB")
    except (KeyError, TypeError, ImageCms.PyCMSError):
        return None
