import asyncio
import gc

import pytest

from enrich.core.errors import ClusterError
from enrich.workers import start_shared


async def fail_soon():
    await asyncio.sleep(0.01)
    raise ClusterError("the scheduler went away")


def test_a_shared_task_raises_for_one_that_waits():
    async def wait():
        await asyncio.shield(start_shared(fail_soon()))

    with pytest.raises(ClusterError):
        asyncio.run(wait())


def test_a_shared_task_that_fails_after_all_gave_up_logs_nothing(caplog):
    async def give_up():
        task = start_shared(fail_soon())
        asyncio.shield(task).cancel()
        await asyncio.wait([task])

    asyncio.run(give_up())
    gc.collect()
    assert not [record for record in caplog.records if "fail_soon" in record.getMessage()]
