"""A book's details, and whether readers may see it."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.library.books import BOOK_DETAILS
from enrich.library.browsing import page_batch
from enrich.library.corrections import correct_book, publish_book
from enrich.library.queue import Queue
from web.cards import make_volume
from web.context import catalogue, found, library, window
from web.curating.edits import corrected_text, curator, go_to
from web.reader import BOOKS_AT_ONCE, PICTURES_AT_ONCE

blueprint = Blueprint("books", __name__)


@blueprint.get("/books")
def listing() -> str:
    batch = catalogue().books(window(BOOKS_AT_ONCE))
    rows = [(make_volume(library(), book), Queue(library(), book_id=book.id).count()) for book in batch.items]
    return render_template("curate/books.html", batch=batch, rows=rows)


@blueprint.get("/books/<name>")
def show(name: str) -> str:
    book = found(catalogue().book(name))
    batch = page_batch(library(), book.id, window(PICTURES_AT_ONCE))
    return render_template(
        "curate/book.html", book=book, batch=batch, left=Queue(library(), book_id=book.id).count()
    )


@blueprint.post("/books/<name>")
def correct(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    details = {
        field: change for field in BOOK_DETAILS if (change := corrected_text(field, getattr(book, field)))
    }
    if "title" in details and not details["title"].value:
        abort(400, "A book needs a title.")
    correct_book(library(), curator(), book.id, details)
    return go_to(".show", name=book.name)


@blueprint.post("/books/<name>/publication")
def publish(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    publish_book(library(), curator(), book.id, published=request.form["published"] == "yes")
    return go_to(".show", name=book.name)
