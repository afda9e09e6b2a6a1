"""PDFs, through PDFium: lifting a page out, finding its true resolution, noticing damage, and drawing it."""

import io
import math
import re
import sys
import threading
import unicodedata
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
import pypdfium2 as pdfium
from pypdfium2 import raw

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.pages.faults import (
    DAMAGED,
    MAX_GREY_PIXELS,
    PASSWORD,
    UnreadableError,
    check_page_count,
    check_pixels,
    working_size,
)
from enrich.pages.model import Page, Scan, TextLayer
from enrich.pages.raster import grey_if_colourless
from index.images import Pixels

LOCKED_ERRORS = (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
TAIL_BYTES = 4096  # how far from the end of a whole file its end mark may lie

_PDFIUM = threading.RLock()  # it is not thread-safe, even across documents

BORN_DIGITAL_SCALE = 300 / 72  # pixels for each point
FULL_COVER = 0.9  # of the page. Text on such an image is a watermark, or OCR
LEAST_COVER = 0.25  # a scan may have been placed on larger paper
LEAST_PIECE = 0.02  # a smaller image is a logo, and does not set the resolution
SAME_RESOLUTION = 1.05  # at most, between the strips of one scan
LEAST_SCAN_SIDE = 1000  # pixels; a coarser image under visible text is a background
MASK_REFERENCE = re.compile(rb"/S?Mask (\d+) 0 R")

DAMAGED_IMAGE = "its image is cut short or damaged. Replace the file and run the same command again."
END_OF_IMAGE = b"\xff\xd9"  # in JPEG and JPEG 2000 alike; coded pixels never hold this or the next two
START_OF_PIXELS = {"DCTDecode": b"\xff\xda", "JPXDecode": b"\xff\x90"}
ZLIB_HEADER = 2  # bytes
DEEPEST_PIXEL = 9  # bytes: four channels of 16 bits, and a row's prefix
PIECE = 1 << 12  # bytes, which inflate to 4 MB at most

LINE_END_HYPHENS = "\x02\xad\ufffe"  # as PDFium and typesetters mark them
WORD = re.compile(rf"[^\s{LINE_END_HYPHENS}]+[{LINE_END_HYPHENS}]?")


@dataclass(frozen=True)
class PdfSummary:
    labels: tuple[str | None, ...]  # one for each page
    title: str | None
    author: str | None
    is_whole: bool  # PDFium mends a file that is cut short, and then draws its lost pages blank


@contextmanager
def opened(pdf: IO[bytes] | bytes) -> Iterator[pdfium.PdfDocument]:
    try:
        with _PDFIUM, pdfium.PdfDocument(pdf) as document:
            yield document
    except pdfium.PdfiumError as error:
        raise UnreadableError(PASSWORD if error.err_code in LOCKED_ERRORS else DAMAGED) from error


def summarise(file: IO[bytes], size: int) -> PdfSummary:
    file.seek(max(0, size - TAIL_BYTES))
    is_whole = b"%%EOF" in file.read()
    with opened(file) as document:
        check_page_count(len(document))
        try:
            labels = tuple(document.get_page_label(index) or None for index in range(len(document)))
            title, author = (document.get_metadata_value(key).strip() or None for key in ("Title", "Author"))
        except UnicodeDecodeError:
            labels, title, author = (None,) * len(document), None, None
    return PdfSummary(labels, title, author, is_whole)


def extract(file: IO[bytes], size: int, index: int) -> bytes:
    """One page as a PDF, with its images still encoded."""
    with opened(file) as document:
        page = _copy(document, index)
        holds_other_pages = len(document) > 2 and len(page) > size / 2
    return _without_unused_images(page) if holds_other_pages else page


def is_bitonal(page: bytes) -> bool:
    """Whether all the images of an extracted page are. PDFium wrote it, so their dictionaries are plain."""
    return set(re.findall(rb"/BitsPerComponent (\d+)|/JPXDecode", page)) == {b"1"}


def _copy(document: pdfium.PdfDocument, index: int) -> bytes:
    with pdfium.PdfDocument.new() as copy:
        copy.import_pages(document, [index])
        copy.save(out := io.BytesIO())
    return out.getvalue()


def _without_unused_images(pdf: bytes) -> bytes:
    """Some writers list the whole book's images on every page. PDFium prunes the list of a changed page."""
    with opened(pdf) as document:
        page = document[0]
        raw.FPDFPage_InsertObject(page, raw.FPDFPageObj_CreateNewRect(0, 0, 0, 0))
        page.gen_content()
        return _copy(document, 0)


@dataclass(frozen=True)
class Placed:
    """An image on the page."""

    width: int
    height: int
    across: float  # the length of its rows on the page, in points
    down: float
    is_sideways: bool

    @property
    def area(self) -> float:
        return self.across * self.down

    @property
    def scales(self) -> tuple[float, float]:
        """Pixels for each point, along the unrotated page's width and height."""
        scales = self.width / self.across, self.height / self.down
        return scales[::-1] if self.is_sideways else scales


def pixel_size(page: pdfium.PdfPage, pdf: bytes) -> tuple[int, int]:
    width, height = page.get_size()
    across, down = _scan_scales(page, pdf) or (BORN_DIGITAL_SCALE, BORN_DIGITAL_SCALE)
    if not math.isclose(across, down, rel_tol=0.05):  # oblong pixels, as in a fax
        across = down = max(across, down)
    elif page.get_rotation() % 180:
        across, down = down, across
    return max(1, round(width * across)), max(1, round(height * down))


def _scan_scales(page: pdfium.PdfPage, pdf: bytes) -> tuple[float, float] | None:
    area = math.prod(page.get_size())
    pieces, has_text_on_top = [], False
    for item in page.get_objects():
        if isinstance(item, pdfium.PdfImage):
            image = placed(item)
            check_pixels(image.width, image.height, MAX_GREY_PIXELS)
            if image.area and image.width and image.height:
                pieces.append(image)
                has_text_on_top &= image.area < FULL_COVER * area
        elif item.type == raw.FPDF_PAGEOBJ_TEXT:
            has_text_on_top |= raw.FPDFTextObj_GetTextRenderMode(item) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
    images = [image for image in _joined_strips(pieces, area) if image.area > LEAST_PIECE * area]
    cover = sum(image.area for image in images) / area if images else 0
    if cover < (FULL_COVER if has_text_on_top else LEAST_COVER):
        return None
    finest = max(images + _masks(images, pdf), key=lambda image: math.prod(image.scales))
    is_coarse = max(finest.scales) * max(page.get_size()) < LEAST_SCAN_SIDE
    return None if has_text_on_top and is_coarse else finest.scales


def _joined_strips(pieces: list[Placed], page_area: float) -> list[Placed]:
    """Some scanners store a page in strips or tiles. Those of one resolution are one image."""
    large = [piece for piece in pieces if piece.area > LEAST_PIECE * page_area]
    by_resolution = defaultdict(list)
    for piece in pieces:
        if piece.area <= LEAST_PIECE * page_area:
            scale = max(piece.width, piece.height) / (
                piece.across if piece.width > piece.height else piece.down
            )
            by_resolution[round(math.log(scale, SAME_RESOLUTION)), piece.is_sideways].append(piece)
    return large + [_stacked(strips) for strips in by_resolution.values()]


def _stacked(strips: list[Placed]) -> Placed:
    """One image with the area and the resolution of them all."""
    widest = max(strips, key=lambda strip: strip.width)
    height = round(sum(strip.width * strip.height for strip in strips) / widest.width)
    return replace(widest, height=height, down=sum(strip.area for strip in strips) / widest.across)


def placed(image: pdfium.PdfImage) -> Placed:
    matrix, form = image.get_matrix(), image.container
    while form:
        matrix, form = matrix.multiply(form.get_matrix()), form.container
    across, down = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
    width, height = image.get_px_size()
    return Placed(width, height, across, down, abs(matrix.b) > abs(matrix.a))


def _masks(images: list[Placed], pdf: bytes) -> list[Placed]:
    """In a layered (MRC) scan, only the mask of the ink has the full resolution.

    PDFium does not tell a mask's size, so it is read from the file, which PDFium itself wrote in plain form.
    """
    masks = []
    for number in set(MASK_REFERENCE.findall(pdf)):
        found = re.search(rb"\n%b 0 obj\s*<<(.{0,2000}?)>>\s*stream" % number, pdf, re.DOTALL)
        sides = dict(re.findall(rb"/(Width|Height) ([1-9]\d{0,9})\b(?! 0 R)", found[1])) if found else {}
        if len(sides) == 2:
            width, height = int(sides[b"Width"]), int(sides[b"Height"])
            check_pixels(width, height, MAX_GREY_PIXELS)
            masks += [
                Placed(width, height, image.across, image.down, image.is_sideways)
                for image in images
                if math.isclose(width / height, image.across / image.down, rel_tol=0.02)
            ]
    return masks


def check_images(page: pdfium.PdfPage, drawn: Pixels) -> None:
    """Decoding twice would be slow, so PDFium is asked only where it drew nothing."""
    is_blank = drawn.min() == drawn.max()
    for image in _large_images(page):
        if not _is_whole(image) or (is_blank and not _decodes(image)):
            raise UnreadableError(DAMAGED_IMAGE)


def _large_images(page: pdfium.PdfPage) -> Iterator[pdfium.PdfImage]:
    """A broken logo is no reason to lose the page."""
    least = LEAST_PIECE * math.prod(page.get_size())
    images = (item for item in page.get_objects() if isinstance(item, pdfium.PdfImage))
    return (image for image in images if placed(image).area > least)


def _is_whole(image: pdfium.PdfImage) -> bool:
    match image.get_filters():
        case [name] if name in START_OF_PIXELS:
            return _is_closed(bytes(image.get_data()), START_OF_PIXELS[name])
        case ["FlateDecode"]:
            return _inflates(bytes(image.get_data()), *image.get_px_size())
    return True


def _is_closed(data: bytes, start_mark: bytes) -> bool:
    """The last start counts, since a thumbnail in the header has marks of its own."""
    return data.rfind(END_OF_IMAGE) > data.rfind(start_mark) >= 0


def _inflates(data: bytes, width: int, height: int) -> bool:
    """Some writers get the checksum wrong or leave it out, so whole rows will do instead."""
    inflater, size, checksum = zlib.decompressobj(-zlib.MAX_WBITS), 0, zlib.adler32(b"")
    for start in range(ZLIB_HEADER, len(data), PIECE):
        try:
            rows = inflater.decompress(data[start : start + PIECE])
        except zlib.error:
            return False
        size, checksum = size + len(rows), zlib.adler32(rows, checksum)
        if size > DEEPEST_PIXEL * width * height:
            return True  # PDFium reads no further either
        if inflater.eof:
            break
    return checksum.to_bytes(4) in data or (size >= height > 0 and size % height == 0)


def _decodes(image: pdfium.PdfImage) -> bool:
    try:
        image.get_bitmap().close()
    except pdfium.PdfiumError:
        return False
    return True


def draw_page(scan: Scan) -> Page:
    with opened(scan.data) as document:
        page = document[0]
        width, height = pixel_size(page, scan.data)
        size = working_size(width, height)
        pixels = _pixels(page, *size)
        check_images(page, pixels)
        return Page(scan.file, scan.number, width, height, pixels, _words(page, *size))


def page_size(pdf: bytes) -> tuple[int, int]:
    with opened(pdf) as document:
        return pixel_size(document[0], pdf)


def text_layer(pdf: bytes) -> TextLayer:
    with opened(pdf) as document:
        page = document[0]
        size = working_size(*pixel_size(page, pdf))
        return TextLayer(_words(page, *size), size)


def _pixels(page: pdfium.PdfPage, width: int, height: int) -> Pixels:
    """`page.render` rounds the size up, which would resample a scan and blur it."""
    bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR, rev_byteorder=True)
    try:
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, raw.FPDF_REVERSE_BYTE_ORDER)
        return grey_if_colourless(np.array(bitmap.to_numpy()))
    finally:
        bitmap.close()


def _words(page: pdfium.PdfPage, width: int, height: int) -> tuple[Word, ...]:
    letters = page.get_textpage()
    to_pixels = pdfium.PdfPosConv(page, (0, 0, width, height, 0)).to_bitmap
    text = "".join(_letter(letters, index) for index in range(letters.count_chars()))
    words = []
    for word in WORD.finditer(text):
        edges = np.array([letters.get_charbox(index) for index in range(*word.span())])
        corners = to_pixels(*edges[:, :2].min(axis=0)), to_pixels(*edges[:, 2:].max(axis=0))
        box = Box.from_edges(*np.min(corners, axis=0), *np.max(corners, axis=0)).clipped(width, height)
        if box.width or box.height:
            words.append(Word(_plain(word[0]), box))
    return tuple(word for word in words if word.text)


def _letter(letters: pdfium.PdfTextPage, index: int) -> str:
    code = raw.FPDFText_GetUnicode(letters, index)
    return chr(code) if code <= sys.maxunicode else " "


def _plain(word: str) -> str:
    """Ligatures as their letters, and no control characters."""
    word = word.translate(dict.fromkeys(map(ord, LINE_END_HYPHENS), "-"))
    return "".join(filter(str.isprintable, unicodedata.normalize("NFKC", word)))
