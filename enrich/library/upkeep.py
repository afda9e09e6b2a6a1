"""Keeping a library whole: backing it up, and finding and repairing faults in its database and files."""

import hashlib
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from enrich.core.errors import LibraryError, UsageError
from enrich.core.files import PARTIAL_SUFFIX, write_atomically
from enrich.core.jpeg import Jpeg
from enrich.library.database import DATABASE_FILE, Library
from enrich.library.images import IMAGES_FOLDER, image_path

LEFT_OUT = ("cache", IMAGES_FOLDER, f"{DATABASE_FILE}*", "*.lock", f"*{PARTIAL_SUFFIX}")

BATCH = 1000


def back_up(library: Library, target: Path) -> list[Path]:
    """Copy a library into a new folder, and return the images that it had already lost.

    The order makes it consistent. Indexes go first, since one may lag behind the database but not lead it.
    Images follow the database's snapshot, since each is on disk before a row names it. The snapshot takes
    its name last, so a copy that was cut short is no library.
    """
    if target.exists() and any(target.iterdir()):
        raise UsageError(f"{target}: this folder is not empty. Name a new one.")
    if target.resolve().is_relative_to(library.path.resolve()):
        raise UsageError(f"{target}: this lies inside the library. Name a folder outside it.")
    shutil.copytree(library.path, target, ignore=shutil.ignore_patterns(*LEFT_OUT), dirs_exist_ok=True)
    snapshot = target / f"snapshot{PARTIAL_SUFFIX}"
    try:
        with closing(sqlite3.connect(snapshot)) as copy:
            library.connection.backup(copy)
            paths = (
                image_path(library, image_hash) for (image_hash,) in copy.execute("SELECT hash FROM images")
            )
            lost = [path for path in paths if not _copy(path, target / path.relative_to(library.path))]
    except sqlite3.DatabaseError as error:
        raise LibraryError(f"{target}: the database could not be copied: {error}.") from error
    snapshot.replace(target / DATABASE_FILE)
    return lost


def _copy(path: Path, target: Path) -> bool:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        shutil.copyfile(path, target)
    except FileNotFoundError:
        return False
    return True


@dataclass(frozen=True)
class Uses:
    """What needs an image."""

    page_ids: list[int]
    illustration_ids: list[int]
    urls: list[str]  # of the links that show it


def database_faults(library: Library) -> list[str]:
    faults = [fault for fault in library.values("PRAGMA integrity_check(5)") if fault != "ok"]
    orphans = {row["table"] for row in library.rows("PRAGMA foreign_key_check")}
    return faults + [f"rows of {table} refer to rows that are gone" for table in sorted(orphans)]


def image_hashes(library: Library) -> Iterator[tuple[int, str]]:
    last = 0
    while rows := library.rows("SELECT id, hash FROM images WHERE id > ? ORDER BY id LIMIT ?", [last, BATCH]):
        yield from ((row["id"], row["hash"]) for row in rows)
        last = rows[-1]["id"]


def is_intact(library: Library, image_hash: str) -> bool:
    path = image_path(library, image_hash)
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == image_hash


def uses_of(library: Library, image_id: int) -> Uses:
    return Uses(
        library.values("SELECT id FROM pages WHERE image_id = ?", [image_id]),
        library.values("SELECT id FROM illustrations WHERE image_id = ? AND NOT deleted", [image_id]),
        library.values(
            "SELECT url FROM candidates WHERE id IN (SELECT candidate_id FROM links WHERE image_id = ?)",
            [image_id],
        ),
    )


def replace_image(library: Library, image_id: int, jpeg: Jpeg) -> None:
    """Give a lost image new bytes. It keeps its id, and so its descriptions and links."""
    with library.transaction():
        write_atomically(image_path(library, jpeg.hash), jpeg.data)
        twin = library.value("SELECT id FROM images WHERE hash = ? AND id != ?", [jpeg.hash, image_id])
        if twin:
            library.execute("UPDATE illustrations SET image_id = ? WHERE image_id = ?", [twin, image_id])
        else:
            library.update("images", image_id, hash=jpeg.hash, width=jpeg.width, height=jpeg.height)


def leave_to_add(library: Library, image_id: int) -> None:
    """Mark as undone the work that made an image, so that adding its book again brings it back."""
    with library.transaction():
        image_path(library, library.value("SELECT hash FROM images WHERE id = ?", [image_id])).unlink(
            missing_ok=True
        )
        library.execute(
            """UPDATE pages SET recipe = NULL WHERE image_id = :image
               OR id IN (SELECT page_id FROM illustrations WHERE image_id = :image)""",
            {"image": image_id},
        )
        library.execute("DELETE FROM downloads WHERE image_id = ?", [image_id])
        library.execute(
            """DELETE FROM searches
               WHERE illustration_id IN (SELECT illustration_id FROM links WHERE image_id = ?)""",
            [image_id],
        )


def remove_stray_files(library: Library) -> int:
    """Remove what a killed run left half stored, and say how many files that was."""
    removed = 0
    for folder in (library.path / IMAGES_FOLDER).glob("[0-9a-f][0-9a-f]/"):
        with library.transaction():  # images are written inside one, so none is on its way now
            named = set(library.values("SELECT hash FROM images WHERE hash GLOB ?", [f"{folder.name}*"]))
            strays = [path for path in folder.iterdir() if path.is_file() and path.stem not in named]
            for path in strays:
                path.unlink()
        removed += len(strays)
    return removed


def linked_pages(library: Library) -> list[str]:
    """The addresses of the source pages that readers are sent to."""
    return library.values("SELECT DISTINCT page_url FROM reader_links WHERE page_url NOT NULL ORDER BY 1")


def mark_gone(library: Library, verdicts: Mapping[str, bool | None]) -> None:
    """By the address of the source page. None leaves the mark as it is."""
    rows = library.rows("SELECT id, page_url, gone FROM candidates WHERE page_url NOT NULL")
    changed = [
        (not row["gone"], row["id"]) for row in rows if verdicts.get(row["page_url"]) == (not row["gone"])
    ]
    library.execute_many("UPDATE candidates SET gone = ? WHERE id = ?", changed)
