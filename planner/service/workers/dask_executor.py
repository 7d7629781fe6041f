"""Batches on a Dask cluster. Each of its threads supervises a worker process, as ours do.

So an item that crashes or hangs costs the cluster no worker, and Dask itself sends a batch
elsewhere when a machine is lost.
"""

import logging
from concurrent.futures import Future
from time import monotonic

from distributed import Client
from distributed.cfexecutor import ClientExecutor

from planner.errors import PlannerError
from planner.service.workers.jobs import Answer, Job
from planner.service.workers.supervision import VERSION, Workers

PATIENCE_SECONDS = 30.0
"""How long the scheduler may be silent, or without a worker."""
_ASK_SECONDS = 1.0
_KEPT: dict[tuple[int, str], Workers] = {}
"""In a Dask worker: its worker processes, which stay warm from one cycle to the next."""


class DaskExecutor:
    """An `Executor` on the cluster whose scheduler is at `address`."""

    def __init__(self, address: str, memory_mb: int) -> None:
        self._address = address
        self._memory_mb = memory_mb
        try:
            self._client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise self._failure(f"cannot be reached ({error}). Check the address") from None
        self._executor: ClientExecutor = self._client.get_executor(pure=False)
        self._threads = 0
        self._asked_at = -_ASK_SECONDS
        self._had_workers_at = monotonic()

    def room(self) -> int:
        if monotonic() - self._asked_at >= _ASK_SECONDS:
            try:
                threads = self._client.nthreads(callback_timeout=PATIENCE_SECONDS)
            except Exception:  # A closed client raises errors of many kinds.
                raise self._failure("no longer answers. Start it again") from None
            if threads or self._threads:
                self._had_workers_at = monotonic()
            self._threads = sum(threads.values())
            self._asked_at = monotonic()
        if not self._threads and monotonic() - self._had_workers_at > PATIENCE_SECONDS:
            raise self._failure(f"has had no worker for {PATIENCE_SECONDS:g} s. Start one")
        return 2 * self._threads + 2

    def submit(self, job: Job) -> Future[Answer]:
        try:
            future: Future[Answer] = self._executor.submit(
                plan_on_cluster, job, self._memory_mb, VERSION
            )
        except Exception:
            raise self._failure("no longer answers. Start it again") from None
        return future

    def close(self) -> None:
        # Dask would log a traceback for each message that is still on its way. None is wanted.
        logs = [logging.getLogger(name) for name in ("tornado.application", "distributed.batched")]
        for log in logs:
            log.disabled = True
        try:
            self._client.close(timeout=5)
        finally:
            for log in logs:
                log.disabled = False

    def _failure(self, text: str) -> PlannerError:
        return PlannerError(f"dask_address: the scheduler at {self._address} {text}.")


def plan_on_cluster(job: Job, memory_mb: int, version: str) -> Answer:
    workers = _KEPT.setdefault((memory_mb, version), Workers(memory_mb, version))
    return workers.plan(job)
