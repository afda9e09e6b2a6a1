"""Taking a book out, and with it the images that nothing else uses."""

import shutil
from collections.abc import Iterable

from enrich.library.database import Library
from enrich.library.decisions import Scope, log
from enrich.library.images import image_path
from enrich.library.jobs import forget_uploads
from enrich.library.likeness import discard_indexes


def remove_book(library: Library, book_id: int, curator: str | None = None) -> None:
    """Remove a book with its uploads. The caller holds the library's lock.

    The log stays, and tells of the removal if a `curator` made it.
    """
    with library.transaction():
        hashes = library.values(
            """WITH own_pages AS (SELECT * FROM pages WHERE book_id = ?),
                    own AS (SELECT * FROM illustrations WHERE page_id IN (SELECT id FROM own_pages))
               SELECT hash FROM images WHERE id IN (
                   SELECT image_id FROM own_pages UNION SELECT image_id FROM own
                   UNION SELECT image_id FROM links WHERE illustration_id IN (SELECT id FROM own))""",
            [book_id],
        )
        if curator:
            log(library, curator, "Removed the book", Scope(book_id))
        uploads = forget_uploads(library, book_id)
        library.execute("DELETE FROM books WHERE id = ?", [book_id])
        library.execute(  # undoing a correction needs the earlier credit
            """DELETE FROM candidates WHERE id NOT IN (SELECT candidate_id FROM links) AND id NOT IN (
                   SELECT json_extract(value, '$[3]') FROM decisions, json_each(changes)
                   WHERE book_id IN (SELECT id FROM books)
                   AND json_extract(value, '$[2]') = 'candidate_id')"""
        )
    for folder in uploads:
        shutil.rmtree(folder, ignore_errors=True)
    if delete_unused_images(library, hashes):
        discard_indexes(library)


def delete_unused_images(library: Library, hashes: Iterable[str]) -> int:
    """Delete those of the images that nothing shows, with their cached copies, and return how many."""
    with library.transaction():
        unused = {image_hash for image_hash in hashes if forget_if_unused(library, image_hash)}
    for image_hash in unused:  # only now, so that a crash leaves no row without its file
        image_path(library, image_hash).unlink(missing_ok=True)
    for path in library.cache_path.glob("*/*/*-*") if unused else ():
        if unused.intersection(path.stem.split("-")):  # thumbnails and aligned copies are named by hashes
            path.unlink(missing_ok=True)
    return len(unused)


def forget_if_unused(library: Library, image_hash: str) -> bool:
    """Drop an image's row and descriptions, unless a page, an illustration or a link shows it."""
    forgotten = library.execute(
        """DELETE FROM images WHERE hash = ?
           AND NOT EXISTS (SELECT 1 FROM pages WHERE image_id = images.id)
           AND NOT EXISTS (SELECT 1 FROM illustrations WHERE image_id = images.id)
           AND NOT EXISTS (SELECT 1 FROM links WHERE image_id = images.id)""",
        [image_hash],
    )
    return bool(forgotten)
