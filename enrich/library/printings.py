"""Reprints: the illustrations that were printed from one block, and the approvals that they can share."""

import json
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from enrich.core.plurals import counted
from enrich.core.slugs import slug
from enrich.core.subjects import Subject
from enrich.library.database import Library
from enrich.library.decisions import Change, Edit, Scope, apply_edits, log
from enrich.library.illustrations import SELECT_ILLUSTRATIONS, Illustration
from enrich.library.images import IMAGE_COLUMNS, StoredImage
from enrich.library.links import Link, Status, approved_links
from enrich.library.searches import Find, linked_as, store_link


class Transfer(NamedTuple):
    """A link that a curator approved for one printing, and another printing that has no verdict on it."""

    link: Link
    to: Illustration
    subject: int | None  # the place in `to.subjects` of the subject that the photograph shows


def unsearched_images(library: Library, image_ids: Collection[int]) -> set[int]:
    """Return those of the images whose other printings have not been looked for."""
    select = """SELECT value FROM json_each(?)
                WHERE NOT EXISTS (SELECT 1 FROM printings WHERE image_id = value AND searched)"""
    return set(library.values(select, [json.dumps(list(image_ids))]))


def images_in_other_books(
    library: Library, image_ids: Sequence[int], book_id: int
) -> list[tuple[StoredImage, int]]:
    """Return, in the order given, the images that illustrate another book, each with its block."""
    rows = library.rows(
        f"""SELECT images.id AS image_id, {IMAGE_COLUMNS}, coalesce(block, images.id) AS block
            FROM json_each(?) AS wanted JOIN images ON images.id = wanted.value
            LEFT JOIN printings ON printings.image_id = images.id
            WHERE EXISTS (SELECT 1 FROM illustrations JOIN pages ON pages.id = page_id
                          WHERE illustrations.image_id = images.id AND book_id != ? AND NOT deleted)
            ORDER BY wanted.key""",
        [json.dumps(image_ids), book_id],
    )
    return [(StoredImage.from_row(row), row["block"]) for row in rows]


def store_printings(library: Library, image_id: int, reprints: Collection[int]) -> None:
    """Note that an image has been searched for, and join its block with those of the images `reprints`."""
    group = json.dumps([image_id, *reprints])
    blocks = "SELECT block FROM printings WHERE image_id IN (SELECT value FROM json_each(:group))"
    with library.transaction():
        library.execute(
            """INSERT OR IGNORE INTO printings (image_id, block)
               SELECT id, id FROM images WHERE id IN (SELECT value FROM json_each(?))""",
            [group],
        )
        first = library.value(f"{blocks} ORDER BY block LIMIT 1", {"group": group})
        library.execute(
            f"UPDATE printings SET block = :first WHERE block IN ({blocks})", {"group": group, "first": first}
        )
        library.execute("UPDATE printings SET searched = 1 WHERE image_id = ?", [image_id])


def other_printings(library: Library, illustration: Illustration) -> list[Illustration]:
    """Return an illustration's other printings, in drafts too: the oldest first, and the undated last."""
    rows = library.rows(
        f"""SELECT found.*, books.year, books.name FROM ({SELECT_ILLUSTRATIONS}) AS found
            JOIN books ON books.id = book_id
            WHERE found.id != :id AND NOT deleted AND found.image_id IN (
                SELECT image_id FROM printings
                WHERE block = (SELECT block FROM printings WHERE image_id = :image)
            )""",
        {"id": illustration.id, "image": illustration.image.id},
    )
    rows.sort(key=lambda row: (_year(row["year"]), row["name"], row["page_number"], row["y"], row["x"]))
    return [Illustration.from_row(row) for row in rows]


def _year(text: str | None) -> float:
    return int(found[0]) if (found := re.search(r"\d{4}", text or "")) else float("inf")


def shared_approvals(library: Library, illustration: Illustration) -> list[Transfer]:
    """Return the approvals that an illustration and its other printings could take over from each other.

    Publishers passed one block off as several towns, so a photograph goes only where the subject agrees.
    """
    if not (others := other_printings(library, illustration)):
        return []
    transfers: dict[tuple[int, int, int | None], Transfer] = {}
    for owner in (illustration, *others):
        for link in approved_links(library, owner.id):
            if owner is not illustration and not _places_for(link, owner, illustration):
                continue
            for target in (it for it in (illustration, *others) if it is not owner):
                for place in _places_for(link, owner, target):
                    if not _has_verdict(library, target, link, place):
                        transfers.setdefault((link.image.id, target.id, place), Transfer(link, target, place))
    return list(transfers.values())


def _places_for(link: Link, owner: Illustration, target: Illustration) -> Sequence[int | None]:
    """Return the places of the target's subjects that a link of another printing also shows."""
    shown = None if link.subject is None else owner.subjects[link.subject]
    if owner.is_named and target.is_named:
        places = enumerate(target.subjects)
        return [place for place, it in places if shown and not it.is_doubtful and _is_same(it, shown)][:1]
    captions = {slug(it.caption) for it in (owner, target) if it.caption}
    return [None] if len(captions) <= 1 else []


def _is_same(one: Subject, other: Subject) -> bool:
    return one.id == other.id if one.id and other.id else slug(one.name) == slug(other.name)


def _has_verdict(library: Library, target: Illustration, link: Link, place: int | None) -> bool:
    link_id = linked_as(library, target.id, link.image.id, place)
    return bool(library.value("SELECT status != 'suggested' FROM links WHERE id = ?", [link_id]))


def apply_approvals(
    library: Library, curator: str, illustration: Illustration, image_ids: Collection[int]
) -> set[int]:
    """Approve some photographs for all the printings that lack them, as one decision.

    `image_ids` are the photographs that the curator was shown. Returns the ids of the changed illustrations.
    """
    changes = []
    with library.transaction():
        transfers = [it for it in shared_approvals(library, illustration) if it.link.image.id in image_ids]
        for link, target, place in transfers:
            if not (link_id := linked_as(library, target.id, link.image.id, place)):
                link_id = store_link(library, target.id, Find(link.candidate, link.image.id), None, place)
                changes.append(Change.creation("links", link_id))
            verdict = {"status": Status.APPROVED, "only_alike": int(link.only_alike)}
            changes += apply_edits(library, (Edit("links", link_id, *column) for column in verdict.items()))
        changed = {transfer.to.id for transfer in transfers}
        if changed:
            photographs = counted(len({transfer.link.image.id for transfer in transfers}), "photograph")
            summary = f"Approved {photographs} for {counted(len(changed), 'printing')} of one illustration"
            log(library, curator, summary, Scope(illustration.book_id, illustration.id), changes)
    return changed
