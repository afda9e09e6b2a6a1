"""`add`, killed at seeded moments: the library must open, and a second run must give the usual result."""

import os
import random
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.running import cost_of, exported, output, start
from enrich.composing.sample import write_sample
from enrich.library.database import DATABASE_FILE, Library
from enrich.library.upkeep import database_faults, image_hashes, is_intact

KILLS = 50


def kill_after(seconds: float, add: Sequence[object], library: Path) -> bool:
    """Whether the run was still going."""
    with start(*add, "--library", library) as process:
        time.sleep(seconds)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    return process.returncode == -signal.SIGKILL


def is_whole(folder: Path) -> bool:
    if not (folder / DATABASE_FILE).exists():
        return True  # killed before it began
    with Library(folder) as library:
        return not database_faults(library) and all(is_intact(library, h) for _, h in image_hashes(library))


def recovers(add: Sequence[object], library: Path, expected: str) -> bool:
    whole = is_whole(library)
    output(*add, "--library", library)
    return whole and exported(library) == expected


def measure() -> Iterator[Figure]:
    chance, kills, recoveries = random.Random(0), 0, 0
    with TemporaryDirectory() as scratch:
        sample = write_sample(Path(scratch, "sample"))
        add = ("add", sample.pages, "--title", sample.title, "--source", f"folder:{sample.photographs}")
        seconds = cost_of(*add, "--library", Path(scratch, "undisturbed")).seconds
        expected = exported(Path(scratch, "undisturbed"))
        while kills < KILLS:
            with TemporaryDirectory() as library:
                if kill_after(chance.uniform(0, seconds), add, Path(library)):
                    kills += 1
                    recoveries += recovers(add, Path(library), expected)
    yield Figure(f"recoveries from {KILLS} kills", recoveries, at_least=KILLS)
