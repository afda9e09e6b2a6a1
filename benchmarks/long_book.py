"""How `add` grows with a book: a thousand pages against a hundred."""

from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from benchmarks.figures import Figure
from benchmarks.running import CANTERBURY, GALLERY, Cost, cost_of
from enrich.pages import image_files

SHORT, LONG = 100, 1000
PHOTOGRAPHS = GALLERY / "vault"  # 40, about what a web source gives; so few that the pages set the cost


def write_book(folder: Path, length: int) -> Path:
    """The real pages over and over, cut a little differently each time so that none can be reused."""
    folder.mkdir()
    originals = image_files(CANTERBURY)
    for number, path in enumerate(islice(cycle(originals), length)):
        top, left = divmod(number // len(originals), 6)
        with Image.open(path) as page:
            page.crop((left, top, *page.size)).save(folder / f"{number}{path.suffix}")
    return folder


def add(book: Path, jobs: int) -> tuple[Cost, int]:
    library = book.with_name(f"{book.name}-{jobs}")
    options = ("--title", "Canterbury Cathedral", "--source", f"folder:{PHOTOGRAPHS}", "--jobs", jobs)
    cost = cost_of("add", book, "--library", library, *options)
    return cost, sum(path.stat().st_size for path in library.rglob("*"))


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        short, _ = add(write_book(Path(scratch, "short"), SHORT), jobs=2)
        long, stored = add(write_book(Path(scratch, "long"), LONG), jobs=2)
    yield Figure("ten times the pages, time", long.seconds / short.seconds, at_most=11)
    yield Figure("ten times the pages, memory", long.peak_bytes / short.peak_bytes, at_most=1.3)
    yield Figure("core-seconds a page", 2 * long.seconds / LONG, note="1,000 pages")
    yield Figure("MB stored a page", stored / LONG / 1e6, at_most=0.3, note="1,000 pages")
