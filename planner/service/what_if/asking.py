"""Asking a what-if, and keeping its values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.rolling.plan_status import gap_in_percent
from planner.service.background.questions import Runner
from planner.service.editing import items, resources
from planner.service.editing.checks import next_rules
from planner.service.editing.fields import FIELDS
from planner.service.editing.replacement import replacement_of
from planner.service.editing.transaction import EditOutcome, differing
from planner.service.editing.typed_values import readings_taken
from planner.service.operator.intent import Intent
from planner.service.settings import Settings
from planner.service.what_if.comparison import Comparison
from planner.service.what_if.experiment import Experiment
from planner.service.what_if.planning import plan_both
from planner.service.what_if.reading import read_experiment
from planner.store.cycles.lifecycle import Cycle, check_date, find_cycle
from planner.store.cycles.plant_periods import check_periods
from planner.store.database import Database
from planner.store.editing.rows import Row, Values
from planner.store.inputs.snapshot import hold_inputs
from planner.store.orders.change_log import last_change_id


@dataclass(frozen=True, slots=True)
class Target:
    """The item or the resource whose row is to change."""

    item: str | None = None
    resource: str | None = None

    def __post_init__(self) -> None:
        if (self.item is None) == (self.resource is None):
            raise BadInput("Give either an item or a resource.")

    @property
    def name(self) -> str:
        return self.item or self.resource or ""

    @property
    def table(self) -> str:
        return "resources" if self.item is None else "items"

    def read_row(self, connection: Connection) -> Row:
        read = resources.read_resource_row if self.item is None else items.read_item_row
        return read(connection, self.name)


@dataclass(frozen=True, slots=True, kw_only=True)
class WhatIf(Comparison):
    """The plans that a cycle would make now, without and with other values. Nothing is stored.

    Attributes:
        values: Those that differ from the stored ones, which are `old_values`.
        version: With `cycle_id` and `change_id`, what was seen. Send the three to keep the values
            only if nothing has moved on.
        notes: How to read the comparison.
    """

    item: str | None
    resource: str | None
    as_of: date
    values: Values
    old_values: Values
    version: str
    cycle_id: int | None
    change_id: int
    notes: list[str]


def ask(
    database: Database,
    settings: Settings,
    runner: Runner,
    target: Target,
    values: Mapping[str, object],
    as_of: date | None = None,
) -> WhatIf:
    """Plan as of that day, or else as of the day of a cycle that was started now."""
    runner.check_room()
    with database.read() as connection:
        if not database.is_sqlite:
            hold_inputs(connection)  # As a snapshot must, before the first query.
        check_periods(connection, settings.periods)
        if as_of:
            check_date(connection, as_of)
        rules = settings.rules(as_of) if as_of else next_rules(connection, settings)
        row = target.read_row(connection)
        check = resources.check_resource_values if target.item is None else items.check_item_values
        old, new = differing(row, check(connection, settings, target.name, values))
        experiment = read_experiment(connection, rules, target.item, target.resource, new)
        cycle = find_cycle(connection)
        change_id = last_change_id(connection)
    comparison = runner.run(plan_both, experiment)
    if not comparison.period_starts and not as_of and cycle and cycle.as_of < rules.as_of:
        # Someone who is replaying the past would otherwise never see a plan.
        then = ask(database, settings, runner, target, values, cycle.as_of)
        if then.period_starts:
            note = f"No demand is left to plan as of today, so this is as of {cycle.as_of}."
            return replace(then, notes=[note, *then.notes])
    of_values = [f"{reading}." for reading in readings_taken(FIELDS[target.table], values)]
    if target.item is not None:
        of_values += items.without_effect(row.values, new)
    return WhatIf(
        **{each.name: getattr(comparison, each.name) for each in fields(Comparison)},
        item=target.item,
        resource=target.resource,
        as_of=rules.as_of,
        values=new,
        old_values=old,
        version=row.version,
        cycle_id=cycle.cycle_id if cycle else None,
        change_id=change_id,
        notes=[*of_values, *_notes(settings, target, experiment, comparison, cycle)],
    )


def keep(
    database: Database,
    settings: Settings,
    target: Target,
    values: Mapping[str, object],
    intent: Intent,
    version: str | None,
) -> EditOutcome:
    """Store the values, as any edit does. The next cycle makes the plan."""
    change = resources.change_resource if target.item is None else items.change_item
    return change(database, settings, target.name, values, intent, version=version)


def _notes(
    settings: Settings,
    target: Target,
    experiment: Experiment,
    comparison: Comparison,
    cycle: Cycle | None,
) -> Iterator[str]:
    if cycle is None:
        yield "No cycle has run yet. The current plan is the one that it would make as things are."
    elif not comparison.is_stored:
        yield (
            f"Inputs, orders, settings or the date have changed since cycle {cycle.cycle_id}. So "
            "the current plan here is not the stored one, but what a cycle would plan as of "
            f"{experiment.rules.as_of} without your change."
        )
    if any(any(each.committed) for each in comparison.items):
        yield "Committed orders stand in both plans."
    if tables := _overriding_tables(target, experiment):
        yield f"Where its rows in {' and '.join(tables)} give a value, that counts in both plans."
    if comparison.gap:
        yield (
            f"A plan is only proven to be within {gap_in_percent(comparison.gap)} of the best. So "
            "a small difference may come from the search, and a cycle may end on another plan."
        )
    if settings.sources:
        yield "Sources were not read anew, as they are in a cycle."
    if (replacement := replacement_of(settings, target.table)).is_fed:
        yield f"The values cannot be kept here. {replacement.sentence}"


def _overriding_tables(target: Target, experiment: Experiment) -> list[str]:
    for data in experiment.new.items:
        if data.name == target.item:
            model = str(data.settings.get("model")).strip().lower()
            rows = {
                "calendar": data.calendar or data.plant.calendar,
                "levels": model == "chain" and data.levels,
                "scenarios": model == "scenarios" and data.scenarios,
            }
            return [table for table, has_rows in rows.items() if has_rows]
        if data.sharing and target.resource in data.sharing.resources:
            return ["calendar"] if data.sharing.resources[target.name].calendar else []
    return []
