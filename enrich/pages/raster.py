"""Decoding image files as a viewer shows them: 8-bit grey or RGB, on white paper."""

import ctypes
import io
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO

import cv2
import numpy as np
import pi_heif
from PIL import ExifTags, Image, ImageCms, UnidentifiedImageError

from enrich.core.filetypes import IMAGE_FORMATS, Format, format_of
from enrich.pages.faults import (
    DAMAGED,
    EMPTY,
    MAX_COLOUR_PIXELS,
    MAX_GREY_PIXELS,
    MAX_PHOTOGRAPH_PIXELS,
    UnreadableError,
    check_pixels,
    reading,
)
from enrich.pages.tiff import TiffFile
from index.images import Pixels, resize, to_grey

Size = tuple[int, int]

# Only these: some of Pillow's other decoders start outside programs.
DECODERS = ("JPEG", "PNG", "TIFF", "JPEG2000", "WEBP", "AVIF", "HEIF", "GIF", "BMP", "PPM")
DECODER_ERRORS = (OSError, SyntaxError, ValueError, EOFError, RuntimeError, OverflowError, TypeError)
ONE_BYTE_MODES = ("1", "L", "P")
BAND_PIXELS = 8_000_000  # a huge image is converted and reduced band by band, so it is never held twice
# By EXIF orientation: whether to mirror, and then how many quarter turns to make anticlockwise.
ORIENTATIONS = {2: (1, 0), 3: (0, 2), 4: (1, 2), 5: (1, 1), 6: (0, 3), 7: (1, 3), 8: (0, 1)}
OBLONG = (1.45, 4.1)  # how far the resolutions across and down differ in a fax; other ratios are mistakes
LEAST_TRUE_DPI = 99  # 1, 72 and 96 are defaults
LONGEST_PAGE = 2.2  # times its shorter side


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
    """Return a conversion that suits the whole image, to be applied to one band of it at a time."""
    if image.mode.startswith(DEEP_MODES):
        return partial(_stretch, *_used_range(image))
    if image.mode == "CMYK" and (transform := _to_screen(image, "CMYK")):
        return transform.apply
    flatten = _on_white if image.has_transparency_data else _to_grey_or_rgb
    if image.mode in ("RGB", "RGBA", "P") and (to_srgb := _to_screen(image, "RGB")):
        return lambda band: to_srgb.apply(flatten(band))
    return flatten


def _to_grey_or_rgb(band: Image.Image) -> Image.Image:
    return band.convert("L" if band.mode in ("1", "L") else "RGB")


def grey_if_colourless(pixels: Pixels) -> Pixels:
    if pixels.ndim == 2:
        return pixels
    sample = pixels[::4, ::4].astype(np.int16)
    spread = max(np.abs(sample[..., 1] - sample[..., other]).max() for other in (0, 2))
    return to_grey(pixels) if spread <= COLOURLESS else pixels


def _used_range(image: Image.Image) -> tuple[float, float]:
    """Return the values of black and of white. Scanners store 10, 12 or 14 bits in 16, and seldom say so."""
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


def _to_screen(image: Image.Image, mode: str) -> ImageCms.ImageCmsTransform | None:
    """Return the conversion from an image's colour profile to sRGB. None if it has no other, or a bad one."""
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
        if (profile.profile.profile_description or "").startswith("sRGB IEC61966"):
            return None
        return ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), mode, "RGB")
    except (KeyError, TypeError, ValueError, OSError, ImageCms.PyCMSError):
        return None


pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False, decode_threads=1)
Image.MAX_IMAGE_PIXELS = MAX_GREY_PIXELS  # Pillow's own limit would refuse a large scan
warnings.filterwarnings("ignore", module=r"PIL\.")  # about odd metadata, which nobody can act on
with suppress(AttributeError, OSError):  # libtiff would print a line for each bad row, with no file name
    ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler(None)


def decode_image(data: bytes, name: str, long_side: int) -> Pixels:
    """Return a photograph or an illustration, reduced (never enlarged) to `long_side`."""

    def fitted(width: int, height: int) -> Size:
        check_pixels(width, height, MAX_PHOTOGRAPH_PIXELS)
        factor = min(1, long_side / max(width, height))
        return max(1, round(width * factor)), max(1, round(height * factor))

    with reading(name):
        return decode_raster(data, fitted)[0]


def decode_raster(data: bytes, wanted_size: Callable[[int, int], Size]) -> tuple[Pixels, Size]:
    """Return the pixels at the size wanted, and the image's own size. Both are as a viewer shows them."""
    with _decoding(), _open(data) as image:
        width, height = image.size
        check_pixels(width, height, MAX_GREY_PIXELS if image.mode in ONE_BYTE_MODES else MAX_COLOUR_PIXELS)
        width, height = _with_square_pixels(image)
        size = wanted_size(width, height)
        image.draft(None, size)  # JPEG can skip the detail that would be thrown away
        image.load()
        pixels = grey_if_colourless(_reduced(image, size))
        mirror, quarters = ORIENTATIONS.get(_orientation(image), (0, 0))
    pixels = np.ascontiguousarray(np.rot90(np.fliplr(pixels) if mirror else pixels, quarters))
    return pixels, (height, width) if quarters % 2 else (width, height)


def read_header(file: IO[bytes]) -> tuple[int, int, bool]:
    """Return an image's width and height, and whether it is bitonal. No pixel is decoded."""
    with _decoding(), Image.open(file, formats=DECODERS) as image:
        return *_with_square_pixels(image), image.mode == "1"


def stated_dpi(data: bytes) -> float | None:
    """Return the resolution that an image states, unless it is only a program's default."""
    with suppress(UnreadableError), _decoding(), Image.open(io.BytesIO(data), formats=DECODERS) as image:
        dpi = float(max(image.info.get("dpi", (0,))))
        return dpi if LEAST_TRUE_DPI <= dpi < 10**5 else None
    return None


def _with_square_pixels(image: Image.Image) -> Size:
    """Return an image's size once its pixels are made square.

    A stated dpi is often wrong, so only the ratio of the two counts, if it gives a page's shape.
    """
    stated = next(filter(None, map(image.info.get, ("dpi", "resolution", "jfif_density", "aspect"))), (1, 1))
    across, down = map(float, stated)
    if image.format == "TIFF" and ORIENTATIONS.get(_orientation(image), (0, 0))[1] % 2:
        across, down = down, across  # Pillow has turned the size already
    if not (across > 0 and down > 0 and OBLONG[0] < max(across / down, down / across) < OBLONG[1]):
        return image.size
    finer = max(across, down)
    size = round(image.width * finer / across), round(image.height * finer / down)
    return (
        size if max(size) / min(size) < max(LONGEST_PAGE, max(image.size) / min(image.size)) else image.size
    )


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise UnreadableError(
            f"it is over the limit of {MAX_GREY_PIXELS // 10**6:,} million pixels."
        ) from error
    except (*DECODER_ERRORS, LookupError, struct.error, cv2.error) as error:
        raise UnreadableError(DAMAGED) from error


def _open(data: bytes) -> Image.Image:
    kind = format_of(data)
    if kind not in IMAGE_FORMATS:
        raise UnreadableError(
            "this is no image that Enrich reads. Save it as PNG or JPEG." if data else EMPTY
        )
    try:
        return Image.open(io.BytesIO(data), formats=DECODERS)
    except UnidentifiedImageError:
        if kind is Format.TIFF:
            return _unusual_tiff(data)
        raise


def _unusual_tiff(data: bytes) -> Image.Image:
    """Decode with OpenCV a TIFF that Pillow cannot read, such as grey with a second channel."""
    check_pixels(*TiffFile(io.BytesIO(data), len(data)).first_size(), MAX_PHOTOGRAPH_PIXELS)
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR)
    if pixels is None:
        raise UnreadableError(DAMAGED)
    return Image.fromarray(pixels[..., ::-1])


def _reduced(image: Image.Image, size: Size) -> Pixels:
    convert = converter_for(image)
    factor = max(1, min(image.width // size[0], image.height // size[1]))
    rows = factor * max(1, BAND_PIXELS // (image.width * factor))
    bands = (
        convert(image.crop((0, top, image.width, min(top + rows, image.height)))).reduce(factor)
        for top in range(0, image.height, rows)
    )
    pixels = np.concatenate([np.asarray(band) for band in bands])
    return pixels if pixels.shape[1::-1] == size else resize(pixels, *size)


def _orientation(image: Image.Image) -> int:
    """Return the EXIF orientation that is left to apply, or 1 if the EXIF block is broken."""
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except (*DECODER_ERRORS, struct.error):
        return 1
