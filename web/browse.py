"""Browsing without a word in mind: by type of picture and by date, and the subjects from A to Z."""

from dataclasses import replace

from flask import Blueprint, abort, render_template, request

from enrich.core.subjects import PictureType
from enrich.library import listings
from enrich.library.catalogue import UNDATED, Catalogue, Narrowing
from web.cards import make_cards
from web.context import catalogue, library, window

PICTURES_AT_ONCE = 48
SUBJECTS_AT_ONCE = 90
TYPE_NAMES = {
    PictureType.VIEW: "Views",
    PictureType.SPECIMEN: "Animals and plants",
    PictureType.OBJECT: "Objects",
    PictureType.ARTWORK: "Works of art",
    PictureType.PORTRAIT: "Portraits",
    PictureType.MAP: "Maps",
    PictureType.PLAN: "Plans",
    PictureType.DIAGRAM: "Diagrams",
    PictureType.CARTOON: "Cartoons",
    PictureType.OTHER: "Other pictures",
}

blueprint = Blueprint("browse", __name__)
blueprint.add_app_template_filter(TYPE_NAMES.__getitem__, "type_name")


def asked_narrowing() -> Narrowing:
    """Read the arguments `type`, `decade` and `subject`, which browsing and search share."""
    picture, decade = request.args.get("type"), request.args.get("decade", "")
    if picture and picture not in TYPE_NAMES:
        abort(400, f"The type must be one of: {', '.join(TYPE_NAMES)}.")
    if decade not in ("", "undated") and not (decade.isdecimal() and len(decade) <= 4):
        abort(400, "The decade must be a year, such as 1890, or “undated”.")
    first_year = UNDATED if decade == "undated" else int(decade) // 10 * 10 if decade else None
    return Narrowing(
        PictureType(picture) if picture else None, first_year, request.args.get("subject") or None
    )


def narrowed(visible: Catalogue) -> Catalogue:
    narrowing = asked_narrowing()
    return visible if narrowing == Narrowing() else replace(visible, narrowing=narrowing)


@blueprint.app_template_filter()
def decade_argument(decade: int | None) -> str | None:
    return None if decade is None else "undated" if decade == UNDATED else str(decade)


@blueprint.app_template_filter()
def decade_name(decade: int) -> str:
    return "Undated" if decade == UNDATED else f"{decade}s"


@blueprint.get("/browse")
def pictures() -> str:
    narrowing = asked_narrowing()
    batch = listings.listed_illustrations(catalogue(), narrowing, window(PICTURES_AT_ONCE))
    return render_template(
        "reader/browse.html",
        narrowing=narrowing,
        types=listings.picture_types(catalogue(), narrowing.decade),
        decades=listings.decades(catalogue(), narrowing.picture),
        batch=batch,
        cards=make_cards(library(), catalogue().illustrations(batch.items)),
    )


@blueprint.get("/subjects")
def subjects() -> str:
    letters = listings.subject_letters(catalogue())
    letter = request.args.get("letter", "").upper() or next(iter(letters), "")
    batch = listings.listed_subjects(catalogue(), letters.get(letter, []), window(SUBJECTS_AT_ONCE))
    return render_template("reader/subjects.html", letters=list(letters), letter=letter, batch=batch)
