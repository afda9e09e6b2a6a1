import json
import subprocess
import time
from contextlib import ExitStack

import pytest

from benchmarks.running import ENRICH, exported, start
from tests.pipeline.test_faults import wait_for_images

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and two workers, all on loopback and in a folder that holds no input."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:

        def dask(*arguments):
            on_loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
            command = [ENRICH.with_name("dask"), *arguments, *on_loopback]
            process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", file := tmp_path / "scheduler.json")
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        workers = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers


def test_the_result_equals_the_local_one_though_a_worker_is_killed(cluster, sample, sample_library, tmp_path):
    address, scheduler, workers = cluster
    source = f"folder:{sample.photographs}"
    add = ("add", sample.pages, "--title", sample.title, "--source", source, "--scheduler", address)

    with start(*add, "--library", tmp_path / "library") as run:
        wait_for_images(run, tmp_path / "library", 3)
        assert run.poll() is None
        workers[0].kill()
        _, messages = run.communicate(timeout=300)

    assert run.returncode == 0, messages
    assert exported(tmp_path / "library") == exported(sample_library).replace('"sample"', '"pages"')

    with start(*add, "--library", tmp_path / "second") as run:
        wait_for_images(run, tmp_path / "second", 1)
        scheduler.kill()
        _, messages = run.communicate(timeout=300)

    assert run.returncode == 1
    assert "Traceback" not in messages
    assert "the scheduler went away" in messages.splitlines()[-1]
