"""Notices a damaged image on a PDF's page. PDFium draws what it can of one, and says nothing."""

import math
import zlib
from collections.abc import Iterator

import pypdfium2 as pdfium

from enrich.pages.faults import UnreadableError
from enrich.pages.pdf.resolution import LEAST_PIECE, placed
from index.images import Pixels

DAMAGED_IMAGE = "its image is cut short or damaged. Replace the file and run the same command again."
END_OF_IMAGE = b"\xff\xd9"  # in JPEG and JPEG 2000 alike; coded pixels never hold this or the next two
START_OF_PIXELS = {"DCTDecode": b"\xff\xda", "JPXDecode": b"\xff\x90"}
ZLIB_HEADER = 2  # bytes
DEEPEST_PIXEL = 9  # bytes: four channels of 16 bits, and a row's prefix
PIECE = 1 << 12  # bytes, which inflate to 4 MB at most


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
