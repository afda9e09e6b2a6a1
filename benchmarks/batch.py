"""`enrich batch` against a loop of `enrich add`, run again, killed, and with ten times the books."""

import random
import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.killed_add import is_whole, kill_after
from benchmarks.long_book import PHOTOGRAPHS, write_book
from benchmarks.running import cost_of, exported

BOOKS, PAGES, KILLS = 20, 6, 10
OPTIONS = ("--title", "Canterbury Cathedral", "--source", f"folder:{PHOTOGRAPHS}", "--jobs", 2)


def write_shelf(folder: Path, count: int) -> Path:
    """A folder of short books, no two of which share a scan."""
    pages = sorted(write_book(folder, count * PAGES).iterdir(), key=lambda page: int(page.stem))
    for number, page in enumerate(pages):
        (book := folder / f"book{number // PAGES}").mkdir(exist_ok=True)
        shutil.move(page, book)
    return folder


def kills_survived(shelf: Path, library: Path, seconds: float, expected: str) -> int:
    """Kill a batch again and again, let it finish, and count the kills if nothing was lost by them."""
    rng, batch = random.Random(0), ("batch", shelf, *OPTIONS)
    whole = [
        kill_after(rng.uniform(0.06, 0.12) * seconds, batch, library) and is_whole(library)
        for _ in range(KILLS)
    ]
    cost_of(*batch, "--library", library)
    return sum(whole) if exported(library) == expected else 0


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        shelf = write_shelf(root / "shelf", BOOKS)
        loop = sum(
            cost_of("add", book, *OPTIONS, "--library", root / "loop").seconds for book in shelf.iterdir()
        )
        first, again = (cost_of("batch", shelf, *OPTIONS, "--library", root / "batch") for _ in range(2))
        note = f"{first.seconds:.0f} s against {loop:.0f} s"
        yield Figure(
            f"{BOOKS} books against {BOOKS} adds, time", first.seconds / loop, at_most=0.6, note=note
        )
        yield Figure("the same list again, time", again.seconds / first.seconds, at_most=0.05)
        survived = kills_survived(shelf, root / "killed", first.seconds, exported(root / "batch"))
        yield Figure(f"recoveries from {KILLS} kills", survived, at_least=KILLS)
        many = cost_of("batch", write_shelf(root / "long", 10 * BOOKS), *OPTIONS, "--library", root / "many")
    yield Figure("ten times the books, time", many.seconds / first.seconds, at_most=11)
    yield Figure("ten times the books, memory", many.peak_bytes / first.peak_bytes, at_most=1.3)
