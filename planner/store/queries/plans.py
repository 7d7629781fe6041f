"""Reading what cycles have stored, the newest or an earlier one."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection, Select, Table, select

from planner.errors import NotFound
from planner.rolling.outcome import Series
from planner.rolling.periods import Periods
from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.schema import tables
from planner.store.schema.tables import cycle_items, plan_series, plans

Record = dict[str, Any]


@dataclass(frozen=True, slots=True)
class StoredPlan:
    """An item's plan as one cycle showed it. `summary` holds the row of `plans`."""

    item: str
    stale: bool
    summary: Record
    problem: Record
    period_starts: list[date]
    series: Series
    levels: list[Series]
    alternatives: list[Series]


def readable_cycle(connection: Connection, cycle_id: int | None = None) -> Cycle:
    """That cycle, or else the newest finished one, provided that it has results."""
    cycle = find_cycle(connection, cycle_id) if abs(cycle_id or 0) < 2**31 else None
    if cycle is None and cycle_id is None:
        raise NotFound("No cycle has finished yet. Start one with `planner run`.")
    if cycle is None:
        raise NotFound(f"There is no cycle {cycle_id}. `planner show cycles` lists them.")
    if cycle.status != "finished":
        raise NotFound(f"Cycle {cycle_id} is {cycle.status}, so it has no results.")
    if cycle.pruned:
        raise NotFound(f"The plans of cycle {cycle_id} are past the retention time, and are gone.")
    return cycle


def stored_periods(connection: Connection) -> Periods:
    """The calendar that the database's cycles are in."""
    return Periods(connection.scalar(select(tables.plant.c.period)) or "week")


def read_plan(connection: Connection, cycle_id: int, item: str) -> StoredPlan:
    found = records(connection, _of_plans(plans, cycle_id, item).add_columns(cycle_items.c.stale))
    if not found:
        raise NotFound(
            f'Cycle {cycle_id} has no plan for "{item}". Check the name, and `planner show alerts`.'
        )
    summary = found[0]
    del summary["fingerprint"]
    problem, stale = json.loads(summary.pop("problem")), summary.pop("stale")
    rows = records(connection, _of_plans(plan_series, cycle_id, item))
    series = [series_of(row) for row in rows]
    own = sum(row["alternative"] == 0 for row in rows)
    periods = stored_periods(connection)
    first = periods.index(summary["first_period"])
    starts = [periods.start(first + offset) for offset in range(len(series[0].demand))]
    return StoredPlan(item, stale, summary, problem, starts, series[0], series[1:own], series[own:])


def series_of(row: Mapping[Any, Any]) -> Series:
    """A row of `plan_series`."""
    names = ("demand", "production", "stock", "shortage")
    return Series(row["cost"], name=row["name"], **{key: json.loads(row[key]) for key in names})


def list_plans(
    connection: Connection, cycle_id: int, item: str | None = None, limit: int | None = None
) -> list[Record]:
    """Each item's costs and horizon."""
    shown = [column for column in plans.c if column.name not in ("fingerprint", "problem")]
    query = _of_plans(plans, cycle_id, item).with_only_columns(*shown, cycle_items.c.stale)
    return records(connection, query.limit(limit))


def list_alternatives(
    connection: Connection, cycle_id: int, item: str | None = None, limit: int | None = None
) -> list[Record]:
    """The alternatives' objectives, each with its `scenarios`."""
    found = records(connection, _of_plans(tables.alternatives, cycle_id, item).limit(limit))
    by_key = {(row["item"], row["alternative"]): row.setdefault("scenarios", []) for row in found}
    scenarios = _of_plans(tables.alternative_scenarios, cycle_id, item)
    for row in connection.execute(scenarios):
        costs = {"scenario": row.scenario, "cost": row.cost, "regret": row.regret}
        by_key.get((row.item, row.alternative), []).append(costs)
    return found


def list_alerts(
    connection: Connection, cycle_id: int, item: str | None = None, limit: int | None = None
) -> list[Record]:
    """Failed items first, and then by the money at stake."""
    alerts = tables.alerts
    query = select(*alerts.c["item", "kind", "message", "amount", "order_id"])
    order = (alerts.c.kind != "failed", alerts.c.amount.desc(), alerts.c.item, alerts.c.number)
    query = _for_item(query.where(alerts.c.cycle_id == cycle_id), alerts, item)
    return records(connection, query.order_by(*order).limit(limit))


def list_orders(
    connection: Connection, cycle_id: int | None, item: str | None = None, limit: int | None = None
) -> list[Record]:
    """The orders that one cycle committed, or all; the latest release first."""
    orders = tables.orders
    query = _for_item(select(orders), orders, item)
    if cycle_id is not None:
        query = query.where(orders.c.cycle_id == cycle_id)
    order = (orders.c.release_date.desc(), orders.c.order_id)
    return records(connection, query.order_by(*order).limit(limit))


def list_cycles(connection: Connection, limit: int | None = None) -> list[Record]:
    cycles = tables.cycles
    return records(connection, select(cycles).order_by(cycles.c.cycle_id.desc()).limit(limit))


def list_changes(
    connection: Connection, item: str | None = None, limit: int | None = None
) -> list[Record]:
    changes = tables.changes
    query = select(*(column for column in changes.c if column.name != "token"))
    query = _for_item(query, changes, item).order_by(changes.c.change_id.desc())
    return records(connection, query.limit(limit))


def records(connection: Connection, query: Select[Any]) -> list[Record]:
    return [dict(row) for row in connection.execute(query).mappings()]


def _of_plans(table: Table, cycle_id: int, item: str | None) -> Select[Any]:
    """The rows of `table` that belong to the plans which a cycle showed."""
    made = (table.c.cycle_id == cycle_items.c.plan_cycle_id) & (table.c.item == cycle_items.c.item)
    query = select(table).join_from(cycle_items, table, made)
    query = _for_item(query.where(cycle_items.c.cycle_id == cycle_id), cycle_items, item)
    return query.order_by(cycle_items.c.item, *list(table.primary_key)[2:])


def _for_item(query: Select[Any], table: Table, item: str | None) -> Select[Any]:
    return query if item is None else query.where(table.c.item == item)
