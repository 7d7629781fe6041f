"""Getting every item through an executor exactly once, whatever happens to its workers."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

from planner.errors import PlannerError
from planner.rolling.outcome import ItemOutcome
from planner.service.workers.batches import Batch, WorkerLoss
from planner.service.workers.executors import Executor
from planner.store.results.rows import BatchResults

log = logging.getLogger("planner")

_WAIT_SECONDS = 0.25
_STARTS = 4
"""How many workers may be lost over a batch before they reach an item."""


def plan_batches(executor: Executor, batches: Iterable[Batch]) -> Iterator[BatchResults | None]:
    """Results as they come, in any order, and `None` now and then while none do.

    A batch is read only when the executor has room for it.
    """
    unread, again = iter(batches), deque[Batch]()
    under_way: dict[Future[BatchResults | WorkerLoss], Batch] = {}
    while True:
        room = executor.room()
        while len(under_way) < room and (batch := again.popleft() if again else next(unread, None)):
            under_way[executor.submit(batch)] = batch
        if not under_way:
            return
        done = wait(under_way, _WAIT_SECONDS, FIRST_COMPLETED).done
        if not done:
            yield None
        for future in done:
            batch, answer = under_way.pop(future), _answer(future)
            if isinstance(answer, WorkerLoss):
                rest, results = _after_loss(batch, answer)
            else:
                middle = (answer.items + len(batch.items)) // 2
                rest, results = [batch.part(answer.items, middle), batch.part(middle)], answer
            again += [part for part in rest if part.items]
            yield results


def _answer(future: Future[BatchResults | WorkerLoss]) -> BatchResults | WorkerLoss:
    try:
        return future.result()
    except Exception as error:  # The executor's own trouble, such as a cluster's lost machines.
        return WorkerLoss(None, f"was lost ({error!r})")


def _after_loss(batch: Batch, loss: WorkerLoss) -> tuple[list[Batch], BatchResults | None]:
    """What to plan again, and the failed item, if there is one.

    A worker can die for reasons that are not the item's, so the item gets a second one to itself.
    """
    index, event = loss.index, {"event": "worker.lost", "cycle_id": batch.cycle_id}
    if index is None:
        if batch.false_starts + 1 >= _STARTS:
            raise PlannerError(
                f"No worker could begin: the last one {loss.reason}. Check worker_memory_mb, and "
                "that every machine has this version of lot-planner."
            )
        log.warning("A worker %s. Its batch goes to another.", loss.reason, extra=event)
        return [replace(batch, false_starts=batch.false_starts + 1)], None
    name, others = batch.items[index].name, [batch.part(0, index), batch.part(index + 1)]
    log.warning("The worker of item %r %s.", name, loss.reason, extra=event | {"item": name})
    if not loss.hung and not batch.suspect:
        return [batch.part(index, index + 1, suspect=True), *others], None
    remedy = (
        "Shorten its window or simplify it"
        if loss.hung
        else "Raise worker_memory_mb if memory ran out"
    )
    results = batch.new_results()
    batch.add(results, index, ItemOutcome.failed(name, f"Its worker {loss.reason}. {remedy}."))
    return others, results
