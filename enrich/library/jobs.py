"""Work that curators ask for and that takes too long for one request."""

import json
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

from enrich.library.database import Library, Row

UPLOADS_FOLDER = "uploads"
MAX_MESSAGES = 50  # a book of damaged pages has one for each


class Task(StrEnum):
    ADD = "add"
    SEARCH = "search"
    RANK = "rank"
    TEXT = "text"
    BATCH = "batch"


@dataclass(frozen=True)
class Job:
    id: int
    kind: Task
    illustration_id: int | None
    arguments: dict[str, Any]
    state: str
    stage: str
    done: int
    total: int
    messages: list[str]
    book_id: int | None

    @classmethod
    def from_row(cls, row: Row) -> "Job":
        parsed = {name: json.loads(row[name]) for name in ("arguments", "messages")}
        return cls(**{**row, **parsed, "kind": Task(row["kind"])})

    @property
    def finished(self) -> bool:
        return self.state in ("done", "failed")


def add_job(library: Library, kind: Task, illustration_id: int | None = None, **arguments: Any) -> int:
    """Queue a job. It replaces the illustration's earlier jobs of its kind, but for one that is running."""
    with library.transaction():
        library.execute(
            "DELETE FROM jobs WHERE kind = ? AND illustration_id = ? AND state != 'running'",
            [kind, illustration_id],
        )
        return library.insert(
            "jobs", kind=kind, illustration_id=illustration_id, arguments=json.dumps(arguments)
        )


def start_next_job(library: Library, kind: Task) -> Job | None:
    """Start the oldest unfinished job. One that is `running` was cut off by the end of its server."""
    with library.transaction():
        job_id = library.value(
            "SELECT min(id) FROM jobs WHERE kind = ? AND state IN ('waiting', 'running')", [kind]
        )
        if job_id is None:
            return None
        library.update("jobs", job_id, state="running", messages="[]")
        return _select(library, "id = ?", job_id)[0]


def assign_book(library: Library, job_id: int, book_id: int) -> None:
    library.update("jobs", job_id, book_id=book_id)


def store_progress(library: Library, job_id: int, stage: str, done: int, total: int) -> None:
    library.update("jobs", job_id, stage=stage, done=done, total=total)


def store_message(library: Library, job_id: int, message: str) -> None:
    library.execute(
        """UPDATE jobs SET messages = json_insert(messages, '$[#]', ?)
           WHERE id = ? AND json_array_length(messages) < ?""",
        [message, job_id, MAX_MESSAGES],
    )


def finish_job(library: Library, job_id: int, *, failed: bool) -> None:
    library.update("jobs", job_id, state="failed" if failed else "done")


def retry_job(library: Library, job_id: int) -> None:
    library.execute("UPDATE jobs SET state = 'waiting' WHERE id = ? AND state = 'failed'", [job_id])


def forget_job(library: Library, job_id: int) -> bool:
    """Delete a job, unless it is running, and return whether it was deleted."""
    return bool(library.execute("DELETE FROM jobs WHERE id = ? AND state != 'running'", [job_id]))


def forget_uploads(library: Library, book_id: int) -> list[Path]:
    """Forget a book's uploads, but for one that is running, and return the folders of their files."""
    return [
        upload_folder(library, job) for job in book_uploads(library, book_id) if forget_job(library, job.id)
    ]


def book_uploads(library: Library, book_id: int) -> list[Job]:
    return _select(library, "kind = 'add' AND book_id = ?", book_id)


def upload_folder(library: Library, job: Job) -> Path:
    return library.path / UPLOADS_FOLDER / job.arguments["folder"]


def upload_jobs(library: Library) -> list[Job]:
    return _select(library, "kind = ?", Task.ADD)


def batch_jobs(library: Library) -> list[Job]:
    return _select(library, "kind = ?", Task.BATCH)


def latest_search(library: Library, illustration_id: int) -> Job | None:
    return next(iter(_select(library, "kind = 'search' AND illustration_id = ?", illustration_id)), None)


def latest_text_job(library: Library, book_id: int) -> Job | None:
    condition = "kind = 'text' AND json_extract(arguments, '$.book_id') = ?"
    return next(iter(_select(library, condition, book_id)), None)


class Searches(NamedTuple):
    """How the latest searches for a book's illustrations stand."""

    left: int
    done: int
    failed: int
    causes: list[str]  # of the failures, each once


def book_searches(library: Library, book_id: int) -> Searches:
    condition = """kind = 'search' AND illustration_id IN (
        SELECT illustrations.id FROM illustrations JOIN pages ON pages.id = page_id
        WHERE pages.book_id = ? AND NOT deleted)"""
    latest = {job.illustration_id: job for job in reversed(_select(library, condition, book_id))}.values()
    states = Counter(job.state for job in latest)
    causes = dict.fromkeys(message for job in latest if job.state == "failed" for message in job.messages)
    return Searches(states["waiting"] + states["running"], states["done"], states["failed"], list(causes))


def _select(library: Library, condition: str, value: int | str) -> list[Job]:
    rows = library.rows(f"SELECT * FROM jobs WHERE {condition} ORDER BY id DESC", [value])
    return [Job.from_row(row) for row in rows]
