"""`enrich --help` against importing NumPy."""

import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from statistics import median

from benchmarks.figures import Figure
from benchmarks.running import ENRICH

ROUNDS = 15


def seconds(command: Sequence[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def measure() -> Iterator[Figure]:
    ours, numpy = [str(ENRICH), "--help"], [sys.executable, "-c", "import numpy"]
    ratios = [seconds(ours) / seconds(numpy) for _ in range(ROUNDS)]
    yield Figure("--help against importing NumPy, time", median(ratios), at_most=3)
