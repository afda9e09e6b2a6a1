"""A step and its arguments in, its result out: run here, in processes beside this one, or on a Dask cluster.

Start with `open_workers`, or with `parallel_map` where no event loop runs. `together` and `for_each` keep
several steps under way at once.
"""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from typing import Any, Protocol, TypeVar

from enrich.core.cores import use_one_thread
from enrich.core.errors import UsageError
from enrich.workers.guard import attempt, logged, unwrap
from enrich.workers.processes import ProcessWorkers

T = TypeVar("T")
R = TypeVar("R")


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many steps are worth having under way at once."""
        ...

    async def run(self, step: Callable[..., R], *arguments: Any) -> R:
        """Return a step's result, or raise its `EnrichError`. Any other failure is a `WorkerError`."""
        ...


class InlineWorkers:
    """For a few small steps, where starting a process would cost more than the work."""

    capacity = 1

    async def run(self, step: Callable[..., R], *arguments: Any) -> R:
        with logged(step, arguments):
            return unwrap(attempt(step, *arguments))


@contextmanager
def open_workers(jobs: int, scheduler: str | None, timeout: float) -> Iterator[Workers]:
    if scheduler is None:
        with closing(ProcessWorkers(jobs, timeout)) as processes:
            yield processes
        return
    try:
        from enrich.workers.cluster import ClusterWorkers
    except ImportError as error:
        raise UsageError(
            "--scheduler needs Dask. In Enrich's checkout, run: .venv/bin/pip install '.[cluster]'"
        ) from error
    with closing(ClusterWorkers(scheduler, timeout)) as cluster:
        yield cluster


def parallel_map(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Like `map`, in order, on `jobs` processes and with only a few items in flight."""
    if jobs == 1:
        use_one_thread()
        yield from map(function, items)
        return
    with closing(ProcessWorkers(jobs, None)) as workers:
        running: deque[Future[R]] = deque()
        for item in items:
            running.append(workers.submit(function, item))
            if len(running) > workers.capacity:
                yield running.popleft().result()
        yield from (future.result() for future in running)


async def together(jobs: Iterable[Coroutine[Any, Any, T]]) -> list[T]:
    """Run the jobs at once and return their results. The first failure stops the rest, and is raised."""
    try:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(job) for job in jobs]
    except ExceptionGroup as failures:
        first = failures.exceptions[0]
    else:
        return [task.result() for task in tasks]
    raise first


async def for_each(items: Iterable[T], action: Callable[[T], Awaitable[object]], at_once: int) -> None:
    """Do an action for each item, with at most `at_once` under way. A failure stops all, as in `together`."""
    waiting = iter(items)

    async def take_turns() -> None:
        for item in waiting:
            await action(item)

    await together(take_turns() for _ in range(at_once))


def start_shared(job: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
    """Start a task that several may await through `shield`. If they all give up, no failure is logged."""
    task = asyncio.create_task(job)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())  # or asyncio prints a traceback
    return task
