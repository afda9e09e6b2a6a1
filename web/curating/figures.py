"""Saying where things are: a subject's figures on its plate, and an illustration on the map."""

import re
from collections.abc import Sequence
from dataclasses import replace

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.core.subjects import Figure
from enrich.library import corrections
from enrich.library.books import book_by_id
from enrich.library.decisions import Value
from enrich.library.illustrations import Illustration
from web.context import catalogue, found, library
from web.curating.boxes import box_on, describe_box, read_box
from web.curating.conflicts import Proposal, Version, accepts
from web.curating.edits import curator, editable, go_to, scope_of, search_again
from web.curating.queue import filters
from web.curating.review import stay
from web.curating.sheets import Step, asked_slot, subject_steps
from web.forms import text_field

MAX_FIGURES = 50  # of one subject
LONGEST_NUMBER = 20
DEGREES = r"([-+−]?\d{1,3}(?:[.,]\d+)?)"
COORDINATES = re.compile(rf"{DEGREES}(?:\s*[;/]\s*|,\s*|\s+){DEGREES}")
DECIMALS = 6  # of a degree: a tenth of a metre

blueprint = Blueprint("figures", __name__)


@blueprint.get("/illustrations/<id:illustration_id>/figures")
def show(illustration_id: int) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    if not (steps := subject_steps(illustration)):
        return stay(illustration)
    return render_template(
        "curate/figures.html",
        illustration=illustration,
        steps=steps,
        step=_step(steps, asked_slot()) or steps[0],
        page=catalogue().page(illustration.page_id),
        book=book_by_id(library(), illustration.book_id),
    )


@blueprint.post("/illustrations/<id:illustration_id>/figures")
def save(illustration_id: int) -> ResponseReturnValue:
    """Add a figure to the subject, or move, remove or give away the one that the form was filled with."""
    with library().transaction():
        illustration = editable(illustration_id)
        steps = subject_steps(illustration)
        owner = _step(steps, asked_slot())
        heir = _step(steps, request.form.get("owner", asked_slot(), type=int))
        if not (owner and heir):
            abort(
                409, "This subject has been taken from the illustration in the meantime. Load the page again."
            )
        was = Figure(text_field("was_number") or None, read_box("was_")) if "was_x" in request.form else None
        wanted = None if "remove" in request.form else _typed_figure(illustration)
        present = was and _present_figure(was, owner)
        if was is None or _accepts_figure(illustration, was, present, wanted, heir is owner):
            _replace_figure(illustration, owner, present, heir, wanted)
    return go_to(".show", illustration_id=illustration.id, slot=owner.slot, **filters())


def _step(steps: Sequence[Step], slot: int | None) -> Step | None:
    return next((step for step in steps if step.slot == slot), None)


def _typed_figure(illustration: Illustration) -> Figure:
    box = box_on(found(catalogue().page(illustration.page_id))).intersection(illustration.box)
    if not box.area:
        abort(400, "A figure must lie within its illustration.")
    if len(number := text_field("number")) > LONGEST_NUMBER:
        abort(400, f"A figure’s number may have at most {LONGEST_NUMBER} characters.")
    return Figure(number or None, box)


def _present_figure(was: Figure, owner: Step) -> Figure | None:
    """Return what has become of a figure: itself, the one with its number, or one nearly in its place."""

    def likeness(figure: Figure) -> tuple[bool, bool, float]:
        return figure == was, bool(was.number) and figure.number == was.number, figure.box.iou(was.box)

    best = max(owner.subject.figures, key=likeness, default=None)
    return best if best and any(likeness(best)) else None


def _accepts_figure(
    illustration: Illustration, was: Figure, present: Figure | None, wanted: Figure | None, stays: bool
) -> bool:
    if wanted == was and stays:
        return False
    value = Value("illustrations", illustration.id, "subject")
    versions = _version(present), _version(wanted)
    return accepts(Proposal(value, scope_of(illustration), _version(was).state, *versions, part="figure"))


def _version(figure: Figure | None) -> Version:
    if figure is None:
        return Version("removed")
    number = f"no. {figure.number}, " if figure.number else ""
    return Version(number + describe_box(figure.box), boxes=(figure.box,))


def _replace_figure(
    illustration: Illustration, owner: Step, old: Figure | None, heir: Step, new: Figure | None
) -> None:
    figures = [list(subject.figures) for subject in illustration.subjects]
    place = figures[owner.place].index(old) if old else MAX_FIGURES
    del figures[owner.place][place : place + 1]
    if new and new not in figures[heir.place]:
        figures[heir.place].insert(place if heir is owner else MAX_FIGURES, new)
    if len(figures[heir.place]) > MAX_FIGURES:
        abort(400, f"A subject may have at most {MAX_FIGURES} figures.")
    summary = f"{'Removed' if not new else 'Moved' if old else 'Added'} a figure of “{owner.subject.name}”"
    if new and heir is not owner:
        summary += f" to “{heir.subject.name}”"
    subjects = [
        replace(each, figures=tuple(own)) for each, own in zip(illustration.subjects, figures, strict=True)
    ]
    corrections.rewrite_subjects(library(), curator(), illustration, subjects, summary)
    search_again(illustration.id)  # a subject's photographs are ranked against its first figure


@blueprint.post("/illustrations/<id:illustration_id>/pin")
def pin(illustration_id: int) -> ResponseReturnValue:
    wanted = _coordinates(text_field("pin"))
    with library().transaction():
        illustration = editable(illustration_id)
        present = corrections.curated_pin(library(), illustration.id)
        was = _coordinates(text_field("was_pin")) if "was_pin" in request.form else present
        seen, now, new = (Version(", ".join(map(str, each or ()))) for each in (was, present, wanted))
        proposal = Proposal(
            Value("illustrations", illustration.id, "pin"), scope_of(illustration), seen.state, now, new
        )
        if wanted != was and accepts(proposal):
            corrections.pin_illustration(library(), curator(), illustration, wanted)
    return stay(illustration)


def _coordinates(text: str) -> tuple[float, float] | None:
    """Read a latitude and a longitude as maps give them for copying, with decimal points or commas."""
    if not text:
        return None
    typed = COORDINATES.fullmatch(text)
    degrees = [float(part.replace(",", ".").replace("−", "-")) for part in typed.groups()] if typed else []
    if not degrees or abs(degrees[0]) > 90 or abs(degrees[1]) > 180:
        abort(400, "A pin is a latitude and a longitude in degrees, such as 51.2798, 1.0830.")
    return round(degrees[0], DECIMALS), round(degrees[1], DECIMALS)
