"""What `add` costs on Canterbury, with its photographs already described, beside the last release."""

import io
import os
import shutil
import sqlite3
import subprocess
import tarfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.figures import Figure
from benchmarks.running import CANTERBURY, GALLERY, Cost, cost_of

RELEASE = "036ea5b"  # version 0.3.1
ROUNDS = 3
ROOT = Path(__file__).parents[1]


def check_out_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def add(code: Path, library: Path) -> Cost:
    book = (CANTERBURY, "--title", "Canterbury Cathedral")
    with patch.dict(os.environ, PYTHONPATH=str(code)):
        return cost_of("add", *book, "--source", f"folder:{GALLERY}", "--library", library, "--jobs", 2)


def keep_only_photographs(library: Path) -> None:
    """Take the book out again, with all that was made of its pages."""
    with closing(sqlite3.connect(library / "library.sqlite", isolation_level=None)) as database:
        database.execute("PRAGMA foreign_keys = ON")
        database.execute("DELETE FROM books")
        database.execute(
            "DELETE FROM images WHERE id NOT IN (SELECT image_id FROM downloads WHERE image_id NOT NULL)"
        )
        kept = {image_hash for (image_hash,) in database.execute("SELECT hash FROM images")}
    for path in library.glob("images/*/*"):
        if path.stem not in kept:
            path.unlink()


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        release, library = check_out_release(Path(scratch, "release")), Path(scratch, "before")
        add(release, library)
        libraries = {release: library, ROOT: shutil.copytree(library, Path(scratch, "now"))}
        add(ROOT, libraries[ROOT])  # brings the format up to date, and fills the caches of the models
        costs: dict[Path, list[Cost]] = {release: [], ROOT: []}
        for _ in range(ROUNDS):
            for code, library in libraries.items():
                keep_only_photographs(library)
                costs[code].append(add(code, library))
    measures = (
        ("time on the clock", "seconds", 1, "s", 0.85),
        ("CPU time", "cpu_seconds", 1, "s", 0.85),
        ("memory of all processes", "peak_bytes", 1e9, "GB", 1),
    )
    for name, field, scale, unit, target in measures:
        before, now = (
            median(getattr(cost, field) for cost in costs[code]) / scale for code in (release, ROOT)
        )
        note = f"{now:.3g} {unit} against {before:.3g} {unit}"
        yield Figure(f"{name}, against the release", now / before, at_most=target, note=note)
