"""Illustrations and books, with what a small picture of them needs beside it."""

from collections.abc import Sequence
from dataclasses import dataclass

from enrich.library import Library
from enrich.library.books import Book, book_by_id
from enrich.library.browsing import (
    Extent,
    book_extent,
    cover_illustration,
    page_batch,
    page_labels,
    with_photographs,
)
from enrich.library.illustrations import Illustration
from enrich.library.images import StoredImage
from enrich.library.paging import Window
from web.wording import name_page


@dataclass(frozen=True)
class Card:
    illustration: Illustration
    book: Book
    page_name: str
    has_photograph: bool


@dataclass(frozen=True)
class Volume:
    book: Book
    extent: Extent
    cover: Illustration | None
    image: StoredImage | None


def make_cards(library: Library, illustrations: Sequence[Illustration]) -> list[Card]:
    books = {book_id: book_by_id(library, book_id) for book_id in {each.book_id for each in illustrations}}
    labels = page_labels(library, {each.page_id for each in illustrations})
    matched = with_photographs(library, [each.id for each in illustrations])
    return [
        Card(
            each,
            books[each.book_id],
            name_page(labels[each.page_id], each.page_number, each.book_id),
            each.id in matched,
        )
        for each in illustrations
    ]


def make_volume(library: Library, book: Book) -> Volume:
    """A book with no illustration shows its first page."""
    cover = cover_illustration(library, book.id)
    shown = cover or next(iter(page_batch(library, book.id, Window(1, 1)).items), None)
    return Volume(book, book_extent(library, book.id), cover, shown.image if shown else None)
