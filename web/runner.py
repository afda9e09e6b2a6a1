"""Running jobs in the background. They stand in the database, so a restart takes them up again."""

import asyncio
import logging
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from filelock import FileLock

from enrich import pipeline
from enrich.core.cores import available_cores
from enrich.core.errors import EnrichError, InputError, UsageError
from enrich.core.plurals import in_words
from enrich.library import Library, jobs
from enrich.library.books import book_options, create_book
from enrich.library.jobs import Job, Task, upload_folder
from enrich.library.page_text import unread_pages
from enrich.library.repairs import Place, book_faults, discard_if_empty, place_scan, place_scans
from enrich.pages import decode_page, find_pages
from enrich.pages.lists import read_list
from enrich.pages.model import Scan
from enrich.pipeline.adding import book_name
from enrich.pipeline.batch import add_books
from enrich.pipeline.transcribing import transcribe_book
from enrich.sources import open_sources
from enrich.workers import open_workers
from web.messages import for_curators

PROGRESS_SECONDS = 0.5  # each report is a write to the disk
RETRY_SECONDS = 30
STOP_SECONDS = 5
UNFORESEEN = "Something unforeseen went wrong. The server's log has the details."

logger = logging.getLogger(__name__)


class _StoppedError(Exception):
    """The server is ending. The job stays unfinished, so that the next start takes it up."""


class Reporter:
    """Tells the curator, through the job's row, what the pipeline says."""

    def __init__(self, library: Library, job: Job, stopping: threading.Event) -> None:
        self.library, self.job, self._stopping = library, job, stopping
        self._due = 0.0
        self.remark = ""  # shown in place of the stage

    def progress(self, stage: str, done: int, total: int) -> None:
        self._end_if_stopping()
        if done == total or time.monotonic() >= self._due:
            self._due = time.monotonic() + PROGRESS_SECONDS
            jobs.store_progress(self.library, self.job.id, self.remark or stage, done, total)

    def notice(self, message: object) -> None:
        self._end_if_stopping()
        jobs.store_message(self.library, self.job.id, for_curators(message, self.library))

    problem = notice

    def finish(self, *, failed: bool) -> None:
        self._end_if_stopping()
        jobs.finish_job(self.library, self.job.id, failed=failed)

    def _end_if_stopping(self) -> None:
        if self._stopping.is_set():
            raise _StoppedError


class JobRunner:
    """One thread for each kind of job, so that a search does not wait for a whole book."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self._wanted = {kind: threading.Event() for kind in Task}
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._attend, args=[kind], name=f"{kind} jobs", daemon=True)
            for kind in Task
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """End each job at its next report, and give it a moment to close its workers."""
        self._stopping.set()
        deadline = time.monotonic() + STOP_SECONDS
        for kind, thread in zip(Task, self._threads, strict=True):
            self.wake(kind)
            thread.join(max(0, deadline - time.monotonic()))

    def wake(self, kind: Task) -> None:
        self._wanted[kind].set()

    def submit(self, kind: Task, illustration_id: int | None = None, **arguments: str | int | None) -> int:
        job_id = jobs.add_job(self.library, kind, illustration_id, **arguments)
        self.wake(kind)
        return job_id

    def run_waiting(self, kind: Task) -> None:
        """Run the jobs of a kind until none is left. A lock keeps two servers from running the same one."""
        with FileLock(self.library.path / f"{kind}-jobs.lock"), suppress(_StoppedError):
            while not self._stopping.is_set() and (job := jobs.start_next_job(self.library, kind)):
                self._run(job)

    def _attend(self, kind: Task) -> None:
        while not self._stopping.is_set():
            try:
                self.run_waiting(kind)
            except (EnrichError, OSError) as error:  # such as a full disk, which stores no failure
                logger.error("%s", error)
                self._wanted[kind].wait(RETRY_SECONDS)
            else:
                self._wanted[kind].wait()
            self._wanted[kind].clear()

    def _run(self, job: Job) -> None:
        reporter = Reporter(self.library, job, self._stopping)
        try:
            WORK[job.kind](self.library, job, reporter)
        except Exception as error:
            is_foreseen = isinstance(error, EnrichError | OSError)
            if not self._stopping.is_set():
                logger.error("job %s failed: %s", job.id, error, exc_info=not is_foreseen)
            reporter.problem(error if is_foreseen else UNFORESEEN)
            reporter.finish(failed=True)


def _add(library: Library, job: Job, reporter: Reporter) -> None:
    """Add an upload to its book. Its files stay while anything is left to do, for another try."""
    folder = upload_folder(library, job)
    files = list(folder.iterdir())
    inputs = [str(files[0] if len(files) == 1 else folder)]
    book_id = job.book_id or _create_draft(library, job, reporter)
    try:
        if "page_id" in job.arguments:
            _make_room_for_scan(library, job, inputs)
        elif job.arguments.get("repair"):
            place_scans(library, book_id, find_pages(inputs, library.settings).pages)
        summary = pipeline.add_book(library, inputs, _options(library, job, book_id), reporter)
    finally:
        if not job.arguments.get("repair"):
            discard_if_empty(library, book_id)
    failed = bool(summary.problems) or summary.book is None
    reporter.finish(failed=failed)
    if not failed:
        shutil.rmtree(folder)
        _forget_mended_uploads(library, job, book_id)


def _create_draft(library: Library, job: Job, reporter: Reporter) -> int:
    """Make the new book that an upload becomes, however like another it is: nothing is replaced unasked."""
    title = job.arguments["title"]
    with library.transaction():
        book = create_book(library, book_name(title), job.arguments["folder"], title, published=False)
        jobs.assign_book(library, job.id, book.id)
    if book.name != book_name(title):
        reporter.notice("The library has a book of this title already. That one is unchanged.")
    return book.id


def _options(library: Library, job: Job, book_id: int) -> pipeline.AddOptions:
    """Return the options for an upload.

    Further scans of a book are linked as its other pages were, with the sources that it still has.
    """
    earlier = book_options(library, book_id) if job.arguments.get("repair") else {}
    return pipeline.AddOptions(
        title=None if earlier else job.arguments["title"],
        subject=job.arguments.get("subject"),
        language=job.arguments.get("language"),
        **{name: earlier[name] for name in ("candidates", "ranker") if name in earlier},
        sources=tuple(spec for spec in earlier.get("sources", ()) if _is_usable(library, spec)),
        jobs=max(1, available_cores() - 1),  # one is left for readers
        into=book_id,
    )


def _is_usable(library: Library, spec: str) -> bool:
    with suppress(UsageError):
        return bool(open_sources([spec], library.settings, None))
    return False


def _make_room_for_scan(library: Library, job: Job, inputs: list[str]) -> None:
    """Give the uploaded scan a page's place in the book, once it is known to be one readable page."""
    contents = find_pages(inputs, library.settings)
    if contents.problems:
        raise contents.problems[0]
    if len(contents.pages) != 1:
        raise InputError(f"{inputs[0]}: it holds {len(contents.pages):,} pages. Upload a file of just one.")
    with open_workers(1, None, library.settings.page_timeout) as workers:  # a decoder may crash on it
        asyncio.run(workers.run(_decode, contents.pages[0].load()))
    place_scan(library, job.arguments["page_id"], Place(job.arguments["place"]), contents.pages[0])


def _decode(scan: Scan) -> None:
    decode_page(scan)


def _forget_mended_uploads(library: Library, job: Job, book_id: int) -> None:
    """Forget a book's failed uploads once it is whole.

    Trying a damaged upload again would only bring its damage back.
    """
    if not book_faults(library, book_id).unread:
        for earlier in jobs.book_uploads(library, book_id):
            if earlier.id < job.id and earlier.state == "failed" and jobs.forget_job(library, earlier.id):
                shutil.rmtree(upload_folder(library, earlier), ignore_errors=True)


def _add_collection(library: Library, job: Job, reporter: Reporter) -> None:
    """Add the books of a IIIF collection as drafts. Its address is trusted no more than any other."""
    listed = read_list(job.arguments["url"], library.settings, trust_address=False)
    options = pipeline.AddOptions(draft=True, jobs=max(1, available_cores() - 1))
    failed = False
    for outcome in add_books(library, listed, options, reporter):
        failed |= bool(outcome.problem)
        reporter.remark = f"Time left: {in_words(outcome.seconds_left)}" if outcome.seconds_left else ""
    reporter.finish(failed=failed)


def _search(library: Library, job: Job, reporter: Reporter) -> None:
    assert job.illustration_id
    summary = pipeline.search_again(library, job.illustration_id)
    for problem in summary.problems:
        reporter.problem(problem)
    reporter.finish(failed=bool(summary.problems))


def _rank(library: Library, job: Job, reporter: Reporter) -> None:
    assert job.illustration_id
    pipeline.rerank(library, job.illustration_id)
    reporter.finish(failed=False)


def _read_text(library: Library, job: Job, reporter: Reporter) -> None:
    book_id = job.arguments["book_id"]
    failed = bool(unread_pages(library, book_id) and transcribe_book(library, book_id, reporter).problems)
    reporter.finish(failed=failed)


WORK: dict[Task, Callable[[Library, Job, Reporter], None]] = {
    Task.ADD: _add,
    Task.SEARCH: _search,
    Task.RANK: _rank,
    Task.TEXT: _read_text,
    Task.BATCH: _add_collection,
}
