"""Keeping a library whole: backing it up, and finding and repairing faults in its database and files."""

import errno
import hashlib
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from enrich.core.errors import LibraryError, UsageError
from enrich.core.files import PARTIAL_SUFFIX
from enrich.core.folders import is_junk
from enrich.core.jpeg import Jpeg
from enrich.library.database import DATABASE_FILE, Library
from enrich.library.images import IMAGES_FOLDER, image_path, write_image

LEFT_OUT = ("cache", IMAGES_FOLDER, f"{DATABASE_FILE}*", "*.lock", f"*{PARTIAL_SUFFIX}")
SNAPSHOT = f"snapshot{PARTIAL_SUFFIX}"  # the copy of the database, until the backup is whole
BATCH = 1000


def back_up(library: Library, target: Path) -> list[Path]:
    """Copy a library into a new folder, and return the images that it had already lost.

    A copy that fails is removed again. One that was cut off is no library, and the next try replaces it.
    """
    if target.resolve().is_relative_to(library.path.resolve()):
        raise UsageError(f"{target}: this lies inside the library. Name a folder outside it.")
    if (target / SNAPSHOT).exists():
        _remove_copy(library, target)
    if target.exists() and not all(is_junk(path.name) for path in target.iterdir()):
        raise UsageError(f"{target}: this folder is not empty. Name a new one.")
    try:
        return _copy_library(library, target)
    except (OSError, sqlite3.DatabaseError) as error:
        _remove_copy(library, target)
        if isinstance(error, OSError) and error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        is_full = isinstance(error, OSError) or error.sqlite_errorcode == sqlite3.SQLITE_FULL
        cause = "the disk is full" if is_full else f"the database could not be copied ({error})"
        advice = "Free some space there and run the same command again" if is_full else "Run `enrich doctor`"
        raise LibraryError(f"{target}: {cause}, so no backup was made. {advice}.") from error


def _copy_library(library: Library, target: Path) -> list[Path]:
    """Copy in an order that is consistent while others write.

    Indexes go first, since one may lag behind the database but not lead it. Images follow the database's
    snapshot, since each is on disk before a row names it. The snapshot takes its name last.
    """
    target.mkdir(parents=True, exist_ok=True)
    (snapshot := target / SNAPSHOT).touch()
    for entry in library.path.iterdir():
        if not any(map(entry.match, LEFT_OUT)):
            for path in filter(Path.is_file, [entry, *entry.glob("**/*")]):
                _copy(path, target / path.relative_to(library.path))
    with closing(sqlite3.connect(snapshot)) as copy:
        library.connection.backup(copy)
        paths = (image_path(library, image_hash) for (image_hash,) in copy.execute("SELECT hash FROM images"))
        lost = [path for path in paths if not _copy(path, target / path.relative_to(library.path))]
    snapshot.replace(target / DATABASE_FILE)
    return lost


def _copy(path: Path, target: Path) -> bool:
    """Copy a file, but not a read-only library's permissions. False if it is not there."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        shutil.copyfile(path, target)
    except FileNotFoundError:
        return False
    return True


def _remove_copy(library: Library, target: Path) -> None:
    """Remove what an unfinished backup wrote, and nothing else. Its mark goes last."""
    names = [path.name for path in library.path.iterdir()]
    for name in (*names, *(SNAPSHOT + end for end in ("-journal", "-wal", "-shm", ""))):
        shutil.rmtree(target / name, ignore_errors=True)
        with suppress(OSError):
            (target / name).unlink()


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
        write_image(library, jpeg)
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


def stored_files(library: Library) -> dict[str, str]:
    """Return the hash of the stored image of each linked photograph from a folder, by its `file:` URL."""
    rows = library.rows(
        """SELECT url, (SELECT hash FROM links JOIN images ON images.id = image_id
                        WHERE candidate_id = candidates.id) AS hash
           FROM candidates WHERE url GLOB 'file:*' AND hash NOT NULL"""
    )
    return {row["url"]: row["hash"] for row in rows}


def linked_pages(library: Library) -> list[str]:
    """Return the addresses of the source pages that readers are sent to."""
    return library.values("SELECT DISTINCT page_url FROM reader_links WHERE page_url NOT NULL ORDER BY 1")


def mark_gone(library: Library, verdicts: Mapping[str, bool | None]) -> None:
    """Mark which source pages have gone, by their addresses. None leaves a mark as it is."""
    rows = library.rows("SELECT id, page_url, gone FROM candidates WHERE page_url NOT NULL")
    changed = [
        (not row["gone"], row["id"]) for row in rows if verdicts.get(row["page_url"]) == (not row["gone"])
    ]
    library.execute_many("UPDATE candidates SET gone = ? WHERE id = ?", changed)
