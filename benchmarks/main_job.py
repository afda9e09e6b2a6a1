"""A real book with a folder of 400 photographs, from nothing to a finished library."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.running import CANTERBURY, GALLERY, cost_of


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        add = ("add", CANTERBURY, "--title", "Canterbury Cathedral", "--source", f"folder:{GALLERY}")
        one = cost_of(*add, "--library", Path(scratch, "one"), "--jobs", 1)
        two = cost_of(*add, "--library", Path(scratch, "two"), "--jobs", 2)
        again = cost_of(*add, "--library", Path(scratch, "two"), "--jobs", 2)
    yield Figure("Canterbury, seconds", two.seconds, at_most=120, note="31 pages, 400 photographs")
    yield Figure("Canterbury, GB", two.peak_bytes / 1e9, at_most=1.5, note="all processes")
    yield Figure("two workers against one, speed", one.seconds / two.seconds, note="with start-up")
    yield Figure("second run against first, time", again.seconds / two.seconds)
