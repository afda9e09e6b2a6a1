"""A composed page, and short ways to read files and compare their pixels."""

import struct
import zlib
from functools import cache

import numpy as np
from PIL import Image
from skimage import data as samples

from enrich.core.geometry import Box
from enrich.core.settings import Settings
from enrich.pages import decode_page, find_pages
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, Wording, paragraphs
from tests.pages.encodings import encoded

CAPTION = "The west front from the river"


@cache
def composed():
    sheet = Sheet(1000, 1400, Style(size=24, paper=(255, 255, 255), ink=(0, 0, 0)))
    sheet.figure(samples.camera()[:400], Box(220, 200, 560, 520), Wording(CAPTION))
    sheet.text(paragraphs("en", seed=1))
    return sheet.finish(grain=0)


def clean():
    return Image.fromarray(composed().pixels).convert("L")


def bitonal():
    return clean().convert("1", dither=Image.Dither.NONE)


def swatch(tone, size=(60, 80)):
    """A page that is known by its tone."""
    return Image.new("L", size, tone)


def find(*inputs):
    return find_pages([str(name) for name in inputs], Settings())


def read(*inputs):
    contents = find(*inputs)
    assert not contents.problems
    return [decode_page(ref.load()) for ref in contents.pages]


def tones(pages):
    return [int(page.pixels[0, 0]) for page in pages]


def difference(pixels, image):
    """The mean, in grey levels."""
    return np.abs(
        np.asarray(Image.fromarray(pixels).convert("L"), int) - np.asarray(image.convert("L"))
    ).mean()


def png_claiming(width, height):
    """A few bytes whose header claims any size."""
    small = encoded(Image.new("1", (8, 8)))
    header = b"IHDR" + struct.pack(">II", width, height) + small[24:29]
    return small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]
