"""The reader's pages: the shelf, a book, a page, a subject, and an illustration then and today."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from enrich.core.matches import Match
from enrich.core.subjects import Subject
from enrich.exports.records import published_links
from enrich.library import browsing
from enrich.library.alignments import curated_alignment
from enrich.library.books import Book, book_by_id
from enrich.library.browsing import public_subjects, today_link
from enrich.library.catalogue import Catalogue
from enrich.library.curators import Limit
from enrich.library.illustrations import Illustration, page_illustrations
from enrich.library.links import Link, Status
from enrich.library.page_text import page_text
from enrich.library.places import Atlas, camera_position, location_of
from enrich.library.printings import other_printings
from enrich.library.queue import report_link
from enrich.library.subjects import mended_key
from enrich.library.word_search import plain_query
from web.cards import Card, make_cards, make_volume
from web.context import catalogue, found, library, window
from web.forms import keep_within, text_field
from web.search import marked_text

BOOKS_AT_ONCE = 24
PICTURES_AT_ONCE = 60
REPORTS = Limit("reports from this address", 10, minutes=60)

blueprint = Blueprint("reader", __name__)


@dataclass(frozen=True)
class Shown:
    """A subject of an illustration, with its own links."""

    place: int  # in the illustration's subjects
    subject: Subject
    links: list[Link]

    @property
    def best(self) -> Link | None:
        return best_link(self.links)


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
    return book_tab("reader/book.html", book, batch=batch, cards=make_cards(library(), batch.items))


@blueprint.get("/books/<name>/pages")
def pages(name: str) -> ResponseReturnValue:
    book = found(catalogue().book(name))
    wanted = request.args.get("go", "").strip()
    if wanted and (page_id := browsing.page_named(library(), book.id, wanted)):
        return redirect(url_for(".page", page_id=page_id))
    batch = browsing.page_batch(library(), book.id, window(PICTURES_AT_ONCE))
    return book_tab("reader/pages.html", book, batch=batch, missing=wanted)


def book_tab(template: str, book: Book, **context: object) -> str:
    volume, has_map = make_volume(library(), book), Atlas(catalogue(), book.id).extent() is not None
    return render_template(
        template, book=book, extent=volume.extent, cover=volume.image, has_map=has_map, **context
    )


@blueprint.get("/pages/<id:page_id>")
def page(page_id: int) -> str:
    page = found(catalogue().page(page_id))
    linked = [(each, published_links(library(), each)) for each in page_illustrations(library(), page.id)]
    text, words = page_text(library(), page.id), request.args.get("q", "").strip()
    marked = text.find(plain_query(words)) if words else []
    return render_template(
        "reader/page.html",
        book=book_by_id(library(), page.book_id),
        page=page,
        linked=linked,
        words=words,
        text=marked_text(text.words, marked),
        marked_words=[text.words[place].text.strip(".,;:!?") for place in marked],
        all_words=[[word.text, *word.box] for word in text.words],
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
    subjects = [
        Shown(place, subject, [link for link in links if link.subject == place])
        for place, subject in public_subjects(illustration).items()
    ]
    is_plate = _is_plate(subjects, links)
    shown = None if is_plate and not link_id else shown
    return render_template(
        "reader/plate.html" if is_plate and not link_id else "reader/illustration.html",
        book=book_by_id(library(), illustration.book_id),
        page=catalogue().page(illustration.page_id),
        illustration=illustration,
        subjects=subjects,
        is_plate=is_plate,
        shown=shown,
        may_slide=shown
        and (curated_alignment(library(), shown.id) or (shown.match == Match.SAME and not is_plate)),
        links=[link for link in links if not is_plate or link.subject == (shown.subject if shown else None)],
        location=location_of(library(), illustration.id),
        camera=shown and camera_position(library(), shown.id),
        neighbours=browsing.neighbouring_illustrations(library(), illustration),
    )


def _is_plate(subjects: Sequence[Shown], links: Sequence[Link]) -> bool:
    """Whether each subject is shown by itself. Two with no figures are one view: a church and its town."""
    if links and all(link.subject is None for link in links):  # format 2 had one list for all
        return False
    return len(subjects) > 2 or (len(subjects) == 2 and any(each.subject.figures for each in subjects))


@blueprint.get("/subjects/<key>")
def subject(key: str) -> ResponseReturnValue:
    if not (ids := browsing.subject_illustrations(catalogue(), key)):
        return redirect(url_for(".subject", key=present_key(catalogue(), key)), 301)
    oldest = found(catalogue().illustration(ids[0]))
    batch = window(PICTURES_AT_ONCE).cut(ids)
    shown = catalogue().illustrations(batch.items)
    return render_template(
        "reader/subject.html",
        subject=next(each for each in public_subjects(oldest).values() if each.key == key),
        today=next(filter(None, (_today_of(each, key) for each in shown)), None),
        count=len(ids),
        batch=batch,
        cards=make_cards(library(), shown),
    )


def present_key(visible: Catalogue, old_key: str) -> str:
    """Return the key that a subject has had since its name was mended, or answer that there is none."""
    key = mended_key(library(), old_key)
    return key if key and browsing.subject_illustrations(visible, key) else abort(404)


def _today_of(illustration: Illustration, key: str) -> Link | None:
    """Return a photograph of the subject itself. One of the porch does not stand for the church."""
    places = [
        place for place, each in public_subjects(illustration).items() if each.key == key and not each.part
    ]
    if not places or illustration.guessed:
        return None
    return today_link(
        [link for link in published_links(library(), illustration) if (link.subject or 0) in places]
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
    """Return what stands beside the illustration: no look-alike, and an old print only by choice."""
    chosen = (link for link in links if link.match == Match.SAME and link.status == Status.APPROVED)
    return min(chosen, key=lambda link: link.subject or 0, default=None) or today_link(links)


@blueprint.app_template_global()
def printings_of(illustration: Illustration) -> list[Card]:
    """Return the illustration's other printings that this visitor may see, the oldest first."""
    others = [other.id for other in other_printings(library(), illustration)]
    return make_cards(library(), catalogue().illustrations(others)[:PICTURES_AT_ONCE])
