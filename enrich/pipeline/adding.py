"""The main job: adding a book. Its pages are read, its pictures named, and its illustrations linked."""

import asyncio
import os
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from enrich.core.book_context import BookContext
from enrich.core.http.guard import is_web_url
from enrich.core.plurals import counted
from enrich.core.slugs import slug
from enrich.core.tables import LIST_SUFFIXES
from enrich.library import Library, books
from enrich.library.books import Book
from enrich.library.illustrations import book_illustrations, illustration_ids
from enrich.library.likeness import IllustrationIndex, LikenessIndex, discard_indexes
from enrich.library.removal import delete_unused_images, remove_book
from enrich.library.rescans import merge_copies
from enrich.library.withdrawals import drop_deleted_photographs
from enrich.pages import find_pages
from enrich.pages.model import Contents
from enrich.pages.storage import printable
from enrich.pipeline.describing import Describer
from enrich.pipeline.fetching import Fetcher, open_fetchers
from enrich.pipeline.intake import read_book
from enrich.pipeline.linking import Linker, rerank
from enrich.pipeline.naming import book_facts, name_book
from enrich.pipeline.options import AddOptions, ChosenMethod, choose_method, choose_ranker, recipe
from enrich.pipeline.report import Observer, Report, Summary
from enrich.pipeline.reprints import ReprintFinder, lend_names
from enrich.sources import contact_warning
from enrich.text.languages import refuse_unknown_language
from enrich.workers import Workers, open_workers, start_shared

LONGEST_NAME = 60
# The options that are kept when a book is added again.
INHERITED = ("title", "subject", "place", "language", *books.CATALOGUE_DETAILS)


def add_book(
    library: Library, inputs: Sequence[str], options: AddOptions, observer: Observer | None = None
) -> Summary:
    """Add a book, or finish what an earlier run left. Only a fault of the whole run raises."""
    report, book = Report(observer), None
    with open_run(library, options, report) as run:
        contents = find_pages(inputs, library.settings)
        for problem in contents.problems:
            report.problem(problem)
        for notice in (*contents.notices, *_several_volumes(inputs, contents)):
            report.notice(notice)
        if contents.pages:
            with library.exclusively(report.notice):
                book = run.add(inputs, contents, options, report)
                run.finish()
    return Summary(book, tuple(report.problems), tuple(report.unused_files))


@contextmanager
def open_run(library: Library, options: AddOptions, report: Report) -> Iterator["Run"]:
    """Check the options, and open the sources and the workers. Nothing is loaded or asked yet."""
    refuse_unknown_language(options.language)
    with (
        open_fetchers(library, options.sources, options.candidates) as fetchers,
        open_workers(options.jobs, options.scheduler, library.settings.page_timeout) as workers,
        asyncio.Runner() as loop,
    ):
        if warning := contact_warning(options.sources, library.settings):
            report.notice(warning)
        yield Run(library, options, fetchers, workers, loop, report)


class Reading(NamedTuple):
    """A book whose pages are being read. That goes on whenever the run's event loop runs."""

    book_id: int
    task: asyncio.Task[BookContext]


@dataclass
class Run:
    """What all the books of one command share. Its methods that write need the library's lock."""

    library: Library
    options: AddOptions
    fetchers: Sequence[Fetcher]
    workers: Workers
    loop: asyncio.Runner
    report: Report
    has_worked: bool = False

    @cached_property
    def method(self) -> ChosenMethod:
        options, settings = self.options, self.library.settings
        return choose_method(
            options.method, options.weights, options.background, settings, self.report.notice
        )

    @cached_property
    def describer(self) -> Describer:
        ranker = choose_ranker(self.options.ranker, self.library.settings, self.report.notice)
        return Describer(self.library, ranker, self.workers)

    @cached_property
    def reprints(self) -> ReprintFinder:
        return ReprintFinder(self.describer)

    @property
    def ranker_stands_in(self) -> bool:
        return self.describer.ranker.name != self.options.ranker

    def add(
        self, inputs: Sequence[str], contents: Contents, options: AddOptions, report: Report
    ) -> Book | None:
        """Add one book and return it, or None if no page could be read."""
        return self.complete(self.begin(inputs, contents, options, report), report)

    def begin(
        self, inputs: Sequence[str], contents: Contents, options: AddOptions, report: Report
    ) -> Reading:
        """Register a book and start reading its pages. `options` have the book's own details."""
        library, method = self.library, self.method  # a wrong method is refused before anything is stored
        options = replace(options, sources=tuple(fetcher.source.spec for fetcher in self.fetchers))
        book, options = find_or_create_book(library, inputs, contents, options)
        if options.draft and book.published:
            report.notice(f"{book.name} is published already, and stays so until a curator withdraws it.")
        self.has_worked = True

        async def start() -> Reading:
            reading = read_book(library, book.id, options, contents.pages, method, self.workers, report)
            return Reading(book.id, start_shared(reading))

        return self.loop.run(start())

    def complete(self, reading: Reading, report: Report) -> Book | None:
        """Name and link a book that was begun, and return it, or None if no page could be read."""
        library, book_id = self.library, reading.book_id
        self.loop.run(self._name_and_link(reading, report))
        if not books.tally_book(library, book_id).pages:
            remove_book(library, book_id)
            return None
        books.store_problems(library, book_id, report.problems)
        return books.book_by_id(library, book_id)

    async def _name_and_link(self, reading: Reading, report: Report) -> None:
        library, describer, book_id = self.library, self.describer, reading.book_id
        context = await reading.task
        await self.reprints.find(book_illustrations(library, book_id))
        await name_book(library, book_id, context, describer, self.workers, report)
        borrowers = lend_names(library, book_illustrations(library, book_id))
        await self._linker(book_id, self.fetchers, report).link(illustration_ids(library, book_id))
        for borrower in borrowers:
            if borrower.book_id != book_id:  # it is searched for only in sources that its book was added with
                specs = books.book_options(library, borrower.book_id).get("sources", ())
                fetchers = [fetcher for fetcher in self.fetchers if fetcher.source.spec in specs]
                await self._linker(borrower.book_id, fetchers, report).link([borrower.id])

    def _linker(self, book_id: int, fetchers: Sequence[Fetcher], report: Report) -> Linker:
        facts = book_facts(self.library, book_id, books.book_context(self.library, book_id))
        return Linker(self.describer, fetchers, facts, report, replace_rankings=not self.ranker_stands_in)

    def finish(self) -> None:
        """Drop the suggestions that folders have lost, and save the indexes."""
        if removed := drop_deleted_photographs(self.library).removed:
            for illustration_id in removed.illustration_ids:
                rerank(self.library, illustration_id)  # a hidden copy may now stand for the photograph
            count = counted(removed.photographs, "photograph")
            self.report.notice(f"Deleted from their folders, and so no longer suggested: {count}.")
        if self.has_worked:
            LikenessIndex(self.library, self.describer.ranker.search_descriptor).save()
            IllustrationIndex(self.library).save()
            self.reprints.index.save()


def find_or_create_book(
    library: Library, inputs: Sequence[str], contents: Contents, options: AddOptions
) -> tuple[Book, AddOptions]:
    """Return the book that some inputs are, old or new, and the options completed by what is known of it."""
    origin = recipe(*(given if is_web_url(given) else str(Path(given).resolve()) for given in inputs))
    called = options.name or _input_name(inputs, options.title or contents.title)
    title, identifier = options.title or contents.title or called, options.identifier or None
    keys, spare_keys = {page.key for page in contents.pages}, contents.spare_keys()
    with library.transaction():
        book = (
            (books.book_by_id(library, options.into) if options.into else None)
            or books.book_with_identifier(library, identifier)
            or books.recognise_book(library, origin, title, keys, spare_keys, identifier)
            or books.book_from_origin(library, origin, options.title, identifier)
            or books.create_book(library, book_name(called), origin, title, published=not options.draft)
        )
        earlier = books.book_options(library, book.id)
        inherited = {
            key: earlier[key] for key in INHERITED if key in earlier and getattr(options, key) is None
        }
        options = replace(options, **inherited)
        options = replace(options, title=options.title or contents.title)
        _store_details(library, book.id, contents, options, earlier)
        if not options.into:
            books.update_book(library, book.id, origin=origin, title=options.title, identifier=identifier)
        remembered = {key: getattr(options, key) for key in (*INHERITED, "sources", "candidates", "ranker")}
        books.store_options(library, book.id, {**remembered, "in_part": bool(contents.problems)})
        unused = merge_copies(library, book.id, keys, spare_keys)
    if delete_unused_images(library, unused):
        discard_indexes(library)
    return books.book_by_id(library, book.id), options


def _store_details(
    library: Library, book_id: int, contents: Contents, options: AddOptions, earlier: Mapping[str, object]
) -> None:
    """Store what the options say of a book, or else its own files. An empty option clears a detail."""
    details = {
        name: getattr(options, name) or getattr(contents, name, None) for name in books.CATALOGUE_DETAILS
    }
    taken_back = [name for name, value in details.items() if not value and earlier.get(name)]
    books.clear_details(library, book_id, [*taken_back, "batch_recipe"])
    books.update_book(
        library, book_id, **details, viewing_direction=contents.viewing_direction, behavior=contents.behavior
    )


def _several_volumes(inputs: Sequence[str], contents: Contents) -> Iterator[str]:
    """Yield a notice if the one input is a folder in which several folders or files hold pages."""
    if len(inputs) != 1 or not (folder := Path(inputs[0])).is_dir():
        return
    root = Path(printable(folder))
    files = (Path(page.file) for page in contents.pages)
    entries = Counter(file.relative_to(root).parts[0] for file in files if root in file.parents)
    volumes = [name for name, pages in entries.items() if pages > 1]
    if len(volumes) > 1:
        book_list = min((it for it in folder.iterdir() if it.suffix.lower() in LIST_SUFFIXES), default=folder)
        yield (
            f"{root} seems to hold {len(volumes):,} volumes, such as {volumes[0]} and {volumes[1]}. They are "
            f"added as one book. For a book each, use: enrich batch {shlex.quote(printable(book_list))}"
        )


def book_name(text: str) -> str:
    return slug(text)[:LONGEST_NAME].strip("-") or "book"


def _input_name(inputs: Sequence[str], title: str | None) -> str:
    """Return what to name a book after: a lone file or folder, but not a manifest or the first of many."""
    first = Path(os.path.abspath(inputs[0]))  # noqa: PTH100 - `resolve` would name it after a link's target
    if is_web_url(inputs[0]):
        return title or "book"
    if len(inputs) > 1 or first.suffix.lower() in (".json", ".xml"):
        name = title or first.parent.name
    else:
        name = first.name if first.is_dir() else first.stem.removesuffix(".tar")
    return printable(name) or "book"
