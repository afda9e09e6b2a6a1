"""What curators decide about links: verdicts, links of their own, and credits."""

import json
import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from enrich.core.matches import Verdict
from enrich.core.plurals import counted
from enrich.library.database import Library, Row
from enrich.library.decisions import Change, Edit, Scope, apply_edits, decide, log
from enrich.library.illustrations import Illustration
from enrich.library.links import Status
from enrich.library.rankings import mark_unranked
from enrich.library.searches import Find, linked_as, store_link
from enrich.sources.model import Candidate

CREDIT = ("title", "author", "licence", "page_url")
SUMMARIES = {
    Verdict.APPROVED: "Approved {}",
    Verdict.ONLY_ALIKE: "Approved {} as only alike",
    Verdict.REJECTED: "Rejected {}",
}


class Standing(StrEnum):
    """How a link stands: what a curator has said of it, or else what the ranker has."""

    LEAD = "lead"
    APPROVED = "approved"
    ALIKE = "alike"
    REJECTED = "rejected"
    UNFIT = "unfit"  # a weak suggestion of an illustration for which none fits
    SAME = "same"
    SIMILAR = "similar"
    WEAK = "weak"

    @property
    def is_approval(self) -> bool:
        return self in (Standing.LEAD, Standing.APPROVED, Standing.ALIKE)

    @property
    def is_suggestion(self) -> bool:
        return not self.is_approval and self is not Standing.REJECTED


class LinkRef(NamedTuple):
    """A link, as the log speaks of it."""

    id: int
    name: str
    book_id: int
    illustration_id: int
    slot: int  # the lasting number of its subject

    @property
    def scope(self) -> Scope:
        return Scope(self.book_id, self.illustration_id)


def find_link(library: Library, link_id: int) -> LinkRef | None:
    """Find a link, even one that has come to count as a copy of another since the curator saw it."""
    return next(iter(find_links(library, [link_id])), None)


def find_links(library: Library, link_ids: Sequence[int]) -> list[LinkRef]:
    rows = library.rows(
        """SELECT links.id, title, book_id, illustration_id, slot FROM links
           JOIN candidates ON candidates.id = candidate_id
           JOIN illustrations ON illustrations.id = illustration_id JOIN pages ON pages.id = page_id
           WHERE links.id IN (SELECT value FROM json_each(?))""",
        [json.dumps(link_ids)],
    )
    return [
        LinkRef(link_id, f"“{title}”" if title else f"link {link_id}", *rest)
        for link_id, title, *rest in rows
    ]


def link_standings(library: Library, illustration_id: int) -> dict[int, Standing]:
    """Return how each link of an illustration stands, by its id."""
    rows = library.rows(
        """SELECT links.id, CASE WHEN lead THEN 'lead' WHEN only_alike THEN 'alike'
                                 WHEN status != 'suggested' THEN status
                                 WHEN none_fits AND weak THEN 'unfit' ELSE match END
           FROM links JOIN illustrations ON illustrations.id = illustration_id WHERE illustration_id = ?""",
        [illustration_id],
    )
    return {link_id: Standing(standing) for link_id, standing in rows}


def other_lead(library: Library, link: LinkRef) -> LinkRef | None:
    """Return the lead photograph of the link's subject, unless that is the link itself."""
    select = "SELECT id FROM links WHERE illustration_id = ? AND slot = ? AND lead AND id != ?"
    return find_link(library, library.value(select, [link.illustration_id, link.slot, link.id]))


def keep_link(library: Library, link: LinkRef) -> None:
    """Keep a link that is about to be judged, though its subject may be changed first."""
    library.update("links", link.id, curated=1)


def doubt_suggestions(library: Library, illustration_id: int, slot: int) -> None:
    """Take a subject's suggestions from readers until they are ranked under its new name."""
    library.execute(
        "UPDATE links SET match = 'weak' WHERE illustration_id = ? AND slot = ? AND status = 'suggested'",
        [illustration_id, slot],
    )
    mark_unranked(library, illustration_id)


def judge_link(library: Library, curator: str, link: LinkRef, verdict: Verdict) -> None:
    edits = _verdict(library, link.id, verdict)
    decide(library, curator, SUMMARIES[verdict].format(link.name), link.scope, edits)


def judge_links(library: Library, curator: str, links: Sequence[LinkRef], verdict: Verdict) -> None:
    """Give several links one verdict, as one decision."""
    edits = (edit for link in links for edit in _verdict(library, link.id, verdict))
    summary = SUMMARIES[verdict].format(counted(len(links), "link"))
    decide(library, curator, summary, _common_scope([link.scope for link in links]), edits)


def choose_lead(library: Library, curator: str, link: LinkRef) -> None:
    """Approve a link, and put it before all the others of its subject."""
    with library.transaction():
        edits = [*_verdict(library, link.id, Verdict.APPROVED), Edit("links", link.id, "lead", 1)]
        if other := other_lead(library, link):
            edits.append(Edit("links", other.id, "lead", 0))
        decide(library, curator, f"Chose {link.name} as the lead photograph", link.scope, edits)


def reject_all(
    library: Library, curator: str, illustrations: Sequence[Illustration], link_ids: Sequence[int]
) -> None:
    """Reject these links and mark that none fits the illustrations, which takes them out of the queue."""
    summary = "Found that no suggestion fits"
    if len(illustrations) > 1:
        summary += f" for {counted(len(illustrations), 'illustration')}"
    edits = [edit for link_id in link_ids for edit in _verdict(library, link_id, Verdict.REJECTED)]
    edits += [Edit("illustrations", each.id, "none_fits", 1, confirms=True) for each in illustrations]
    scope = _common_scope([Scope(each.book_id, each.id) for each in illustrations])
    decide(library, curator, summary, scope, edits)


def reject_for_subject(
    library: Library, curator: str, plate: Illustration, name: str, link_ids: Sequence[int]
) -> None:
    """Reject the suggestions for one subject of a plate, whose other subjects are still to be judged."""
    edits = [edit for link_id in link_ids for edit in _verdict(library, link_id, Verdict.REJECTED)]
    flag = library.value("SELECT none_fits FROM illustrations WHERE id = ?", [plate.id])
    logged = edits or [Edit("illustrations", plate.id, "none_fits", flag, confirms=True)]
    decide(
        library, curator, f"Found that no suggestion fits “{name}”", Scope(plate.book_id, plate.id), logged
    )


def add_link(
    library: Library,
    curator: str,
    illustration: Illustration,
    find: Find,
    typed: Mapping[str, str],
    subject: int | None = None,
) -> int:
    """Link and approve a picture that the curator brought, with the `typed` parts of its credit.

    If it is linked already, that link is approved instead, and keeps the rest of its credit.
    `subject` is the place of the plate's subject that it shows. Returns the link's id.
    """
    with library.transaction():
        if known := linked_as(library, illustration.id, find.image_id, subject):
            link_id, created = known, []
            credit = _missing_credit(_candidate_row(library, known), find.candidate) | dict(typed)
        else:
            own = replace(find, candidate=replace(find.candidate, revision=_own_revision()))
            link_id = store_link(library, illustration.id, own, None, subject)
            created, credit = [Change.creation("links", link_id)], dict(typed)
        edits = [*_credit(library, link_id, credit), *_verdict(library, link_id, Verdict.APPROVED)]
        changes = apply_edits(library, edits)
        [link] = find_links(library, [link_id])
        log(library, curator, f"Added {link.name}{' again' if known else ''}", link.scope, created + changes)
    return link_id


def correct_credit(library: Library, curator: str, link: LinkRef, credit: Mapping[str, str | None]) -> None:
    """Store new values for some of the fields in `CREDIT`, for this link alone."""
    if not credit:
        return
    with library.transaction():
        parts = (f"the {name.removesuffix('_url')} to “{value or ''}”" for name, value in credit.items())
        agreed = Edit("links", link.id, "candidate_id", _candidate_row(library, link.id)["id"], confirms=True)
        edits = [*_credit(library, link.id, credit)] or [agreed]
        decide(library, curator, f"Changed {', '.join(parts)} for {link.name}", link.scope, edits)


def _common_scope(scopes: Sequence[Scope]) -> Scope:
    """Return the book, and the illustration too, if all have the same."""
    return Scope(*(ids[0] if len(set(ids)) == 1 else None for ids in zip(*scopes, strict=True)))


def _verdict(library: Library, link_id: int, verdict: Verdict) -> Iterator[Edit]:
    """Yield the edits of a verdict. Even one that changes nothing is logged, and answers the reports."""
    status = Status.REJECTED if verdict is Verdict.REJECTED else Status.APPROVED
    yield Edit("links", link_id, "status", status, confirms=True)
    yield Edit("links", link_id, "only_alike", int(verdict is Verdict.ONLY_ALIKE))
    if verdict is not Verdict.APPROVED:
        yield Edit("links", link_id, "lead", 0)
    for report_id in library.values("SELECT id FROM reports WHERE link_id = ? AND NOT answered", [link_id]):
        yield Edit("reports", report_id, "answered", 1)


def _credit(library: Library, link_id: int, credit: Mapping[str, str | None]) -> Iterator[Edit]:
    """Other links may share the candidate, so this one gets a copy. With no `spec`, no search replaces it."""
    columns = dict(_candidate_row(library, link_id))
    changed = {name: value for name, value in credit.items() if (value or None) != (columns[name] or None)}
    if not changed:
        return
    if "licence" in changed:
        columns["licence_url"] = None
    columns |= {**changed, "id": None, "revision": _own_revision()}
    columns["title"] = columns["title"] or ""
    yield Edit("links", link_id, "candidate_id", library.insert("candidates", **columns))
    yield Edit("links", link_id, "spec", None)


def _missing_credit(present: Row, offered: Candidate) -> dict[str, str]:
    return {name: value for name in CREDIT if not present[name] and (value := getattr(offered, name))}


def _candidate_row(library: Library, link_id: int) -> Row:
    select = "SELECT * FROM candidates WHERE id = (SELECT candidate_id FROM links WHERE id = ?)"
    return library.rows(select, [link_id])[0]


def _own_revision() -> str:
    """Candidates of one address and revision are one row. A curator's credit is for one link alone."""
    return f"curated {secrets.token_hex(8)}"
