"""Naming the illustrations of a stored book."""

from enrich.core.book_context import BookContext
from enrich.library import Library
from enrich.library.books import book_context
from enrich.library.illustrations import book_illustrations, find_illustration
from enrich.library.rankings import mark_unranked
from enrich.pipeline.describing import Describer
from enrich.pipeline.identifying import book_facts, identify_illustration
from enrich.pipeline.report import Report
from enrich.workers import Workers, for_each

__all__ = ["book_facts", "name_book", "name_illustration"]


async def name_book(
    library: Library,
    book_id: int,
    context: BookContext,
    describer: Describer,
    workers: Workers,
    report: Report,
) -> None:
    """Store the subjects and queries of each illustration of a book."""
    ids = [illustration.id for illustration in book_illustrations(library, book_id)]
    await for_each(ids, lambda own: name_illustration(library, own, describer), workers.capacity)


async def name_illustration(library: Library, illustration_id: int, describer: Describer) -> None:
    """Store the subjects and queries of one illustration, whose caption or box a curator has changed."""
    if illustration := find_illustration(library, illustration_id):
        context = book_context(library, illustration.book_id) or BookContext()
        if identify_illustration(library, illustration, context).subjects != illustration.subjects:
            mark_unranked(library, illustration_id)
