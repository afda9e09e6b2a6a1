"""Reading an illustration's links, as curators and as readers see them."""

import json
from dataclasses import dataclass
from enum import StrEnum

from enrich.core.matches import Match, Medium
from enrich.library.database import Library, Row
from enrich.library.images import StoredImage
from enrich.sources.licences import is_allowed
from enrich.sources.model import Candidate

BEST_FIRST = """ORDER BY lead DESC, status = 'approved' DESC, status = 'rejected',
                         shown_match = 'same' DESC, score DESC, url, slot"""


class Status(StrEnum):
    SUGGESTED = "suggested"
    APPROVED = "approved"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Link:
    id: int
    illustration_id: int
    candidate: Candidate
    image: StoredImage
    score: float
    gold_score: float | None
    confidence: float | None
    match: Match  # a curator's approval counted in
    reasons: tuple[str, ...]  # the ranker's
    only_alike: bool
    medium: Medium
    status: Status
    lead: bool
    gone: bool
    subject: int | None = None  # its place in the illustration's subjects

    @property
    def weak(self) -> bool:
        return self.match is Match.WEAK

    @classmethod
    def from_row(cls, row: Row) -> "Link":
        """Make one from a row of the view `credited_links` or `reader_links`."""
        return cls(
            **{name: row[name] for name in ("id", "illustration_id", "score", "gold_score", "confidence")},
            candidate=Candidate(**{name: row[name] for name in CANDIDATE_COLUMNS}),
            image=StoredImage.from_row(row),
            match=Match(row["shown_match"]),
            reasons=tuple(json.loads(row["reasons"])),
            only_alike=bool(row["only_alike"]),
            medium=Medium(row["medium"]),
            status=Status(row["status"]),
            lead=bool(row["lead"]),
            gone=bool(row["gone"]),
            subject=row["subject"],
        )


CANDIDATE_COLUMNS = ("url", "revision", "source", "title", "page_url", "author", "licence", "licence_url")


def all_links(library: Library, illustration_id: int) -> list[Link]:
    """Return the links best first, weak and rejected ones too, with each photograph once for a subject."""
    rows = library.rows(
        f"SELECT * FROM credited_links WHERE illustration_id = ? {BEST_FIRST}", [illustration_id]
    )
    return [Link.from_row(row) for row in rows]


def approved_links(library: Library, illustration_id: int) -> list[Link]:
    select = f"SELECT * FROM credited_links WHERE illustration_id = ? AND status = 'approved' {BEST_FIRST}"
    return [Link.from_row(row) for row in library.rows(select, [illustration_id])]


def reader_links(library: Library, illustration_id: int) -> list[Link]:
    rows = library.rows(
        f"SELECT * FROM reader_links WHERE illustration_id = ? {BEST_FIRST}", [illustration_id]
    )
    return [link for link in map(Link.from_row, rows) if settings_allow(library, link)]


def settings_allow(library: Library, link: Link) -> bool:
    """Whether the settings let readers see a row of `reader_links`."""
    settings = library.settings
    if link.status == Status.SUGGESTED and not settings.show_suggestions:
        return False
    return is_allowed(link.candidate.licence, link.candidate.licence_url, settings.licences)
