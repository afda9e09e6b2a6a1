"""The reader's pages: the shelf, a book, a page, and an illustration then and now."""

from collections.abc import Sequence

from flask import Blueprint, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from enrich.exports.iiif import manifest
from enrich.exports.records import published_links
from enrich.library import browsing
from enrich.library.attempts import Limit
from enrich.library.books import book_by_id
from enrich.library.catalogue import Catalogue
from enrich.library.illustrations import page_illustrations
from enrich.library.links import Link, Status
from enrich.library.queue import report_link
from index.ranking import Medium
from web.cards import make_cards, make_volume
from web.context import base_url, catalogue, found, library, window
from web.forms import keep_within, text_field

BOOKS_AT_ONCE = 24
PICTURES_AT_ONCE = 60
REPORTS = Limit("reports from this address", 10, minutes=60)

blueprint = Blueprint("reader", __name__)


@blueprint.get("/")
def shelf() -> str:
    batch = catalogue().books(window(BOOKS_AT_ONCE))
    volumes = [make_volume(library(), book) for book in batch.items]
    pairs = ((v, best_link(published_links(library(), v.cover))) for v in volumes if v.cover)
    featured = next((pair for pair in pairs if pair[1]), None) if batch.number == 1 else None
    return render_template("reader/shelf.html", batch=batch, volumes=volumes, featured=featured)


@blueprint.get("/books/<name>")
def book(name: str) -> str:
    book = found(catalogue().book(name))
    batch = browsing.illustration_batch(library(), book.id, window(PICTURES_AT_ONCE))
    cards, extent = make_cards(library(), batch.items), browsing.book_extent(library(), book.id)
    return render_template("reader/book.html", book=book, extent=extent, batch=batch, cards=cards)


@blueprint.get("/books/<name>/pages")
def pages(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    wanted = request.args.get("go", "").strip()
    if wanted and (page_id := browsing.page_named(library(), book.id, wanted)):
        return redirect(url_for(".page", page_id=page_id))
    batch = browsing.page_batch(library(), book.id, window(PICTURES_AT_ONCE))
    extent = browsing.book_extent(library(), book.id)
    return render_template("reader/pages.html", book=book, extent=extent, batch=batch, missing=wanted)


@blueprint.get("/books/<name>/manifest.json")
def iiif_manifest(name: str) -> ResponseReturnValue:
    book = found(Catalogue(library()).book(name))
    return jsonify(manifest(library(), book, base_url())), {"Access-Control-Allow-Origin": "*"}


@blueprint.get("/pages/<id:page_id>")
def page(page_id: int) -> str:
    page = found(catalogue().page(page_id))
    linked = [(each, published_links(library(), each)) for each in page_illustrations(library(), page.id)]
    return render_template(
        "reader/page.html",
        book=book_by_id(library(), page.book_id),
        page=page,
        linked=linked,
        neighbours=browsing.neighbouring_pages(library(), page),
    )


@blueprint.get("/illustrations/<id:illustration_id>")
@blueprint.get("/illustrations/<id:illustration_id>/links/<id:link_id>")
def illustration(illustration_id: int, link_id: int | None = None) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    links = published_links(library(), illustration)
    shown = catalogue().link(link_id) if link_id else best_link(links)
    if link_id and not (shown and shown.illustration_id == illustration.id):
        return redirect(url_for(".illustration", illustration_id=illustration.id))  # the address lasts
    return render_template(
        "reader/illustration.html",
        book=book_by_id(library(), illustration.book_id),
        page=catalogue().page(illustration.page_id),
        illustration=illustration,
        shown=shown,
        links=links,
        neighbours=browsing.neighbouring_illustrations(library(), illustration),
    )


@blueprint.get("/links/<id:link_id>/report")
def report_form(link_id: int) -> str:
    link = found(catalogue().link(link_id))
    illustration = catalogue().illustration(link.illustration_id)
    return render_template(
        "reader/report.html", link=link, illustration=illustration, sent="sent" in request.args
    )


@blueprint.post("/links/<id:link_id>/report")
def report(link_id: int) -> ResponseReturnValue:
    link, note = found(catalogue().link(link_id)), text_field("note")
    keep_within(REPORTS)
    report_link(library(), link.id, note)
    return redirect(url_for(".report_form", link_id=link.id, sent=1), 303)


def best_link(links: Sequence[Link]) -> Link | None:
    """An old print does not stand for today, unless a curator put it there."""
    return next(
        (link for link in links if link.medium == Medium.PHOTOGRAPH or link.status == Status.APPROVED), None
    )
