"""What a catalogue record adds to the names of its book's pictures."""

from dataclasses import replace

from enrich.core.subjects import Category, Identification, NamedBy, Place, Subject
from enrich.subjects.books import BookFacts, site_of
from enrich.subjects.identification import identify
from enrich.subjects.queries import best_queries, query

RECORD_CONFIDENCE = 0.9  # a cataloguer has seen the print, but a title holds more than its subject's name
BOUND_TO_A_PLACE = (Category.PLACE, Category.BUILDING, Category.UNKNOWN)


def site_from_record(title: str, language: str, place: str | None) -> str:
    """Return the one site that a book is about: its title's, or else the town or building in its record.

    A book on a theme, such as the birds of London, has no site.
    """
    if (site := site_of(title, language)) or not place or BookFacts(title, language).theme:
        return site
    return site_of(place, language)


def named_by_record(own: Identification, book: BookFacts) -> Identification | None:
    """Name a single print by the title of its record, or return None if that names nothing."""
    found = identify(book.title, replace(book, site=""))
    if found.guessed or not found.subjects:
        return None
    mention = NamedBy(Place.CATALOGUE, text=book.title)
    subjects = [replace(it, confidence=RECORD_CONFIDENCE, named_by=mention) for it in found.subjects]
    runners_up = [it for it in own.subjects if it.is_doubtful and it.name not in {s.name for s in subjects}]
    return replace(found, subjects=(*subjects, *runners_up), picture=found.picture or own.picture)


def with_place(found: Identification, place: str | None) -> Identification:
    """Add the place that a book is about to the names of buildings and views that have none of their own.

    "The Guildhall" is then looked up as the one in that place. A species or a painting is not bound to it.
    """
    if not place:
        return found

    def lacks_place(subject: Subject) -> bool:
        is_bound = subject.individual and subject.category in BOUND_TO_A_PLACE
        return is_bound and not subject.qualifiers and query(subject.name, place) != subject.name

    subjects = tuple(replace(it, qualifiers=(place,)) if lacks_place(it) else it for it in found.subjects)
    first = next((it for it in found.subjects if not it.is_doubtful), None)
    helps = not first or lacks_place(first) or (first.category in BOUND_TO_A_PLACE and not first.qualifiers)
    placed = [query(text, place) for text in found.queries[:1] if helps]
    return replace(found, subjects=subjects, queries=best_queries([[*placed, *found.queries]]))
