"""Taking photographs out of the whole library: one with its copies, a folder, or those that a folder lost.

A withdrawn photograph loses its links, so that no page, API or export can show it, and then its stored image.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from enrich.core.errors import InputError
from enrich.core.files import file_at
from enrich.core.folders import LIBRARY_MARK, files_in, revision_of
from enrich.core.plurals import counted
from enrich.core.settings import PHOTOGRAPHS
from enrich.library.database import Library, Row
from enrich.library.decisions import Scope, log
from enrich.library.images import array_from_row, load_descriptions
from enrich.library.removal import delete_unused_images
from index.fusion.copies import FINGERPRINT, MOST_COPIES, copies_of
from index.fusion.description import EMBEDDING, embeddings_of
from index.ranking import Description

if TYPE_CHECKING:
    from enrich.library.searches import Find

BATCH = 2048  # images whose embeddings are compared at once
SELECT_LINKS = """SELECT links.id, illustration_id, image_id, spec, status, curated, url, revision, title,
                         (SELECT hash FROM images WHERE images.id = image_id) AS hash
                  FROM links JOIN candidates ON candidates.id = candidate_id"""
IN_LIST = "IN (SELECT value FROM json_each(?))"


@dataclass(frozen=True)
class Links:
    """The links that a withdrawal would take."""

    rows: Sequence[Row]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def approved(self) -> int:
        return sum(row["status"] == "approved" for row in self.rows)

    @property
    def photographs(self) -> int:
        return len(self.values("image_id"))

    @property
    def illustration_ids(self) -> list[int]:
        return self.values("illustration_id")

    @property
    def in_words(self) -> str:
        return f"{counted(len(self), 'link')}, {self.approved:,} of them approved"

    def values(self, column: str) -> list:
        """The different values of a column."""
        return list(dict.fromkeys(row[column] for row in self.rows))


class Withdrawal(NamedTuple):
    id: int
    title: str


def links_to_photograph(library: Library, image_id: int) -> Links:
    """Return the links to a photograph, to its other versions at the same address, and to its copies."""
    original = load_descriptions(library, [image_id], [EMBEDDING, FINGERPRINT])
    linked = library.values("SELECT DISTINCT image_id FROM links")
    images = [image_id, *_copies_among(library, linked, list(original.values()))]
    urls = _select(library, f"image_id {IN_LIST}", images).values("url")
    images += _select(library, f"url {IN_LIST}", urls).values("image_id")
    return _select(library, f"image_id {IN_LIST}", images)


def linked_images_at(library: Library, url: str) -> list[int]:
    """Return the ids of the linked images that a source offered at this address, or on this page."""
    return _select(library, f"url {IN_LIST} OR page_url {IN_LIST}", [url], [url]).values("image_id")


def withdraw_photograph(library: Library, image_id: int, curator: str) -> Links:
    """Remove every link to a photograph and its copies, and keep it out of later searches."""
    links = links_to_photograph(library, image_id)
    title = next((row["title"] for row in links.rows if row["image_id"] == image_id), "") or "Untitled"
    with library.transaction():
        withdrawal_id = library.insert(
            "withdrawals",
            title=title,
            hashes=json.dumps(links.values("hash")),
            urls=json.dumps(links.values("url")),
            illustration_ids=json.dumps(links.illustration_ids),
        )
        library.execute(
            """INSERT INTO withdrawn_descriptions SELECT ?, descriptor, dtype, shape, data
               FROM descriptions WHERE image_id = ? AND descriptor IN (?, ?)""",
            [withdrawal_id, image_id, EMBEDDING, FINGERPRINT],
        )
        _delete_links(library, links)
        log(library, curator, f"Withdrew “{title}” from the library, with {links.in_words}", Scope())
    with library.if_idle() as is_idle:
        if (
            is_idle
        ):  # a run at work may be about to rank them; they then wait, closed to readers, for `doctor`
            delete_withdrawn_images(library)
    return links


def withdrawals(library: Library) -> list[Withdrawal]:
    return [Withdrawal(*row) for row in library.rows("SELECT id, title FROM withdrawals ORDER BY id DESC")]


def allow_again(library: Library, withdrawal: Withdrawal, curator: str) -> None:
    """Let later searches find a withdrawn photograph. Its former links do not come back by themselves."""
    with library.transaction():
        library.execute(  # a finished search is not made again
            """DELETE FROM searches WHERE spec GLOB 'folder:*' OR illustration_id IN (
                   SELECT value FROM withdrawals, json_each(illustration_ids) WHERE withdrawals.id = ?)""",
            [withdrawal.id],
        )
        library.execute("DELETE FROM withdrawals WHERE id = ?", [withdrawal.id])
        log(library, curator, f"Allowed “{withdrawal.title}” again", Scope())


def without_withdrawn(library: Library, finds: Sequence["Find"]) -> list["Find"]:
    """Return the finds that may be linked. Call it in the transaction that stores them."""
    ids = [find.image_id for find in finds]
    hashes = dict(
        map(tuple, library.rows(f"SELECT id, hash FROM images WHERE id {IN_LIST}", [json.dumps(ids)]))
    )
    rows = library.rows("SELECT hashes, urls FROM withdrawals")
    barred = {name for row in rows for names in row for name in json.loads(names)}
    copies = _copies_among(library, ids, _withdrawn_descriptions(library))
    sets = library.path.resolve() / PHOTOGRAPHS

    def is_allowed(find: "Find") -> bool:
        if find.image_id not in hashes or find.image_id in copies:
            return False
        path = file_at(find.candidate.url)
        set_was_deleted = path and path.is_relative_to(sets) and not path.exists()  # during the search
        return not set_was_deleted and not barred & {hashes[find.image_id], find.candidate.url}

    return list(filter(is_allowed, finds))


def refuse_withdrawn(library: Library, find: "Find") -> None:
    """Raise InputError if a curator offers a photograph that was withdrawn."""
    if not without_withdrawn(library, [find]):
        raise InputError("This photograph was withdrawn. An administrator can allow it again, under Sources.")


def links_into_folder(library: Library, folder: Path) -> Links:
    """Return the links to a folder's photographs, also those made before their library was moved."""
    folder = folder.resolve()
    is_uploaded = folder.parent == library.path.resolve() / PHOTOGRAPHS

    def belongs(path: Path) -> bool:
        sets = (each for each in path.parents if each.parts[-2:] == folder.parts[-2:] and is_uploaded)
        return path.is_relative_to(folder) or any(map(_was_in_a_library, sets))

    return _links_to_files(library, belongs)


def withdraw_folder(library: Library, folder: Path, curator: str, summary: str) -> Links:
    """Remove every link into a folder, and take it from the books' sources. Its files are not touched.

    The caller holds the library's lock.
    """
    with library.transaction():
        links = links_into_folder(library, folder)
        specs = {f"folder:{folder.resolve()}", *links.values("spec")}
        gone = [spec for spec in specs if spec and Path(spec.removeprefix("folder:")).name == folder.name]
        _delete_links(library, links)
        _forget_sources(library, gone)
        log(library, curator, f"{summary}, with {links.in_words}", Scope())
    fetched = library.values(
        "SELECT hash FROM downloads JOIN images ON images.id = image_id WHERE instr(url, ?) = 1",
        [f"{folder.resolve().as_uri()}/"],
    )
    delete_unused_images(library, [*links.values("hash"), *fetched])
    return links


@dataclass(frozen=True)
class Losses:
    """Links whose photographs are no longer where they were found."""

    removed: Links  # suggestions of photographs that were deleted
    curated: Links  # approved links to such photographs: a curator must withdraw them
    unreachable: dict[Path, Links]  # by folder. It may be on a drive that is not mounted, so they stay


def drop_deleted_photographs(library: Library) -> Losses:
    """Remove the suggestions of photographs that were deleted from their folders, in every book.

    A photograph counts as deleted if no file holds it any more, and its folder is still there or is known
    to have moved. A folder has moved if some of its photographs have turned up in another.
    The caller holds the library's lock.
    """
    absent = _links_to_files(library, lambda path: not (_exists(path) or _is_in_moved_set(library, path)))
    by_folder: dict[Path, list[Row]] = defaultdict(list)
    for row in absent.rows:
        kind, _, folder_name = (row["spec"] or "").partition(":")
        by_folder[Path(folder_name) if kind == "folder" else _path(row["url"]).parent].append(row)
    deleted: list[Row] = []
    unreachable = {}
    for folder, own in by_folder.items():
        elsewhere = _held_by_other_files(library, Links(own).values("image_id"))
        present = set(map(revision_of, files_in(folder)))  # a renamed file keeps its revision
        lost = [row for row in own if row["image_id"] not in elsewhere and row["revision"] not in present]
        if present or elsewhere or _has_moved(library, folder):
            deleted += lost
        else:
            unreachable[folder] = Links(lost)
    removed = Links([row for row in deleted if row["status"] == "suggested"])
    if removed:
        with library.transaction():
            _delete_links(library, removed)
        delete_unused_images(library, removed.values("hash"))
    return Losses(removed, Links([row for row in deleted if row["status"] == "approved"]), unreachable)


def delete_withdrawn_images(library: Library) -> None:
    """Delete the stored images that a withdrawal had to leave, or that a later search fetched again."""
    delete_unused_images(library, library.values("SELECT value FROM withdrawals, json_each(hashes)"))


def _select(library: Library, condition: str, *lists: Iterable[int | str]) -> Links:
    return Links(library.rows(f"{SELECT_LINKS} WHERE {condition}", [json.dumps(list(it)) for it in lists]))


def _links_to_files(library: Library, is_wanted: Callable[[Path], bool]) -> Links:
    files = library.rows("SELECT id, url FROM candidates WHERE url GLOB 'file:*'")
    wanted = [candidate_id for candidate_id, url in files if is_wanted(_path(url))]
    return _select(library, f"candidate_id {IN_LIST}", wanted)


def _path(file_url: str) -> Path:
    return file_at(file_url) or Path()


def _exists(path: Path) -> bool:
    """Whether a file is there. One that may not be looked at is taken to be."""
    try:
        return path.is_file()
    except OSError:
        return True


def _was_in_a_library(folder: Path) -> bool:
    """Whether `LIBRARY/photographs/NAME` can be the former place of an uploaded set."""
    return not folder.exists() or (folder.parents[1] / LIBRARY_MARK).exists()


def _is_in_moved_set(library: Library, path: Path) -> bool:
    inside = (path.relative_to(each.parent) for each in path.parents if each.name == PHOTOGRAPHS)
    return any((library.path / name).is_file() for name in inside)


def _held_by_other_files(library: Library, image_ids: Collection[int]) -> set[int]:
    rows = library.rows(
        f"SELECT image_id, url FROM downloads WHERE image_id {IN_LIST} AND url GLOB 'file:*'",
        [json.dumps(list(image_ids))],
    )
    return {image_id for image_id, url in rows if _exists(_path(url))}


def _has_moved(library: Library, folder: Path) -> bool:
    select = "SELECT image_id FROM downloads WHERE instr(url, ?) = 1 AND image_id NOT NULL"
    return bool(_held_by_other_files(library, library.values(select, [f"{folder.as_uri()}/"])))


def _delete_links(library: Library, links: Links) -> None:
    """Delete links. Their illustrations' folders are searched anew next time, since a place is free."""
    ids, illustrations = ([json.dumps(links.values(column))] for column in ("id", "illustration_id"))
    library.execute(f"DELETE FROM links WHERE id {IN_LIST}", ids)
    library.execute(
        f"DELETE FROM searches WHERE spec GLOB 'folder:*' AND illustration_id {IN_LIST}", illustrations
    )


def _forget_sources(library: Library, specs: Collection[str]) -> None:
    library.execute(f"DELETE FROM searches WHERE spec {IN_LIST}", [json.dumps(list(specs))])
    for book_id, stored in library.rows("SELECT id, options FROM books"):
        options = json.loads(stored)
        kept = [spec for spec in options.get("sources", ()) if spec not in specs]
        if kept != options.get("sources", []):
            library.update("books", book_id, options=json.dumps({**options, "sources": kept}))


def _withdrawn_descriptions(library: Library) -> list[Description]:
    found: dict[int, dict] = defaultdict(dict)
    for row in library.rows("SELECT * FROM withdrawn_descriptions"):
        found[row["withdrawal_id"]][row["descriptor"]] = array_from_row(row)
    return [each for each in found.values() if each.keys() == {EMBEDDING, FINGERPRINT}]


def _copies_among(library: Library, image_ids: Sequence[int], originals: Sequence[Description]) -> set[int]:
    """Return the images that are one of the originals, resized, cropped or saved again."""
    copies = set()
    for start in range(0, len(image_ids) if originals else 0, BATCH):
        if not (embedded := load_descriptions(library, image_ids[start : start + BATCH], [EMBEDDING])):
            continue
        ids = np.array(list(embedded))
        all_cosines = embeddings_of(originals) @ embeddings_of(list(embedded.values())).T
        for original, cosines in zip(originals, all_cosines, strict=True):
            nearest = ids[np.argsort(-cosines)[:MOST_COPIES]].tolist()
            suspects = load_descriptions(library, nearest, [EMBEDDING, FINGERPRINT])
            pictures = [original, *suspects.values()]
            copies |= {list(suspects)[place - 1] for place in copies_of(0, pictures, embeddings_of(pictures))}
    return copies
