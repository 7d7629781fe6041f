"""A batch: the groups of items that an executor is given at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from planner.rolling.inputs.digest import inputs_digest
from planner.rolling.inputs.item_data import ItemGroup
from planner.rolling.outcome import Alert, GroupOutcome
from planner.rolling.rules import Rules
from planner.store.results.batch import BatchResults
from planner.store.results.rows import LastEntry

if TYPE_CHECKING:  # A worker that is given batches loads this module, and no database library.
    from sqlalchemy import Connection

    from planner.store.inputs.groups import GroupNames
    from planner.store.inputs.snapshot import Snapshot

BATCH_ITEMS = 500
"""A batch takes groups until it has this many items."""
RARE_COLLECTION = 100_000
"""A threshold for the garbage collector. Batches are many small objects that form no cycles."""
NO_CYCLE = 0
"""The `cycle_id` of a dry run."""


@dataclass(frozen=True, slots=True)
class Batch:
    """Groups with all that planning them needs."""

    cycle_id: int
    rules: Rules
    groups: Sequence[ItemGroup]
    last_entries: Mapping[str, LastEntry]
    """What the last cycle has for each item that was in it."""
    alerts: Mapping[str, Sequence[Alert]]
    """For some items, alerts that their own rows cannot show."""
    carried: Sequence[str] = ()
    """Further items, which need no planning because nothing has changed since the last cycle."""
    false_starts: int = 0
    """How many workers were lost before they reached its first group."""
    suspect: bool = False
    """Whether its only group was in hand when a worker died."""

    def part(self, start: int, stop: int | None = None, *, suspect: bool = False) -> "Batch":
        """A batch of the groups from `start` up to `stop`."""
        groups = self.groups[start:stop]
        return replace(self, groups=groups, carried=(), false_starts=0, suspect=suspect)

    def new_results(self) -> BatchResults:
        return BatchResults(self.cycle_id, self.rules.start(0))

    def carried_results(self) -> BatchResults:
        results = self.new_results()
        results.carried += self.carried
        plan_cycle_ids = (self.last_entries[name].plan_cycle_id for name in self.carried)
        results.unchanged = sum(cycle_id is not None for cycle_id in plan_cycle_ids)
        return results

    def record(self, results: BatchResults, group: ItemGroup, outcome: GroupOutcome) -> None:
        """Add the outcome of one of its groups to `results`."""
        results.groups += 1
        digest = None  # What has failed is tried again by every cycle.
        if all(each.error is None for each in outcome.items):
            committing = [order for each in outcome.items for order in each.orders]
            digest = inputs_digest(group, self.rules, self.alerts, committing)
        for data, item_outcome in zip(group.items, outcome.items, strict=True):
            last = self.last_entries.get(data.name)
            results.add_item(data, item_outcome, last, self.alerts.get(data.name, ()), digest)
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


def read_batch(
    snapshot: "Snapshot",
    cycle_id: int,
    groups: "Sequence[GroupNames]",
    *,
    alerts: Mapping[str, Sequence[Alert]],
    orders_from: "Connection | None" = None,
) -> Batch:
    """These groups as one batch. Any process that sees the snapshot reads the same one.

    Args:
        alerts: Alerts to add to the outcomes of some items.
        orders_from: A later transaction to read the orders in, instead of the snapshot's.
    """
    names = [name for group in groups for name in group]
    read = snapshot.read(names, orders_from)
    to_plan = []
    carried: list[str] = []
    for group_names in groups:
        group = ItemGroup([read.items[name] for name in group_names])
        if cycle_id != NO_CYCLE and _is_as_last_time(group, snapshot, read.last_entries, alerts):
            carried += group_names
        else:
            to_plan.append(group)
    own_alerts = {name: alerts[name] for name in names if name in alerts}
    return Batch(cycle_id, snapshot.rules, to_plan, read.last_entries, own_alerts, carried)


def pack(groups: "Sequence[GroupNames]") -> "Iterator[Sequence[GroupNames]]":
    """The groups, in parts that are each worth a batch."""
    first = 0
    items = 0
    for stop, group in enumerate(groups, 1):
        items += len(group)
        if items >= BATCH_ITEMS or stop == len(groups):
            yield groups[first:stop]
            first = stop
            items = 0


def _is_as_last_time(
    group: ItemGroup,
    snapshot: "Snapshot",
    last_entries: Mapping[str, LastEntry],
    alerts: Mapping[str, Sequence[Alert]],
) -> bool:
    if not snapshot.repeats_date:
        return False
    digest = inputs_digest(group, snapshot.rules, alerts)
    entries = (last_entries.get(data.name) for data in group.items)
    return all(entry and entry.inputs_digest == digest for entry in entries)
