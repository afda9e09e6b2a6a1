"""Running the real command in a process of its own, and what that costs."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

import psutil

from benchmarks.figures import DATA
from benchmarks.timing import children_cpu_seconds

ENRICH = Path(sys.executable).with_name("enrich")
CANTERBURY = DATA / "books" / "canterbury"
GALLERY = DATA / "retrieval" / "elements" / "gallery"
POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_bytes: int  # resident, of all its processes together


def heed_ctrl_c() -> None:
    """Let a new process be interrupted. One that is started by a background job would ignore that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(*arguments: object, settings: Mapping[str, str] | None = None) -> "subprocess.Popen[str]":
    """Start `enrich` as the leader of a process group, as a shell does."""
    return subprocess.Popen(
        [ENRICH, *map(str, arguments)],
        env=_environment(settings),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    )


def output(*arguments: object) -> str:
    return subprocess.run([ENRICH, *map(str, arguments)], capture_output=True, text=True, check=True).stdout


def exported(library: Path) -> str:
    return output("export", "--library", library, "--format", "jsonl")


def cost_of(*arguments: object, settings: Mapping[str, str] | None = None) -> Cost:
    started, cpu_before, peak = time.perf_counter(), children_cpu_seconds(), 0
    with TemporaryFile("w+") as messages:
        process = psutil.Popen([ENRICH, *map(str, arguments)], env=_environment(settings), stderr=messages)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)])
                )
            time.sleep(POLL_SECONDS)
        if process.returncode:
            messages.seek(0)
            raise RuntimeError(f"enrich ended with status {process.returncode}: {messages.read()}")
    return Cost(time.perf_counter() - started, children_cpu_seconds() - cpu_before, peak)


def _environment(settings: Mapping[str, str] | None) -> dict[str, str]:
    return os.environ | {f"ENRICH_{name.upper()}": value for name, value in (settings or {}).items()}
