"""The review queue, and judging many links at once."""

from collections.abc import Sequence
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request
from flask.typing import ResponseReturnValue

from enrich.core.matches import Verdict
from enrich.library import verdicts
from enrich.library.decisions import Scope
from enrich.library.illustrations import Illustration
from enrich.library.links import Link, all_links
from enrich.library.queue import Filter, Queue, newest_books
from enrich.library.searches import subject_slots
from enrich.library.verdicts import LinkRef
from web.cards import make_cards
from web.context import catalogue, changed_url, found, library, number_argument, site, window
from web.curating.conflicts import is_repeated, sends_state
from web.curating.edits import curator, go_to, rank_again
from web.curating.verdicts import accepts_verdict, describe_links, report_lost_link, unfit_links

ILLUSTRATIONS_AT_ONCE = 48
MOST_COUNTED = 2000  # a longer queue shows as "2,000+", so that a verdict is as quick in any library
PAIRS_AT_ONCE = 60
BOOKS_TO_CHOOSE = 200  # a longer menu is of no use; the list of books leads to the queue of any
APPROVALS = {"approve": Verdict.APPROVED, "alike": Verdict.ONLY_ALIKE}
FILTERS = {
    Filter.WAITING: "Waiting",
    Filter.UNNAMED: "Unnamed first",
    Filter.REPORTED: "Reported",
    Filter.SUGGESTED: "With a suggestion",
    Filter.UNMATCHED: "No good match",
    Filter.UNCAPTIONED: "No caption",
    Filter.REVIEWED: "Reviewed",
}

blueprint = Blueprint("queue", __name__)


def chosen_queue() -> Queue:
    """The filters travel in the URL from one illustration to the next."""
    name, book = request.args.get("filter") or Filter.WAITING, request.args.get("book")
    if name not in FILTERS:
        abort(400, f"The filter must be one of: {', '.join(FILTERS)}.")
    return Queue(library(), Filter(name), found(catalogue().book(book)).id if book else None)


@blueprint.app_template_global()
def filters() -> dict[str, Any]:
    return {name: value for name in ("filter", "book", "sort") if (value := request.args.get(name))}


@blueprint.app_template_global()
def books_to_choose() -> list[tuple[str, str]]:
    return newest_books(library(), BOOKS_TO_CHOOSE, also=chosen_queue().book_id)


def next_for_curator(current: Illustration | None = None) -> int | None:
    """Return the illustration to review next: one that no colleague has in hand, as long as there is any."""
    queue, desks = chosen_queue(), site().desks
    for passing in (desks.in_other_hands(curator()), desks.on_other_screens(curator()), ()):
        if following := queue.after(current, passing) if current else queue.first(passing):
            desks.take(curator(), following)
            return following
    return None


def queue_length(queue: Queue) -> str:
    return _capped(queue.count(MOST_COUNTED + 1))


def _capped(count: int) -> str:
    return f"{MOST_COUNTED:,}+" if count > MOST_COUNTED else f"{count:,}"


@blueprint.get("/")
def listing() -> str:
    queue = chosen_queue()
    batch = queue.batch(window(ILLUSTRATIONS_AT_ONCE))
    return render_template(
        "curate/queue.html",
        queue=queue,
        counts={name: _capped(count) for name, count in queue.count_every_filter(MOST_COUNTED + 1).items()},
        labels=FILTERS,
        book=catalogue().book(request.args.get("book", "")),
        batch=batch,
        cards=make_cards(library(), catalogue().illustrations(batch.items)),
    )


@blueprint.get("/start")
def start() -> ResponseReturnValue:
    if first := next_for_curator():
        return go_to("curate.review.show", illustration_id=first, **filters())
    return go_to(".listing", **filters())


@blueprint.get("/confident")
def bulk() -> str:
    percent = number_argument("confidence", 0, 100)
    queue = Queue(library(), Filter.WAITING, chosen_queue().book_id)
    batch = queue.best_links(window(PAIRS_AT_ONCE), percent / 100 if percent else None)
    ids = [link.illustration_id for link in batch.items]
    owners = {each.id: each for each in catalogue().illustrations(ids)}
    pairs = [(owners[link.illustration_id], link) for link in batch.items if link.illustration_id in owners]
    was_links = {link.id: _state(link) for _, link in pairs}
    return render_template("curate/bulk.html", percent=percent, pairs=pairs, batch=batch, was_links=was_links)


def _state(best: Link) -> str:
    """Describe the links that a verdict on this one can touch."""
    standings = verdicts.link_standings(library(), best.illustration_id)
    links = (
        link for link in all_links(library(), best.illustration_id) if link.id == best.id or not link.weak
    )
    return describe_links(standings, links)


@blueprint.post("/confident")
def judge_ticked() -> ResponseReturnValue:
    """Judge the links that were shown and ticked, and not those that have become the best since."""
    link_ids, verdict = request.form.getlist("link", type=int), request.form.get("verdict", "approve")
    if verdict not in (*APPROVALS, "none"):
        abort(400, "The verdict must be approve, alike or none.")
    with library().transaction():
        stored = verdicts.find_links(library(), link_ids)
        links = [link for link in stored if catalogue().illustration(link.illustration_id)]
        for lost in set(link_ids) - {link.id for link in links} if sends_state() else ():
            report_lost_link(lost, next((link.scope for link in stored if link.id == lost), Scope()))
        if verdict == "none":
            _reject_ticked(links)
            return redirect(changed_url(), 303)
        approved = _approve_ticked(links, APPROVALS[verdict])
    rank_again({link.illustration_id for link in approved})
    return redirect(changed_url(), 303)


def _approve_ticked(links: Sequence[LinkRef], verdict: Verdict) -> list[LinkRef]:
    """Return the links that were approved. A request with no state passes over those that have a verdict."""

    def is_meant(link: LinkRef) -> bool:
        if sends_state():
            return accepts_verdict(link, verdict)
        return verdicts.link_standings(library(), link.illustration_id)[link.id].is_suggestion

    accepted = list(filter(is_meant, links))
    verdicts.judge_links(library(), curator(), accepted, verdict)
    return accepted


def _reject_ticked(links: Sequence[LinkRef]) -> None:
    """Find that none fits the ticked links' illustrations. Of a plate, only the ticked subject is meant."""
    slots = {link.illustration_id: link.slot for link in links}
    ids = list(slots) if sends_state() else Queue(library(), Filter.WAITING).among(slots)
    unfit = {}
    for illustration in catalogue().illustrations(ids):
        place = {slot: place for place, slot in subject_slots(library(), illustration.id).items()}
        meant = (None, place.get(slots[illustration.id]))
        own = [link for link in all_links(library(), illustration.id) if link.subject in meant]
        if (rejected := unfit_links(illustration, own)) or not is_repeated():
            unfit[illustration] = rejected
    verdicts.reject_all(library(), curator(), list(unfit), [each for ids in unfit.values() for each in ids])
