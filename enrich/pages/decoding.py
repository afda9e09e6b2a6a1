"""An encoded page → its pixels."""

from enrich.pages.model import Page, Scan
from enrich.pages.raster import decode_image
from index.images import shrink


def decode_page(scan: Scan) -> Page:
    pixels = decode_image(scan.data, scan.file, 1 << 20)
    return Page(scan.file, scan.number, pixels.shape[1], pixels.shape[0], shrink(pixels, 4000))
