"""Correcting a page: its boxes and its printed number."""

from collections.abc import Iterator
from itertools import count

import roman
from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich import pipeline
from enrich.core.geometry import Box
from enrich.library import corrections
from enrich.library.alignments import aligned_links
from enrich.library.books import book_by_id
from enrich.library.browsing import neighbouring_pages
from enrich.library.corrections import Correction, Framing
from enrich.library.decisions import Scope, Value, last_change
from enrich.library.illustrations import SAME_ILLUSTRATION_IOU, Illustration, page_illustrations
from enrich.library.pages import StoredPage, book_pages
from web.context import catalogue, found, library
from web.curating.conflicts import LEAVE, Proposal, Version, accepts
from web.curating.edits import corrected_text, curator, editable, go_to, scope_of, search_again
from web.forms import text_field

ROTATIONS = {0: "Not at all", 90: "A quarter clockwise", 180: "A half turn", 270: "A quarter anticlockwise"}
SMALLEST_SHARE = 0.01  # of the page's longer side; anything less is a slip of the mouse

blueprint = Blueprint("boxes", __name__)


@blueprint.get("/pages/<id:page_id>")
def show(page_id: int) -> str:
    page = found(catalogue().page(page_id))
    illustrations = page_illustrations(library(), page.id)
    return render_template(
        "curate/page.html",
        page=page,
        book=book_by_id(library(), page.book_id),
        illustrations=illustrations,
        rotations=ROTATIONS,
        aligned={each.id: _alignments(each) for each in illustrations},
        work={each.id: _latest_work(scope_of(each)).state for each in illustrations},
        numbering=_latest_numbering(page).state,
        neighbours=neighbouring_pages(library(), page),
    )


@blueprint.post("/pages/<id:page_id>/boxes")
def draw(page_id: int) -> ResponseReturnValue:
    page = found(catalogue().page(page_id))
    framing, caption = Framing(box_on(page), _read_rotation()), text_field("caption") or None
    with library().transaction():
        if _accepts_new_box(page, framing.box):
            image_id = pipeline.crop_illustration(library(), page, *framing)
            search_again(corrections.draw_box(library(), curator(), page, framing, image_id, caption))
    return go_to(".show", page_id=page.id)


def _accepts_new_box(page: StoredPage, box: Box) -> bool:
    """Whether to add a box, which must not repeat one that a colleague has drawn since the page was shown."""
    if "was_boxes" not in request.form:
        return True
    seen = request.form["was_boxes"].split()
    for other in page_illustrations(library(), page.id):
        if str(other.id) not in seen and other.box.iou(box) >= SAME_ILLUSTRATION_IOU:
            present = Version("drawn", "drawn here already", (other.box,))
            wanted = Version("drawn twice", "a second box", (box,))
            return accepts(Proposal(_box_value(other), scope_of(other), "", present, wanted))
    return LEAVE not in request.form


@blueprint.post("/illustrations/<id:illustration_id>/box")
def move(illustration_id: int) -> ResponseReturnValue:
    """Save a box's place and its turn. Each may meet a conflict of its own."""
    with library().transaction():
        illustration = editable(illustration_id)
        page = found(catalogue().page(illustration.page_id))
        present = Framing(illustration.box, illustration.rotation)
        was = Framing(read_box("was_"), _read_rotation("was_")) if "was_x" in request.form else present
        box, rotation = box_on(page), _read_rotation()
        moves = box != was.box and _accepts_framing(illustration, was.box, present.box, box)
        turns = rotation != was.rotation and _accepts_framing(
            illustration, was.rotation, present.rotation, rotation
        )
        if moves or turns:
            framing = Framing(box if moves else present.box, rotation if turns else present.rotation)
            image_id = illustration.image.id
            if framing != present:
                image_id = pipeline.crop_illustration(library(), page, *framing)
                search_again(illustration.id)
            corrections.move_box(library(), curator(), illustration, framing, image_id)
    return go_to(".show", page_id=page.id)


def _accepts_framing(illustration: Illustration, was: Box | int, now: Box | int, new: Box | int) -> bool:
    """Whether to save a place or a turn. Either discards the alignments, so these must have been seen too."""

    def version(value: Box | int, alignments: str) -> Version:
        words = describe_box(value) if isinstance(value, Box) else ROTATIONS[value].lower()
        note = ", with an aligned pair that any change discards" if alignments and now != new else ""
        return Version(f"{words} {alignments}", words + note, (value,) if isinstance(value, Box) else ())

    alignments = _alignments(illustration)
    seen = version(was, request.form.get("was_aligned", alignments)).state
    present, wanted = version(now, alignments), version(new, alignments if now == new else "")
    value = _box_value(illustration)
    if was == now:  # then only an alignment can be in the way
        aligned = list(aligned_links(library(), illustration.id))
        value = Value("links", aligned[-1], "alignment") if aligned else value
    part = "place of the box" if isinstance(new, Box) else "turn of the box"
    return accepts(Proposal(value, scope_of(illustration), seen, present, wanted, part))


@blueprint.post("/illustrations/<id:illustration_id>/delete")
def delete(illustration_id: int) -> ResponseReturnValue:
    """Delete a box, unless a colleague has worked on its illustration since the page was shown."""
    with library().transaction():
        illustration = editable(illustration_id)
        scope, seen = scope_of(illustration), request.form.get("was_work")
        value = Value("illustrations", illustration.id, "illustration")
        if accepts(Proposal(value, scope, seen, _latest_work(scope), Version("deleted"))):
            corrections.delete_box(library(), curator(), illustration)
    return go_to(".show", page_id=illustration.page_id)


@blueprint.post("/pages/<id:page_id>/label")
def label(page_id: int) -> ResponseReturnValue:
    with library().transaction():
        page = found(catalogue().page(page_id))
        typed = corrected_text("label", page.label, _label_value(page), Scope(page.book_id))
        labels = [(page, typed)] if typed else []
        if "onwards" in request.form and (later := _counted_on(page, typed.value if typed else page.label)):
            labels = [(page, typed or Correction(page.label)), *later]
        if labels:
            corrections.label_pages(library(), curator(), labels)
    return go_to(".show", page_id=page.id)


def _counted_on(first: StoredPage, start: str | None) -> list[tuple[StoredPage, Correction]]:
    """Return the numbers of the following pages, or none if a colleague has numbered one of them unseen."""
    if (labels := count_from(text_field("label") or start or "")) is None:
        abort(400, "To number the following pages, start from a number such as 17 or xii.")
    seen, wanted = request.form.get("was_numbering"), Version("counted on from this page")
    if "label" in request.form and (start or "") != text_field("label"):  # its own number is in conflict
        seen = "unsettled"
    value, part = Value("pages", first.id, "numbering"), "numbers of the following pages"
    if not accepts(Proposal(value, Scope(first.book_id), seen, _latest_numbering(first), wanted, part)):
        return []
    return [(page, Correction(next(labels))) for page in _pages_after(first)]


def count_from(label: str) -> Iterator[str] | None:
    """Return the labels after this one, in its own style, or None if it is no number."""
    if label.isdecimal():
        return map(str, count(int(label) + 1))
    try:
        start = roman.fromRoman(label.upper())
    except roman.RomanError:
        return None
    numerals = map(roman.toRoman, count(start + 1))
    return numerals if label.isupper() else map(str.lower, numerals)


def _pages_after(first: StoredPage) -> list[StoredPage]:
    return [page for page in book_pages(library(), first.book_id) if page.number > first.number]


def _latest_numbering(page: StoredPage) -> Version:
    return _latest_work(Scope(page.book_id), list(map(_label_value, _pages_after(page))))


def _latest_work(scope: Scope, values: list[Value] | None = None) -> Version:
    """Return the latest decision in a scope, as the state of what a screen does not show in full."""
    decision = last_change(library(), scope, values)
    return (
        Version(str(decision.id), f"as {decision.curator} left it") if decision else Version("", "as it was")
    )


def _alignments(illustration: Illustration) -> str:
    return " ".join(alignment.key for alignment in aligned_links(library(), illustration.id).values())


def _box_value(illustration: Illustration) -> Value:
    return Value("illustrations", illustration.id, "box")


def _label_value(page: StoredPage) -> Value:
    return Value("pages", page.id, "printed page number")


def describe_box(box: Box) -> str:
    return f"left {box.x}, top {box.y}, {box.width} wide, {box.height} high"


def box_on(page: StoredPage) -> Box:
    """Return the box in the form, cut to the page."""
    box = read_box().clipped(page.width, page.height)
    if min(box.width, box.height) < SMALLEST_SHARE * max(page.width, page.height):
        abort(400, "This box is too small, or lies outside the page.")
    return box


def read_box(prefix: str = "") -> Box:
    texts = [request.form.get(prefix + name, "").strip() for name in Box._fields]
    if not all(text.isdecimal() and len(text) < 8 for text in texts):
        abort(400, "A box needs its left, top, width and height in pixels.")
    return Box(*map(int, texts))


def _read_rotation(prefix: str = "") -> int:
    rotation = request.form.get(f"{prefix}rotation", -1, type=int)
    return rotation if rotation in ROTATIONS else abort(400, "A box needs a turn of 0, 90, 180 or 270.")
