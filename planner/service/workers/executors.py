"""Where batches are planned: in this process, in worker processes, or on a Dask cluster."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from planner.errors import BadInput
from planner.service.settings import Settings
from planner.service.workers.batches import Batch
from planner.service.workers.jobs import Answer, Job
from planner.service.workers.supervision import Workers


class Executor(Protocol):
    """Plans batches. Every executor gives the same results for the same batch."""

    def room(self) -> int:
        """How many batches it wants under way. Raises `PlannerError` if it cannot go on."""

    def submit(self, job: Job) -> Future[Answer]:
        """Plan the job's first groups: at least one, and as many as a slice of time allows."""

    def close(self) -> None:
        """Drop the work that is under way."""


def open_executor(settings: Settings) -> Executor:
    """The executor that the settings ask for."""
    if settings.dask_address:
        try:
            from planner.service.workers.dask_executor import DaskExecutor
        except ImportError:
            raise BadInput(
                "dask_address: Dask is not installed. Install lot-planner[dask], or clear it."
            ) from None
        return DaskExecutor(settings.dask_address, settings.worker_memory_mb)
    if settings.workers == 1:
        return InProcess()
    return LocalProcesses(settings.workers or cores(), settings.worker_memory_mb)


class InProcess:
    """No worker to start, and no protection: an item that crashes or hangs takes the cycle too."""

    def room(self) -> int:
        return 1

    def submit(self, job: Job) -> Future[Answer]:
        from planner.service.workers.time_slice import plan_slice

        future: Future[Answer] = Future()
        assert isinstance(job, Batch)  # This process has nobody to assign anything to.
        future.set_result(plan_slice(job))
        return future

    def close(self) -> None:
        """Nothing is ever under way."""


class LocalProcesses:
    """Up to `count` worker processes on this machine."""

    def __init__(self, count: int, memory_mb: int) -> None:
        self._count = count
        self._workers = Workers(memory_mb)
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="worker")

    def room(self) -> int:
        return 2 * self._count + 2  # Workers stay busy while the cycle stores results.

    def submit(self, job: Job) -> Future[Answer]:
        return self._threads.submit(self._workers.plan, job)

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)


def cores() -> int:
    """How many processors this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
