"""The review queue, and approving many links at once."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from enrich.library.books import all_books
from enrich.library.queue import Filter, Queue, confident_links
from enrich.library.verdicts import approve_links
from web.cards import make_cards
from web.context import catalogue, found, library, number_argument, window
from web.curating.edits import curator, go_to, rank_again

ILLUSTRATIONS_AT_ONCE = 48
MOST_COUNTED = 2000  # a longer queue shows as "2,000+", so that a verdict is as quick in any library
PREVIEW = 300  # what one curator can still look through
DEFAULT_PERCENT = 90
FILTERS = {
    Filter.WAITING: "Waiting",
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
def filters() -> dict[str, str]:
    return {name: value for name in ("filter", "book", "sort") if (value := request.args.get(name))}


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
        books=all_books(library()),
        batch=batch,
        cards=make_cards(library(), catalogue().illustrations(batch.items)),
    )


@blueprint.get("/confident")
def preview() -> str:
    percent = number_argument("confidence", DEFAULT_PERCENT, 100)
    links, total = confident_links(library(), percent / 100, chosen_queue().book_id, PREVIEW)
    owners = {each.id: each for each in catalogue().illustrations([link.illustration_id for link in links])}
    pairs = [(owners[link.illustration_id], link) for link in links]
    return render_template(
        "curate/confident.html", percent=percent, pairs=pairs, total=total, books=all_books(library())
    )


@blueprint.post("/confident")
def approve_previewed() -> ResponseReturnValue:
    """Only the links that were shown and left ticked, not those that have passed the threshold since."""
    rank_again(approve_links(library(), curator(), request.form.getlist("link", type=int)))
    return go_to(".listing", **filters())
