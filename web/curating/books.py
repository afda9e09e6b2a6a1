"""A book as a whole: its details, whether readers may see it, the jobs on it, and removing it."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.core.plurals import counted
from enrich.library.books import (
    BOOK_DETAILS,
    book_options,
    book_problems,
    book_state,
    book_states,
    count_decisions,
    store_options,
)
from enrich.library.browsing import page_batch
from enrich.library.catalogue import Catalogue
from enrich.library.corrections import correct_book, publish_book
from enrich.library.decisions import Scope, Value, log
from enrich.library.jobs import Task, book_searches, latest_text_job
from enrich.library.page_text import unread_pages
from enrich.library.paging import Window
from enrich.library.queue import Queue, unapproved
from enrich.library.removal import remove_book
from enrich.library.repairs import book_faults
from enrich.sources import default_specs
from web.cards import make_volume
from web.context import catalogue, found, library, site, window
from web.curating.edits import administrators_only, corrected_text, curator, go_to
from web.curating.uploads import refuse_to_wait
from web.messages import for_curators
from web.reader import BOOKS_AT_ONCE, PICTURES_AT_ONCE

blueprint = Blueprint("books", __name__)


@blueprint.get("/books")
def listing() -> str:
    """List the books by title, or with those first that most need a person."""
    wanted, batch = window(BOOKS_AT_ONCE), catalogue().books(window(BOOKS_AT_ONCE))
    if request.args.get("order") == "neediest":
        states = wanted.cut(book_states(library(), neediest_first=True)).items
    else:
        states = [book_state(library(), book) for book in batch.items]
    rows = [
        (
            state,
            make_volume(library(), state.book),
            Queue(library(), book_id=state.book.id).count(),
            book_faults(library(), state.book.id),
        )
        for state in states
    ]
    any_published = bool(Catalogue(library()).books(Window(1, 1)).items)
    return render_template("curate/books.html", batch=batch, rows=rows, any_published=any_published)


@blueprint.get("/books/<name>")
def show(name: str) -> str:
    book = found(catalogue().book(name))
    batch = page_batch(library(), book.id, window(PICTURES_AT_ONCE))
    return render_template(
        "curate/book.html",
        book=book,
        batch=batch,
        left=Queue(library(), book_id=book.id).count(),
        unread=len(unread_pages(library(), book.id)),
        reading=latest_text_job(library(), book.id),
        searches=book_searches(library(), book.id),
        faults=book_faults(library(), book.id),
        problems=[for_curators(problem, library()) for problem in book_problems(library(), book.id)],
    )


@blueprint.post("/books/<name>")
def correct(name: str) -> ResponseReturnValue:
    with library().transaction():
        book, details = found(catalogue().book(name)), {}
        for field in BOOK_DETAILS:
            value = Value("books", book.id, field)
            if change := corrected_text(field, getattr(book, field), value, Scope(book.id)):
                details[field] = change
        if "title" in details and not details["title"].value:
            abort(400, "A book needs a title.")
        correct_book(library(), curator(), book.id, details)
    return go_to(".show", name=book.name)


@blueprint.post("/books/<name>/publication")
def publish(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    published = request.form["published"] == "yes"
    if published and not book.published:
        faults = book_faults(library(), book.id)
        if faults.upload_at_work or not faults.has_pages:
            abort(409, "This book is still being added. Publish it when that is done.")
        if faults.lacks_pages and "incomplete" not in request.form:
            abort(409, "This book lacks pages. Mend them, or tick the box to publish it without them.")
    publish_book(library(), curator(), book.id, published=published)
    return go_to(".show", name=book.name)


@blueprint.post("/books/<name>/text")
def read_text(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    with library().transaction():
        site().runner.submit(Task.TEXT, None, book_id=book.id)
        log(library(), curator(), "Asked for the book’s text to be read", Scope(book.id))
    return go_to(".show", name=book.name)


@blueprint.post("/books/<name>/search")
def search_again(name: str) -> ResponseReturnValue:
    """Search again wherever no link is approved, with the library's sources as well as the book's own."""
    book = found(catalogue().book(name))
    with library().transaction():
        options = book_options(library(), book.id)
        specs = dict.fromkeys([*options.get("sources", ()), *default_specs(library().settings)])
        if not specs:
            abort(409, "There is no source to search. An administrator can choose some, under Sources.")
        store_options(library(), book.id, {**options, "sources": list(specs)})
        ids = unapproved(library(), book.id)
        for illustration_id in ids:
            site().runner.submit(Task.SEARCH, illustration_id, curator=curator())
        summary = f"Asked for a new search for {counted(len(ids), 'illustration')}"
        log(library(), curator(), summary, Scope(book.id))
    return go_to(".show", name=book.name)


@blueprint.get("/books/<name>/removal")
@administrators_only
def removal(name: str) -> str:
    book = found(catalogue().book(name))
    volume, decisions = make_volume(library(), book), count_decisions(library(), book.id)
    return render_template("curate/removal.html", book=book, volume=volume, decisions=decisions)


@blueprint.post("/books/<name>/removal")
@administrators_only
def remove(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    if "confirmed" not in request.form:
        abort(400, "Tick the box to confirm that the book is to be removed.")
    with library().exclusively(refuse_to_wait):
        remove_book(library(), book.id, curator())
    return go_to(".listing")
