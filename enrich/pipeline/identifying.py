"""Working out what a stored illustration shows, and keeping the answer in the library."""

from dataclasses import replace

from enrich.core.book_context import BookContext
from enrich.core.subjects import PictureType, Subject
from enrich.library import Library
from enrich.library.books import book_by_id, book_options
from enrich.library.illustrations import Illustration, find_illustration
from enrich.library.subjects import store_identification
from enrich.subjects import BookFacts, identify, queries_for, site_of
from enrich.text.languages import iso_code


def book_facts(library: Library, book_id: int, context: BookContext) -> BookFacts:
    title, language = book_by_id(library, book_id).title, iso_code(context.language)
    given = book_options(library, book_id).get("subject")
    site = site_of(title, language) if given is None else given.strip()
    return BookFacts(title, language, site, context.vocabulary)


def identify_illustration(
    library: Library, illustration: Illustration, context: BookContext, seen: PictureType | None = None
) -> Illustration:
    """The illustration with its subjects, queries and stated picture type brought up to date.

    What a curator has set stays, and so does the entity of a subject that is named as before.
    """
    found = identify(
        illustration.caption,
        book_facts(library, illustration.book_id, context),
        number=illustration.figure_number,
        citation=illustration.citation,
        heading=illustration.heading,
        seen=seen,
    )
    if illustration.subjects_curated:
        found = replace(found, queries=queries_for(illustration.subjects), guessed=False)
    resolved = {_as_printed(subject): subject for subject in illustration.subjects if subject.id}
    subjects = tuple(resolved.get(_as_printed(subject), subject) for subject in found.subjects)
    store_identification(library, illustration.id, replace(found, subjects=subjects))
    return find_illustration(library, illustration.id) or illustration


def _as_printed(subject: Subject) -> tuple[object, ...]:
    """What resolving leaves as it is."""
    return subject.name, subject.part, subject.qualifiers
