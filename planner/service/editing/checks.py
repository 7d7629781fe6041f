"""Whether a cycle could plan with edited values. Its own code answers, and nothing is solved.

That code stops at an item's first fault. An edit is refused for a fault that it brings, but not for
one that was there, so that a broken item can be mended a value at a time.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.inputs.item_data import ItemData, Record
from planner.rolling.inputs.values import BadData
from planner.rolling.item_steps import NettedItem
from planner.rolling.rules import Rules
from planner.rolling.sharing.resources import read_resource, read_use
from planner.rolling.uncertainty.settings import fill_rate_target, is_shrunk
from planner.service.editing.typed_values import BadFields
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.editing.lookups import first_user, read_resource_calendars
from planner.store.editing.rows import Values
from planner.store.inputs.snapshot import Snapshot, read_plant_data

Faults = Sequence[str | None]
"""The first fault of each check that was made, in the same order before and after an edit."""


def next_rules(connection: Connection, settings: Settings) -> Rules:
    """The rules of a cycle that would be started now."""
    cycle = find_cycle(connection)
    rules = settings.rules(max(settings.today(), cycle.as_of if cycle else date.min))
    return replace(rules, periods=stored_periods(connection)) if cycle else rules


def read_for_check(connection: Connection, rules: Rules, item: str) -> ItemData:
    """An item as that cycle would read it, without the history of its forecast's errors."""
    return Snapshot(connection, rules, with_past=False).read([item]).items[item]


def with_values(record: Record, values: Values) -> Record:
    """A stored row with these values in it. As in the snapshot, a NULL is left out."""
    return {name: value for name, value in {**record, **values}.items() if value is not None}


def item_faults(data: ItemData, rules: Rules) -> Faults:
    """Those of the item's terms alone, and of the item with all its rows.

    The terms get a forecast of their own, so that neither a bad row nor a lack of demand hides a
    bad cost or rule.
    """
    terms = ItemData(
        data.name,
        data.settings,
        forecasts=[("", rules.start(0), None, 1.0)],
        discounts=data.discounts,
        scenarios=data.scenarios,
        levels=data.levels,
    )
    return _item_fault(terms, rules), _item_fault(data, rules)


def resource_faults(connection: Connection, rules: Rules, row: Record) -> Faults:
    name = str(row["resource"])
    data = replace(read_resource_calendars(connection, name), settings=row)
    is_held = first_user(connection, name, holding=True) is not None
    try:
        read_resource(data, read_plant_data(connection, None), rules, is_held=is_held)
    except BadData as error:
        return [str(error)]
    return [None]


def sharing_faults(connection: Connection, rules: Rules, data: ItemData) -> list[str]:
    """What is wrong with an item's uses and their resources."""
    if data.sharing is None:
        return []
    faults: list[str] = []
    for use in data.sharing.uses:
        if resource := data.sharing.resources.get(use["resource"]):
            faults += filter(None, resource_faults(connection, rules, resource.settings))
        else:
            faults.append(f'uses, resource: "{use["resource"]}" has no row in resources.')
        try:
            read_use(use)
        except BadData as error:
            faults.append(str(error))
    return faults


def refuse_new_faults(
    table: str, columns: Collection[str], before: Faults, after: Faults
) -> list[str]:
    """Raise `BadFields` for a fault of these edited columns. Return a note on one that is not."""
    for old, new in zip(before, after, strict=True):
        if new is None or not columns:
            continue
        # Other tables have columns of the same names, and many rows share a table's.
        is_one_row = table in ("items", "resources")
        named = [name for name in columns if is_one_row and _names(new, table, name)]
        if named or old is None:
            raise BadFields({(named or list(columns))[0]: _without_place(new, table, named)})
    return [f"It still cannot be planned. {fault}" for fault in filter(None, after)][:1]


def faults_by_field(table: str, columns: Collection[str], fault: str | None) -> dict[str, str]:
    """A stored row's fault under the column that it is about, if it is about one."""
    named = [name for name in columns if fault and _place(table, name).match(fault)]
    return {name: _without_place(fault or "", table, named) for name in named}


def _item_fault(data: ItemData, rules: Rules) -> str | None:
    try:
        model = NettedItem(data, rules).model
        # A cycle reads these two only once the item has a history.
        is_shrunk(model.item)
        fill_rate_target(model.item)
        if model.position.periods:
            model.with_fixed([level.fixed for level in model.position.levels])
    except (BadData, InvalidProblem) as error:
        return str(error)
    return None


def _place(table: str, column: str) -> re.Pattern[str]:
    """How a fault of this column begins: with its table and row, or as a key of the problem."""
    return re.compile(rf'(?:{table}, (?:".*?", )?)?{column}[:,] ')


def _names(fault: str, table: str, column: str) -> bool:
    """Whether the fault is at this column, or at another that it clashes with."""
    is_clash = "_" in column and re.search(rf"\b{column}\b", fault)
    return bool(is_clash or _place(table, column).match(fault))


def _without_place(fault: str, table: str, named: Sequence[str]) -> str:
    place = _place(table, named[0]).match(fault) if named else None
    return fault[place.end() :] if place else fault.removeprefix(f"{table}, ")
