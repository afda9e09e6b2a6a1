"""Small books for the tests of naming, given as the lines that OCR would read."""

from enrich.captions.wording import part_caption
from enrich.core.geometry import Box
from enrich.core.lettering import Depth, Lettering, PrintedLine
from enrich.core.regions import Caption
from enrich.naming import Book, BookPage, Picture, load_model, name_pictures
from enrich.subjects import BookFacts, site_of

PAGE, PICTURE = Box(0, 0, 1400, 2100), Box(200, 350, 1000, 1300)
PROSE = "and so the matter rested until the spring, when it was taken up again by"


def line(text, top, size=16, left=None, **more):
    width = size * len(text)
    return PrintedLine(
        text, Box(700 - width // 2 if left is None else left, top, width, size * 3 // 2), size, **more
    )


def prose(top):
    return [line(PROSE, top + 37 * row, in_prose=True) for row in range(4)]


def text_page(number, *lines, folio=None, depth=Depth.CLOSE):
    size = 16 if any(it.in_prose for it in lines) else None
    return BookPage(
        number,
        PAGE,
        (str(folio),) if folio else (),
        Lettering(depth, lines, (), size, 0.5 * bool(size), 0.05),
    )


def plate(number, *lines, caption=None, blots=(), seen=None):
    """A page with one picture. `caption` is the one of its lines that was taken for its caption."""
    lines = (*lines, *filter(None, [caption]))
    page = BookPage(number, PAGE, (), Lettering(Depth.CLOSE, lines, tuple(blots), None, 0, 0.25))
    return page, Picture(
        number,
        number,
        PICTURE,
        0,
        caption and Caption(caption.box, *part_caption([caption.text])),
        None,
        seen or {},
    )


def names_in(*pages, title="Miscellanies", language="en"):
    """What each plate shows, in their order."""
    plates = [page for page in pages if isinstance(page, tuple)]
    by_number = {it.number: it for it in (page[0] if isinstance(page, tuple) else page for page in pages)}
    book = Book(
        BookFacts(title, language, site_of(title, language)), by_number, [picture for _, picture in plates]
    )
    return list(name_pictures(book, load_model()).values())


def sure(found):
    return [subject for subject in found.subjects if not subject.is_doubtful]
