"""Worker processes on this machine.

The standard pool breaks as a whole when one process dies, cannot stop one that hangs, and runs the
caller's script again in each. Here each process has a thread that minds it, so a bad page costs only
itself. Steps and results travel as pickles, over the process's standard input and output.
"""

import asyncio
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, TypeVar

from enrich.core.cores import collector_paused, use_one_thread
from enrich.core.errors import WorkerError
from enrich.workers.guard import attempt, logged, timed_out, unwrap

R = TypeVar("R")

# The arguments are the parent's import path.
PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
CUT_OFF = (EOFError, OSError, pickle.UnpicklingError)  # how a pipe ends when the other side dies


class ProcessWorkers:
    def __init__(self, jobs: int, timeout: float | None) -> None:
        self.capacity = 2 * jobs  # one step running and one ready for each
        self._workers = [_Worker(timeout) for _ in range(jobs)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._minders = ThreadPoolExecutor(jobs)

    async def run(self, step: Callable[..., R], *arguments: Any) -> R:
        return await asyncio.wrap_future(self.submit(step, *arguments))

    def submit(self, step: Callable[..., R], *arguments: Any) -> Future[R]:
        return self._minders.submit(self._run, step, arguments)

    def _run(self, step: Callable[..., R], arguments: tuple[Any, ...]) -> R:
        worker = self._idle.get()
        try:
            with logged(step, arguments):
                return unwrap(worker.run(pickle.dumps((step, arguments))))
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        self._minders.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.retire()
        self._minders.shutdown()
        for worker in self._workers:
            worker.discard_process()


class _Worker:
    """One process, started when first needed and again after each death."""

    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._retired = False

    def run(self, task: bytes) -> Any:
        """Run a task, and once more if the process dies: the system may only have been short of memory."""
        for _ in range(2):
            process = self._started()
            assert process.stdin and process.stdout
            deadline = _Deadline(self._timeout, process)
            with suppress(*CUT_OFF), deadline:
                _send(process.stdin, task)
                return pickle.load(process.stdout)
            self.discard_process()
            if self._timeout and deadline.passed:
                raise timed_out(self._timeout)
        raise WorkerError("the worker crashed twice")

    def retire(self) -> None:
        """Safe to call while another thread waits in `run`."""
        with self._lock:
            self._retired = True
            if self._process:
                self._process.kill()

    def discard_process(self) -> None:
        with self._lock:
            if process := self._process:
                self._process = None
                with suppress(OSError), process:  # closes its pipes, and waits for it
                    process.kill()

    def _started(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._retired:
                raise WorkerError("the run was stopped")
            if self._process is None:
                if hasattr(signal, "pthread_sigmask"):  # inherited, it holds off Ctrl-C during the imports
                    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
                command = [sys.executable, "-c", PROGRAM, *sys.path]
                self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            return self._process


class _Deadline:
    """Kills a process if the `with` block takes too long."""

    def __init__(self, seconds: float | None, process: subprocess.Popen[bytes]) -> None:
        self.passed, self._process = False, process
        self._timer = threading.Timer(
            min(seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX), self._pass
        )

    def __enter__(self) -> None:
        self._timer.start()

    def __exit__(self, *exception: object) -> None:
        self._timer.cancel()

    def _pass(self) -> None:
        self.passed = True
        self._process.kill()


def serve() -> None:
    """Perform the tasks that arrive on standard input. This is a worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    # The pipes get descriptors of their own, out of reach of whatever a step reads or prints.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(requests, tasks), daemon=True).start()
    use_one_thread()
    with suppress(OSError):
        while True:
            _send(replies, attempt(_perform, tasks.get()))


def _receive(requests: IO[bytes], tasks: SimpleQueue[bytes]) -> None:
    """Queue the incoming tasks. When the parent dies the pipe closes, and even a busy worker ends."""
    with suppress(*CUT_OFF):
        while True:
            tasks.put(pickle.load(requests))
    os._exit(1)


def _perform(task: bytes) -> Any:
    with collector_paused():  # the first task of each kind imports its modules
        step, arguments = pickle.loads(task)
    return step(*arguments)


def _send(pipe: IO[bytes], value: object) -> None:
    pickle.dump(value, pipe)
    pipe.flush()
