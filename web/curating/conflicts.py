"""A decision applies to what its curator saw.

Every form sends the state that it showed, in fields named `was_…`. For each value that the curator wants to
change, a view makes a `Proposal` and saves it only if `accepts` says so. The proposals that are not accepted
come back on one page, in the place of the view's redirect. That page sends the form again, with the choice
for one conflict and the list of those that are still open. A request with no state is simply applied.
"""

from dataclasses import dataclass
from typing import NamedTuple

from flask import Response, g, make_response, render_template, request
from flask_login import current_user

from enrich.core.geometry import Box
from enrich.library.alignments import Alignment
from enrich.library.decisions import Scope, Value, last_change
from enrich.library.illustrations import Illustration
from enrich.library.jobs import latest_search
from enrich.library.links import Link, all_links
from enrich.library.pages import StoredPage
from web.context import catalogue, library

# The fields that the page of conflicts adds to the form.
OPEN, USE_MINE, LEAVE, SHOWN = "open_conflict", "use_mine", "leave", "shown_"


class Version(NamedTuple):
    """One side of a conflict: the state that is compared, and how it is shown."""

    state: str
    words: str = ""  # where the state does not speak for itself
    boxes: tuple[Box, ...] = ()
    alignment: Alignment | None = None


@dataclass(frozen=True)
class Proposal:
    """A curator's wish to change one value."""

    value: Value
    scope: Scope
    seen: str | None  # the state that the screen showed; None if the request does not say
    present: Version
    wanted: Version
    part: str = ""  # which part of the value, where a form has several: the author, of a credit
    possible: bool = True  # False if what it applies to is gone

    @property
    def key(self) -> str:
        return "-".join(map(str, (*self.value, self.part)))


@dataclass(frozen=True)
class Conflict:
    """A proposal that was not saved, with all that the curator needs in order to choose."""

    proposal: Proposal
    cause: str  # who changed the value
    illustration: Illustration | None
    page: StoredPage | None
    link: Link | None


def accepts(proposal: Proposal) -> bool:
    """Whether to save a proposal. Call it in the transaction that read the present state and will write."""
    form, key, seen = request.form, proposal.key, proposal.seen
    if is_repeated() and (key not in form.getlist(OPEN) or key == form.get(LEAVE)):
        return False  # it was saved or settled before
    if key == form.get(USE_MINE):
        seen = form.get(SHOWN + key, "")
    unopposed = seen is None or "overrule" in form or proposal.present.state in (seen, proposal.wanted.state)
    if proposal.possible and unopposed:
        return True
    g.setdefault("conflicts", []).append(proposal)
    return False


def is_repeated() -> bool:
    """Whether the form comes from the page of conflicts, so that all the rest of it has been carried out."""
    return OPEN in request.form


def sends_state() -> bool:
    return any(name.startswith("was_") for name in request.form)


def show_conflicts(response: Response) -> Response:
    """Put the page of conflicts in the place of a view's redirect, if the request has met any."""
    if response.status_code != 303 or not (proposals := g.get("conflicts")):
        return response
    ours = (OPEN, USE_MINE, LEAVE)
    sent = [(k, v) for k, v in request.form.items(multi=True) if k not in ours and not k.startswith(SHOWN)]
    sent += [(OPEN, each.key) for each in proposals]
    sent += [(SHOWN + each.key, each.present.state) for each in proposals]
    page = render_template("curate/conflict.html", conflicts=list(map(_explain, proposals)), sent=sent)
    return make_response(page, 409)


def _explain(proposal: Proposal) -> Conflict:
    illustration = catalogue().illustration(proposal.scope.illustration_id or 0)
    table, row_id, _ = proposal.value
    page_id = row_id if table == "pages" else illustration.page_id if illustration else 0
    links = all_links(library(), illustration.id) if illustration and table == "links" else []
    link = next((each for each in links if each.id == row_id), None)
    return Conflict(proposal, _cause(proposal, illustration), illustration, catalogue().page(page_id), link)


def _cause(proposal: Proposal, illustration: Illustration | None) -> str:
    """Name the decision that changed the value, or else the search or the latest decision that may have."""
    scope, values = proposal.scope, [proposal.value]
    # The curator's own decisions come last, since this very request may have made one.
    decision = last_change(library(), scope, values, current_user.name) or last_change(
        library(), scope, values
    )
    is_deleted = scope.illustration_id and not illustration
    if not (decision or is_deleted) and proposal.value.table == "links" and proposal.present.state != "unfit":
        search = latest_search(library(), scope.illustration_id or 0)
        searcher = search and search.arguments.get("curator")
        return (
            f"{searcher} searched again"
            if searcher
            else "A search or a withdrawal has changed the candidates"
        )
    decision = decision or last_change(library(), scope, not_by=current_user.name)
    return f"{decision.curator}: {decision.summary}" if decision else "It was changed outside this site"
