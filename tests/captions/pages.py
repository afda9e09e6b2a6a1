"""Small composed pages for the tests of captions."""

import numpy as np
import pytest

from enrich.captions import decide_figures
from enrich.core.book_context import BookContext
from enrich.core.regions import Region
from enrich.research.composing.sheet import Sheet
from enrich.research.composing.typesetting import Style, find_face, paragraphs
from enrich.text.analysis import PageAnalysis
from enrich.text.tesseract import installed_languages

SERIF = find_face("LiberationSerif-Regular.ttf")
STYLE = Style(SERIF, find_face("LiberationSerif-Italic.ttf"), size=26)


def needs(*packs, face=SERIF):
    missing = not face or not set(packs) <= set(installed_languages())
    return pytest.mark.skipif(missing, reason=f"needs the test fonts and Tesseract's {', '.join(packs)}")


def picture(width=400, height=300):
    down, across = np.indices((height, width))
    hatching = np.where((down + across) % 9 < 5, 40, 230).astype(np.uint8)
    return np.pad(hatching, 3)


def new_sheet(style=STYLE):
    return Sheet(1000, 1300, style)


def with_text(sheet, language="en", head="THE OLD TOWN"):
    sheet.running_head(head, 42)
    sheet.text(paragraphs(language, count=12))
    return sheet.finish()


def read(page, language="eng", words=(), furniture=()):
    """The page's illustrations, read knowing only their boxes."""
    bare = [Region(figure.kind, figure.box) for figure in page.illustrations]
    return decide_figures(
        PageAnalysis(page.pixels, words, language),
        bare,
        BookContext(language, furniture=frozenset(furniture)),
    )


def read_regions(page, *regions):
    return decide_figures(PageAnalysis(page.pixels), regions, BookContext())
