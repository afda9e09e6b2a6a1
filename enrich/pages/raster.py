"""Image files → pixels as a viewer shows them."""

import io

import numpy as np
from PIL import Image, ImageOps

from enrich.errors import InputError
from index.images import Pixels, shrink


def decode_image(data: bytes, name: str, long_side: int) -> Pixels:
    try:
        image = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
        return shrink(np.array(image.convert("L" if image.mode in ("1", "L") else "RGB")), long_side)
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"{name}: this is no readable image.") from error
