"""What stands between a step and whichever worker runs it."""

from collections.abc import Callable
from typing import Any, TypeVar

from enrich.errors import EnrichError, WorkerError

R = TypeVar("R")


def attempt(step: Callable[..., R], *arguments: Any) -> R | EnrichError:
    """Return a failure instead of raising it, in a form that survives pickling."""
    try:
        return step(*arguments)
    except EnrichError as error:
        return error
    except MemoryError:
        return WorkerError("the worker ran out of memory")
    except Exception as error:  # a fault on one odd page must not end a run of days
        return WorkerError(f"{type(error).__name__}: {' '.join(str(error).split())}")


def unwrap(outcome: R | EnrichError) -> R:
    if isinstance(outcome, EnrichError):
        raise outcome
    return outcome


def timed_out(seconds: float) -> WorkerError:
    return WorkerError(f"the worker gave no answer in {seconds:g} seconds (the setting page_timeout)")
