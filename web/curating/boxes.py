"""Correcting a page: its boxes and its printed number."""

from collections.abc import Iterator
from itertools import count

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich import pipeline
from enrich.core.geometry import Box
from enrich.library import corrections
from enrich.library.books import book_by_id
from enrich.library.browsing import neighbouring_pages
from enrich.library.corrections import Correction, Framing
from enrich.library.illustrations import page_illustrations
from enrich.library.jobs import Task
from enrich.library.pages import StoredPage, book_pages
from web.context import catalogue, found, library, site
from web.curating.edits import corrected_text, curator, go_to, seen
from web.forms import text_field

NUMERALS = {
    "m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50,
    "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1,
}  # fmt: skip
HIGHEST_ROMAN = 3999

ROTATIONS = (0, 90, 180, 270)
SMALLEST_SHARE = 0.01  # of the page's longer side; anything less is a slip of the mouse

blueprint = Blueprint("boxes", __name__)


def count_from(label: str) -> Iterator[str] | None:
    """The labels after this one, in its own style, or None if it is no number."""
    if label.isdecimal():
        return map(str, count(int(label) + 1))
    start = next((number for number in range(1, HIGHEST_ROMAN + 1) if _roman(number) == label.lower()), None)
    if start is None:
        return None
    numerals = map(_roman, count(start + 1))
    return map(str.upper, numerals) if label.isupper() else numerals


def _roman(number: int) -> str:
    letters = ""
    for numeral, value in NUMERALS.items():
        times, number = divmod(number, value)
        letters += numeral * times
    return letters


@blueprint.get("/pages/<id:page_id>")
def show(page_id: int) -> str:
    page = found(catalogue().page(page_id))
    return render_template(
        "curate/page.html",
        page=page,
        book=book_by_id(library(), page.book_id),
        illustrations=page_illustrations(library(), page.id),
        neighbours=neighbouring_pages(library(), page),
    )


@blueprint.post("/pages/<id:page_id>/boxes")
def draw(page_id: int) -> ResponseReturnValue:
    page = found(catalogue().page(page_id))
    framing = _framing_on(page)
    image_id = pipeline.crop_illustration(library(), page, *framing)
    with library().transaction():
        new_id = corrections.draw_box(
            library(), curator(), page, framing, image_id, text_field("caption") or None
        )
        site().runner.submit(Task.SEARCH, new_id)
    return go_to(".show", page_id=page.id)


@blueprint.post("/illustrations/<id:illustration_id>/box")
def move(illustration_id: int) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    page = found(catalogue().page(illustration.page_id))
    framing, present = _framing_on(page), Framing(illustration.box, illustration.rotation)
    was = _read_framing("was_") if "was_x" in request.form else present
    if framing not in (was, present):
        image_id = pipeline.crop_illustration(library(), page, *framing)
        with library().transaction():
            corrections.move_box(library(), curator(), illustration, Correction(framing, seen(was)), image_id)
            site().runner.submit(Task.SEARCH, illustration.id)
    return go_to(".show", page_id=page.id)


@blueprint.post("/illustrations/<id:illustration_id>/delete")
def delete(illustration_id: int) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    corrections.delete_box(library(), curator(), illustration)
    return go_to(".show", page_id=illustration.page_id)


@blueprint.post("/pages/<id:page_id>/label")
def label(page_id: int) -> ResponseReturnValue:
    page = found(catalogue().page(page_id))
    typed = corrected_text("label", page.label)
    if "onwards" in request.form:
        corrections.label_pages(library(), curator(), _counted_on(page, typed or Correction(page.label)))
    elif typed:
        corrections.label_pages(library(), curator(), [(page, typed)])
    return go_to(".show", page_id=page.id)


def _counted_on(first: StoredPage, label: Correction) -> list[tuple[StoredPage, Correction]]:
    if (labels := count_from(label.value or "")) is None:
        abort(400, "To number the following pages, start from a number such as 17 or xii.")
    later = [page for page in book_pages(library(), first.book_id) if page.number > first.number]
    return [(first, label), *((page, Correction(next(labels))) for page in later)]


def _framing_on(page: StoredPage) -> Framing:
    box, rotation = _read_framing()
    box = box.clipped(page.width, page.height)
    if min(box.width, box.height) < SMALLEST_SHARE * max(page.width, page.height):
        abort(400, "This box is too small, or lies outside the page.")
    return Framing(box, rotation)


def _read_framing(prefix: str = "") -> Framing:
    texts = [request.form.get(prefix + name, "").strip() for name in (*Box._fields, "rotation")]
    if not all(text.isdecimal() and len(text) < 8 for text in texts) or int(texts[-1]) not in ROTATIONS:
        abort(400, "A box needs its left, top, width and height in pixels, and a turn of 0, 90, 180 or 270.")
    *edges, rotation = map(int, texts)
    return Framing(Box(*edges), rotation)
