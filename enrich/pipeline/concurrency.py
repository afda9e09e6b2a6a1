"""Ways to do things at once. In `together` and `for_each`, the first failure stops the rest and is raised."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from typing import Any, TypeVar

T = TypeVar("T")


async def together(jobs: Iterable[Coroutine[Any, Any, T]]) -> list[T]:
    try:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(job) for job in jobs]
    except ExceptionGroup as failures:
        first = failures.exceptions[0]
    else:
        return [task.result() for task in tasks]
    raise first


async def for_each(items: Iterable[T], action: Callable[[T], Awaitable[object]], at_once: int) -> None:
    waiting = iter(items)

    async def take_turns() -> None:
        for item in waiting:
            await action(item)

    await together(take_turns() for _ in range(at_once))


def start_shared(job: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
    """A task for several to await through `shield`. If it fails after they all gave up, it fails quietly."""
    task = asyncio.create_task(job)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())  # or asyncio prints a traceback
    return task
