"""A batch: the groups of items that an executor is given at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from planner.rolling.inputs.item_data import ItemGroup
from planner.rolling.outcome import Alert, GroupOutcome
from planner.rolling.rules import Rules
from planner.store.results.batch import BatchResults

if TYPE_CHECKING:  # A worker loads this module, and no database library.
    from sqlalchemy import Connection

    from planner.store.inputs.groups import GroupNames
    from planner.store.inputs.snapshot import Snapshot

BATCH_ITEMS = 250
"""A batch takes groups until it has this many items."""
RARE_COLLECTION = 100_000
"""A threshold for the garbage collector. Batches are many small objects that form no cycles."""


@dataclass(frozen=True, slots=True)
class Batch:
    """Groups with all that planning them needs. A worker never touches the database."""

    cycle_id: int
    rules: Rules
    groups: Sequence[ItemGroup]
    plan_cycle_ids: Mapping[str, int]
    """For each item that has a plan, the cycle that made it."""
    alerts: Mapping[str, Sequence[Alert]]
    """For some items, alerts that their own rows cannot show."""
    false_starts: int = 0
    """How many workers were lost before they reached its first group."""
    suspect: bool = False
    """Whether its only group was in hand when a worker died."""

    def part(self, start: int, stop: int | None = None, *, suspect: bool = False) -> "Batch":
        """A batch of the groups from `start` up to `stop`."""
        groups = self.groups[start:stop]
        return Batch(
            self.cycle_id, self.rules, groups, self.plan_cycle_ids, self.alerts, suspect=suspect
        )

    def new_results(self) -> BatchResults:
        return BatchResults(self.cycle_id, self.rules.start(0))

    def record(self, results: BatchResults, group: ItemGroup, outcome: GroupOutcome) -> None:
        """Add the outcome of one of its groups to `results`."""
        results.groups += 1
        for data, item_outcome in zip(group.items, outcome.items, strict=True):
            plan_cycle_id = self.plan_cycle_ids.get(data.name)
            results.add_item(data, item_outcome, plan_cycle_id, self.alerts.get(data.name, ()))
        for resource in outcome.resources:
            results.add_resource(group.items[0].name, resource)
        for front in outcome.fronts:
            results.add_front(front)


@dataclass(frozen=True, slots=True)
class WorkerLoss:
    """A worker died or was ended. `index` is the group that it had in hand, if any."""

    index: int | None
    reason: str
    hung: bool = False


def read_batches(
    snapshot: "Snapshot",
    cycle_id: int,
    groups: "Sequence[GroupNames]",
    *,
    alerts: Mapping[str, Sequence[Alert]],
    orders_from: "Connection | None" = None,
) -> Iterator[Batch]:
    """Batches of these groups, each read only when it is asked for.

    Args:
        alerts: Alerts to add to the outcomes of some items.
        orders_from: A later transaction to read the orders in, instead of the snapshot's.
    """
    for batch_groups in _pack(groups):
        names = [name for group in batch_groups for name in group]
        read = snapshot.read(names, orders_from)
        yield Batch(
            cycle_id,
            snapshot.rules,
            groups=[ItemGroup([read.items[name] for name in group]) for group in batch_groups],
            plan_cycle_ids=read.plan_cycle_ids,
            alerts={name: alerts[name] for name in names if name in alerts},
        )


def _pack(groups: "Sequence[GroupNames]") -> "Iterator[Sequence[GroupNames]]":
    first = 0
    items = 0
    for stop, group in enumerate(groups, 1):
        items += len(group)
        if items >= BATCH_ITEMS or stop == len(groups):
            yield groups[first:stop]
            first = stop
            items = 0
