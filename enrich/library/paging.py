"""Long lists, read a batch at a time. Nothing is counted, so a batch costs the same in any library."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Batch(Generic[T]):
    items: Sequence[T]
    number: int
    more: bool


@dataclass(frozen=True)
class Window:
    """Which batch is wanted."""

    number: int  # from 1
    size: int

    @property
    def offset(self) -> int:
        return (self.number - 1) * self.size

    @property
    def sql(self) -> str:
        """Asks for one row too many, which tells whether there are more."""
        return f"LIMIT {self.size + 1:d} OFFSET {self.offset:d}"

    def batch(self, selected: Sequence[T]) -> Batch[T]:
        """From the rows that `sql` selected."""
        return Batch(selected[: self.size], self.number, len(selected) > self.size)

    def cut(self, everything: Sequence[T]) -> Batch[T]:
        return self.batch(everything[self.offset :])
