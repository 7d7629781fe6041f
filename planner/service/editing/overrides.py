"""Putting a person's own quantity in place of a period's forecast, and taking it out again."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.inputs.values import DAY, BadData, day, written
from planner.rolling.item_steps import NettedItem
from planner.rolling.rules import Rules
from planner.service.editing import checks
from planner.service.editing.fields import FORECAST
from planner.service.editing.forecast_cells import ForecastCell, forecast_cells, grid_rules
from planner.service.editing.items import read_item_row
from planner.service.editing.transaction import (
    EditOutcome,
    EditRequest,
    Written,
    check_version,
    log_edit,
    nothing_to_change,
    repeated_edit,
)
from planner.service.editing.typed_values import BadFields, read_values, readings_taken
from planner.service.operator.intent import Intent, check_current
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.database import Database
from planner.store.editing import overrides as stored
from planner.store.editing.edit_log import Edit
from planner.store.editing.rows import Values

_FURTHEST = timedelta(days=3660)
"""A date that is further from today is taken for a slip of the finger."""


@dataclass(frozen=True, slots=True)
class CellEdit:
    """A new quantity for the period that holds `day`. `None` resets it to the forecast.

    Attributes:
        field: The name under which a fault of the quantity is reported.
        version: That of the period's cell. If it is given, the cell must not have changed since.
    """

    day: date
    quantity: object | None
    field: str = "quantity"
    version: str | None = None


@dataclass(frozen=True, slots=True)
class _Change:
    offset: int
    cell: ForecastCell
    quantity: float | None


def override_forecast(
    database: Database, settings: Settings, item: str, cells: Sequence[CellEdit], intent: Intent
) -> EditOutcome:
    """Set and reset the overrides of some of an item's periods, all or none."""
    content = [(each.day, each.quantity) for each in cells]
    request = EditRequest(table="overrides", item=item, content=content)
    with database.write_alone() as connection:
        if done := repeated_edit(connection, request, intent):
            return done
        check_current(connection, intent, item)
        rules = grid_rules(connection, settings)
        typed = {each.field: each.quantity for each in cells if each.quantity is not None}
        fields = dict.fromkeys(typed, FORECAST)
        if typed:
            _check_periods(connection, rules, item, [each for each in cells if each.field in typed])
        changes = _changes(connection, rules, item, cells, read_values(fields, typed))
        if not changes:
            return nothing_to_change(connection)
        before = _faults(connection, settings, item) if typed else []
        edit = Edit(
            table="overrides",
            old={str(each.cell.period_start): _in_force(each.cell) for each in changes},
            new={str(each.cell.period_start): each.quantity for each in changes},
        )
        said = "; ".join(_in_words(each, rules) for each in changes)
        entry = Written(edit, said, readings_taken(fields, typed))
        outcome = log_edit(connection, "override", request, intent, entry)
        for each in changes:
            _store(connection, rules, item, each, intent, outcome.change_id)
        after = _faults(connection, settings, item) if typed else []
        notes = checks.refuse_new_faults("overrides", typed, before, after)
        coming = checks.next_rules(connection, settings)
        for each in changes:
            notes += _notes(connection, coming, item, each)
        notes = list(dict.fromkeys(notes))
        return replace(outcome, notes=notes)


def _check_periods(
    connection: Connection, rules: Rules, item: str, cells: Sequence[CellEdit]
) -> None:
    """Refuse a period in which no plan would ever use the quantity."""
    discontinued = date.max
    with suppress(BadData):
        discontinued = day(read_item_row(connection, item).values["discontinued_on"], "")
    has_cycle = find_cycle(connection) is not None
    faults = {}
    for cell in cells:
        offset = rules.offset(cell.day)
        label = rules.label(offset)
        field = "date" if cell.field == "quantity" else cell.field
        if offset < 0 and has_cycle:
            faults[field] = f"{label} is past. Use {rules.label(0)} or later."
        elif abs(cell.day - rules.as_of) > _FURTHEST:
            way = "ago" if offset < 0 else "ahead"
            faults[field] = f"{cell.day} is more than ten years {way}. Check its year."
        elif rules.start(offset) >= discontinued:
            faults[field] = f"The item is discontinued from {discontinued}. Change that first."
    if faults:
        raise BadFields(faults)


def _changes(
    connection: Connection,
    rules: Rules,
    item: str,
    cells: Sequence[CellEdit],
    quantities: Values,
) -> list[_Change]:
    changes = {}
    for asked in cells:
        offset = rules.offset(asked.day)
        (cell,) = forecast_cells(connection, rules, item, range(offset, offset + 1))
        label = rules.label(offset)
        check_version(asked.version, cell.version, f'The forecast of "{item}" for {label} has')
        quantity = quantities.get(asked.field)
        assert quantity is None or isinstance(quantity, int | float)
        if quantity is None and cell.override is None:
            if asked.version is None:
                raise NotFound(f'"{item}" has no override for {label}.')
            raise BadFields({asked.field: "There is no override to reset. Type 0 for no demand."})
        elif cell.override is None or (quantity, cell.period_start) != (
            cell.override.quantity,
            cell.override.period_start,
        ):
            changes[offset] = _Change(offset, cell, quantity)
    return [changes[offset] for offset in sorted(changes)]


def _store(
    connection: Connection, rules: Rules, item: str, change: _Change, intent: Intent, change_id: int
) -> None:
    if change.cell.override:
        stored.remove_override(connection, change.cell.override)
    if change.quantity is not None:
        days = (rules.start(change.offset), rules.start(change.offset + 1) - DAY)
        stored.add_override(connection, item, days, change.quantity, intent.note, change_id)


def _faults(connection: Connection, settings: Settings, item: str) -> checks.Faults:
    rules = checks.next_rules(connection, settings)
    return checks.item_faults(checks.read_for_check(connection, rules, item), rules)


def _in_force(cell: ForecastCell) -> float | None:
    return cell.override.quantity if cell.override else cell.forecast


def _in_words(change: _Change, rules: Rules) -> str:
    cell = change.cell
    subject = f"forecast of {rules.label(change.offset)}"
    old = _written(_in_force(cell))
    if change.quantity is None:
        return f"{subject} reset from {old} to {_written(cell.forecast)}"
    return f"{subject} overridden from {old} to {written(change.quantity)}"


def _written(quantity: float | None) -> str:
    return "none" if quantity is None else written(quantity)


def _notes(connection: Connection, rules: Rules, item: str, change: _Change) -> list[str]:
    """What a cycle with these rules makes of an override, where that is not plain."""
    kind = rules.periods.kind
    offset = rules.offset(change.cell.period_start)
    if change.quantity is None:
        return []
    if offset < 0:
        return [
            f"{rules.label(offset)} is over, so a cycle as of {rules.as_of} plans nothing for it. "
            "It stands in for the sales that no actuals or later count give."
        ]
    if offset >= rules.window:
        return [f"It counts once its {kind} comes into the window."]
    if offset > 0:
        gap = f"An earlier {kind} without a forecast is planned as having no demand."
        return [gap] if change.cell.forecast is None else []
    notes = [f"It is for the whole {kind}, so what has been sold in it counts against it."]
    if rules.as_of > rules.start(0) and (left := _left_to_plan(connection, rules, item)):
        notes.append(f"From {rules.as_of} on, that leaves a demand of {left} in this {kind}.")
    return notes


def _left_to_plan(connection: Connection, rules: Rules, item: str) -> str | None:
    """An override falls on the forecast's days, so all of it may lie in the past."""
    with suppress(BadData, InvalidProblem):  # Another note says that the item cannot be planned.
        model = NettedItem(checks.read_for_check(connection, rules, item), rules).model
        demand = model.position.ledger.demand
        for amount in demand.coming(demand.forecast)[:1]:
            return model.item.steps.written(amount)
    return None
