"""Searching by words, by a reader's picture, and for more like an illustration."""

import threading
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby

from flask import Blueprint, render_template, request

from enrich.core.geometry import Box
from enrich.core.jpeg import PICTURE_SIDE, encode_jpeg
from enrich.core.regions import Word
from enrich.core.subjects import Subject
from enrich.library import Library, listings, word_search
from enrich.library.books import Book, book_by_id
from enrich.library.browsing import public_subjects
from enrich.library.catalogue import Catalogue
from enrich.library.curators import Limit
from enrich.library.illustrations import Illustration
from enrich.library.page_text import page_text, query_words, running_text
from enrich.library.pages import StoredPage
from enrich.library.paging import Batch, Window
from enrich.pages import decode_image
from enrich.text.words import stem, words_of
from index.images import Pixels
from web.browse import asked_narrowing, narrowed
from web.cards import make_cards, make_volume
from web.context import catalogue, found, library, site, window
from web.forms import keep_within, uploaded_picture
from web.likeness import Alike, Likeness
from web.static_search import search_page

WORDS_BEFORE, EXCERPT_WORDS = 8, 28

RESULTS_AT_ONCE = 24
PASSAGES_AT_ONCE = 12
SUBJECTS_SHOWN = 8
BOOKS_SHOWN = 6
UNREAD_SHOWN = 3  # books whose text is missing; of more, the page only says that there are others
PREVIEW_SIDE = 320
PICTURE_SEARCHES = Limit("searches by picture", 20, minutes=1)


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
    """Find each illustration once, by the first way that does. A full batch ends the search."""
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


def find_books(catalogue: Catalogue, query: str) -> list[Book]:
    return word_search.books_titled(catalogue, query, BOOKS_SHOWN)


def marked_text(words: Sequence[Word], marked: Sequence[int], start: int = 0) -> list[tuple[str, bool]]:
    """Return the words in runs that are marked or not. `start` is the place of the first word on its page."""
    places = set(marked)
    runs = groupby(enumerate(words, start), key=lambda placed: placed[0] in places)
    return [(running_text([word.text for _, word in run]), is_marked) for is_marked, run in runs]


def _passage(library: Library, page: StoredPage, query: str) -> Passage:
    """Return a page's excerpt, from where the most of the words stand together."""
    text = page_text(library, page.id)
    marked = text.find(word_search.plain_query(query))
    reach = EXCERPT_WORDS - WORDS_BEFORE

    def variety(first: int) -> int:
        return len({text.words[place].text.casefold() for place in marked if first <= place < first + reach})

    start = max(0, max(marked, key=variety, default=0) - WORDS_BEFORE)
    excerpt = marked_text(text.words[start : start + EXCERPT_WORDS], marked, start)
    return Passage(book_by_id(library, page.book_id), page, excerpt, [text.words[at].box for at in marked])


HEADINGS = {
    FoundBy.CAPTION: "In captions and subjects",
    FoundBy.SUBJECT: "In captions and subjects",
    FoundBy.PICTURE: "Pictures that may show it",
    FoundBy.TITLE: "From books with these words in their title",
}

_one_upload_at_a_time = threading.Lock()  # bounds the memory that uploads can take

blueprint = Blueprint("search", __name__)


@blueprint.get("/search")
def captions() -> str:
    if export := site().export:
        return search_page(export)
    words, within, narrowing = request.args.get("q", "").strip(), narrowed(catalogue()), asked_narrowing()
    hits = find_illustrations(within, site().likeness, words, window(RESULTS_AT_ONCE))
    passages = find_passages(within, words, window(PASSAGES_AT_ONCE))
    books = find_books(within, words) if hits.number == 1 else []
    unread = word_search.books_lacking_text(catalogue(), UNREAD_SHOWN + 1)
    shown = {each.key: each for hit in hits.items for each in public_subjects(hit.illustration).values()}
    groups = [
        (heading, make_cards(library(), [hit.illustration for hit in group]))
        for heading, group in groupby(hits.items, lambda hit: HEADINGS[hit.found_by])
    ]
    return render_template(
        "reader/search.html",
        words=words,
        narrowing=narrowing,
        types=listings.picture_types(catalogue()),
        decades=listings.decades(catalogue()),
        subjects_found=shown,
        subjects=[each for each in shown.values() if _is_named(each, words)][:SUBJECTS_SHOWN],
        volumes=[make_volume(library(), book) for book in books],
        unread=unread[:UNREAD_SHOWN],
        more_unread=len(unread) > UNREAD_SHOWN,
        groups=groups,
        passages=passages.items,
        batch=replace(hits, more=hits.more or passages.more),
    )


@blueprint.get("/search/picture")
def picture_form() -> str:
    return render_template("reader/picture.html", alike=None)


@blueprint.post("/search/picture")
def picture() -> str:
    pixels = read_upload()
    preview = b64encode(encode_jpeg(pixels, PREVIEW_SIDE).data).decode()
    alike = site().likeness.like_picture(catalogue(), pixels)
    return _show("reader/picture.html", alike, preview=f"data:image/jpeg;base64,{preview}")


@blueprint.get("/illustrations/<id:illustration_id>/similar")
def similar(illustration_id: int) -> str:
    illustration = found(catalogue().illustration(illustration_id))
    alike = site().likeness.like_illustration(catalogue(), illustration)
    return _show("reader/similar.html", alike, illustration=illustration)


def read_upload() -> Pixels:
    """The picture is looked at and forgotten. It is never stored."""
    name, data = uploaded_picture()
    keep_within(PICTURE_SEARCHES)
    with _one_upload_at_a_time:
        return decode_image(data, name, PICTURE_SIDE)


def _show(template: str, alike: Alike, **context: object) -> str:
    cards = make_cards(library(), alike.illustrations)
    return render_template(
        template,
        alike=alike,
        cards=[card for card in cards if card.illustration.image.id in alike.close],
        links=[link for link in alike.links if link.image.id in alike.close],
        distant=[card for card in cards if card.illustration.image.id not in alike.close],
        **context,
    )


def _is_named(subject: Subject, query: str) -> bool:
    """Whether a subject's own names have all the words."""
    names = " ".join(filter(None, (subject.name, subject.label, subject.latin)))
    return set(map(stem, query_words(word_search.plain_query(query)))) <= set(map(stem, words_of(names)))
