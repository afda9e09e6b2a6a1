"""Searching by words, by a reader's picture, and for more like an illustration."""

from flask import Blueprint, render_template, request

from enrich.library.attempts import Limit
from enrich.library.caption_search import search_captions
from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import Illustration, book_illustrations
from enrich.library.paging import Window
from web.cards import make_cards
from web.context import catalogue, found, library, site, window
from web.forms import keep_within, uploaded_picture
from web.likeness import Alike

RESULTS_AT_ONCE = 24
PICTURE_SEARCHES = Limit("searches by picture", 20, minutes=1)

blueprint = Blueprint("search", __name__)


@blueprint.get("/search")
def captions() -> str:
    if export := site().export:
        return _list_all_captions(export)
    words = request.args.get("q", "").strip()
    batch = search_captions(catalogue(), words, window(RESULTS_AT_ONCE))
    return render_template(
        "reader/search.html", words=words, batch=batch, cards=make_cards(library(), batch.items)
    )


@blueprint.get("/search/picture")
def picture_form() -> str:
    return render_template("reader/picture.html", alike=None)


@blueprint.post("/search/picture")
def picture() -> str:
    return _show("reader/picture.html", like_upload(catalogue()))


@blueprint.get("/illustrations/<id:illustration_id>/similar")
def similar(illustration_id: int) -> str:
    illustration = found(catalogue().illustration(illustration_id))
    return _show(
        "reader/similar.html", site().likeness.like_illustration(catalogue(), illustration), illustration
    )


def like_upload(within: Catalogue) -> Alike:
    """The picture is described and forgotten. It is never stored."""
    name, data = uploaded_picture()
    keep_within(PICTURE_SEARCHES)
    return site().likeness.like_picture(within, name, data)


def _show(template: str, alike: Alike, illustration: Illustration | None = None) -> str:
    cards = make_cards(library(), alike.illustrations)
    return render_template(template, alike=alike, cards=cards, illustration=illustration)


def _list_all_captions(export: Catalogue) -> str:
    """A static copy has no server to ask, so its search page lists everything and a script narrows it."""
    books = export.books(Window(1, len(export.only_books or ()))).items
    everything = [each for book in books for each in book_illustrations(library(), book.id)]
    return render_template("reader/captions.html", cards=make_cards(library(), everything))
