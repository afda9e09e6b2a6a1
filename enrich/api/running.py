"""Running a job for a caller in Python: messages go to the log, and a notebook's event loop is left alone."""

import asyncio
import json
import logging
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from enrich.core.cores import available_cores
from enrich.core.errors import EnrichError, UsageError
from enrich.exports.jsonl import json_bytes
from index.errors import ModelUnavailableError

T = TypeVar("T")
StrPath = str | os.PathLike[str]

log = logging.getLogger("enrich")


class ApiCall:
    """The observer of one call. It keeps the problems, and ends the work after an interrupt."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._interrupted = threading.Event()

    def run(self, work: Callable[[], T]) -> T:
        try:
            return self._in_a_thread(work) if _loop_is_running() else work()
        except ModelUnavailableError as error:
            raise EnrichError(str(error)) from error

    def _in_a_thread(self, work: Callable[[], T]) -> T:
        """Do the work in another thread, since the pipeline needs an event loop of its own."""
        with ThreadPoolExecutor(1) as thread:
            try:
                return thread.submit(work).result()
            finally:
                self._interrupted.set()

    def progress(self, stage: str, done: int, total: int) -> None:
        if self._interrupted.is_set():
            raise KeyboardInterrupt

    def track(self, items: Iterable[T], stage: str, total: int | None = None) -> Iterable[T]:
        for done, item in enumerate(items):
            self.progress(stage, done, total or 0)
            yield item

    def notice(self, message: str) -> None:
        log.warning("%s", message)

    def problem(self, message: object) -> None:
        if str(message) not in self.problems:
            self.problems.append(str(message))
            log.warning("%s", message)


def _loop_is_running() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def as_strings(given: StrPath | Iterable[StrPath]) -> list[str]:
    """Return one path or several as a list of texts."""
    return [os.fspath(given)] if isinstance(given, str | os.PathLike) else [os.fspath(it) for it in given]


def plain(value: object) -> Any:
    """Return a value with Python's own types only, just as the commands print it."""
    return json.loads(json_bytes(value))


def as_path(given: StrPath | None) -> Path | None:
    return None if given is None else Path(given)


def positive(number: int, name: str) -> int:
    if number < 1:
        raise UsageError(f"{name} must be 1 or more, not {number}.")
    return number


def cores(jobs: int | None) -> int:
    return available_cores() if jobs is None else positive(jobs, "jobs")
