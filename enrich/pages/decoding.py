"""An encoded page → its pixels and its words."""

import math
from dataclasses import replace

import numpy as np

from enrich.core.filetypes import Format, format_of
from enrich.core.geometry import turn_clockwise
from enrich.core.regions import Word
from enrich.pages.faults import reading, working_size
from enrich.pages.model import ImageTile, Page, Scan, TextLayer
from enrich.pages.negatives import is_negative
from enrich.pages.pdf import draw_page
from enrich.pages.raster import decode_raster, grey_if_colourless, stated_dpi
from index.images import Pixels, resize, to_grey

SAME_SHAPE = 0.02


def decode_page(scan: Scan) -> Page:
    """Return a scan's pixels and words. It needs nothing but the scan, so it runs in any worker."""
    with reading(scan.name):
        page = draw_page(scan) if format_of(scan.data) is Format.PDF else _from_images(scan)
    words = _placed(scan.text_layer, scan, page) if scan.text_layer else ()
    if is_negative(page.pixels):
        page = replace(page, pixels=255 - to_grey(page.pixels), was_negative=True)
    return replace(page, words=words or page.words)


def _from_images(scan: Scan) -> Page:
    if scan.tiles and scan.size:
        return Page(scan.file, scan.number, *scan.size, _mosaic(scan.tiles, *scan.size))
    pixels, (width, height) = decode_raster(scan.data, working_size)
    if scan.size and math.isclose(scan.size[0] / scan.size[1], width / height, rel_tol=SAME_SHAPE):
        width, height = scan.size
    return Page(scan.file, scan.number, width, height, pixels)


def _mosaic(tiles: tuple[ImageTile, ...], width: int, height: int) -> Pixels:
    columns, rows = working_size(width, height)
    page = np.full((rows, columns, 3), 255, np.uint8)
    for tile in tiles:
        box = tile.box.scaled(columns / width)
        shown = box.intersection(tile.clip.scaled(columns / width)).clipped(columns, rows)
        if shown.area:
            pixels = turn_clockwise(decode_raster(tile.data, working_size)[0], tile.turn)
            across, down = pixels.shape[1] / box.width, pixels.shape[0] / box.height
            left, top = int((shown.x - box.x) * across), int((shown.y - box.y) * down)
            part = pixels[
                top : top + math.ceil(shown.height * down), left : left + math.ceil(shown.width * across)
            ]
            page[shown.slices] = np.atleast_3d(resize(part, shown.width, shown.height))
    return grey_if_colourless(page)


def _placed(layer: TextLayer, scan: Scan, page: Page) -> tuple[Word, ...]:
    """Bring words to the page's pixels. None, if their scale is unknown or their image was cut otherwise."""
    if layer.size or not layer.units_per_inch:
        width, height = layer.size or (page.width, page.height)
    elif not scan.size and (dpi := stated_dpi(scan.data)):
        width, height = (side * layer.units_per_inch / dpi for side in (page.width, page.height))
    else:
        return ()
    if not math.isclose(width / height, page.width / page.height, rel_tol=SAME_SHAPE):
        return ()
    rows, columns = page.pixels.shape[:2]
    words = (
        replace(word, box=word.box.scaled(columns / width).clipped(columns, rows)) for word in layer.words
    )
    return tuple(word for word in words if word.box.area)
