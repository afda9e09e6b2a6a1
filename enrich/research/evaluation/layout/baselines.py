"""What the layout methods are measured against, Tesseract's layout analysis among them.

Its command prints no layout without reading the text too, so this calls its C library.
"""

from pathlib import Path
from typing import Self

from enrich.core.errors import OcrError
from enrich.core.geometry import Box
from enrich.core.regions import Kind, Region
from enrich.layout import METHODS
from enrich.layout.scaled import inked_page
from enrich.layout.xy_cut import xy_cut
from enrich.text.analysis import PageAnalysis
from enrich.text.libtesseract import MODE, EngineError, borrow_engine
from index.images import to_grey

MIN_PICTURE_SHARE = 0.01  # of the page; its smaller "images" are nearly all specks
LAYOUT_ONLY = ((MODE, 2),)  # PSM_AUTO_ONLY
# By PolyBlockType. The rest are unknown or noise.
KINDS = {
    **dict.fromkeys((1, 2, 3, 4, 5, 7, 8), Kind.TEXT),
    6: Kind.TABLE,
    **dict.fromkeys((9, 10, 11), Kind.ILLUSTRATION),
    **dict.fromkeys((12, 13), Kind.SEPARATOR),
}

TESSERACT = "tesseract"
XY_CUT = "xy-cut"
METHODS_AND_BASELINES = METHODS | {
    TESSERACT: "enrich.research.evaluation.layout.baselines:TesseractLayout",
    XY_CUT: "enrich.research.evaluation.layout.baselines:PlainXyCut",
}
LINE = 16  # pixels; white spaces need no more


class TesseractLayout:
    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        try:
            with borrow_engine("", LAYOUT_ONLY):
                return cls()
        except EngineError as error:
            raise OcrError(
                "Tesseract's library was not found. Install Tesseract: `enrich doctor` says how."
            ) from error

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        grey = to_grey(page.pixels)
        with borrow_engine("", LAYOUT_ONLY) as engine:
            blocks = engine.blocks(grey)
        regions = (Region(KINDS[kind], Box.from_edges(*edges)) for kind, edges in blocks if kind in KINDS)
        return [
            region
            for region in regions
            if region.kind is not Kind.ILLUSTRATION or region.box.area > MIN_PICTURE_SHARE * grey.size
        ]


class PlainXyCut:
    """The XY cut alone. It classes nothing, so every region is called text."""

    @classmethod
    def load(cls, weights: Path | None = None, model_dir: Path | None = None) -> Self:
        return cls()

    def find_regions(self, page: PageAnalysis) -> list[Region]:
        inked, _ = inked_page(page.pixels, LINE)
        return [inked.restore(Region(Kind.TEXT, box)) for box in xy_cut(inked.ink, LINE)]
