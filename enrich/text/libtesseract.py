"""Tesseract's C library. An engine that stays loaded saves the launch, which costs more than a line does."""

import atexit
import ctypes
import ctypes.util
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import POINTER, c_char_p, c_float, c_int, c_void_p
from functools import cache, lru_cache
from itertools import takewhile
from queue import Empty, SimpleQueue

import numpy as np

from index.images import Pixels

OLDEST_VERSION = (4, 1)  # earlier ones abort in any locale but C
KINDS_KEPT = 4  # of engine; a worker on a cluster sees many languages in its life
SILENT = 6  # Leptonica's L_SEVERITY_NONE
BLOCK_LEVEL = 0  # RIL_BLOCK
MODE = "tessedit_pageseg_mode"
SIGNATURES = {
    "TessVersion": (c_char_p, []),
    "TessDeleteText": (None, [c_void_p]),
    "TessDeleteTextArray": (None, [c_void_p]),
    "TessBaseAPICreate": (c_void_p, []),
    "TessBaseAPIDelete": (None, [c_void_p]),
    "TessBaseAPIInit3": (c_int, [c_void_p, c_char_p, c_char_p]),
    "TessBaseAPIInitForAnalysePage": (None, [c_void_p]),
    "TessBaseAPIGetLoadedLanguagesAsVector": (POINTER(c_char_p), [c_void_p]),
    "TessBaseAPISetVariable": (c_int, [c_void_p, c_char_p, c_char_p]),
    "TessBaseAPISetImage": (None, [c_void_p, c_void_p, c_int, c_int, c_int, c_int]),
    "TessBaseAPIClearAdaptiveClassifier": (None, [c_void_p]),
    "TessBaseAPIGetTsvText": (c_void_p, [c_void_p, c_int]),
    "TessBaseAPIDetectOrientationScript": (
        c_int,
        [c_void_p, POINTER(c_int), POINTER(c_float), POINTER(c_char_p), POINTER(c_float)],
    ),
    "TessBaseAPIAnalyseLayout": (c_void_p, [c_void_p]),
    "TessPageIteratorBoundingBox": (c_int, [c_void_p, c_int, *[POINTER(c_int)] * 4]),
    "TessPageIteratorBlockType": (c_int, [c_void_p]),
    "TessPageIteratorNext": (c_int, [c_void_p, c_int]),
    "TessPageIteratorDelete": (None, [c_void_p]),
}

Variables = tuple[tuple[str, int], ...]  # Tesseract's settings, by name


class EngineError(Exception):
    """The library is absent, or cannot do what was asked. It does not say why, but the command does."""


class Engine:
    """A loaded Tesseract, for one thread at a time. With no packs it can only analyse layout."""

    _handle = None

    def __init__(self, packs: str, variables: Variables) -> None:
        if not (library := _library()):
            raise EngineError
        self._library, self._handle = library, library.TessBaseAPICreate()
        self._set("debug_file", os.devnull)
        if not packs:
            library.TessBaseAPIInitForAnalysePage(self._handle)
        elif library.TessBaseAPIInit3(self._handle, None, packs.encode()) or self._lacks(packs):
            raise EngineError
        for name, value in variables:
            self._set(name, str(value))

    def __del__(self) -> None:
        if self._handle:
            self._library.TessBaseAPIDelete(self._handle)

    def table(self, images: Sequence[Pixels]) -> str:
        """Return what the command would print as TSV for a file with these pages."""
        self._library.TessBaseAPIClearAdaptiveClassifier(self._handle)  # what older packs learn as they read
        return "".join(self._rows(image, number) for number, image in enumerate(images))

    def orientation(self, image: Pixels) -> tuple[int, float, str]:
        """Return how far the text is turned clockwise, how surely, and its script. Too little gives 0."""
        self._show(image)
        degrees, confidence, script = c_int(), c_float(), c_char_p()
        self._library.TessBaseAPIDetectOrientationScript(self._handle, degrees, confidence, script, c_float())
        return degrees.value, confidence.value, (script.value or b"").decode()

    def blocks(self, image: Pixels) -> list[tuple[int, list[int]]]:
        """Return the PolyBlockType of each block, and its left, top, right and bottom edge."""
        self._show(image)
        if not (cursor := self._library.TessBaseAPIAnalyseLayout(self._handle)):
            return []  # a blank page
        blocks, edges, more = [], [c_int() for _ in range(4)], True
        while more:
            if self._library.TessPageIteratorBoundingBox(cursor, BLOCK_LEVEL, *edges):
                kind = self._library.TessPageIteratorBlockType(cursor)
                blocks.append((kind, [edge.value for edge in edges]))
            more = self._library.TessPageIteratorNext(cursor, BLOCK_LEVEL)
        self._library.TessPageIteratorDelete(cursor)
        return blocks

    def _rows(self, image: Pixels, page_number: int) -> str:
        self._show(image)
        if not (text := self._library.TessBaseAPIGetTsvText(self._handle, page_number)):
            raise EngineError
        rows = ctypes.string_at(text)
        self._library.TessDeleteText(text)
        return rows.decode(errors="replace")

    def _show(self, image: Pixels) -> None:
        if not image.size:
            raise EngineError
        if limit_nesting := getattr(self._library, "omp_set_max_active_levels", None):
            limit_nesting(
                0
            )  # its threads spin, and cost more than they gain; each caller's thread must say so
        height, width, depth = (image := np.ascontiguousarray(np.atleast_3d(image), np.uint8)).shape
        self._library.TessBaseAPISetImage(
            self._handle, image.ctypes.data, width, height, depth, width * depth
        )

    def _set(self, name: str, value: str) -> None:
        self._library.TessBaseAPISetVariable(self._handle, name.encode(), value.encode())

    def _lacks(self, packs: str) -> bool:
        """Tell whether a pack failed to load. The engine starts as long as one of them does."""
        names = self._library.TessBaseAPIGetLoadedLanguagesAsVector(self._handle)
        loaded = set(takewhile(bool, names))
        self._library.TessDeleteTextArray(names)
        return not loaded.issuperset(packs.encode().split(b"+"))


@contextmanager
def borrow_engine(packs: str, variables: Variables) -> Iterator[Engine]:
    """Lend an idle engine, or a new one. One that fails is not lent again."""
    idle = _idle_engines(packs, variables, os.environ.get("TESSDATA_PREFIX"))
    try:
        engine = idle.get_nowait()
    except Empty:
        engine = Engine(packs, variables)
    yield engine
    idle.put(engine)


@lru_cache(KINDS_KEPT)
def _idle_engines(*_kind: object) -> SimpleQueue[Engine]:
    return SimpleQueue()


atexit.register(_idle_engines.cache_clear)  # or else the library complains of a leak as it is unloaded


@cache
def _library() -> ctypes.CDLL | None:
    # Windows' installer puts the version into the name, and the library beside the program.
    if not (name := ctypes.util.find_library("tesseract") or ctypes.util.find_library("libtesseract-5")):
        return None
    try:
        library = ctypes.CDLL(name)
        for function, (result, arguments) in SIGNATURES.items():
            getattr(library, function).restype = result
            getattr(library, function).argtypes = arguments
        version = tuple(map(int, library.TessVersion().split(b".")[:2]))
    except (OSError, AttributeError, ValueError):
        return None
    if set_severity := getattr(library, "setMsgSeverity", None):
        set_severity(SILENT)  # Leptonica reports errors that Tesseract expects and handles
    return library if version >= OLDEST_VERSION else None
