"""A real book against a stand-in for Wikimedia whose calls are slow enough to earn the pause of 5 s.

One reply takes 40 s. A run that does not end with status 0 stops the benchmark.
"""

import re
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from benchmarks.loopback_wikimedia import LoopbackWikimedia
from benchmarks.running import CANTERBURY, GALLERY, exported, start

SITE = "Canterbury Cathedral"
API_DELAY, IMAGE_DELAY = 1.1, 0.15  # seconds; assumed, as a distant user might see them
LATE_CALL, LATE_SECONDS = 20, 40  # one search waits in the queue, as Wikimedia allows
FORECAST = re.compile(r"take about (\d+) minute")


def add(library: Path, wikimedia: LoopbackWikimedia) -> tuple[int, float]:
    """The minutes that the run expected to take, and those that it then took."""
    # The cheapest ranker will do, since the requests do not depend on the ranking.
    options = ("--title", SITE, "--ranker", "gold", "--jobs", 1, "--library", library)
    expected, told_at, messages = 0, time.monotonic(), []
    with start("add", CANTERBURY, *options, settings=wikimedia.settings) as process:
        for line in process.stderr or ():
            messages.append(line)
            if forecast := FORECAST.search(line):
                expected, told_at = int(forecast[1]), time.monotonic()
    if process.returncode:
        raise RuntimeError(f"enrich ended with status {process.returncode}: {''.join(messages)}")
    return expected, (time.monotonic() - told_at) / 60


def measure() -> Iterator[Figure]:
    with (
        TemporaryDirectory() as folder,
        LoopbackWikimedia.of_folder(GALLERY, SITE, api_delay=API_DELAY, image_delay=IMAGE_DELAY) as wikimedia,
    ):
        wikimedia.slow_calls = {LATE_CALL: LATE_SECONDS}
        expected, taken = add(library := Path(folder), wikimedia)
        calls, downloads, least = len(wikimedia.calls), len(wikimedia.downloads), wikimedia.least_seconds()
        count = len(exported(library).splitlines())
        add(library, wikimedia)
    yield Figure("calls an illustration", calls / count, at_most=3.5, note=f"{calls} for {count}")
    yield Figure("downloads an illustration", downloads / count, at_most=24, note=f"{downloads} for {count}")
    note = f"{expected} minutes expected, {taken:.1f} taken; the limits alone take {least / 60:.1f} in all"
    yield Figure("time taken against expected", taken / max(expected, 1), at_most=1.2, note=note)
    yield Figure("limits broken", len(broken := wikimedia.broken_limits()), at_most=0, note=", ".join(broken))
    yield Figure("images fetched twice", len(wikimedia.repeated_downloads()), at_most=0)
    yield Figure("requests of a second run", len(wikimedia.requests) - calls - downloads, at_most=0)
