"""The background pool: its time limit, its bound, and that it leaves no process behind."""

import os
import time
from contextlib import closing

import pytest

from planner.errors import BadInput
from planner.service.background.pool import Busy, Pool
from planner.service.background.worker import TimedOut
from tests.service.background import tasks


def is_gone(process_id):
    try:
        os.kill(process_id, 0)
    except ProcessLookupError:
        return True
    return False


def test_a_process_is_reused_until_its_time_limit_or_the_pool_ends_it():
    with closing(Pool(1024, processes=1, waiting=1)) as pool:
        first = pool.submit(tasks.process_id, seconds=30).result()
        assert first != os.getpid()
        with pytest.raises(BadInput, match="No such thing"):
            pool.submit(tasks.refuse, seconds=30).result()
        assert pool.submit(tasks.compile_for, 1.2, seconds=1).result() == "compiled"
        assert pool.submit(tasks.process_id, seconds=30).result() == first

        with pytest.raises(TimedOut, match=r"more than 0\.1 s"):
            pool.submit(tasks.spin, seconds=0.1).result()
        assert is_gone(first)

        running = pool.submit(tasks.spin, seconds=60)
        waiting = pool.submit(tasks.process_id, seconds=60)
        with pytest.raises(Busy, match="busy"):
            pool.submit(tasks.process_id, seconds=60)
        while running.progress is None:
            assert not running.done()
            time.sleep(0.01)
    assert is_gone(running.progress)
    for job in (running, waiting):
        with pytest.raises(Busy, match="stopping"):
            job.result(timeout=0)
