"""CSV that opens in Excel: a row per link, and one for each subject or illustration that has none."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from enrich.core.subjects import Subject
from enrich.core.tables import FORMULA_STARTS
from enrich.exports.output import open_output
from enrich.exports.records import book_details, illustrations_with_pages, link_fields
from enrich.library import Library, worksheet
from enrich.library.books import Book
from enrich.library.illustrations import book_illustrations
from enrich.library.links import Link, all_links

COLUMNS = (
    *("book", "page", "page_label", "x", "y", "width", "height", "caption", "credit", "query", "rank"),
    *("url", "title", "author", "licence", "source", "score", "confidence", "status"),
    *("page_url", "licence_url", "medium", "weak", "gone"),
    *("book_title", "book_author", "book_year", "book_shelfmark", "book_rights"),
    *("match", "reasons", "picture", "subjects", "subject_ids", "book_credit"),
    *("subject", "subject_name", "subject_latin", "subject_confidence"),
    *("named_by", "named_by_page", "named_by_text", "figures", "book_identifier"),
)
RISKY = re.compile(rf"[\t\r]|'*\s*[{re.escape(FORMULA_STARTS)}]")  # an apostrophe of its own must survive too


def write_books(library: Library, books: Sequence[Book], out: Path | None) -> None:
    write_rows(COLUMNS, (row for book in books for row in _rows(library, book)), out)


def write_corrections(library: Library, books: Sequence[Book], out: Path | None) -> None:
    """Write the sheet that `enrich import` reads back."""
    rows = (worksheet.sheet_row(book, it) for book in books for it in book_illustrations(library, book.id))
    write_rows(worksheet.COLUMNS, rows, out)


def write_rows(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], out: Path | None) -> None:
    """Write a CSV file in which no text can run as a formula."""
    with open_output(out) as file:
        # Excel reads UTF-8 only after a byte-order mark.
        writer = csv.DictWriter(codecs.getwriter("utf-8-sig")(file), columns)
        writer.writeheader()
        for row in rows:
            writer.writerow({column: _cell(value) for column, value in row.items()})


def keep_as_text(value: Any) -> Any:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    risky = isinstance(value, str) and bool(RISKY.match(value))
    return f"'{value}" if risky else value


def _cell(value: Any) -> Any:
    return keep_as_text("; ".join(value) if isinstance(value, list) else value)


def _rows(library: Library, book: Book) -> Iterator[dict[str, Any]]:
    details = {f"book_{name}": value for name, value in book_details(book).items()}
    for page, illustration in illustrations_with_pages(library, book):
        row = {
            "book": book.name,
            "page": page.number,
            "page_label": page.label,
            **illustration.box._asdict(),
            "caption": illustration.caption,
            "credit": illustration.credit,
            "query": next(iter(illustration.queries), None),
            "picture": illustration.picture,
            "subjects": [subject.name for subject in illustration.sure_subjects],
            "subject_ids": [subject.id for subject in illustration.sure_subjects if subject.id],
            **details,
        }
        for fields in _links_and_subjects(illustration.subjects, all_links(library, illustration.id)) or [{}]:
            yield {**row, **fields}


def _links_and_subjects(subjects: Sequence[Subject], links: Sequence[Link]) -> list[dict[str, Any]]:
    """Return the columns of each link with those of its subject, and then each subject that has no link."""
    described = {place: _subject_columns(place, subject) for place, subject in enumerate(subjects)}
    rows = [
        {"rank": rank, **link_fields(link), **({} if link.subject is None else described[link.subject])}
        for rank, link in enumerate(links, 1)
    ]
    linked = {link.subject for link in links}
    return rows + [columns for place, columns in described.items() if place not in linked]


def _subject_columns(place: int, subject: Subject) -> dict[str, Any]:
    mention = subject.named_by
    return {
        "subject": place,
        "subject_name": subject.name,
        "subject_latin": subject.latin,
        "subject_confidence": round(subject.confidence, 4),
        "named_by": mention and mention.how,
        "named_by_page": mention and mention.page,
        "named_by_text": mention and mention.text,
        "figures": [f"{it.number or '?'} at {','.join(map(str, it.box))}" for it in subject.figures],
    }
