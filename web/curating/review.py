"""The contact sheet: one illustration beside nine of its candidates, and the verdicts on them."""

from flask import Blueprint, Response, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from enrich.core.geometry import Box
from enrich.core.matches import Verdict
from enrich.library import verdicts
from enrich.library.books import book_by_id
from enrich.library.browsing import page_at
from enrich.library.corrections import curated_pin
from enrich.library.decisions import history
from enrich.library.illustrations import Illustration
from enrich.library.jobs import latest_search
from enrich.library.links import Status, all_links
from enrich.library.pages import StoredPage
from enrich.library.paging import Window
from enrich.library.queue import open_reports
from enrich.library.verdicts import LinkRef
from enrich.pipeline.describing import cut_from_page
from web.context import catalogue, found, library, number_argument, site
from web.curating.conflicts import is_repeated
from web.curating.edits import curator, editable, go_to, rank_again, scope_of
from web.curating.queue import chosen_queue, filters, next_for_curator, queue_length
from web.curating.sheets import Sheet, asked_slot, open_sheet
from web.curating.verdicts import (
    accepts_lead,
    accepts_verdict,
    describe_links,
    report_lost_link,
    seen_links,
    unfit_links,
)
from web.curating.words import choose_runner_up, drop_subject, runners_up, save_words, subject_text
from web.images import CACHING

LINKS_AT_ONCE = 9  # one for each digit
RECENT_DECISIONS = 5
WORDS_MARGIN = 0.004  # of the page's longer side: a tight box clips the tails of letters
VERDICTS = {
    "approve": Verdict.APPROVED,
    "approve-and-stay": Verdict.APPROVED,
    "alike": Verdict.ONLY_ALIKE,
    "reject": Verdict.REJECTED,
}
GOING_ON = ("approve", "alike")

blueprint = Blueprint("review", __name__)


@blueprint.get("/illustrations/<id:illustration_id>")
def show(illustration_id: int) -> str:
    illustration, queue = found(catalogue().illustration(illustration_id)), chosen_queue()
    standings = verdicts.link_standings(library(), illustration.id)
    reports = open_reports(library(), illustration.id)
    wanted = number_argument("link", reports[0].link_id if reports else 0, largest=2**53)
    sheet = open_sheet(illustration, wanted)
    place = next((place for place, link in enumerate(sheet.links) if link.id == wanted), 0)
    reported = {report.link_id for report in reports}
    return render_template(
        "curate/review.html",
        sheet=sheet,
        illustration=illustration,
        subject_text=subject_text(sheet),
        runners_up=runners_up(illustration),
        book=book_by_id(library(), illustration.book_id),
        page=catalogue().page(illustration.page_id),
        links=sheet.links,
        was_links=describe_links(standings, sheet.links),
        place=place,
        nine=Window(place // LINKS_AT_ONCE + 1, LINKS_AT_ONCE),
        public=bool(sheet.links) and catalogue().link(sheet.links[place].id) is not None,
        reports=reports,
        disputed=[link.id for link in sheet.links if link.status == Status.APPROVED and link.id in reported],
        pin=curated_pin(library(), illustration.id),
        search=latest_search(library(), illustration.id),
        decisions=history(library(), Window(1, RECENT_DECISIONS), illustration_id=illustration.id).items,
        queue=queue,
        length=queue_length(queue),
        following=_take_in_hand(sheet),
        colleague=site().desks.on_other_screens(curator()).get(illustration.id),
    )


def _take_in_hand(sheet: Sheet) -> str | None:
    """Note that the curator has this sheet and the next, and return the next one's address."""
    desks, illustration = site().desks, sheet.illustration
    desks.take(curator(), illustration.id, on_screen=request.headers.get("Purpose") != "prefetch")
    if sheet.next_step:
        return url_for(".show", illustration_id=illustration.id, slot=sheet.next_step.slot, **filters())
    if following := chosen_queue().later_than(illustration, desks.in_other_hands(curator())):
        desks.take(curator(), following)
        return url_for(".show", illustration_id=following, **filters())
    return None


@blueprint.get("/illustrations/<id:illustration_id>/caption.jpg")
def printed_caption(illustration_id: int) -> Response:
    """Send the caption as the page has it. The browser may keep it, since the sheet's URL names the box."""
    illustration = found(catalogue().illustration(illustration_id))
    return _printed_words(illustration, catalogue().page(illustration.page_id), illustration.caption_box)


@blueprint.get("/illustrations/<id:illustration_id>/mention.jpg")
def printed_mention(illustration_id: int) -> Response:
    """Send the words that a subject's name was taken from, as their page has them."""
    illustration = found(catalogue().illustration(illustration_id))
    subject = dict(enumerate(illustration.subjects)).get(request.args.get("subject", 0, type=int))
    if not (mention := subject and subject.named_by):
        return Response(status=204)
    page = page_at(library(), illustration.book_id, mention.page or illustration.page_number)
    return _printed_words(illustration, page, mention.box)


def _printed_words(illustration: Illustration, page: StoredPage | None, box: Box | None) -> Response:
    if not (page and box and box.clipped(page.width, page.height).area):
        return Response(status=204)
    runs_along = (box.height > box.width) == bool(illustration.rotation % 180)
    rotation = illustration.rotation if runs_along and page.id == illustration.page_id else 0
    wider = box.grown(WORDS_MARGIN * max(page.width, page.height)).clipped(page.width, page.height)
    crop = cut_from_page(library(), page, wider, rotation)
    return Response(crop.data, mimetype="image/jpeg", headers={"Cache-Control": CACHING})


@blueprint.post("/links/<id:link_id>/verdict")
def judge(link_id: int) -> ResponseReturnValue:
    verdict = request.form.get("verdict", "")
    with library().transaction():
        link = verdicts.find_link(library(), link_id)
        illustration = editable(link.illustration_id if link else number_argument("illustration", 0, 2**53))
        if verdict not in (*VERDICTS, "lead"):
            abort(400, f"The verdict must be {', '.join(VERDICTS)} or lead.")
        next_slot = _next_slot(illustration)
        if link:
            _judge_with_words(illustration, link, verdict)
        else:
            save_words(illustration)
            report_lost_link(link_id, scope_of(illustration))
    rank_again([illustration.id])
    if link and verdict in GOING_ON:
        return _go_on(illustration, next_slot)
    return stay(illustration, link_id if verdict == "lead" else _next_undecided(illustration, link_id))


def _judge_with_words(illustration: Illustration, link: LinkRef, verdict: str) -> None:
    """Save the words first, so that the verdict is the last decision, which U undoes."""
    accepted = accepts_lead(link) if verdict == "lead" else accepts_verdict(link, VERDICTS[verdict])
    if accepted:
        verdicts.keep_link(library(), link)
    save_words(illustration)
    if accepted and verdict == "lead":
        verdicts.choose_lead(library(), curator(), link)
    elif accepted:
        verdicts.judge_link(library(), curator(), link, VERDICTS[verdict])


def _next_undecided(illustration: Illustration, link_id: int) -> int:
    """Return the suggestion that stood next on the screen, or the judged link if it was the last."""
    undecided = [
        each.id for each in open_sheet(illustration, link_id).links if each.status == Status.SUGGESTED
    ]
    shown = list(seen_links() or ())
    later = shown[shown.index(link_id) + 1 :] if link_id in shown else undecided
    return next((each for each in later if each in undecided), link_id)


@blueprint.post("/illustrations/<id:illustration_id>/none")
def none_fits(illustration_id: int) -> ResponseReturnValue:
    """Where the sheet showed an approved link as reported, "none fits" speaks of that link alone."""
    if disputed := request.form.getlist("was_reported", type=int):
        return _reject_reported(illustration_id, disputed)
    with library().transaction():
        illustration = editable(illustration_id)
        sheet, next_slot = open_sheet(illustration), _next_slot(illustration)
        is_whole = asked_slot() is None
        unfit = unfit_links(illustration, all_links(library(), illustration.id) if is_whole else sheet.links)
        save_words(illustration, search_if_changed=True)
        if sheet.step and next_slot is not None and (unfit or not is_repeated()):
            verdicts.reject_for_subject(library(), curator(), illustration, sheet.step.subject.name, unfit)
        elif unfit or not is_repeated():
            verdicts.reject_all(library(), curator(), [illustration], unfit)
    return _go_on(illustration, next_slot)


def _reject_reported(illustration_id: int, link_ids: list[int]) -> ResponseReturnValue:
    with library().transaction():
        illustration = editable(illustration_id)
        save_words(illustration)
        for link in verdicts.find_links(library(), link_ids):
            if link.illustration_id == illustration.id and accepts_verdict(link, Verdict.REJECTED):
                verdicts.judge_link(library(), curator(), link, Verdict.REJECTED)
    rank_again([illustration.id])
    return stay(illustration)


@blueprint.post("/illustrations/<id:illustration_id>/skip")
def skip(illustration_id: int) -> ResponseReturnValue:
    with library().transaction():
        illustration = editable(illustration_id)
        next_slot = _next_slot(illustration)
        save_words(illustration, search_if_changed=True)
    return _go_on(illustration, next_slot)


@blueprint.post("/illustrations/<id:illustration_id>/words")
def correct(illustration_id: int) -> ResponseReturnValue:
    with library().transaction():
        illustration = editable(illustration_id)
        if "runner_up" in request.form:
            choose_runner_up(illustration, request.form["runner_up"])
        elif "drop_subject" in request.form:
            drop_subject(illustration)
        save_words(editable(illustration_id))
    return stay(illustration)


def stay(illustration: Illustration, link_id: int | None = None) -> ResponseReturnValue:
    where = {"slot": asked_slot(), "link": link_id, "view": request.args.get("view"), **filters()}
    return go_to("curate.review.show", illustration_id=illustration.id, **where)


def _next_slot(illustration: Illustration) -> int | None:
    """Return the slot of the plate's subject that comes after the one on the curator's screen."""
    step = None if asked_slot() is None else open_sheet(illustration).next_step
    return step.slot if step else None


def _go_on(illustration: Illustration, next_slot: int | None) -> ResponseReturnValue:
    if next_slot is not None:
        return go_to(".show", illustration_id=illustration.id, slot=next_slot, **filters())
    if following := next_for_curator(illustration):
        return go_to(".show", illustration_id=following, **filters())
    return go_to("curate.queue.listing", **filters())
