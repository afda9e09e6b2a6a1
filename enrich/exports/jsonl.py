"""JSON Lines: a line per page from `segment`, and a line per illustration from `export`."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from enrich.core.regions import PageLayout, Region
from enrich.exports.output import open_output
from enrich.exports.records import book_details, illustrations_with_pages, link_fields, subject_fields
from enrich.library import Library
from enrich.library.books import Book, book_by_id
from enrich.library.illustrations import Illustration
from enrich.library.links import Link, all_links
from enrich.library.pages import StoredPage
from enrich.library.printings import other_printings


def write_layouts(layouts: Iterable[PageLayout], count: int, out: Path | None) -> None:
    write_lines(map(layout_record, layouts), out)


def write_books(library: Library, books: Sequence[Book], out: Path | None) -> None:
    write_lines((line for book in books for line in illustration_records(library, book)), out)


def json_bytes(document: Any, indent: int | None = None) -> bytes:
    """UTF-8. The stray bytes of a file name that is not UTF-8 become JSON escapes."""
    return json.dumps(document, ensure_ascii=False, indent=indent).encode(errors="backslashreplace") + b"\n"


def write_lines(lines: Iterable[dict[str, Any]], out: Path | None) -> None:
    with open_output(out) as file:
        for line in lines:
            file.write(json_bytes(line))
            file.flush()


def layout_record(layout: PageLayout) -> dict[str, Any]:
    """Return a line of `enrich segment`."""
    return {
        "file": layout.file,
        "page": layout.number,
        "width": layout.width,
        "height": layout.height,
        "regions": [_region(region) for region in layout.regions],
    }


def _region(region: Region) -> dict[str, Any]:
    caption = region.caption
    return {
        "kind": region.kind,
        "bbox": list(region.box),
        "score": round(region.score, 3),
        "rotation": region.rotation,
        "caption": caption
        and {
            "bbox": list(caption.box),
            "text": caption.text,
            "credit": caption.credit,
            "number": caption.number,
        },
    }


def illustration_records(library: Library, book: Book) -> Iterator[dict[str, Any]]:
    """Yield the lines of `enrich export --format jsonl`."""
    for page, illustration in illustrations_with_pages(library, book):
        yield illustration_record(library, book, page, illustration, all_links(library, illustration.id))


def illustration_record(
    library: Library, book: Book, page: StoredPage, illustration: Illustration, links: Sequence[Link]
) -> dict[str, Any]:
    return {
        "book": book.name,
        "page": page.number,
        "bbox": list(illustration.box),
        "caption": illustration.caption,
        "picture": illustration.picture,
        "subjects": [subject_fields(subject) for subject in illustration.subjects],
        "queries": list(illustration.queries),
        "guessed": illustration.guessed,
        "rotation": illustration.rotation,
        "credit": illustration.credit,
        "number": illustration.figure_number,
        "page_label": page.label,
        "book_details": book_details(book),
        "reprints": [
            {
                "book": book_by_id(library, other.book_id).name,
                "page": other.page_number,
                "bbox": list(other.box),
            }
            for other in other_printings(library, illustration)
        ],
        "links": [link_fields(link) for link in links],
    }
