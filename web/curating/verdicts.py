"""Holding verdicts against the links as their curator saw them, for the contact sheet and for bulk review.

Both send `was_links`, which says how each link stood: `12:same 13:rejected`.
"""

from collections.abc import Iterable, Mapping

from flask import request

from enrich.core.matches import Verdict
from enrich.library.decisions import Scope, Value
from enrich.library.illustrations import Illustration
from enrich.library.links import Link
from enrich.library.queue import open_reports
from enrich.library.verdicts import LinkRef, Standing, link_standings, other_lead
from web.context import library
from web.curating.conflicts import Proposal, Version, accepts
from web.curating.edits import scope_of

WORDS = {
    Standing.LEAD: "the lead photograph",
    Standing.APPROVED: "approved",
    Standing.ALIKE: "approved as only alike",
    Standing.REJECTED: "rejected",
    Standing.UNFIT: "passed over, since none fits",
    Standing.SAME: "suggested to readers as the same",
    Standing.SIMILAR: "suggested to readers as similar",
    Standing.WEAK: "a weak suggestion",
}
OUTCOMES = {
    Verdict.APPROVED: Standing.APPROVED,
    Verdict.ONLY_ALIKE: Standing.ALIKE,
    Verdict.REJECTED: Standing.REJECTED,
}
NOT_SHOWN = "not shown"


def describe_links(standings: Mapping[int, Standing], links: Iterable[Link]) -> str:
    """Return the value of the field `was_links` for a screen that shows these links."""
    return " ".join(f"{link.id}:{standings.get(link.id, NOT_SHOWN)}" for link in links)


def seen_links() -> dict[int, str] | None:
    """Return how the screen showed each link, in its order, or None if the request does not say."""
    if "was_links" not in request.form:
        return None
    pairs = (pair.partition(":") for pair in " ".join(request.form.getlist("was_links")).split())
    return {int(link_id): state for link_id, _, state in pairs if link_id.isdecimal() and len(link_id) < 16}


def accepts_verdict(link: LinkRef, verdict: Verdict) -> bool:
    """Whether to save a verdict. What the ranker has since made of a suggestion does not count against it."""
    now = link_standings(library(), link.illustration_id)[link.id]
    wanted = now if (now, verdict) == (Standing.LEAD, Verdict.APPROVED) else OUTCOMES[verdict]
    seen = now if (now, wanted) == (Standing.UNFIT, Standing.REJECTED) else _seen_verdict(link.id, now)
    return accepts(Proposal(_value(link.id), link.scope, seen, _version(now), _version(wanted)))


def accepts_lead(link: LinkRef) -> bool:
    """Whether to make a link the lead, which must not displace a lead that its curator has not seen."""
    other, seen = other_lead(library(), link), seen_links()
    if not other or seen is None or seen.get(other.id) == Standing.LEAD:
        now = link_standings(library(), link.illustration_id)[link.id]
        was = now if now is Standing.APPROVED else _seen_verdict(link.id, now)
        return accepts(Proposal(_value(link.id), link.scope, was, _version(now), _version(Standing.LEAD)))
    present = Version(f"behind {other.id}", f"{other.name} is the lead photograph")
    return accepts(Proposal(_value(link.id), link.scope, NOT_SHOWN, present, _version(Standing.LEAD)))


def unfit_links(illustration: Illustration, links: Iterable[Link]) -> list[int]:
    """Return the ids of the links that "none fits" is to reject: the suggestions on show, and reported ones.

    A link that has come on show or been approved since the screen was made is a conflict.
    """
    standings, seen = link_standings(library(), illustration.id), seen_links()
    reported = {report.link_id for report in open_reports(library(), illustration.id)}
    unfit = []
    for link in links:
        now, was = standings[link.id], None if seen is None else seen.get(link.id, NOT_SHOWN)
        if now.is_suggestion:
            is_meant = not link.weak or link.id in reported
            was = now if was == Standing.SAME or link.weak else was
        elif now.is_approval:
            is_meant = was not in (None, Standing.LEAD, Standing.APPROVED, Standing.ALIKE)
        else:  # a colleague has rejected it too
            is_meant = was in (Standing.SAME, Standing.SIMILAR)
        proposal = Proposal(
            _value(link.id), scope_of(illustration), was, _version(now), _version(Standing.REJECTED)
        )
        if is_meant and accepts(proposal):
            unfit.append(link.id)
    return unfit


def was_judged_unseen(illustration: Illustration, link_id: int | None) -> bool:
    """Whether a link has a verdict that the curator's screen did not show."""
    if link_id is None or (seen := seen_links()) is None:
        return False
    now = link_standings(library(), illustration.id)[link_id]
    return not now.is_suggestion and seen.get(link_id) != now


def report_lost_link(link_id: int, scope: Scope) -> None:
    """Tell the curator that a link on their screen has gone, so that their verdict on it cannot be saved."""
    gone = Version("gone", "no longer among the candidates")
    accepts(Proposal(_value(link_id), scope, NOT_SHOWN, gone, Version("a verdict on it"), possible=False))


def _seen_verdict(link_id: int, now: Standing) -> str | None:
    """Return the state that the curator saw, as `now` if the two differ only in the ranker's opinion."""
    undecided = now.is_suggestion and now is not Standing.UNFIT
    if (seen := seen_links()) is not None:
        was = seen.get(link_id, NOT_SHOWN)
        was_suggestion = was in (Standing.SAME, Standing.SIMILAR, Standing.WEAK, Standing.UNFIT, NOT_SHOWN)
        return now if undecided and was_suggestion else was
    status = request.values.get("was_status")  # all that the first release's forms sent
    present = "suggested" if now.is_suggestion else "approved" if now.is_approval else "rejected"
    return now if status == present else status


def _value(link_id: int) -> Value:
    return Value("links", link_id, "verdict")


def _version(standing: Standing) -> Version:
    return Version(standing, WORDS[standing])
