"""Running jobs in the background. They stand in the database, so a restart takes them up again."""

import logging
import shutil
import threading
import time
from collections.abc import Callable

from filelock import FileLock

from enrich import pipeline
from enrich.core.cores import available_cores
from enrich.core.errors import EnrichError
from enrich.library import Library, jobs
from enrich.library.jobs import Job, Task, upload_folder
from enrich.library.page_text import unread_pages
from enrich.pipeline.transcribing import transcribe_book

PROGRESS_SECONDS = 0.5  # each report is a write to the disk
RETRY_SECONDS = 30

logger = logging.getLogger(__name__)


class Reporter:
    """Tells the curator, through the job's row, what the pipeline says."""

    def __init__(self, library: Library, job: Job) -> None:
        self.library, self.job = library, job
        self._due = 0.0

    def progress(self, stage: str, done: int, total: int) -> None:
        if done == total or time.monotonic() >= self._due:
            self._due = time.monotonic() + PROGRESS_SECONDS
            jobs.store_progress(self.library, self.job.id, stage, done, total)

    def notice(self, message: str) -> None:
        if self.job.kind == Task.ADD:  # the curator knows the files by the names that they were sent under
            message = message.replace(f"{upload_folder(self.library, self.job.arguments['folder'])}/", "")
        jobs.store_message(self.library, self.job.id, message)

    problem = notice


class JobRunner:
    """One thread for each kind of job, so that a search does not wait for a whole book."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self._wanted = {kind: threading.Event() for kind in Task}

    def start(self) -> None:
        for kind in Task:
            threading.Thread(target=self._attend, args=[kind], name=f"{kind} jobs", daemon=True).start()

    def wake(self, kind: Task) -> None:
        self._wanted[kind].set()

    def submit(self, kind: Task, illustration_id: int | None = None, **arguments: str | int | None) -> None:
        jobs.add_job(self.library, kind, illustration_id, **arguments)
        self.wake(kind)

    def run_waiting(self, kind: Task) -> None:
        """The lock keeps two servers of one library from running the same job."""
        with FileLock(self.library.path / f"{kind}-jobs.lock"):
            while job := jobs.start_next_job(self.library, kind):
                self._run(job)

    def _attend(self, kind: Task) -> None:
        while True:
            self._wanted[kind].clear()
            try:
                self.run_waiting(kind)
            except (EnrichError, OSError) as error:  # such as a full disk, which stores no failure
                logger.error("%s", error)
                self._wanted[kind].wait(RETRY_SECONDS)
            else:
                self._wanted[kind].wait()

    def _run(self, job: Job) -> None:
        reporter = Reporter(self.library, job)
        try:
            WORK[job.kind](self.library, job, reporter)
        except (EnrichError, OSError) as error:
            reporter.problem(str(error))
            jobs.finish_job(self.library, job.id, failed=True)
        except Exception:
            logger.exception("job %s failed", job.id)
            reporter.problem("Something unforeseen went wrong. The server's log has the details.")
            jobs.finish_job(self.library, job.id, failed=True)


def _add(library: Library, job: Job, reporter: Reporter) -> None:
    """The files stay while anything is left to do, so that the job can be tried again."""
    given = dict(job.arguments)
    folder = upload_folder(library, given.pop("folder"))
    files = list(folder.iterdir())
    cores = max(1, available_cores() - 1)  # one is left for readers
    options = pipeline.AddOptions(**given, name=given["title"], draft=True, jobs=cores)
    summary = pipeline.add_book(library, [str(files[0] if len(files) == 1 else folder)], options, reporter)
    failed = bool(summary.problems) or summary.book is None
    jobs.finish_job(library, job.id, failed=failed, book_id=summary.book.id if summary.book else None)
    if not failed:
        shutil.rmtree(folder)


def _search(library: Library, job: Job, reporter: Reporter) -> None:
    assert job.illustration_id
    summary = pipeline.search_again(library, job.illustration_id)
    for problem in summary.problems:
        reporter.problem(problem)
    jobs.finish_job(library, job.id, failed=bool(summary.problems))


def _rank(library: Library, job: Job, reporter: Reporter) -> None:
    assert job.illustration_id
    pipeline.rerank(library, job.illustration_id)
    jobs.finish_job(library, job.id, failed=False)


def _read_text(library: Library, job: Job, reporter: Reporter) -> None:
    book_id = job.arguments["book_id"]
    failed = bool(unread_pages(library, book_id) and transcribe_book(library, book_id, reporter).problems)
    jobs.finish_job(library, job.id, failed=failed, book_id=book_id)


WORK: dict[Task, Callable[[Library, Job, Reporter], None]] = {
    Task.ADD: _add,
    Task.SEARCH: _search,
    Task.RANK: _rank,
    Task.TEXT: _read_text,
}
