"""Adding a link of one's own, correcting a link's credit, and aligning a pair for the slider."""

import hashlib
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich import pipeline
from enrich.library import verdicts
from enrich.library.alignments import POINTS, Alignment, Point, align_link, curated_alignment
from enrich.library.decisions import Value
from enrich.library.illustrations import Illustration
from enrich.library.links import Link, all_links
from enrich.library.searches import Find, linked_as
from enrich.library.verdicts import CREDIT, LinkRef
from enrich.library.withdrawals import refuse_withdrawn
from enrich.sources.links import CURATOR_SOURCE, fetch_image
from enrich.sources.model import Candidate
from web.context import catalogue, found, library
from web.curating.conflicts import Proposal, Version, accepts
from web.curating.edits import corrected_text, curator, editable, go_to, rank_again
from web.curating.queue import filters
from web.curating.review import stay
from web.curating.sheets import sheet_on_screen
from web.curating.verdicts import was_judged_unseen
from web.forms import require_public_page, text_field, uploaded_picture
from web.wording import web_url

blueprint = Blueprint("links", __name__)


@blueprint.post("/illustrations/<id:illustration_id>/links")
def add(illustration_id: int) -> ResponseReturnValue:
    illustration = editable(illustration_id)
    typed: dict[str, Any] = {name: text for name in CREDIT if (text := text_field(name))}
    require_public_page(typed.get("page_url"), "The source’s page")
    candidate, data = _offered_image()
    image_id = pipeline.store_photograph(library(), illustration.id, data, candidate.title or candidate.url)
    if "licence" in typed:
        candidate = replace(candidate, licence_url=None)
    find = Find(replace(candidate, **typed), image_id)
    with library().transaction():
        refuse_withdrawn(library(), find)
        step = sheet_on_screen(editable(illustration_id)).step
        subject = step.place if step else None
        if was_judged_unseen(illustration, linked_as(library(), illustration.id, image_id, subject)):
            abort(
                409, "A colleague has judged this very photograph meanwhile. Load the sheet again to see it."
            )
        link_id = verdicts.add_link(library(), curator(), illustration, find, typed, subject)
    rank_again([illustration.id])
    return stay(illustration, link_id)


@blueprint.post("/links/<id:link_id>/credit")
def correct_credit(link_id: int) -> ResponseReturnValue:
    with library().transaction():
        ref, illustration, link = _find(link_id)
        value = Value("links", link.id, "credit")
        typed = {name: corrected_text(name, _shown_credit(link, name), value, ref.scope) for name in CREDIT}
        credit = {name: correction.value for name, correction in typed.items() if correction}
        require_public_page(credit.get("page_url"), "The source’s page")
        verdicts.correct_credit(library(), curator(), ref, credit)
    if "licence" in credit:  # which decides whether it stands for its copies
        rank_again([illustration.id])
    return stay(illustration, link.id)


def _shown_credit(link: Link, name: str) -> str | None:
    """Return a part of the credit as the form shows it, which is never with a path on the server."""
    return web_url(link.candidate.page_url) if name == "page_url" else getattr(link.candidate, name)


@blueprint.get("/links/<id:link_id>/alignment")
def alignment(link_id: int) -> str:
    _, illustration, link = _find(link_id)
    return render_template(
        "curate/alignment.html",
        illustration=illustration,
        link=link,
        alignment=curated_alignment(library(), link.id),
        public=catalogue().link(link.id) is not None,
    )


@blueprint.post("/links/<id:link_id>/alignment")
def align(link_id: int) -> ResponseReturnValue:
    marked = None if "remove" in request.form else Alignment(_points("then"), _points("now"))
    if marked:
        marked.check()
    with library().transaction():
        ref, illustration, _ = _find(link_id)
        if request.form.get("image", illustration.image.hash) != illustration.image.hash:
            abort(409, "The illustration’s box was moved in the meantime. Load the page and mark it again.")
        value, seen = Value("links", link_id, "alignment"), request.form.get("was_alignment")
        present = curated_alignment(library(), link_id)
        if accepts(Proposal(value, ref.scope, seen, _version(present), _version(marked))):
            align_link(library(), curator(), illustration, ref, marked)
    return go_to(".alignment", link_id=link_id, **filters())


def _version(points: Alignment | None) -> Version:
    return (
        Version(points.key, "aligned by these points", alignment=points)
        if points
        else Version("", "not aligned")
    )


def _find(link_id: int) -> tuple[LinkRef, Illustration, Link]:
    ref = found(verdicts.find_link(library(), link_id))
    illustration = editable(ref.illustration_id)
    link = next((each for each in all_links(library(), illustration.id) if each.id == link_id), None)
    return ref, illustration, found(link)


def _offered_image() -> tuple[Candidate, bytes]:
    url = text_field("url")
    if bool(url) == bool(request.files.get("picture")):
        abort(400, "Give either the address of a photograph or a file.")
    if url:
        return fetch_image(url, library().settings)
    name, data = uploaded_picture()
    address = f"upload:{hashlib.sha256(data).hexdigest()}"
    return Candidate(address, CURATOR_SOURCE, PureWindowsPath(name).stem), data


def _points(picture: str) -> tuple[Point, ...]:
    return tuple((_share(f"{picture}_x{n}"), _share(f"{picture}_y{n}")) for n in range(1, POINTS + 1))


def _share(name: str) -> float:
    percent = request.form.get(name, type=float)
    if percent is None or not 0 <= percent <= 100:
        abort(400, "Mark four points on each picture.")
    return percent / 100
