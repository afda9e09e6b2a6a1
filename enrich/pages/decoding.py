"""An encoded page → its pixels."""

import math

from enrich.pages.faults import reading
from enrich.pages.formats import Format, format_of
from enrich.pages.limits import working_size
from enrich.pages.model import Page, Scan
from enrich.pages.pdf.drawing import draw_page
from enrich.pages.raster import decode_raster


def decode_page(scan: Scan) -> Page:
    """Needs nothing but the scan, so it runs in any worker. A stated dpi is often wrong, and never used."""
    with reading(scan.name):
        if format_of(scan.data) is Format.PDF:
            return draw_page(scan)
        pixels, (width, height) = decode_raster(scan.data, working_size)
    if scan.size and math.isclose(scan.size[0] / scan.size[1], width / height, rel_tol=0.02):
        width, height = scan.size
    return Page(scan.file, scan.number, width, height, pixels)
