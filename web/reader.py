"""The reader's pages: the shelf, a book, a page, a subject, and an illustration then and today."""

from collections.abc import Sequence

from flask import Blueprint, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from enrich.exports.iiif import manifest
from enrich.exports.records import published_links
from enrich.library import browsing
from enrich.library.alignments import curated_alignment
from enrich.library.books import Book, book_by_id
from enrich.library.catalogue import Catalogue
from enrich.library.curators import Limit
from enrich.library.illustrations import Illustration, page_illustrations
from enrich.library.links import Link, Status
from enrich.library.page_text import page_text
from enrich.library.queue import report_link
from index.ranking import Match, Medium
from web.cards import make_cards, make_volume
from web.context import base_url, catalogue, found, library, window
from web.forms import keep_within, text_field
from web.search import marked_text

BOOKS_AT_ONCE = 24
PICTURES_AT_ONCE = 60
REPORTS = Limit("reports from this address", 10, minutes=60)

blueprint = Blueprint("reader", __name__)


@blueprint.get("/")
def shelf() -> str:
    batch = catalogue().books(window(BOOKS_AT_ONCE))
    volumes = [make_volume(library(), book) for book in batch.items]
    pairs = ((v, today_link(published_links(library(), v.cover))) for v in volumes if v.cover)
    featured = next((pair for pair in pairs if pair[1]), None) if batch.number == 1 else None
    return render_template("reader/shelf.html", batch=batch, volumes=volumes, featured=featured)


@blueprint.get("/books/<name>")
def book(name: str) -> str:
    book = found(catalogue().book(name))
    batch = browsing.illustration_batch(library(), book.id, window(PICTURES_AT_ONCE))
    return _book_tab("reader/book.html", book, batch=batch, cards=make_cards(library(), batch.items))


@blueprint.get("/books/<name>/pages")
def pages(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    wanted = request.args.get("go", "").strip()
    if wanted and (page_id := browsing.page_named(library(), book.id, wanted)):
        return redirect(url_for(".page", page_id=page_id))
    batch = browsing.page_batch(library(), book.id, window(PICTURES_AT_ONCE))
    return _book_tab("reader/pages.html", book, batch=batch, missing=wanted)


def _book_tab(template: str, book: Book, **context: object) -> str:
    volume = make_volume(library(), book)
    return render_template(template, book=book, extent=volume.extent, cover=volume.image, **context)


@blueprint.get("/books/<name>/manifest.json")
def iiif_manifest(name: str) -> ResponseReturnValue:
    book = found(Catalogue(library()).book(name))
    return jsonify(manifest(library(), book, base_url())), {"Access-Control-Allow-Origin": "*"}


@blueprint.get("/pages/<id:page_id>")
def page(page_id: int) -> str:
    page = found(catalogue().page(page_id))
    linked = [(each, published_links(library(), each)) for each in page_illustrations(library(), page.id)]
    text, words = page_text(library(), page.id), request.args.get("q", "").strip()
    marked = text.find(words) if words else []
    return render_template(
        "reader/page.html",
        book=book_by_id(library(), page.book_id),
        page=page,
        linked=linked,
        words=words,
        text=marked_text(text.words, marked),
        marks=[text.words[place].box for place in marked],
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
        may_slide=shown and (shown.match == Match.SAME or curated_alignment(library(), shown.id)),
        links=links,
        neighbours=browsing.neighbouring_illustrations(library(), illustration),
    )


@blueprint.get("/subjects/<key>")
def subject(key: str) -> str:
    ids = browsing.subject_illustrations(catalogue(), key)
    oldest = found(catalogue().illustration(ids[0]) if ids else None)
    batch = window(PICTURES_AT_ONCE).cut(ids)
    shown = catalogue().illustrations(batch.items)
    photographs = (today_link(published_links(library(), each)) for each in shown if _shows_whole(each, key))
    return render_template(
        "reader/subject.html",
        subject=next(each for each in oldest.subjects if each.key == key),
        today=next(filter(None, photographs), None),
        count=len(ids),
        batch=batch,
        cards=make_cards(library(), shown),
    )


def _shows_whole(illustration: Illustration, key: str) -> bool:
    """A photograph of the porch, or of the town that a caption also names, does not stand for the church."""
    first = illustration.subjects[0]
    return first.key == key and not first.part and not illustration.guessed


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


def today_link(links: Sequence[Link]) -> Link | None:
    return next(
        (link for link in links if link.match == Match.SAME and link.medium == Medium.PHOTOGRAPH), None
    )


def best_link(links: Sequence[Link]) -> Link | None:
    """What stands beside the illustration: no look-alike, and an old print only by a curator's choice."""
    chosen = (link for link in links if link.match == Match.SAME and link.status == Status.APPROVED)
    return next(chosen, None) or today_link(links)
