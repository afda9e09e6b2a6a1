"""An illustration's links on their way to a ranker and back."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from enrich.core.matches import Ranked, Verdict
from enrich.library.database import Library, Row
from enrich.library.links import Status
from enrich.library.searches import link_claims
from enrich.sources.model import Claims

# The values of `is_copy`. The second lasts only as long as the verdict does.
COPY = 1  # the ranker found that another link is the same photograph
ANSWERED = 2  # the same photograph has a verdict


@dataclass(frozen=True)
class Contender:
    """A link, as a ranker needs it."""

    link_id: int
    image_id: int
    url: str
    title: str
    claims: Claims
    verdict: Verdict
    base_score: float
    calibrated: bool  # its score is a band plus a fraction, which verdicts can move
    may_be_shown: bool
    was_copy: bool
    reported: bool
    from_source: bool  # and not from a curator


def contenders(library: Library, illustration_id: int, slot: int = 0) -> list[Contender]:
    """Return one subject's links, in an order that does not depend on which download ended first."""
    rows = library.rows(
        """SELECT links.id, image_id, url, title, status, only_alike, base_score, confidence, is_copy, spec,
                  licence != '' OR source = 'folder' AS may_be_shown,
                  EXISTS (SELECT 1 FROM reports WHERE link_id = links.id AND NOT answered) AS reported
           FROM links JOIN candidates ON candidates.id = candidate_id
           WHERE illustration_id = ? AND slot = ? ORDER BY url, revision""",
        [illustration_id, slot],
    )
    claims, nothing = link_claims(library, illustration_id, slot), Claims()
    return [
        Contender(
            link_id=row["id"],
            image_id=row["image_id"],
            url=row["url"],
            title=row["title"],
            claims=claims.get(row["id"], nothing),
            verdict=_verdict(row),
            base_score=row["base_score"],
            calibrated=row["confidence"] is not None,
            may_be_shown=bool(row["may_be_shown"]),
            was_copy=row["is_copy"] == COPY,
            reported=bool(row["reported"]),
            from_source=row["spec"] is not None,
        )
        for row in rows
    ]


def _verdict(row: Row) -> Verdict:
    if row["status"] == Status.APPROVED:
        return Verdict.ONLY_ALIKE if row["only_alike"] else Verdict.APPROVED
    return Verdict.REJECTED if row["status"] == Status.REJECTED else Verdict.NONE


def linked_images(library: Library, illustration_id: int) -> list[int]:
    return library.values("SELECT DISTINCT image_id FROM links WHERE illustration_id = ?", [illustration_id])


def mark_unranked(library: Library, illustration_id: int) -> None:
    """Note that an illustration's links must be ranked. Should this run end first, the next one does it."""
    library.update("illustrations", illustration_id, ranker=None)


def mark_ranked(library: Library, illustration_id: int, ranker: str) -> None:
    library.update("illustrations", illustration_id, ranker=ranker)


def store_ranking(library: Library, links: Sequence[Contender], ranking: Sequence[Ranked]) -> None:
    """Store what the ranker found of one subject's links. `Ranked.candidate` is a place in `links`."""
    # Only a calibrated ranker knows copies. Another must not bring back those of a rejected link.
    keep_copies = any(link.verdict is Verdict.REJECTED for link in links) and ranking[0].confidence is None
    standing = _one_of_each_photograph(links, ranking)
    library.execute_many(
        """UPDATE links SET score = :score, base_score = :score, gold_score = :gold_score,
               confidence = :confidence, match = :match, medium = :medium, reasons = :reasons,
               is_copy = :is_copy
           WHERE id = :id""",
        [
            {
                **vars(ranked),
                "id": links[ranked.candidate].link_id,
                "reasons": json.dumps(ranked.reasons),
                "is_copy": ranked.candidate not in standing
                or (keep_copies and links[ranked.candidate].was_copy),
            }
            for ranked in ranking
        ],
    )


def store_order(
    library: Library, links: Sequence[Contender], scores: Iterable[float], hidden: Collection[int]
) -> None:
    """Store new scores. The links at the places `hidden` give way to their copies that have a verdict."""
    for place, (link, score) in enumerate(zip(links, scores, strict=True)):
        is_copy = COPY if link.was_copy else ANSWERED if place in hidden else 0
        library.update("links", link.link_id, score=float(score), is_copy=is_copy)


def _one_of_each_photograph(links: Sequence[Contender], ranking: Sequence[Ranked]) -> set[int]:
    """Choose one link from each set of copies: one that has a verdict, or else the best that may be shown.

    A reported copy is preferred, since a curator must see it to answer the report. A curator's own
    never stands for a source's, which must come back if it is undone.
    """
    copies: dict[int, list[int]] = defaultdict(list)
    by_url: dict[str, int] = {}  # a file that was retouched is still the same photograph
    for ranked in ranking:
        first = ranked.candidate if ranked.copy_of is None else ranked.copy_of
        copies[by_url.setdefault(links[ranked.candidate].url, first)].append(ranked.candidate)

    def claim(place: int) -> tuple[bool, ...]:
        link = links[place]
        return link.from_source, link.verdict is not Verdict.NONE, link.may_be_shown, link.reported

    return {max(places, key=claim) for places in copies.values()}
