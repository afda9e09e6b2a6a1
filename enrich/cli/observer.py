"""Shows a run at the terminal: a bar for each stage, and a line for each message."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import Progress, TaskID

from enrich.cli.console import progress_bars, say


class TerminalObserver(logging.Handler):
    def __init__(self, bars: Progress) -> None:
        super().__init__(logging.WARNING)
        self._bars = bars
        self._tasks: dict[str, TaskID] = {}

    def progress(self, stage: str, done: int, total: int) -> None:
        if stage not in self._tasks:
            self._tasks[stage] = self._bars.add_task(stage)
        self._bars.update(self._tasks[stage], completed=done, total=total)

    def notice(self, message: str) -> None:
        say(message)

    def problem(self, message: str) -> None:
        say(message)

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def watching() -> Iterator[TerminalObserver]:
    log = logging.getLogger("enrich")
    with progress_bars() as bars:
        log.addHandler(observer := TerminalObserver(bars))
        try:
            yield observer
        finally:
            log.removeHandler(observer)
