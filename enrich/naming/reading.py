"""Which further pages to read. Only pictures that their own pages do not name send the reader on."""

from collections.abc import Collection, Iterable

from enrich.core.lettering import Depth
from enrich.naming.book import Book, Picture
from enrich.naming.features import Describer
from enrich.naming.joining import numbers_of_pictures
from enrich.naming.lists import looks_like_a_list, read_list
from enrich.naming.model import NameModel

NAMED = 0.7  # the first score from which a picture needs no other page
PLAIN_PROSE = 0.25  # the share of justified lines from which a page is not searched for a list
MOST_SEARCHED = 16  # pages, from both ends of the book
MOST_LIST_PAGES = 40
MANY_FIGURES = 2

Requests = set[tuple[int, Depth]]  # the numbers of pages, and how deeply each is to be read


def in_need(book: Book, pictures: Iterable[Picture], model: NameModel) -> tuple[list[Picture], list[Picture]]:
    """Return the pictures that are not yet named, and those that seem to be plates of several subjects."""
    describer, numbers = Describer(book), numbers_of_pictures(book)
    unnamed, plates = [], []
    for picture in pictures:
        described = describer.describe(picture)
        (scores,) = model.first_scores([described])
        likely = [
            it.mention for it, score in zip(described.candidates, scores, strict=True) if score > 1 - NAMED
        ]
        of_figures = {id(it) for it in likely if it.entry or (it.is_label and not it.signs.get("in caption"))}
        faces_its_caption = picture.caption and picture.caption.box == picture.box
        if scores.max(initial=0) < NAMED or faces_its_caption:
            unnamed.append(picture)
        if of_figures or (picture in unnamed[-1:] and len(numbers[picture.id].figures) >= MANY_FIGURES):
            plates.append(picture)
    return unnamed, plates


def neighbours_of(book: Book, pictures: Iterable[Picture]) -> Requests:
    """Ask for the headings of the pages that some pictures may face."""
    return {(page.number, Depth.HEADINGS) for picture in pictures for page in book.neighbours(picture.page)}


def possible_lists(book: Book) -> Requests:
    """Ask for the headings of the pages near both ends of the book that are neither prose nor pictures."""
    pages = [
        number
        for number, page in book.pages.items()
        if number not in book.pictures_on and not page.is_blank and page.lettering.prose_share < PLAIN_PROSE
    ]
    last = max(book.pages)
    pages.sort(key=lambda number: min(number, 2 * (last - number) + 1))  # most lists are at the front
    return {(number, Depth.HEADINGS) for number in pages[:MOST_SEARCHED]}


def whole_lists(book: Book) -> Requests:
    """Ask for every line of the pages that look like lists, and for the headings next to those."""
    lists = [it for it in book.pages.values() if it.number not in book.pictures_on and looks_like_a_list(it)]
    requests = {(page.number, Depth.CLOSE) for page in lists[:MOST_LIST_PAGES]}
    for page in lists[:MOST_LIST_PAGES]:
        if page.lettering.depth is Depth.CLOSE and any(entry.has_numbers for entry in read_list(page)):
            beside = (it.number for it in book.neighbours(page.number) if it.number not in book.pictures_on)
            requests |= {(number, Depth.HEADINGS) for number in beside}
    return requests


def close_looks(pictures: Collection[Picture]) -> Requests:
    """Ask for the small numbers and labels of some pictures."""
    return {(picture.page, Depth.CLOSE) for picture in pictures}
