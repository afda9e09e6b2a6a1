"""The baseline: Tesseract's layout analysis alone, with no recognition.

Its command prints no layout without reading the text too, so this calls its C library.
"""

import ctypes
import ctypes.util
import os
from collections.abc import Iterator
from ctypes import POINTER, c_char_p, c_int, c_void_p
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from enrich.errors import OcrError
from enrich.geometry import Box
from enrich.regions import Kind, Region
from index.images import Pixels, to_grey

MIN_PICTURE_SHARE = 0.01  # of the page; its smaller "images" are nearly all specks
AUTOMATIC_LAYOUT = 2  # PSM_AUTO_ONLY
SILENT = 6  # L_SEVERITY_NONE
BLOCK_LEVEL = 0  # RIL_BLOCK
# By PolyBlockType. The rest are unknown or noise.
KINDS = {
    **dict.fromkeys((1, 2, 3, 4, 5, 7, 8), Kind.TEXT),
    6: Kind.TABLE,
    **dict.fromkeys((9, 10, 11), Kind.ILLUSTRATION),
    **dict.fromkeys((12, 13), Kind.SEPARATOR),
}
SIGNATURES = {
    "TessBaseAPICreate": (c_void_p, []),
    "TessBaseAPIInitForAnalysePage": (None, [c_void_p]),
    "TessBaseAPISetVariable": (c_int, [c_void_p, c_char_p, c_char_p]),
    "TessBaseAPISetPageSegMode": (None, [c_void_p, c_int]),
    "TessBaseAPISetImage": (None, [c_void_p, c_void_p, c_int, c_int, c_int, c_int]),
    "TessBaseAPIAnalyseLayout": (c_void_p, [c_void_p]),
    "TessPageIteratorBoundingBox": (c_int, [c_void_p, c_int, *[POINTER(c_int)] * 4]),
    "TessPageIteratorBlockType": (c_int, [c_void_p]),
    "TessPageIteratorNext": (c_int, [c_void_p, c_int]),
    "TessPageIteratorDelete": (None, [c_void_p]),
}


class TesseractLayout:
    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        _engine()
        return cls()

    def find_regions(self, pixels: Pixels) -> list[Region]:
        grey = np.ascontiguousarray(to_grey(pixels))
        return [
            Region(kind, box)
            for kind, box in _blocks(grey)
            if kind is not Kind.ILLUSTRATION or box.area > MIN_PICTURE_SHARE * grey.size
        ]


def _blocks(grey: Pixels) -> Iterator[tuple[Kind, Box]]:
    library, engine = _engine()
    height, width = grey.shape
    library.TessBaseAPISetImage(engine, grey.ctypes.data, width, height, 1, width)
    if not (blocks := library.TessBaseAPIAnalyseLayout(engine)):
        return  # a blank page
    try:
        while True:
            edges = [c_int() for _ in range(4)]
            kind = KINDS.get(library.TessPageIteratorBlockType(blocks))
            if kind and library.TessPageIteratorBoundingBox(blocks, BLOCK_LEVEL, *edges):
                yield kind, Box.from_edges(*(edge.value for edge in edges))
            if not library.TessPageIteratorNext(blocks, BLOCK_LEVEL):
                return
    finally:
        library.TessPageIteratorDelete(blocks)


@cache
def _engine() -> tuple[ctypes.CDLL, int]:
    if not (name := ctypes.util.find_library("tesseract")):
        raise OcrError("Tesseract's library was not found. Install Tesseract: `enrich doctor` says how.")
    library = ctypes.CDLL(name)
    for function, (result, arguments) in SIGNATURES.items():
        getattr(library, function).restype = result
        getattr(library, function).argtypes = arguments
    if set_severity := getattr(library, "setMsgSeverity", None):
        set_severity(SILENT)  # Leptonica reports errors that Tesseract expects and handles
    engine = library.TessBaseAPICreate()
    library.TessBaseAPIInitForAnalysePage(engine)
    library.TessBaseAPISetVariable(engine, b"debug_file", os.devnull.encode())
    library.TessBaseAPISetPageSegMode(engine, AUTOMATIC_LAYOUT)
    return library, engine
