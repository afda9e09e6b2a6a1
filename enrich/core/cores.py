"""This machine's cores, and keeping a process from wasting them."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def use_one_thread() -> None:
    """Processes scale better than the libraries' own threads, which would only fight them for cores."""
    import cv2
    from threadpoolctl import threadpool_limits

    os.environ.update(OMP_NUM_THREADS="1", OMP_THREAD_LIMIT="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)
    cv2.setNumThreads(1)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Hold the garbage collector while many lasting objects are made, as by imports.

    Searching those for cycles takes a sixth of the time. What imports have made is never searched again.
    """
    was_enabled, modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        if was_enabled:
            gc.enable()
