"""Two workers against one, on a book long enough that starting them counts for little."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.long_book import add, write_book

PAGES = 250


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        book = write_book(Path(scratch, "book"), PAGES)
        (one, _), (two, _) = add(book, jobs=1), add(book, jobs=2)
    note = f"{PAGES} pages: {one.seconds:.0f} and {two.seconds:.0f} s"
    yield Figure("two workers against one, speed", one.seconds / two.seconds, at_least=1.7, note=note)
