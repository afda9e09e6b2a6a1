"""The main job: adding a book. Its pages are read, its pictures named, and its illustrations linked."""

import asyncio
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from enrich.core.http.guard import is_web_url
from enrich.core.plurals import counted
from enrich.core.slugs import slug
from enrich.library import Library, books
from enrich.library.books import Book
from enrich.library.illustrations import illustration_ids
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
from enrich.pipeline.reading import refuse_unknown_language
from enrich.pipeline.report import Observer, Report, Summary
from enrich.sources import contact_warning
from enrich.workers import open_workers

LONGEST_NAME = 60
FROM_CONTENTS = ("author", "year", "rights", "credit", "shelfmark", "viewing_direction", "behavior")
INHERITED = ("title", "subject", "language")  # adding a book again does not forget these


def add_book(
    library: Library, inputs: Sequence[str], options: AddOptions, observer: Observer | None = None
) -> Summary:
    """Add a book, or finish what an earlier run left. Only a fault of the whole run raises."""
    report, book = Report(observer), None
    with open_fetchers(library, options.sources, options.candidates) as fetchers:
        refuse_unknown_language(options.language)
        if (contents := find_contents(library, inputs, report)).pages:
            with start_run(library, fetchers, options, report) as run, library.exclusively(report.notice):
                book = run.add(inputs, contents, options, report)
                run.finish(report)
    return Summary(book, tuple(report.problems))


def find_contents(library: Library, inputs: Sequence[str], report: Report) -> Contents:
    """List the pages of a book's inputs, and report those that cannot be used."""
    contents = find_pages(inputs, library.settings)
    for problem in contents.problems:
        report.problem(problem)
    for notice in contents.notices:
        report.notice(notice)
    return contents


@dataclass(frozen=True)
class Run:
    """What all the books of one command share: the sources, the models, the workers and the event loop."""

    library: Library
    fetchers: Sequence[Fetcher]
    method: ChosenMethod
    describer: Describer
    loop: asyncio.Runner

    def add(
        self, inputs: Sequence[str], contents: Contents, options: AddOptions, report: Report
    ) -> Book | None:
        """Add one book and return it, or None if no page could be read. The caller holds the lock."""
        options = replace(options, sources=tuple(fetcher.source.spec for fetcher in self.fetchers))
        book, options = find_or_create_book(self.library, inputs, contents, options)
        if options.draft and book.published:
            report.notice(f"{book.name} is published already, and stays so until a curator withdraws it.")
        self.loop.run(self._enrich(book.id, contents, options, report))
        if not books.tally_book(self.library, book.id).pages:
            remove_book(self.library, book.id)
            return None
        return books.book_by_id(self.library, book.id)

    async def _enrich(self, book_id: int, contents: Contents, options: AddOptions, report: Report) -> None:
        library, describer, workers = self.library, self.describer, self.describer.workers
        context = await read_book(library, book_id, options, contents.pages, self.method, workers, report)
        await name_book(library, book_id, context, describer, workers, report)
        facts, is_stand_in = book_facts(library, book_id, context), describer.ranker.name != options.ranker
        linker = Linker(describer, self.fetchers, facts, report, replace_rankings=not is_stand_in)
        await linker.link(illustration_ids(library, book_id))

    def finish(self, report: Report) -> None:
        """Drop the suggestions that folders have lost, and save the indexes. The caller holds the lock."""
        if removed := drop_deleted_photographs(self.library).removed:
            for illustration_id in removed.illustration_ids:
                rerank(self.library, illustration_id)  # a hidden copy may now stand for the photograph
            count = counted(removed.photographs, "photograph")
            report.notice(f"Deleted from their folders, and so no longer suggested: {count}.")
        LikenessIndex(self.library, self.describer.ranker.search_descriptor).save()
        IllustrationIndex(self.library).save()


@contextmanager
def start_run(
    library: Library, fetchers: Sequence[Fetcher], options: AddOptions, report: Report
) -> Iterator[Run]:
    settings = library.settings
    if warning := contact_warning(options.sources, settings):
        report.notice(warning)
    with (
        open_workers(options.jobs, options.scheduler, settings.page_timeout) as workers,
        asyncio.Runner() as loop,
    ):
        method = choose_method(options.method, options.weights, options.background, settings, report.notice)
        ranker = choose_ranker(options.ranker, settings, report.notice)
        yield Run(library, fetchers, method, Describer(library, ranker, workers), loop)


def find_or_create_book(
    library: Library, inputs: Sequence[str], contents: Contents, options: AddOptions
) -> tuple[Book, AddOptions]:
    """Return the book that some inputs are, old or new, and the options completed by what is known of it."""
    origin = recipe(*(given if is_web_url(given) else str(Path(given).resolve()) for given in inputs))
    called = options.name or _input_name(inputs, options.title or contents.title)
    title = options.title or contents.title or called
    keys, spare_keys = {page.key for page in contents.pages}, contents.spare_keys()
    with library.transaction():
        book = (
            (books.book_by_id(library, options.into) if options.into else None)
            or books.recognise_book(library, origin, title, keys, spare_keys)
            or books.book_from_origin(library, origin, options.title)
            or books.create_book(library, book_name(called), origin, title, published=not options.draft)
        )
        earlier = books.book_options(library, book.id)
        options = replace(
            options,
            **{key: earlier[key] for key in INHERITED if key in earlier and getattr(options, key) is None},
        )
        options = replace(options, title=options.title or contents.title)
        books.update_book(library, book.id, **{name: getattr(contents, name) for name in FROM_CONTENTS})
        if not options.into:
            books.update_book(library, book.id, origin=origin, title=options.title)
        remembered = {key: getattr(options, key) for key in (*INHERITED, "sources", "candidates", "ranker")}
        books.store_options(library, book.id, {**remembered, "in_part": bool(contents.problems)})
        unused = merge_copies(library, book.id, keys, spare_keys)
    if delete_unused_images(library, unused):
        discard_indexes(library)
    return books.book_by_id(library, book.id), options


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
