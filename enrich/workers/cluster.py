"""Workers of a Dask cluster. All that a step needs travels with it, and all that it makes comes back."""

import asyncio
import concurrent.futures
import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import dask.config
from distributed import Client, KilledWorker

from enrich.errors import ClusterError, WorkerError
from enrich.parallel import use_one_thread
from enrich.workers.guard import attempt, timed_out, unwrap

R = TypeVar("R")

CONNECT_SECONDS = 15
FIRST_WORKER_SECONDS = 60


class ClusterWorkers:
    def __init__(self, address: str, timeout: float) -> None:
        self._address, self._timeout = address, timeout
        # A scan is large, and is meant to travel with its step.
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "4GB"})
        _quieten_dask()
        self._client = _connect(address)
        self.capacity = 2 * sum(self._client.nthreads().values())  # one step running and one ready for each
        self._slots = asyncio.Semaphore(self.capacity)

    async def run(self, step: Callable[..., R], *arguments: Any) -> R:
        async with self._slots:
            if self._client.status != "running":
                raise self._lost()
            # Dask would take apart and rebuild tuples and dataclasses that it could see.
            future = self._client.submit(_Task(step, arguments), pure=False)
            done = concurrent.futures.Future[None]()
            done.set_running_or_notify_cancel()  # so that giving up on it cannot race with its end
            future.add_done_callback(lambda _: done.set_result(None))
            try:
                await asyncio.wait_for(
                    asyncio.wrap_future(done), 2 * self._timeout
                )  # it may queue behind one
                outcome = await asyncio.to_thread(future.result, self._timeout)
            except TimeoutError:
                raise timed_out(self._timeout) from None
            except KilledWorker as error:
                raise WorkerError("it crashed several workers") from error
            except (concurrent.futures.CancelledError, OSError) as error:
                raise self._lost() from error
            except Exception as error:  # a step's own faults are returned, so this one could not be unpacked
                raise ClusterError(
                    f"{self._address}: the cluster cannot run Enrich's steps ({type(error).__name__}). "
                    "Install this version of Enrich for the scheduler and every worker."
                ) from error
            finally:
                future.release()
            return unwrap(outcome)

    def _lost(self) -> ClusterError:
        return ClusterError(f"{self._address}: the scheduler went away. Run the same command again to go on.")

    def close(self) -> None:
        self._client.close()


class _Task:
    def __init__(self, step: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.step, self.arguments = step, arguments
        self.__name__ = step.__name__  # as the dashboard shows it

    def __call__(self) -> Any:
        _prepare_worker()
        return attempt(self.step, *self.arguments)


_prepare_worker = cache(use_one_thread)


def _quieten_dask() -> None:
    """It logs tracebacks for the failures that are told here in one line, through loggers of many levels."""
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logging.getLogger(name).disabled = True


def _connect(address: str) -> Client:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(f"{address}: no Dask scheduler answers there. Start `dask scheduler`.") from error
    try:
        client.wait_for_workers(1, FIRST_WORKER_SECONDS)
    except TimeoutError as error:
        client.close()
        raise ClusterError(
            f"{address}: the scheduler has no workers. Start `dask worker {address}`."
        ) from error
    return client
