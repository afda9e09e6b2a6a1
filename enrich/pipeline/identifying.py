"""The old home of names that have moved to `naming`."""

from enrich.core.book_context import BookContext
from enrich.library import Library
from enrich.library.illustrations import Illustration
from enrich.pipeline.naming import book_facts as book_facts
from enrich.pipeline.naming import rename_illustration


def identify_illustration(library: Library, illustration: Illustration, context: BookContext) -> None:
    rename_illustration(library, illustration)
