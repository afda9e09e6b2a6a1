"""A library's records in the shapes that several formats share."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from enrich.core.matches import Match, Medium
from enrich.core.regions import PageLayout, Word
from enrich.core.subjects import Subject
from enrich.library import Library
from enrich.library.books import BOOK_DETAILS, Book, BookState
from enrich.library.browsing import public_subjects
from enrich.library.illustrations import Illustration, page_illustrations
from enrich.library.links import Link, Status, reader_links
from enrich.library.page_text import page_text
from enrich.library.pages import StoredPage, book_pages, other_regions

SUGGESTIONS_PUBLISHED = 10  # a viewer lists every link, and a folder can give hundreds
DETAILS = (*BOOK_DETAILS, "identifier")
BOOK_COLUMNS = (
    *("name", "identifier", "title", "author", "year", "pages", "illustrations", "named", "with_today"),
    *("published", "problems", "reviewed", "captions", "matched", "links", "unread_pages", "shelfmark"),
)
MEDIA = {Medium.PRINT: "Old print", Medium.SAME: "The same illustration"}


@dataclass(frozen=True)
class PageRecord:
    """What PAGE and ALTO say of a page. A bare layout from `segment` leaves the rest empty."""

    layout: PageLayout
    number_in_book: int = 0
    label: str | None = None
    details: Mapping[str, str] = field(default_factory=dict)
    links: Mapping[int, Sequence[Link]] = field(default_factory=dict)  # by place among the regions
    subjects: Mapping[int, Sequence[Subject]] = field(default_factory=dict)
    words: Sequence[Word] = ()


def book_details(book: Book) -> dict[str, str]:
    return {name: value for name in DETAILS if (value := getattr(book, name))}


def book_record(state: BookState) -> dict[str, Any]:
    """Return a record of `enrich books`."""
    fields = {**vars(state.book), **vars(state.tally), "problems": list(state.problems)}
    return {name: fields[name] for name in BOOK_COLUMNS}


def illustrations_with_pages(library: Library, book: Book) -> Iterator[tuple[StoredPage, Illustration]]:
    for page in book_pages(library, book.id):
        for illustration in page_illustrations(library, page.id):
            yield page, illustration


def published_links(library: Library, illustration: Illustration) -> list[Link]:
    """Return what readers may see: every approved link, and each subject's first suggestions.

    Look-alikes come last.
    """
    links, suggested = [], Counter[int | None]()
    for link in reader_links(library, illustration.id):
        suggested[link.subject] += link.status != Status.APPROVED
        if suggested[link.subject] <= SUGGESTIONS_PUBLISHED:
            links.append(link)
    return sorted(links, key=lambda link: link.match != Match.SAME)


def page_record(library: Library, book: Book, page: StoredPage) -> PageRecord:
    illustrations = page_illustrations(library, page.id)
    regions = (*(found.as_region() for found in illustrations), *other_regions(library, page.id))
    return PageRecord(
        PageLayout(page.file, page.number_in_file, page.width, page.height, regions),
        page.number,
        page.label,
        book_details(book),
        {place: published_links(library, found) for place, found in enumerate(illustrations)},
        {place: list(public_subjects(found).values()) for place, found in enumerate(illustrations)},
        page_text(library, page.id).words,
    )


def link_fields(link: Link) -> dict[str, Any]:
    candidate = link.candidate
    return {
        "url": candidate.url,
        "title": candidate.title,
        "author": candidate.author,
        "licence": candidate.licence,
        "source": candidate.source,
        "score": round(link.score, 4),
        "confidence": None if link.confidence is None else round(link.confidence, 4),
        "status": link.status,
        "page_url": candidate.page_url,
        "licence_url": candidate.licence_url,
        "medium": link.medium,
        "weak": link.weak,
        "gone": link.gone,
        "match": link.match,
        "reasons": list(link.reasons),
        "subject": link.subject,
    }


def subject_fields(subject: Subject) -> dict[str, Any]:
    mention = subject.named_by
    return {
        "name": subject.name,
        "id": subject.id,
        "is": "individual" if subject.individual else "kind",
        "coordinates": subject.coordinates and list(subject.coordinates),
        "latin": subject.latin,
        "confidence": round(subject.confidence, 4),
        "named_by": mention and {"how": mention.how, "page": mention.page, "text": mention.text},
        "figures": [{"number": figure.number, "bbox": list(figure.box)} for figure in subject.figures],
    }


def subject_name(subject: Subject) -> str:
    """Return a subject's name for readers: the one that it has today, if a source knows it."""
    name = subject.label or subject.name
    return name[:1].upper() + name[1:]


def link_heading(link: Link) -> str:
    """Return a link's heading for readers. Only a photograph of the thing itself is “Today”."""
    return MEDIA.get(link.medium, "Today") if link.match == Match.SAME else "Looks similar"


def credit_line(link: Link) -> str:
    candidate = link.candidate
    parts = (candidate.title or "Untitled", candidate.author and f"by {candidate.author}", candidate.licence)
    suggested = " (a machine's suggestion)" if link.status == Status.SUGGESTED else ""
    return ", ".join(filter(None, parts)) + suggested
