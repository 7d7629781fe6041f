"""Getting every group through an executor exactly once, whatever happens to its workers."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import NamedTuple

from planner.errors import PlannerError
from planner.rolling.outcome import GroupOutcome
from planner.service.workers.assigning import Assigner
from planner.service.workers.assignments import Assignment, DatabaseTrouble
from planner.service.workers.batches import Batch, WorkerLoss
from planner.service.workers.executors import Executor
from planner.service.workers.jobs import Answer, Job
from planner.store.results.batch import BatchResults
from planner.store.results.tally import Delivery, Tally

log = logging.getLogger("planner")

_WAIT_SECONDS = 0.25
_MOST_FALSE_STARTS = 4
"""How many workers may be lost over a batch before they reach a group."""


class _Answered(NamedTuple):
    """What a job came to: the results that are final, and the jobs that are left of it."""

    results: list[BatchResults | Tally]
    rest: list[Job]


def plan_jobs(
    executor: Executor, jobs: Iterable[Job], assigner: Assigner | None = None
) -> Iterator[BatchResults | Tally | None]:
    """Results as they come, in any order, and `None` now and then while none do.

    Of results that a worker has stored itself, only the tally comes. A job is drawn only when the
    executor has room for it, which bounds the cycle's memory.

    Args:
        assigner: The one that made the assignments among the jobs.
    """
    undrawn = iter(jobs)
    handed_back = deque[Job]()
    under_way: dict[Future[Answer], Job] = {}
    while True:
        room = executor.room()
        while len(under_way) < room:
            job = handed_back.popleft() if handed_back else next(undrawn, None)
            if job is None:
                break
            if isinstance(job, Batch) and job.carried:
                yield job.carried_results()
                job = job.part(0)
            if job.groups:
                under_way[executor.submit(job)] = job
        if not under_way:
            return
        done = wait(under_way, _WAIT_SECONDS, FIRST_COMPLETED).done
        if not done:
            yield None
        for future in done:
            job = under_way.pop(future)
            if isinstance(job, Batch):
                answered = _settle_batch(job, _answer_of(future))
            else:
                assert assigner is not None
                answered = _settle_assignment(job, _answer_of(future), assigner)
            handed_back += answered.rest
            yield from answered.results
            if not answered.results:
                yield None


def _answer_of(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except Exception as error:  # The executor's own trouble, such as a cluster's lost machines.
        return WorkerLoss(None, f"was lost ({error!r})")


def _settle_assignment(assignment: Assignment, answer: Answer, assigner: Assigner) -> _Answered:
    """Without a delivery, only the database can tell whether the worker has stored its results."""
    found = answer if isinstance(answer, Delivery) else assigner.take_back(assignment)
    if isinstance(found, Delivery):
        assigner.note_delivery()
        middle = len(found.rest) // 2
        halves = filter(None, (found.rest[:middle], found.rest[middle:]))
        return _Answered([found.tally], [assigner.job_for(half) for half in halves])
    if isinstance(answer, DatabaseTrouble):
        assigner.note_trouble(answer)
        return _Answered([], [found])
    settled = _settle_batch(found.part(0), answer)
    return _Answered([found.carried_results(), *settled.results], settled.rest)


def _settle_batch(batch: Batch, answer: Answer) -> _Answered:
    if isinstance(answer, BatchResults):
        # If the slice ended early, the groups are slow. In halves they reach more workers.
        middle = (answer.groups + len(batch.groups)) // 2
        return _Answered([answer], [batch.part(answer.groups, middle), batch.part(middle)])
    assert isinstance(answer, WorkerLoss)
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
    return _Answered([], [replace(batch, false_starts=batch.false_starts + 1)])


def _after_loss(batch: Batch, loss: WorkerLoss, index: int) -> _Answered:
    """Blame the group that was in hand, and have the others planned again.

    A worker can die for reasons that are not the group's, so the group gets a second one to itself.
    """
    group = batch.groups[index]
    others: list[Job] = [batch.part(0, index), batch.part(index + 1)]
    first, *fellows = group.names
    event = {"event": "worker.lost", "cycle_id": batch.cycle_id, "item": first}
    company = f" and {len(fellows):,} more in its group" if fellows else ""
    log.warning("The worker of item %r%s %s.", first, company, loss.reason, extra=event)
    if not loss.hung and not batch.suspect:
        return _Answered([], [batch.part(index, index + 1, suspect=True), *others])
    worker = f"The worker of its group of {len(group.items):,} items" if fellows else "Its worker"
    if loss.hung:
        error = f"{worker} {loss.reason}. Shorten its window or simplify it."
    else:
        error = f"{worker} {loss.reason}. Raise worker_memory_mb if memory ran out."
    results = batch.new_results()
    batch.record(results, group, GroupOutcome.failed(group.names, error))
    return _Answered([results], others)
