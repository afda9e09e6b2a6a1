"""CPU time, which a busy machine changes far less than the clock's."""

import resource
import time
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import TypeVar

T = TypeVar("T")


def cpu_seconds(function: Callable[..., object], *arguments: object) -> float:
    """Of one call, with the programs that it runs, such as Tesseract."""
    before = time.process_time() + children_cpu_seconds()
    function(*arguments)
    return time.process_time() + children_cpu_seconds() - before


def children_cpu_seconds() -> float:
    """Of all the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def median_seconds(ways: Mapping[str, Callable[[T], object]], inputs: Sequence[T]) -> dict[str, float]:
    """For one input. The ways take turns, so that a busy machine slows them alike, and warm up first."""
    rounds = [{name: cpu_seconds(way, each) for name, way in ways.items()} for each in [inputs[0], *inputs]]
    return {name: median(seconds[name] for seconds in rounds[1:]) for name in ways}
