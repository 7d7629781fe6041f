"""Getting every group through an executor exactly once, whatever happens to its workers."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import NamedTuple

from planner.errors import PlannerError
from planner.rolling.outcome import GroupOutcome
from planner.service.workers.batches import Batch, WorkerLoss
from planner.service.workers.executors import Executor
from planner.store.results.batch import BatchResults

log = logging.getLogger("planner")

_WAIT_SECONDS = 0.25
_MOST_FALSE_STARTS = 4
"""How many workers may be lost over a batch before they reach a group."""


class _Answered(NamedTuple):
    """What a batch came to: the results that are final, and the batches that are left of it."""

    results: BatchResults | None
    rest: list[Batch]


def plan_batches(executor: Executor, batches: Iterable[Batch]) -> Iterator[BatchResults | None]:
    """Results as they come, in any order, and `None` now and then while none do.

    A batch is read only when the executor has room for it, which bounds the cycle's memory.
    """
    unread = iter(batches)
    handed_back = deque[Batch]()
    under_way: dict[Future[BatchResults | WorkerLoss], Batch] = {}
    while True:
        room = executor.room()
        while len(under_way) < room:
            batch = handed_back.popleft() if handed_back else next(unread, None)
            if batch is None:
                break
            under_way[executor.submit(batch)] = batch
        if not under_way:
            return
        done = wait(under_way, _WAIT_SECONDS, FIRST_COMPLETED).done
        if not done:
            yield None
        for future in done:
            answered = _settle(under_way.pop(future), future)
            handed_back += [part for part in answered.rest if part.groups]
            yield answered.results


def _settle(batch: Batch, future: Future[BatchResults | WorkerLoss]) -> _Answered:
    try:
        answer = future.result()
    except Exception as error:  # The executor's own trouble, such as a cluster's lost machines.
        answer = WorkerLoss(None, f"was lost ({error!r})")
    if isinstance(answer, BatchResults):
        # If the slice ended early, the groups are slow. In halves they reach more workers.
        middle = (answer.groups + len(batch.groups)) // 2
        return _Answered(answer, [batch.part(answer.groups, middle), batch.part(middle)])
    if answer.index is None:
        return _after_false_start(batch, answer)
    return _after_loss(batch, answer, answer.index)


def _after_false_start(batch: Batch, loss: WorkerLoss) -> _Answered:
    if batch.false_starts + 1 >= _MOST_FALSE_STARTS:
        raise PlannerError(
            f"No worker could begin: the last one {loss.reason}. Check worker_memory_mb, and "
            "that every machine has this version of lot-planner."
        )
    event = {"event": "worker.lost", "cycle_id": batch.cycle_id}
    log.warning("A worker %s. Its batch goes to another.", loss.reason, extra=event)
    return _Answered(None, [replace(batch, false_starts=batch.false_starts + 1)])


def _after_loss(batch: Batch, loss: WorkerLoss, index: int) -> _Answered:
    """Blame the group that was in hand, and have the others planned again.

    A worker can die for reasons that are not the group's, so the group gets a second one to itself.
    """
    group = batch.groups[index]
    others = [batch.part(0, index), batch.part(index + 1)]
    first, *fellows = group.names
    event = {"event": "worker.lost", "cycle_id": batch.cycle_id, "item": first}
    company = f" and {len(fellows):,} more in its group" if fellows else ""
    log.warning("The worker of item %r%s %s.", first, company, loss.reason, extra=event)
    if not loss.hung and not batch.suspect:
        return _Answered(None, [batch.part(index, index + 1, suspect=True), *others])
    worker = f"The worker of its group of {len(group.items):,} items" if fellows else "Its worker"
    if loss.hung:
        error = f"{worker} {loss.reason}. Shorten its window or simplify it."
    else:
        error = f"{worker} {loss.reason}. Raise worker_memory_mb if memory ran out."
    results = batch.new_results()
    batch.record(results, group, GroupOutcome.failed(group.names, error))
    return _Answered(results, others)
