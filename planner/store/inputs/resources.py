"""The resources, and what the items that use them need beyond their own rows."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, func, select

from planner.rolling.inputs.item_data import (
    CALENDAR_KEYS,
    ItemData,
    LastPlan,
    ResourceData,
    Sharing,
)
from planner.store.inputs.raw_rows import RawReader, of_items
from planner.store.schema import input_tables as inputs
from planner.store.schema.tables import (
    cycle_items,
    plan_series,
    plans,
    resource_plans,
    shown_in_cycle,
)

_SPAN = ("date", "end_date")


def names_no_resource(table: Table) -> ColumnElement[bool]:
    """The rows of `calendar` or `closed_days` that are not a resource's."""
    return func.coalesce(table.c.resource, "") == ""


def read_resources(connection: Connection, last_cycle_id: int | None) -> dict[str, ResourceData]:
    """Every resource by name."""
    reader = RawReader(connection)
    columns = [str(column.name) for column in inputs.resources.c]
    rows = reader.rows(reader.select(inputs.resources, columns))
    calendar = _by_resource(reader, inputs.calendar, (*_SPAN, *CALENDAR_KEYS))
    closed_days = _by_resource(reader, inputs.closed_days, _SPAN)
    priced = select(resource_plans).where(resource_plans.c.cycle_id == last_cycle_id)
    prices = {row.resource: json.loads(row.price) for row in connection.execute(priced)}
    resources = {}
    for row in rows:
        record = {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        name = record["resource"]
        resources[name] = ResourceData(
            record, calendar[name], closed_days[name], prices.get(name, ())
        )
    return resources


def stray_resources(connection: Connection) -> dict[str, list[str]]:
    """For each name that is not in `resources`, the calendars that have rows for it."""
    reader = RawReader(connection)
    known = set(connection.scalars(select(inputs.resources.c.resource)))
    found = defaultdict(list)
    for table in (inputs.calendar, inputs.closed_days):
        for name in _by_resource(reader, table, ()).keys() - known:
            found[str(name)].append(table.name)
    return found


def add_sharing(
    connection: Connection,
    last_cycle_id: int | None,
    resources: Mapping[str, ResourceData],
    batch: Mapping[str, ItemData],
) -> None:
    """Fill in `sharing` for the items that use a resource."""
    uses = RawReader(connection).records_by_item(inputs.uses, batch)
    last_plans = _last_plans(connection, last_cycle_id, uses) if uses else {}
    for name, rows in uses.items():
        rows.sort(key=lambda row: str(row["resource"]))
        named = (row["resource"] for row in rows)
        used = {resource: resources[resource] for resource in named if resource in resources}
        batch[name].sharing = Sharing(rows, used, last_plans.get(name))


def _by_resource(
    reader: RawReader, table: Table, columns: Sequence[str]
) -> dict[str, list[tuple[Any, ...]]]:
    query = reader.select(table, ("resource", *columns)).where(~names_no_resource(table))
    if "item" in table.c:  # A row that names an item is that item's.
        query = query.where(func.coalesce(table.c.item, "") == "")
    found = defaultdict(list)
    for row in reader.rows(query):
        found[row[0]].append(row[1:])
    return found


def _last_plans(
    connection: Connection, cycle_id: int | None, names: Collection[str]
) -> dict[str, LastPlan]:
    series = plan_series.c
    query = (
        select(series.item, plans.c.first_period, series.production, series.stock)
        .select_from(cycle_items)
        .join(plans, shown_in_cycle(plans))
        .join(plan_series, shown_in_cycle(plan_series))
        .where(cycle_items.c.cycle_id == cycle_id, of_items(cycle_items, names))
        .where(series.alternative == 0, series.level == 0)
    )
    return {
        row.item: LastPlan(row.first_period, json.loads(row.production), json.loads(row.stock))
        for row in connection.execute(query)
    }
