"""Who did what, and taking it back."""

from dataclasses import dataclass

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from enrich.library import decisions
from enrich.library.curators import curator_names
from enrich.library.decisions import Decision
from enrich.library.illustrations import Illustration
from web.context import catalogue, library, number_argument, window
from web.curating.edits import curator, go_to, rank_again, require_administrator, search_again
from web.curating.queue import chosen_queue, filters
from web.curating.words import follow_caption
from web.forms import local_path

DECISIONS_AT_ONCE = 50
SEARCHED_BY = ("caption", "queries", "subjects", "image_id")  # when one goes back, so do the candidates

blueprint = Blueprint("history", __name__)


@dataclass(frozen=True)
class Entry:
    """A row of the history."""

    decision: Decision
    illustrations: list[Illustration]
    obstacle: str | None  # why it cannot be undone now


@blueprint.get("/history")
def listing() -> str:
    wanted = {"curator": request.args.get("curator"), "book_id": chosen_queue().book_id}
    illustration_id = number_argument("illustration", 0, largest=2**53)
    batch = decisions.history(library(), window(DECISIONS_AT_ONCE), **wanted, illustration_id=illustration_id)
    entries = [
        Entry(each, _illustrations(each), decisions.obstacle(library(), each) if each.can_be_undone else None)
        for each in batch.items
    ]
    return render_template(
        "curate/history.html",
        batch=batch,
        entries=entries,
        only=catalogue().illustration(illustration_id),
        curators=curator_names(library()),
    )


@blueprint.post("/history/<id:decision_id>/undo")
def take_back(decision_id: int) -> ResponseReturnValue:
    """Undo a decision. While reviewing, this leads to its link; elsewhere the screen stays."""
    if (wanted := decisions.find_decision(library(), decision_id)) and wanted.changes_settings:
        require_administrator()
    with library().transaction():
        decision = decisions.undo(library(), curator(), decision_id)
        illustrations = _illustrations(decision)
        for illustration in illustrations if any(map(decision.changes_column, SEARCHED_BY)) else ():
            if decision.changes_column("caption"):
                follow_caption(illustration)
            search_again(illustration.id)
    rank_again([each.id for each in illustrations])
    if len(illustrations) == 1 and "reviewing" in request.form:
        link_id = next((change.row_id for change in decision.changes if change.table == "links"), None)
        return go_to("curate.review.show", illustration_id=illustrations[0].id, link=link_id, **filters())
    return redirect(local_path(request.form.get("back")) or url_for(".listing"), 303)


def _illustrations(decision: Decision) -> list[Illustration]:
    return catalogue().illustrations(decisions.decided_illustrations(library(), decision.id))


@blueprint.app_template_global()
def last_decision() -> Decision | None:
    return decisions.latest_decision(library(), curator())


@blueprint.app_template_global()
def last_undo() -> Decision | None:
    return decisions.latest_undo(library(), curator())


@blueprint.app_template_test()
def reversible(decision: Decision) -> bool:
    """Whether the decision's changes are still there to be undone."""
    return decision.can_be_undone and not decisions.is_gone(library(), decision)
