"""A real book with a folder of 400 photographs, from nothing to a finished library."""

from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.running import CANTERBURY, GALLERY, cost_of


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        add = ("add", CANTERBURY, "--title", "Canterbury Cathedral", "--source", f"folder:{GALLERY}")
        first = cost_of(*add, "--library", scratch, "--jobs", 2)
        again = cost_of(*add, "--library", scratch, "--jobs", 2)
    yield Figure("Canterbury, seconds", first.seconds, at_most=120, note="31 pages, 400 photographs")
    yield Figure("Canterbury, GB", first.peak_bytes / 1e9, at_most=1.5, note="all processes")
    yield Figure("second run against first, time", again.seconds / first.seconds)
