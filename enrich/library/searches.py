"""What searches found: downloads, candidates and links.

Searches and links belong to a *slot*, which is a subject's lasting number within its illustration.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from operator import attrgetter
from typing import Any, cast

from enrich.library.database import Library, Row
from enrich.library.links import CANDIDATE_COLUMNS
from enrich.library.withdrawals import without_withdrawn
from enrich.sources.model import Candidate, Claims, Route

Address = tuple[str, str]  # a candidate's URL and revision
NO_SUBJECT = -1  # the slot of a link that a curator adds to a plate as a whole
PRESENT_SLOTS = "SELECT slot FROM slots WHERE illustration_id = :illustration AND position NOT NULL"
OWN_LINKS = "links WHERE illustration_id = :illustration AND slot = :slot"
# The key and the part of a slot's subject. A claim that an image shows the subject lapses when they change.
ABOUT = """(SELECT json_extract(subjects, '$[' || position || '].key', '$[' || position || '].part')
            FROM slots JOIN illustrations ON id = illustration_id
            WHERE id = :illustration AND slot = :slot)"""


@dataclass(frozen=True)
class Find:
    """A candidate whose image is stored."""

    candidate: Candidate
    image_id: int


def address(candidate: Candidate) -> Address:
    return candidate.url, candidate.revision


def known_downloads(library: Library, candidates: Iterable[Candidate]) -> dict[Address, int | None]:
    """Return the image id of each candidate that was fetched before, or None if it was unusable."""
    rows = library.rows(
        """SELECT url, revision, image_id FROM json_each(?)
           JOIN downloads ON url = json_extract(value, '$[0]')
           AND revision = json_extract(value, '$[1]')""",
        [json.dumps([address(candidate) for candidate in candidates])],
    )
    return {(row["url"], row["revision"]): row["image_id"] for row in rows}


def store_download(library: Library, candidate: Candidate, image_id: int | None) -> None:
    library.execute("INSERT OR REPLACE INTO downloads VALUES (?, ?, ?)", [*address(candidate), image_id])


def subject_slots(library: Library, illustration_id: int) -> dict[int | None, int]:
    """Return each sure subject's slot, by its place in the list. If there is none, the one key is None."""
    rows = library.rows(
        """SELECT iif(wording = '', NULL, position) AS place, slot FROM slots
           WHERE illustration_id = ? AND position NOT NULL ORDER BY position""",
        [illustration_id],
    )
    return {row["place"]: row["slot"] for row in rows}


def finished_searches(library: Library, illustration_id: int) -> dict[tuple[int, str], str]:
    """Return the recipe of the last whole search, by slot and source."""
    rows = library.rows("SELECT * FROM searches WHERE illustration_id = ?", [illustration_id])
    return {(row["slot"], row["spec"]): row["recipe"] for row in rows}


def book_specs(library: Library, book_id: int) -> list[str]:
    """Every source that a run has searched for the book."""
    rows = library.rows(
        """WITH own AS (SELECT illustrations.id FROM illustrations JOIN pages ON pages.id = page_id
                        WHERE book_id = ?)
           SELECT spec FROM searches WHERE illustration_id IN own
           UNION SELECT spec FROM links WHERE illustration_id IN own AND spec NOT NULL ORDER BY spec""",
        [book_id],
    )
    return [row["spec"] for row in rows]


def store_search(
    library: Library,
    illustration_id: int,
    spec: str,
    finds: Sequence[Find],
    recipe: str | None,
    senior_specs: Sequence[str] = (),
    slot: int = 0,
) -> None:
    """Link what one source found for one subject.

    A search that went through whole has a `recipe`, and replaces the source's earlier suggestions.
    An image that one of the `senior_specs` found too is credited to that source, whichever answered first.
    An image that a curator judged for a subject that has since been removed is not suggested again.
    """
    search = {"illustration": illustration_id, "slot": slot, "spec": spec}
    with library.transaction():
        finds = without_withdrawn(library, finds)
        linked = library.rows(
            f"SELECT image_id, spec, curated FROM {OWN_LINKS}",
            search,
        )
        judged = library.values(
            f"""SELECT image_id FROM links WHERE illustration_id = :illustration
                AND slot NOT IN ({PRESENT_SLOTS}) AND (curated OR status != 'suggested')""",
            search,
        )
        taken = {*judged, *(link["image_id"] for link in linked if not _yields_to(link, spec, senior_specs))}
        # Where two finds give one image, the source's first has the last word.
        new = [find for find in reversed(finds) if find.image_id not in taken]
        _store_links(library, illustration_id, slot, new, spec)
        _store_claims(library, search, finds)
        if recipe:
            library.execute(
                f"""DELETE FROM links WHERE illustration_id = :illustration AND spec = :spec
                    AND status = 'suggested' AND NOT curated
                    AND iif(slot = :slot, image_id NOT IN (SELECT value FROM json_each(:found)),
                            slot NOT IN ({PRESENT_SLOTS}))""",
                {**search, "found": json.dumps([find.image_id for find in finds])},
            )
            library.execute(
                "INSERT OR REPLACE INTO searches VALUES (:illustration, :slot, :spec, :recipe)",
                {**search, "recipe": recipe},
            )


def link_claims(library: Library, illustration_id: int, slot: int = 0) -> dict[int, Claims]:
    """Return what the sources say of a subject's links, by link id. A link with no claim is left out."""
    rows = library.rows(
        f"""SELECT link_id, said FROM links JOIN claims ON link_id = links.id
            WHERE illustration_id = :illustration AND slot = :slot AND about = {ABOUT}
            ORDER BY claims.spec""",
        {"illustration": illustration_id, "slot": slot},
    )
    merged: dict[int, Claims] = {}
    for row in rows:
        said: dict[str, Any] = {
            name: tuple(it) if isinstance(it, list) else it for name, it in json.loads(row["said"]).items()
        }
        claims = replace(Claims(**said), route=Route(said["route"]))
        merged[row["link_id"]] = merged.get(row["link_id"], Claims()).merged(claims)
    return merged


def _store_claims(library: Library, search: Mapping[str, object], finds: Sequence[Find]) -> None:
    library.execute(
        f"DELETE FROM claims WHERE spec = :spec AND link_id IN (SELECT id FROM {OWN_LINKS})", search
    )
    nothing = Claims()
    library.execute_many(
        f"""INSERT OR IGNORE INTO claims SELECT id, :spec, {ABOUT}, :said
            FROM {OWN_LINKS} AND image_id = :image""",
        [
            {**search, "image": find.image_id, "said": json.dumps(asdict(find.candidate.claims))}
            for find in finds
            if find.candidate.claims != nothing
        ],
    )


def _yields_to(link: Row, spec: str, senior_specs: Sequence[str]) -> bool:
    """Whether a link is to be credited to the source `spec` from now on.

    A curated link keeps the credit that its curator saw, but follows a folder that has moved.
    """
    if link["spec"] is None or link["spec"] in senior_specs:
        return False
    return not link["curated"] or link["spec"].partition(":")[0] == spec.partition(":")[0]


def store_link(
    library: Library, illustration_id: int, find: Find, spec: str | None, subject: int | None = None
) -> int:
    """Link an image to the subject at the place `subject`, and return the link's id.

    A curator's own link has no `spec`. With no `subject`, the link is for the whole illustration.
    """
    with library.transaction():
        _store_links(library, illustration_id, _slot_of(library, illustration_id, subject), [find], spec)
        return cast(int, linked_as(library, illustration_id, find.image_id, subject))


def linked_as(
    library: Library, illustration_id: int, image_id: int, subject: int | None = None
) -> int | None:
    """Return the id of the link from the subject at the place `subject` to an image, if there is one."""
    return library.value(
        "SELECT id FROM links WHERE illustration_id = ? AND slot = ? AND image_id = ?",
        [illustration_id, _slot_of(library, illustration_id, subject), image_id],
    )


def _slot_of(library: Library, illustration_id: int, subject: int | None) -> int:
    slots = subject_slots(library, illustration_id)
    return next(iter(slots.values())) if len(slots) == 1 else slots.get(subject, NO_SUBJECT)


def _store_links(
    library: Library, illustration_id: int, slot: int, finds: Sequence[Find], spec: str | None
) -> None:
    """Add the links, or credit them anew. A folder brings hundreds, so each statement serves them all."""
    library.execute_many(
        f"""INSERT INTO candidates ({", ".join(CANDIDATE_COLUMNS)}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (url, revision, source) DO UPDATE SET
                title = excluded.title, page_url = excluded.page_url,
                author = excluded.author, licence = excluded.licence, licence_url = excluded.licence_url
            WHERE (title, page_url, author, licence, licence_url) IS NOT (
                excluded.title, excluded.page_url, excluded.author, excluded.licence, excluded.licence_url
            )""",
        [attrgetter(*CANDIDATE_COLUMNS)(find.candidate) for find in finds],
    )
    library.execute_many(
        """INSERT INTO links (illustration_id, slot, image_id, spec, candidate_id)
           SELECT ?, ?, ?, ?, id FROM candidates WHERE url = ? AND revision = ? AND source = ?
           ON CONFLICT (illustration_id, slot, image_id) DO UPDATE SET
               candidate_id = excluded.candidate_id, spec = excluded.spec""",
        [
            (illustration_id, slot, find.image_id, spec, *address(find.candidate), find.candidate.source)
            for find in finds
        ],
    )
