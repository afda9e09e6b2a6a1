"""What one search finds: illustrations by caption, subject and picture, and passages of the books' text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby

from enrich.core.geometry import Box
from enrich.core.regions import Word
from enrich.library import Library, word_search
from enrich.library.books import Book, book_by_id
from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import Illustration
from enrich.library.page_text import page_text
from enrich.library.pages import StoredPage
from enrich.library.paging import Batch, Window
from enrich.library.terms import running_text
from web.likeness import Likeness

WORDS_BEFORE, EXCERPT_WORDS = 8, 28


class FoundBy(StrEnum):
    CAPTION = "caption"
    SUBJECT = "subject"
    PICTURE = "picture"
    TITLE = "title"


@dataclass(frozen=True)
class Hit:
    illustration: Illustration
    found_by: FoundBy


@dataclass(frozen=True)
class Passage:
    book: Book
    page: StoredPage
    excerpt: list[tuple[str, bool]]  # pieces of text, and whether each is marked
    boxes: list[Box]  # of all the marked words on the page


def find_illustrations(catalogue: Catalogue, likeness: Likeness, query: str, window: Window) -> Batch[Hit]:
    """Each once, under the first way that finds it. Later ways are not tried if the batch is full."""
    count = window.offset + window.size + 1

    def ways() -> Iterator[tuple[FoundBy, list[int]]]:
        yield FoundBy.CAPTION, (captioned := word_search.by_caption(catalogue, query, count))
        yield FoundBy.SUBJECT, word_search.by_subject(catalogue, query, count)
        yield FoundBy.PICTURE, [each.id for each in likeness.showing(catalogue, query)]
        if not captioned:
            yield FoundBy.TITLE, word_search.by_caption_and_title(catalogue, query, count)

    found: dict[int, FoundBy] = {}
    for way, ids in ways():
        found |= {each: way for each in ids if each not in found}
        if len(found) >= count:
            break
    wanted = catalogue.illustrations(list(found)[window.offset : count])
    return window.batch([Hit(each, found[each.id]) for each in wanted])


def find_passages(catalogue: Catalogue, query: str, window: Window) -> Batch[Passage]:
    pages = word_search.pages_with(catalogue, query, window)
    in_order = sorted(pages.items, key=lambda page: (page.book_id, page.number))
    return Batch([_passage(catalogue.library, page, query) for page in in_order], pages.number, pages.more)


def marked_text(words: Sequence[Word], marked: Sequence[int], start: int = 0) -> list[tuple[str, bool]]:
    """The words in runs that are marked or not. `start` is the place of the first word on its page."""
    places = set(marked)
    runs = groupby(enumerate(words, start), key=lambda placed: placed[0] in places)
    return [(running_text([word.text for _, word in run]), is_marked) for is_marked, run in runs]


def _passage(library: Library, page: StoredPage, query: str) -> Passage:
    """The excerpt is where the most of the words stand together."""
    text = page_text(library, page.id)
    marked = text.find(query)
    reach = EXCERPT_WORDS - WORDS_BEFORE

    def variety(first: int) -> int:
        return len({text.words[place].text.casefold() for place in marked if first <= place < first + reach})

    start = max(0, max(marked, key=variety, default=0) - WORDS_BEFORE)
    excerpt = marked_text(text.words[start : start + EXCERPT_WORDS], marked, start)
    return Passage(book_by_id(library, page.book_id), page, excerpt, [text.words[at].box for at in marked])
