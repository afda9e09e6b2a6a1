"""A page → the bytes of an image file, as scanners and programs store it."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pillow_heif
import tifffile
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps

from enrich.pages.raster import PHOTOMETRIC_TAG

Storing = Callable[[Image.Image], bytes]


def encoded(image: Image.Image, format: str = "PNG", **options: Any) -> bytes:
    if format == "HEIF":  # Enrich's own library only reads it
        pillow_heif.from_pillow(image).save(file := io.BytesIO(), **options)
        return file.getvalue()
    image.save(file := io.BytesIO(), format, **({"compress_level": 1} | options))
    return file.getvalue()


def tiff(array: NDArray[Any], **options: Any) -> bytes:
    tifffile.imwrite(file := io.BytesIO(), array, **options)
    return file.getvalue()


def deep(page: Image.Image, black: int, white: int) -> NDArray[np.uint16]:
    return (black + np.asarray(page) / 255 * (white - black)).round().astype(np.uint16)


def group_4(page: Image.Image, photometric: int) -> bytes:
    return encoded(page, "TIFF", compression="group4", tiffinfo={PHOTOMETRIC_TAG: photometric})


def _turned_by_exif(page: Image.Image) -> bytes:
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    return encoded(page.rotate(90, expand=True), "JPEG", quality=92, exif=exif)


def _ink_as_alpha(page: Image.Image) -> bytes:
    black = Image.new("L", page.size)
    return encoded(Image.merge("RGBA", (black, black, black, ImageOps.invert(page))))


def _palette_with_clear_black(page: Image.Image) -> bytes:
    image = page.convert("P")
    image.putpalette([tone for tone in range(255) for _ in "RGB"] + [0, 0, 0])
    return encoded(image, transparency=255)


def two_channels(page: Image.Image, second: int) -> NDArray[np.uint8]:
    return np.dstack([np.asarray(page), np.full(page.size[::-1], second, np.uint8)])


def _with_second_channel(page: Image.Image, tone: int, meaning: str) -> bytes:
    return tiff(two_channels(page, tone), photometric="minisblack", extrasamples=[meaning])


# Each takes an 8-bit grey page.
IMAGES: dict[str, Storing] = {
    "JPEG with EXIF rotation": _turned_by_exif,
    "CMYK JPEG": lambda page: encoded(page.convert("CMYK"), "JPEG", quality=92),
    "CMYK TIFF": lambda page: encoded(page.convert("CMYK"), "TIFF"),
    "Lab TIFF": lambda page: encoded(page.convert("RGB").convert("LAB"), "TIFF"),
    "16 bits": lambda page: encoded(Image.fromarray(deep(page, 0, 65535))),
    "12 bits in 16": lambda page: encoded(Image.fromarray(deep(page, 0, 4095))),
    "8 bits in 16": lambda page: tiff(deep(page, 0, 255)),
    "the middle of 16 bits": lambda page: tiff(deep(page, 20000, 30000), byteorder=">"),
    "16 bits, white is zero": lambda page: tiff(deep(page, 4095, 0), photometric="miniswhite"),
    "floating point": lambda page: tiff(np.asarray(page, np.float32) / 255),
    "palette": lambda page: encoded(page.convert("RGB").quantize(64)),
    "transparency over black": _ink_as_alpha,
    "palette with transparency": _palette_with_clear_black,
    "grey and alpha": lambda page: _with_second_channel(page, 255, "unassalpha"),
    "grey and a spare channel": lambda page: _with_second_channel(page, 0, "unspecified"),
    "JPEG 2000": lambda page: encoded(page, "JPEG2000"),
    "WebP": lambda page: encoded(page, "WEBP", quality=90, method=0),
    "GIF": lambda page: encoded(page.copy(), "GIF"),  # saving gives the image a palette
    "BMP": lambda page: encoded(page, "BMP"),
    "PGM": lambda page: encoded(page, "PPM"),
    "1 dpi": lambda page: encoded(page, dpi=(1, 1)),
    "tiled BigTIFF": lambda page: tiff(np.asarray(page), bigtiff=True, tile=(256, 256), compression="zlib"),
    "JPEG in TIFF": lambda page: encoded(page.convert("RGB"), "TIFF", compression="jpeg", quality=92),
}
