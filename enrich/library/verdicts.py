"""What curators decide about links."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from enrich.library.database import Library
from enrich.library.decisions import UNSEEN, Edit, Place, decide
from enrich.library.illustrations import Illustration
from enrich.library.links import Status
from enrich.plurals import counted


class Subject(NamedTuple):
    """A link, as a verdict needs it."""

    id: int
    name: str
    book_id: int
    illustration_id: int

    @property
    def place(self) -> Place:
        return Place(self.book_id, self.illustration_id)


def find_subject(library: Library, link_id: int) -> Subject | None:
    """Also a link that has come to count as a copy of another since the curator saw it."""
    row = library.row(
        """SELECT title, book_id, illustration_id FROM links JOIN candidates ON candidates.id = candidate_id
           JOIN illustrations ON illustrations.id = illustration_id JOIN pages ON pages.id = page_id
           WHERE links.id = ?""",
        [link_id],
    )
    if row is None:
        return None
    name = f"“{row['title']}”" if row["title"] else f"link {link_id}"
    return Subject(link_id, name, row["book_id"], row["illustration_id"])


def judge_link(library: Library, curator: str, link: Subject, status: Status, seen: str = UNSEEN) -> None:
    """`seen` is the status that the curator was shown: another curator's verdict is not overruled unseen."""
    summary = f"{status.capitalize()} {link.name}"
    decide(library, curator, summary, link.place, _verdict(library, link.id, status, seen))


def choose_lead(library: Library, curator: str, link: Subject, seen: str = UNSEEN) -> None:
    """Approve a link, and put it before all the others."""
    with library.transaction():
        leads = library.values(
            "SELECT id FROM links WHERE illustration_id = ? AND lead", [link.illustration_id]
        )
        edits = [
            *_verdict(library, link.id, Status.APPROVED, seen),
            *(Edit("links", other, "lead", 0) for other in leads if other != link.id),
            Edit("links", link.id, "lead", 1),
        ]
        decide(library, curator, f"Chose {link.name} as the lead photograph", link.place, edits)


def adopt_link(library: Library, curator: str, link: Subject) -> None:
    """Approve a link that the curator brought. Undoing that rejects it: no machine ever suggested it."""
    with library.transaction():
        library.execute(
            "UPDATE links SET status = 'rejected' WHERE id = ? AND status = 'suggested'", [link.id]
        )
        decide(
            library, curator, f"Added {link.name}", link.place, _verdict(library, link.id, Status.APPROVED)
        )


def reject_all(library: Library, curator: str, illustration: Illustration) -> None:
    """Reject the suggestions that readers would see, and take the illustration out of the queue."""
    with library.transaction():
        shown = library.values(
            """SELECT id FROM credited_links WHERE illustration_id = ? AND status = 'suggested'
               AND (NOT weak OR id IN (SELECT link_id FROM reports WHERE NOT answered))""",
            [illustration.id],
        )
        edits = [edit for link_id in shown for edit in _verdict(library, link_id, Status.REJECTED)]
        edits.append(Edit("illustrations", illustration.id, "none_fits", 1))
        place = Place(illustration.book_id, illustration.id)
        decide(library, curator, "Found that no suggestion fits", place, edits)


def approve_links(library: Library, curator: str, link_ids: Sequence[int]) -> set[int]:
    """Approve, as one decision, those that are still suggestions. Returns the ids of their illustrations."""
    with library.transaction():
        rows = library.rows(
            """SELECT links.id, illustration_id, book_id FROM links
               JOIN illustrations ON illustrations.id = illustration_id JOIN pages ON pages.id = page_id
               WHERE links.id IN (SELECT value FROM json_each(?)) AND status = 'suggested'""",
            [json.dumps(link_ids)],
        )
        books = {row["book_id"] for row in rows}
        edits = [Edit("links", row["id"], "status", Status.APPROVED) for row in rows]
        summary = f"Approved {counted(len(rows), 'link')} by confidence"
        decide(library, curator, summary, Place(books.pop() if len(books) == 1 else None), edits)
    return {row["illustration_id"] for row in rows}


def illustrations_of(library: Library, link_ids: Sequence[int]) -> set[int]:
    select = "SELECT illustration_id FROM links WHERE id IN (SELECT value FROM json_each(?))"
    return set(library.values(select, [json.dumps(link_ids)]))


def _verdict(library: Library, link_id: int, status: Status, seen: str = UNSEEN) -> Iterator[Edit]:
    """A verdict also answers the link's reports, even where it only confirms the one before."""
    yield Edit("links", link_id, "status", status, seen)
    if status != Status.APPROVED:
        yield Edit("links", link_id, "lead", 0)
    for report_id in library.values("SELECT id FROM reports WHERE link_id = ? AND NOT answered", [link_id]):
        yield Edit("reports", report_id, "answered", 1)
