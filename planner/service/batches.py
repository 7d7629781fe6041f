"""A batch of items: the unit of work that an executor is given."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from threading import Event

from planner.rolling.replan import replan
from planner.rolling.rules import Rules
from planner.rolling.snapshot import ItemData
from planner.store.results import Results

BATCH_ITEMS = 250


@dataclass(frozen=True, slots=True)
class Batch:
    """Items with all that planning them needs. A worker never touches the database."""

    cycle_id: int
    rules: Rules
    items: Sequence[ItemData]
    plan_cycles: Sequence[int | None]
    """For each item, the cycle that made its current plan."""


def plan_batch(batch: Batch) -> Results:
    results = Results(batch.cycle_id, batch.rules.start(0))
    for data, plan_cycle in zip(batch.items, batch.plan_cycles, strict=True):
        results.add(replan(data, batch.rules), plan_cycle, data.first_planned)
    return results


def plan_batches(batches: Iterable[Batch], stop: Event) -> Iterator[Results]:
    """Plan the batches in this process, until `stop` is set."""
    for batch in batches:
        if stop.is_set():
            return
        yield plan_batch(batch)
