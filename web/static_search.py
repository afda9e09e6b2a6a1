"""The search page of a static copy, which holds all that can be found. The script `find.js` searches it."""

from collections import defaultdict
from typing import Any

from flask import render_template

from enrich.library import listings
from enrich.library.books import Book
from enrich.library.browsing import public_subjects
from enrich.library.catalogue import Catalogue, Narrowing
from enrich.library.illustrations import Illustration
from enrich.library.page_text import page_text, running_text
from enrich.library.pages import book_pages
from enrich.library.paging import Window
from enrich.library.word_search import books_lacking_text
from enrich.text.languages import ENGLISH, FRAKTUR, common_words, iso_code
from enrich.text.words import fold, stem, words_of
from web.cards import make_cards, make_volume
from web.context import LARGEST_NUMBER
from web.likeness import words_shown

EVERYTHING = Window(1, LARGEST_NUMBER)


class Vocabulary:
    """The stem of every word on the page, by language, since the browser has no stemmer."""

    def __init__(self) -> None:
        self.stems: dict[str, dict[str, str]] = defaultdict(dict)

    def searchable(self, language: str, text: str) -> dict[str, str]:
        """Learn a text's words, and return the attributes by which the script finds it."""
        words = words_of(text) + words_of(running_text(text.split()))  # with broken words made whole, too
        self.stems[language].update((fold(word), stem(word, language)) for word in words)
        return {"data-language": language, "data-words": text}


def search_page(export: Catalogue) -> str:
    library, vocabulary = export.library, Vocabulary()
    books = export.books(EVERYTHING).items
    illustrations = export.illustrations(listings.listed_illustrations(export, Narrowing(), EVERYTHING).items)
    shown, decades = words_shown(library, illustrations), listings.book_decades(library)

    def facts(book: Book, text: str) -> dict[str, Any]:
        return vocabulary.searchable(iso_code(book.language or ENGLISH), text) | {
            "data-decade": decades[book.id]
        }

    cards = make_cards(library, illustrations)
    attributes = {
        card.illustration.id: {
            **facts(card.book, _words(card.illustration)),
            "data-shows": vocabulary.searchable("en", " ".join(shown[card.illustration.id]))["data-words"],
            "data-title": facts(card.book, card.book.title)["data-words"],
            "data-type": card.illustration.picture,
            "data-page": card.illustration.page_id,
        }
        for card in cards
    }
    # The script counts a page's words by the spaces between them.
    passages = [
        (book, page, facts(book, " ".join(word.text.replace(" ", "\N{NO-BREAK SPACE}") for word in words)))
        for book in books
        for page in book_pages(library, book.id)
        if (words := page_text(library, page.id).words)
    ]
    volumes = [
        (make_volume(library, book), facts(book, f"{book.title} {book.author or ''}")) for book in books
    ]
    common = {word for language, words in common_words().items() if language != FRAKTUR for word in words}
    return render_template(
        "reader/static_search.html",
        cards=cards,
        attributes=attributes,
        passages=passages,
        volumes=volumes,
        language={"stems": vocabulary.stems, "common": sorted(common)},
        types=listings.picture_types(export),
        decades=listings.decades(export),
        unread=books_lacking_text(export, len(books)),
    )


def _words(illustration: Illustration) -> str:
    subjects = public_subjects(illustration).values()
    names = [
        name for each in subjects for name in (each.name, each.label, each.latin, each.part, *each.qualifiers)
    ]
    return " ".join(
        filter(None, (illustration.figure_number, illustration.caption or illustration.heading, *names))
    )
