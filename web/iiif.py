"""What IIIF viewers ask for: the library's Collection, and each book's manifest, text and Content Search."""

from flask import Blueprint, Response, request

from enrich.exports import iiif
from enrich.exports.iiif import Json
from enrich.library import word_search
from enrich.library.books import Book
from enrich.library.catalogue import Catalogue
from enrich.library.page_text import page_text, running_text
from enrich.library.pages import book_pages
from enrich.library.paging import Window
from web.context import LARGEST_NUMBER, absolute, base_url, changed_url, found, library, window

PAGES_AT_ONCE = 50
MOST_CAPTIONS = 200
UNSUPPORTED = ("motivation", "date", "user")

blueprint = Blueprint("iiif", __name__)


@blueprint.after_request
def allow_other_sites(response: Response) -> Response:
    response.headers["Access-Control-Allow-Origin"] = "*"
    return response


@blueprint.get("/collection.json")
def collection() -> Json:
    books = Catalogue(library()).books(Window(1, LARGEST_NUMBER)).items
    return iiif.collection(library().settings.site_name, books, base_url())


@blueprint.get("/books/<name>/manifest.json")
def manifest(name: str) -> Json:
    return iiif.manifest(library(), _published(name), base_url())


@blueprint.get("/books/<name>/text.txt")
def text(name: str) -> Response:
    """Send the book's text, with a form feed between its pages."""
    texts = (page_text(library(), page.id).words for page in book_pages(library(), _published(name).id))
    pages = (running_text([word.text for word in words]) for words in texts)
    return Response("\n\f".join(pages) + "\n", mimetype="text/plain")


@blueprint.get("/books/<name>/search")
def search(name: str) -> Json:
    """Answer in Content Search 1.0, from the book's text. The first batch has its captions too."""
    book, query = _published(name), request.args.get("q", "")
    within = Catalogue(library(), only_books=(book.id,))
    pages = word_search.pages_with(within, query, window(PAGES_AT_ONCE))
    ways = (word_search.by_caption, word_search.by_subject) if pages.number == 1 else ()
    ids = dict.fromkeys(each for way in ways for each in way(within, query, MOST_CAPTIONS))
    results = iiif.search_results(
        library(), book, base_url(), query, pages.items, within.illustrations(list(ids))
    )
    layer = {"@type": "sc:Layer", "ignored": [each for each in UNSUPPORTED if each in request.args]}
    following = {"next": absolute(changed_url(page=pages.number + 1))} if pages.more else {}
    return {**results, "@id": absolute(changed_url()), "within": layer, **following}


def _published(name: str) -> Book:
    return found(Catalogue(library()).book(name))
