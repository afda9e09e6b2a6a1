"""Workers of a Dask cluster. All that a step needs travels with it, and all that it makes comes back."""

import asyncio
import concurrent.futures
import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

import dask.config
from distributed import Client, KilledWorker, get_worker

from enrich.core.cores import use_one_thread
from enrich.core.errors import ClusterError, WorkerError
from enrich.workers.guard import attempt, logged, timed_out, unwrap

R = TypeVar("R")

CONNECT_SECONDS = 15
FIRST_WORKER_SECONDS = 60
RESTART_SECONDS = 60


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
            with logged(step, arguments):
                outcome = await self._outcome(_Task(step, arguments, self._timeout))
                if isinstance(outcome, _Hung):
                    await asyncio.to_thread(self._restart, outcome.worker)
                    raise timed_out(self._timeout)
                return unwrap(outcome)

    async def _outcome(self, task: "_Task") -> Any:
        if self._client.status != "running":
            raise self._lost()
        future = self._client.submit(task, pure=False)
        done = concurrent.futures.Future[None]()
        done.set_running_or_notify_cancel()  # so that giving up on it cannot race with its end
        future.add_done_callback(lambda _: done.set_result(None))
        try:
            # A task times itself, unless its worker is frozen or gone. It may queue behind one that hangs.
            await asyncio.wait_for(asyncio.wrap_future(done), 2 * self._timeout + RESTART_SECONDS)
            return await asyncio.to_thread(future.result, self._timeout + RESTART_SECONDS)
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

    def _restart(self, worker: str) -> None:
        """Nothing else stops a thread. A worker with no nanny, or one that has gone, is left as it is."""
        with suppress(ValueError, KeyError, OSError):
            self._client.restart_workers([worker], RESTART_SECONDS, raise_for_error=False)

    def _lost(self) -> ClusterError:
        return ClusterError(f"{self._address}: the scheduler went away. Run the same command again to go on.")

    def close(self) -> None:
        self._client.close()


@dataclass(frozen=True)
class _Hung:
    worker: str  # its address


class _Task:
    """One object, since Dask would take apart and rebuild tuples and dataclasses that it could see."""

    def __init__(self, step: Callable[..., Any], arguments: tuple[Any, ...], timeout: float) -> None:
        self.step, self.arguments, self.timeout = step, arguments, timeout
        self.__name__ = step.__name__  # as the dashboard shows it

    def __call__(self) -> Any:
        """Run the step in a thread of its own, so that Dask's is free again even if it hangs."""
        _prepare_worker()
        outcomes: SimpleQueue[Any] = SimpleQueue()
        Thread(target=lambda: outcomes.put(attempt(self.step, *self.arguments)), daemon=True).start()
        try:
            return outcomes.get(timeout=self.timeout)
        except Empty:
            return _Hung(get_worker().address)


_prepare_worker = cache(use_one_thread)


def _quieten_dask() -> None:
    """Silence Dask's loggers, which print tracebacks for failures that are told here in one line."""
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
