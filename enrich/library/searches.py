"""What searches found: downloads, candidates, and the links that rankers put in order."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from enrich.library.database import Library
from enrich.library.links import CANDIDATE_COLUMNS, Status
from enrich.sources.model import Candidate
from index.ranking import Evidence, Match

VERDICTS = {Status.APPROVED: True, Status.REJECTED: False, Status.SUGGESTED: None}

Address = tuple[str, str]  # a candidate's URL and revision


@dataclass(frozen=True)
class Find:
    """A candidate whose image is stored."""

    candidate: Candidate
    image_id: int
    source_rank: int | None = None
    title_match: float = 0.0


@dataclass(frozen=True)
class Contender:
    """A link, as a ranker needs it."""

    link_id: int
    image_id: int
    evidence: Evidence
    may_be_shown: bool


def address(candidate: Candidate) -> Address:
    return candidate.url, candidate.revision


def known_downloads(library: Library, candidates: Iterable[Candidate]) -> dict[Address, int | None]:
    """The stored image of each candidate that was fetched before; None where it gave no usable one."""
    rows = library.rows(
        """SELECT url, revision, image_id FROM json_each(?)
           JOIN downloads ON url = value ->> 0 AND revision = value ->> 1""",
        [json.dumps([address(candidate) for candidate in candidates])],
    )
    return {(row["url"], row["revision"]): row["image_id"] for row in rows}


def store_download(library: Library, candidate: Candidate, image_id: int | None) -> None:
    library.execute("INSERT OR REPLACE INTO downloads VALUES (?, ?, ?)", [*address(candidate), image_id])


def finished_searches(library: Library, illustration_id: int) -> dict[str, str]:
    """The recipe of each source's last whole search."""
    rows = library.rows("SELECT spec, recipe FROM searches WHERE illustration_id = ?", [illustration_id])
    return {row["spec"]: row["recipe"] for row in rows}


def store_search(
    library: Library, illustration_id: int, spec: str, finds: Sequence[Find], recipe: str | None
) -> None:
    """Add a source's finds. A whole search has a `recipe`, and replaces the source's earlier suggestions."""
    with library.transaction():
        for find in reversed(finds):  # where two give one image, the source's first has the last word
            store_link(library, illustration_id, find, spec)
        if recipe:
            library.execute(
                """DELETE FROM links WHERE illustration_id = ? AND spec = ? AND status = 'suggested'
                   AND NOT curated AND image_id NOT IN (SELECT value FROM json_each(?))""",
                [illustration_id, spec, json.dumps([find.image_id for find in finds])],
            )
            library.execute(
                "INSERT OR REPLACE INTO searches VALUES (?, ?, ?)", [illustration_id, spec, recipe]
            )


def store_link(library: Library, illustration_id: int, find: Find, spec: str | None) -> int | None:
    """The link's id, unless another source has linked the image already. A curator's link has no `spec`."""
    return library.value(
        """INSERT INTO links (illustration_id, image_id, candidate_id, spec, source_rank, title_match)
           VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET candidate_id = excluded.candidate_id,
               source_rank = excluded.source_rank, title_match = excluded.title_match, spec = excluded.spec
           WHERE spec = excluded.spec OR excluded.spec IS NULL RETURNING id""",
        [
            illustration_id,
            find.image_id,
            _store_candidate(library, find.candidate),
            spec,
            find.source_rank,
            find.title_match,
        ],
    )


def _store_candidate(library: Library, candidate: Candidate) -> int:
    return library.value(
        f"""INSERT INTO candidates ({", ".join(CANDIDATE_COLUMNS)}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT DO UPDATE SET title = excluded.title, page_url = excluded.page_url,
                author = excluded.author, licence = excluded.licence, licence_url = excluded.licence_url
            RETURNING id""",
        [getattr(candidate, column) for column in CANDIDATE_COLUMNS],
    )


def contenders(library: Library, illustration_id: int) -> list[Contender]:
    """In an order that does not depend on which download happened to end first."""
    rows = library.rows(
        """SELECT links.id, image_id, source_rank, title_match, status,
                  licence != '' OR source = 'folder' AS may_be_shown
           FROM links JOIN candidates ON candidates.id = candidate_id
           WHERE illustration_id = ? ORDER BY url, revision""",
        [illustration_id],
    )
    return [
        Contender(
            row["id"],
            row["image_id"],
            Evidence(row["source_rank"], row["title_match"], VERDICTS[row["status"]]),
            bool(row["may_be_shown"]),
        )
        for row in rows
    ]


def store_ranking(
    library: Library, illustration_id: int, ranker: str, ranked: Sequence[Contender], matches: Sequence[Match]
) -> None:
    standing = _one_of_each_photograph(ranked, matches)
    with library.transaction():
        library.execute_many(
            """UPDATE links SET score = ?, gold_score = ?, confidence = ?, weak = ?, medium = ?, is_copy = ?
               WHERE id = ?""",
            [
                (
                    m.score,
                    m.gold_score,
                    m.confidence,
                    m.weak,
                    m.medium,
                    m.candidate not in standing,
                    ranked[m.candidate].link_id,
                )
                for m in matches
            ],
        )
        library.update("illustrations", illustration_id, ranker=ranker)


def _one_of_each_photograph(ranked: Sequence[Contender], matches: Sequence[Match]) -> set[int]:
    """Of each set of copies: one whose verdict then holds for all, else the best that may be shown."""
    copies: dict[int, list[int]] = defaultdict(list)
    for match in matches:
        copies[match.candidate if match.copy_of is None else match.copy_of].append(match.candidate)

    def claim(place: int) -> tuple[bool, bool]:
        return ranked[place].evidence.approved is not None, ranked[place].may_be_shown

    return {max(places, key=claim) for places in copies.values()}
