"""Reviewing one illustration: verdicts on its links, its caption and queries, and links of one's own."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich import pipeline
from enrich.library import verdicts
from enrich.library.books import book_by_id
from enrich.library.corrections import Correction, correct_words
from enrich.library.decisions import UNSEEN, history
from enrich.library.illustrations import Illustration
from enrich.library.jobs import Task, latest_search
from enrich.library.links import Link, Status, all_links
from enrich.library.paging import Window
from enrich.library.queue import open_reports
from enrich.sources.links import CURATOR_SOURCE, fetch_image
from enrich.sources.model import Candidate
from web.context import catalogue, found, library, number_argument, site
from web.curating.edits import corrected_text, curator, go_to, rank_again, seen
from web.curating.queue import chosen_queue, filters, queue_length
from web.forms import one_line, text_field, uploaded_picture
from web.wording import web_url

LINKS_AT_ONCE = 16
RECENT_DECISIONS = 5

blueprint = Blueprint("review", __name__)


@blueprint.get("/illustrations/<id:illustration_id>")
def show(illustration_id: int) -> str:
    illustration, queue = found(catalogue().illustration(illustration_id)), chosen_queue()
    links, reports = _sorted_links(illustration.id), open_reports(library(), illustration.id)
    wanted = number_argument("link", reports[0].link_id if reports else 0, largest=2**53)
    place = next((place for place, link in enumerate(links) if link.id == wanted), 0)
    return render_template(
        "curate/review.html",
        illustration=illustration,
        book=book_by_id(library(), illustration.book_id),
        page=catalogue().page(illustration.page_id),
        links=links,
        place=place,
        strip=Window(place // LINKS_AT_ONCE + 1, LINKS_AT_ONCE),
        public=bool(links) and catalogue().link(links[place].id) is not None,
        reports=reports,
        search=latest_search(library(), illustration.id),
        decisions=history(library(), Window(1, RECENT_DECISIONS), illustration_id=illustration.id).items,
        queue=queue,
        length=queue_length(queue),
        following=queue.after(illustration),
    )


@blueprint.post("/links/<id:link_id>/verdict")
def judge(link_id: int) -> ResponseReturnValue:
    link = found(verdicts.find_subject(library(), link_id))
    illustration = found(catalogue().illustration(link.illustration_id))
    verdict, was = request.form.get("verdict"), seen(request.form.get("was_status", UNSEEN))
    match verdict:
        case "approve" | "approve-and-stay":
            verdicts.judge_link(library(), curator(), link, Status.APPROVED, was)
        case "reject":
            verdicts.judge_link(library(), curator(), link, Status.REJECTED, was)
        case "lead":
            verdicts.choose_lead(library(), curator(), link, was)
        case _:
            abort(400, "The verdict must be approve, approve-and-stay, reject or lead.")
    rank_again([illustration.id])
    if verdict == "approve":
        return _go_on(illustration)
    undecided = (each.id for each in _sorted_links(illustration.id) if each.status == Status.SUGGESTED)
    return _stay(illustration, link.id if verdict == "lead" else next(undecided, link.id))


@blueprint.post("/illustrations/<id:illustration_id>/none")
def none_fits(illustration_id: int) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    verdicts.reject_all(library(), curator(), illustration)
    return _go_on(illustration)


@blueprint.post("/illustrations/<id:illustration_id>/words")
def correct(illustration_id: int) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    caption, queries = corrected_text("caption", illustration.caption), _corrected_queries(illustration)
    with library().transaction():
        correct_words(library(), curator(), illustration, caption, queries)
        if "search" in request.form:
            site().runner.submit(Task.SEARCH, illustration.id)
    return _stay(illustration)


@blueprint.post("/illustrations/<id:illustration_id>/links")
def add_link(illustration_id: int) -> ResponseReturnValue:
    illustration = found(catalogue().illustration(illustration_id))
    candidate, data = _offered_image()
    link_id = pipeline.link_image(library(), illustration.id, candidate, data)
    verdicts.adopt_link(library(), curator(), found(verdicts.find_subject(library(), link_id)))
    rank_again([illustration.id])
    return _stay(illustration, link_id)


def _sorted_links(illustration_id: int) -> Sequence[Link]:
    links = all_links(library(), illustration_id)
    if request.args.get("sort") == "gold":
        links.sort(key=lambda link: (link.gold_score is None, -(link.gold_score or 0)))
    return links


def _corrected_queries(illustration: Illustration) -> Correction | None:
    if "queries" not in request.form:
        return None
    value = _lines(request.form["queries"])
    was = _lines(request.form.get("was_queries", "\n".join(illustration.queries)))
    if value == was:
        return None
    return Correction(value, seen(was) if illustration.queries_curated else UNSEEN)  # else they are no one's


def _lines(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (one_line("query", line) for line in text.splitlines()))))


def _offered_image() -> tuple[Candidate, bytes]:
    """From the file or the address, with the credit that the curator typed in place of the one found."""
    url, page_url = text_field("url"), text_field("page_url")
    if bool(url) == bool(request.files.get("picture")):
        abort(400, "Give either the address of a photograph or a file.")
    if page_url and not web_url(page_url):
        abort(400, "The source's page must start with http:// or https://.")
    if url:
        candidate, data = fetch_image(url, library().settings)
    else:
        name, data = uploaded_picture()
        candidate = Candidate(
            f"upload:{hashlib.sha256(data).hexdigest()}", CURATOR_SOURCE, PureWindowsPath(name).stem
        )
    typed = {name: text for name in ("title", "author", "licence", "page_url") if (text := text_field(name))}
    licence_url = None if "licence" in typed else candidate.licence_url
    return replace(candidate, **typed, licence_url=licence_url), data


def _stay(illustration: Illustration, link_id: int | None = None) -> ResponseReturnValue:
    return go_to(".show", illustration_id=illustration.id, link=link_id, **filters())


def _go_on(illustration: Illustration) -> ResponseReturnValue:
    if following := chosen_queue().after(illustration):
        return go_to(".show", illustration_id=following, **filters())
    return go_to("curate.queue.listing", **filters())
