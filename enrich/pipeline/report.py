"""How a run tells of its progress and its troubles."""

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

from enrich.core.errors import EnrichError, InputError
from enrich.library.books import Book
from enrich.pages.model import PageRef

PAGES = "Reading pages"
PHOTOGRAPHS = "Describing photographs"
ILLUSTRATIONS = "Linking illustrations"


class Observer(Protocol):
    def progress(self, stage: str, done: int, total: int) -> None: ...

    def notice(self, message: str) -> None:
        """Hear of something that is worth knowing, though nothing was left undone."""

    def problem(self, message: str) -> None:
        """Hear of something that was left undone."""


@dataclass(frozen=True)
class Summary:
    book: Book | None  # None when no page could be read
    problems: tuple[str, ...]
    unused_files: tuple[str, ...] = ()  # of a folder of photographs; the book is whole without them


class Report:
    """Counts work, and passes each message on once."""

    def __init__(self, observer: Observer | None = None) -> None:
        self._observer = observer
        self._done: Counter[str] = Counter()
        self._total: Counter[str] = Counter()
        self._said: set[str] = set()
        self.problems: list[str] = []
        self.unused_files: list[str] = []

    def expect(self, stage: str, count: int = 1) -> None:
        self._total[stage] += count
        self._show(stage)

    def advance(self, stage: str) -> None:
        self._done[stage] += 1
        self._show(stage)

    def count(self, stage: str) -> tuple[int, int]:
        """Return how much of a stage is done, and of how much."""
        return self._done[stage], self._total[stage]

    def notice(self, message: str) -> None:
        if self._is_new(message) and self._observer:
            self._observer.notice(message)

    def problem(self, message: object) -> None:
        if self._is_new(text := str(message)):
            self.problems.append(text)
            if self._observer:
                self._observer.problem(text)

    def unused_file(self, message: object) -> None:
        """Tell of a file among a folder's photographs that cannot be used. No later run would change that."""
        if self._is_new(text := str(message)):
            self.unused_files.append(text)
            if self._observer:
                self._observer.problem(text)

    def skipped_page(self, ref: PageRef, error: EnrichError) -> None:
        if isinstance(error, InputError):
            self.problem(error)
        else:
            place = ref.file if ref.number == 1 else f"{ref.file}, page {ref.number}"
            self.problem(f"{place}: {str(error).rstrip('.')}; skipped. The same command tries it again.")

    def _is_new(self, message: str) -> bool:
        is_new = message not in self._said
        self._said.add(message)
        return is_new

    def _show(self, stage: str) -> None:
        if self._observer and self._total[stage]:
            self._observer.progress(stage, self._done[stage], self._total[stage])
