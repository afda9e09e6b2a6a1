"""From an encoded page to its pixels and its words. A microfilm negative becomes its positive."""

import math
from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray

from enrich.core.filetypes import Format, format_of
from enrich.core.geometry import turn_clockwise
from enrich.core.regions import Word
from enrich.pages.faults import reading, working_size
from enrich.pages.model import ImageTile, Page, Scan, TextLayer
from enrich.pages.pdf import draw_page
from enrich.pages.raster import decode_raster, grey_if_colourless, stated_dpi
from index.images import Pixels, resize, shrink, to_grey

SAME_SHAPE = 0.02

# Recognising a negative.
STUDY_SIDE = 1400  # pixels; the sizes below are at this scale
GROUND_WINDOW = 60  # some lines of type
LETTER_SIDES = (3, 45)
WORD_GAP = 15
LEAST_CONTRAST = 60  # grey levels
DARK = 110
LEAST_DARK_SHARE = 0.2
MOST_COLOUR = 25  # grey levels between channels: film has a tint at most
LINE_LETTERS = 10  # that make a line of type
MAJORITY = 4  # times as many light letters as dark ones
MARGIN = 0.04  # of each side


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


def is_negative(pixels: Pixels) -> bool:
    """Whether a page is a microfilm negative: grey, with light type on a dark ground out to its margins.

    A dark page alone proves nothing: night views, bindings and the black leaves of albums are dark too.
    """
    sample = np.atleast_3d(pixels[::8, ::8])
    if (sample.mean(axis=2) < DARK).mean() < LEAST_DARK_SHARE:
        return False
    if min(pixels.shape[:2]) < GROUND_WINDOW or np.percentile(np.ptp(sample, axis=2), 95) > MOST_COLOUR:
        return False
    grey = shrink(to_grey(pixels), STUDY_SIDE)
    ground = _ground(grey)
    if not _has_dark_margins(ground):
        return False
    light = _letters_in_lines(grey, ground)
    return light >= LINE_LETTERS and light > MAJORITY * _letters_in_lines(255 - grey, 255 - ground)


def _ground(grey: Pixels) -> Pixels:
    """Return the commonest tone around each place: among type, the paper's."""
    coarse = cv2.medianBlur(np.ascontiguousarray(grey[::4, ::4]), GROUND_WINDOW // 4 | 1)
    return np.asarray(cv2.resize(coarse, grey.shape[::-1]))


def _has_dark_margins(ground: Pixels) -> bool:
    """Whether three margins or more are dark. Clear film may surround the page, but not fill the frame."""
    dark = ground < DARK
    rows, columns = np.flatnonzero(dark.mean(axis=1) > 0.1), np.flatnonzero(dark.mean(axis=0) > 0.1)
    if not (rows.size and columns.size):
        return False
    page = dark[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    down, across = (max(1, round(MARGIN * side)) for side in page.shape)
    margins = page[:down], page[-down:], page[:, :across], page[:, -across:]
    return page.size > dark.size / 2 and sorted(margin.mean() for margin in margins)[1] > 0.7


def _letters_in_lines(grey: Pixels, ground: Pixels) -> int:
    """Count the light letters on a dark ground that stand in lines, across or down."""
    strokes = ((cv2.subtract(grey, ground) > LEAST_CONTRAST) & (ground < DARK)).astype(np.uint8)
    return max(_letters_in_rows(strokes), _letters_in_rows(np.ascontiguousarray(strokes.T)))


def _letters_in_rows(strokes: NDArray[np.uint8]) -> int:
    _, _, marks, centres = cv2.connectedComponentsWithStats(strokes)
    joined = cv2.morphologyEx(strokes, cv2.MORPH_CLOSE, np.ones((1, WORD_GAP), np.uint8))
    _, labels, rows, _ = cv2.connectedComponentsWithStats(joined)
    x, y = centres[1:].astype(int).T
    row_of = labels[y, x].astype(np.intp)
    heights, row_heights = marks[1:, cv2.CC_STAT_HEIGHT], rows[row_of, cv2.CC_STAT_HEIGHT]
    is_letter = (heights > LETTER_SIDES[0]) & (row_heights < LETTER_SIDES[1]) & (heights > 0.4 * row_heights)
    is_letter &= (row_of > 0) & (marks[1:, cv2.CC_STAT_WIDTH] < 3 * heights)
    counts = np.bincount(row_of[is_letter])
    return int(counts[counts >= LINE_LETTERS / 2].sum())
