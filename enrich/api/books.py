"""Segmenting pages, adding a book, and reading a library."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from enrich import pipeline
from enrich.api.records import ROWS_DRAWN, Picture, Record, Records
from enrich.api.running import ApiCall, StrPath, as_path, as_strings, cores, plain, positive
from enrich.core.errors import UsageError
from enrich.core.plugins import known
from enrich.core.settings import load_settings
from enrich.exports.jsonl import illustration_record, layout_record
from enrich.exports.records import book_record, illustrations_with_pages
from enrich.layout import DEFAULT_METHOD
from enrich.library import Library, books
from enrich.library.illustrations import Illustration
from enrich.library.images import image_path
from enrich.library.links import Link, all_links
from enrich.pipeline.report import Report
from enrich.pipeline.segmenting import SegmentOptions, segmenting
from index.rankers import DEFAULT_RANKER, RANKERS

PLACE = ("book", "page", "page_label", "bbox", "caption")  # the keys by which a link names its illustration


def segment(
    inputs: StrPath | Iterable[StrPath],
    *,
    method: str = DEFAULT_METHOD,
    weights: StrPath | None = None,
    language: str | None = None,
    captions: bool = True,
    jobs: int | None = None,
) -> Records:
    """Return the regions and captions of pages: a record for each, as `enrich segment` prints it."""
    job, records, overlays = ApiCall(), list[Record](), list[list[Picture]]()
    options = SegmentOptions(
        method, as_path(weights), language=language, captions=captions, overlays=True, jobs=cores(jobs)
    )

    def work() -> None:
        with segmenting(as_strings(inputs), options, load_settings(), Report(job)) as (_, pages):
            for page in pages:
                records.append(plain(layout_record(page.layout)))
                if page.image and len(overlays) < ROWS_DRAWN:
                    overlays.append([page.image.data])

    job.run(work)
    return Records(records, job.problems, pictures=overlays, columns=("file", "page", "regions"))


def add_book(
    inputs: StrPath | Iterable[StrPath],
    library: StrPath = "library",
    *,
    title: str | None = None,
    subject: str | None = None,
    language: str | None = None,
    sources: str | Iterable[str] = (),
    candidates: int | None = None,
    method: str = DEFAULT_METHOD,
    ranker: str = DEFAULT_RANKER,
    draft: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    identifier: str | None = None,
    author: str | None = None,
    year: str | int | None = None,
    place: str | None = None,
    shelfmark: str | None = None,
    rights: str | None = None,
    credit: str | None = None,
) -> Records:
    """Enrich a book as `enrich add` does, and return its illustrations. The library is made if need be.

    Each keyword is the option of `enrich add` with the same name.
    """
    job = ApiCall()
    options = _add_options(
        title=title,
        subject=subject,
        language=language,
        sources=sources,
        candidates=candidates,
        method=method,
        ranker=ranker,
        draft=draft,
        jobs=jobs,
        scheduler=scheduler,
        identifier=identifier,
        author=author,
        year=year,
        place=place,
        shelfmark=shelfmark,
        rights=rights,
        credit=credit,
    )

    def work() -> books.Book | None:
        with Library(Path(library), create=True) as opened:
            return pipeline.add_book(opened, as_strings(inputs), options, job).book

    found = read_illustrations(library, book.name) if (book := job.run(work)) else Records()
    found.problems = job.problems
    return found


def add_books(
    book_list: StrPath,
    library: StrPath = "library",
    *,
    publish: bool = False,
    jobs: int | None = None,
    **options: Any,
) -> Records:
    """Add all the books of a list as `enrich batch` does, and return their records, as `read_books` does.

    `book_list` is a table, a MARC file, a IIIF collection or a folder. The `options` are those of
    `add_book`, and hold for every book whose record does not say otherwise.
    """
    from enrich.pages.lists import read_list
    from enrich.pipeline import batch

    job, chosen = ApiCall(), _add_options(**options, draft=not publish, jobs=jobs)
    if chosen.identifier:
        raise UsageError("An identifier is for one book. Give each book its own in the list.")

    def work() -> list[Record]:
        listed = read_list(os.fspath(book_list), load_settings(Path(library)))
        with Library(Path(library), create=True) as opened:
            added = [outcome.book for outcome in batch.add_books(opened, listed, chosen, job) if outcome.book]
            return [book_record(books.book_state(opened, book)) for book in added]

    return Records(job.run(work), job.problems)


def _add_options(
    *,
    sources: str | Iterable[str] = (),
    candidates: int | None = None,
    ranker: str = DEFAULT_RANKER,
    year: str | int | None = None,
    jobs: int | None = None,
    **others: Any,
) -> pipeline.AddOptions:
    return pipeline.AddOptions(
        sources=tuple(as_strings(sources)),
        candidates=None if candidates is None else positive(candidates, "candidates"),
        ranker=known(ranker, RANKERS, "ranker"),
        year=None if year is None else str(year),
        jobs=cores(jobs),
        **others,
    )


def read_books(library: StrPath = "library", *, neediest_first: bool = False) -> Records:
    """Return a record for each book, with its counts and problems. Other calls take its `name`."""
    with Library(Path(library)) as opened:
        return Records(map(book_record, books.book_states(opened, neediest_first=neediest_first)))


def read_illustrations(library: StrPath = "library", book: str | None = None) -> Records:
    """Return a record for each illustration of one book or of all, as the `jsonl` export has it.

    Each also has `image`, the path of its crop, and the `match` of its first link.
    """
    records, pictures = [], []
    with Library(Path(library)) as opened:
        for record, illustration, links in _illustrations(opened, book):
            crop = image_path(opened, illustration.image.hash)
            shown = [link for link in links[:1] if not link.weak]
            match = record["links"][0]["match"] if record["links"] else None
            records.append({**record, "image": str(crop), "match": match})
            pictures.append([crop, *(image_path(opened, link.image.hash) for link in shown)])
    return Records(records, pictures=pictures, columns=("book", "page", "caption", "subjects", "match"))


def read_links(library: StrPath = "library", book: str | None = None) -> Records:
    """Return a record for each link, weak and rejected ones too, with its illustration and `rank`.

    `image` is the path of the stored photograph.
    """
    records, pictures = [], []
    with Library(Path(library)) as opened:
        for record, illustration, links in _illustrations(opened, book):
            place = {key: record[key] for key in PLACE}
            for rank, (fields, link) in enumerate(zip(record["links"], links, strict=True), 1):
                photograph = image_path(opened, link.image.hash)
                records.append({**place, "rank": rank, **fields, "image": str(photograph)})
                pictures.append([image_path(opened, illustration.image.hash), photograph])
    columns = ("caption", "rank", "match", "confidence", "reasons", "title", "author", "licence")
    return Records(records, pictures=pictures, columns=columns)


def _illustrations(library: Library, name: str | None) -> Iterator[tuple[Record, Illustration, list[Link]]]:
    for book in [books.require_book(library, name)] if name else books.all_books(library):
        for page, illustration in illustrations_with_pages(library, book):
            links = all_links(library, illustration.id)
            yield plain(illustration_record(library, book, page, illustration, links)), illustration, links
