"""Adding all the books of a list in one run, which shares its models, workers, folders and limits."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from enrich.core.errors import (
    ClusterError,
    EnrichError,
    InputError,
    LibraryError,
    OcrError,
    SourceError,
    UsageError,
    describe_bug,
)
from enrich.core.folders import revision_of
from enrich.core.http.guard import is_web_url
from enrich.core.plurals import counted
from enrich.library import Library, books
from enrich.library.books import Book
from enrich.pages import find_pages
from enrich.pages.faults import reading
from enrich.pages.iiif.fetching import Manifests
from enrich.pages.lists import BookList, ListedBook
from enrich.pages.model import Contents
from enrich.pipeline.adding import Reading, Run, open_run
from enrich.pipeline.options import AddOptions, recipe
from enrich.pipeline.report import Observer, Report
from enrich.text.languages import refuse_unknown_language
from enrich.text.tesseract import installed_languages

BOOKS = "Adding books"
BOOKS_PER_LOCK = 10  # after so many, an upload or a removal may take its turn at the library
NO_BEARING = ("jobs", "scheduler")  # the options that change nothing in the result

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    """What became of one book of a list."""

    book: Book | None  # None if none of its pages could be read
    problem: str | None  # one line on all that was left undone
    was_finished: bool  # an earlier batch had done everything
    seconds_left: float | None  # for the rest of the list, once a book has been timed


def add_books(
    library: Library, listed: BookList, options: AddOptions, observer: Observer | None = None
) -> Iterator[Outcome]:
    """Add each book of a list, or finish what an earlier run left, and yield what became of it.

    `options` hold for every book, except where its record says otherwise. A bad book gets one problem, and
    the rest go on. Only a fault of the whole run raises.
    """
    report, total = Report(observer), len(listed.books)
    for notice in listed.notices:
        report.notice(notice)
    with open_run(library, options, report) as run:
        adder = _Adder(run, Manifests(library.settings, list(listed.trusted)))
        report.expect(BOOKS, total)
        seconds, timed, since = 0.0, 0, time.monotonic()
        for done, turn in enumerate(adder.add_all(listed.books), 1):
            if turn.reading:
                seconds, timed = seconds + time.monotonic() - since, timed + 1
            since = time.monotonic()
            for message in turn.report.unused_files:
                report.notice(message)
            if problem := _one_line(turn.entry, turn.book, turn.report.problems):
                report.problem(problem)
            report.advance(BOOKS)
            was_finished = bool(turn.book and not turn.reading)
            yield Outcome(
                turn.book, problem, was_finished, seconds / timed * (total - done) if timed else None
            )
        with library.exclusively(report.notice):
            run.finish()


@dataclass(frozen=True)
class _BookObserver:
    """Passes on one book's notices, and holds back its problems, which are told in one line at its end."""

    batch: Report

    def progress(self, stage: str, done: int, total: int) -> None:
        self.batch.expect(BOOKS, 0)  # the batch's observer may want to stop the run

    def notice(self, message: str) -> None:
        self.batch.notice(message)

    def problem(self, message: str) -> None:
        log.debug("%s", message)


@dataclass
class _Turn:
    """One book of the list on its way."""

    entry: ListedBook
    report: Report
    recipe: str = ""
    reading: Reading | None = None  # None if it was finished before, or has no pages
    book: Book | None = None

    @contextmanager
    def reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except (LibraryError, ClusterError, UsageError, OSError):
            raise  # no other book would fare better
        except EnrichError as error:
            self.report.problem(error)
        except Exception as error:  # a fault on one odd book must not end a run of days
            log.debug("%s failed", self.entry.where, exc_info=True)
            self.report.problem(describe_bug(error))


@dataclass
class _Adder:
    """Adds the books of a list in their order, and passes by those that an earlier batch finished."""

    run: Run
    manifests: Manifests

    def add_all(self, entries: Sequence[ListedBook]) -> Iterator[_Turn]:
        """Yield each book when it is done. The next is read meanwhile, since linking leaves workers idle."""
        for start in range(0, len(entries), BOOKS_PER_LOCK):
            with self.run.library.exclusively(self.run.report.notice):
                waiting: list[_Turn] = []
                for entry in entries[start : start + BOOKS_PER_LOCK]:
                    if any(it.entry.input == entry.input for it in waiting):  # they may be one book
                        yield self._complete(waiting.pop())
                    waiting.append(turn := _Turn(entry, Report(_BookObserver(self.run.report))))
                    with turn.reporting_failure():
                        self._begin(turn)
                    if len(waiting) > 1:
                        yield self._complete(waiting.pop(0))
                yield self._complete(waiting.pop())

    def _begin(self, turn: _Turn) -> None:
        run, entry, report = self.run, turn.entry, turn.report
        contents = self._contents(entry)
        for problem in contents.problems:
            report.problem(problem)
        if not contents.pages:
            return
        options = _options_for(entry, run.options, report)
        turn.recipe = self._recipe(entry, contents, options)
        if not contents.problems:
            turn.book = books.finished_book(run.library, turn.recipe, len(run.fetchers))
        if not turn.book:
            for notice in contents.notices:
                report.notice(notice)
            turn.reading = run.begin([entry.input], contents, options, report)

    def _complete(self, turn: _Turn) -> _Turn:
        run, library = self.run, self.run.library
        with turn.reporting_failure():
            if turn.reading and (book := run.complete(turn.reading, turn.report)):
                is_finished = not (turn.report.problems or run.method.stands_in or run.ranker_stands_in)
                finished_by = turn.recipe if is_finished else None
                books.update_book(
                    library, book.id, published=not run.options.draft or None, batch_recipe=finished_by
                )
                turn.book = books.book_by_id(library, book.id)
        return turn

    def _contents(self, entry: ListedBook) -> Contents:
        if entry.fault:
            raise InputError(entry.fault)
        if not is_web_url(entry.input):
            return find_pages([entry.input], self.run.library.settings)
        with reading(entry.input):
            return self.manifests.at(entry.input)

    def _recipe(self, entry: ListedBook, contents: Contents, options: AddOptions) -> str:
        """Return a digest of all that goes into a book: its record, its pages, the options and the tools."""
        return recipe(
            entry.input if is_web_url(entry.input) else str(Path(entry.input).resolve()),
            {name: str(value) for name, value in vars(options).items() if name not in NO_BEARING},
            [getattr(contents, name, None) for name in books.BOOK_DETAILS],
            [(page.key, page.label) for page in contents.pages],
            self._shared_recipe,
        )

    @cached_property
    def _shared_recipe(self) -> str:
        """A digest of what all the books depend on: the sources, what their folders hold, and the tools."""
        run, settings = self.run, self.run.library.settings
        sources: list[object] = [fetcher.source.spec for fetcher in run.fetchers]
        for fetcher in run.fetchers:
            with suppress(SourceError):  # reported when a book is searched for
                folder = run.loop.run(fetcher.folder(run.report))
                sources.append(folder and folder.recipe)
        languages: Sequence[str] = ()
        with suppress(OcrError):
            languages = installed_languages()
        weights = run.options.weights and revision_of(run.options.weights)
        chosen = (settings.licences, settings.trusted_hosts, settings.caption_weights, settings.name_weights)
        return recipe(version("enrich-books"), sources, languages, weights, chosen)


def _options_for(entry: ListedBook, options: AddOptions, report: Report) -> AddOptions:
    """Return the run's options with the details of one book's record."""
    details: dict[str, Any] = {name: value or getattr(options, name) for name, value in entry.details.items()}
    # An empty cell takes back what an earlier list said of these. The others are kept until they are changed.
    details |= {name: "" for name in books.CATALOGUE_DETAILS if name in details and not details[name]}
    try:
        refuse_unknown_language(details.get("language"))
    except UsageError:
        report.notice(f"{entry.where}: there is no language {details.pop('language')!r}, so it is detected.")
    return replace(options, **details)


def _one_line(entry: ListedBook, book: Book | None, problems: list[str]) -> str | None:
    if not problems:
        return None
    first = problems[0] if problems[0].startswith(entry.where) else f"{entry.where}: {problems[0]}"
    if len(problems) == 1:
        return first
    listing = "; `enrich books --format jsonl` lists them" if book else ""
    return f"{first} (And {counted(len(problems) - 1, 'more problem')}{listing}.)"
