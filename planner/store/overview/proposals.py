"""What it takes to list the proposed orders of many items, read for all of them at once."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import Connection, exists, select

from planner.rolling.inputs.item_data import ItemData
from planner.store.cycles.lifecycle import Cycle
from planner.store.inputs.raw_rows import RawReader
from planner.store.inputs.snapshot import read_plant_data
from planner.store.queries.paging import Page, PageRequest, read_names
from planner.store.schema.input_tables import items
from planner.store.schema.tables import (
    changes,
    cycle_items,
    held_periods,
    orders,
    plan_series,
    plans,
    shown_in_cycle,
)


@dataclass(slots=True)
class PlannedLots:
    """An item's plan by level, from 1, and the (level, period start) that are already decided."""

    first_period: date
    lead_times: list[int]
    lots: dict[int, Sequence[float]] = field(default_factory=dict)
    decided: set[tuple[int, date]] = field(default_factory=set)


def proposing_items(
    connection: Connection, cycle: Cycle, until: date, part: PageRequest, item: str | None
) -> Page[str]:
    """By name, the items whose plans proposed an order by that day when they were made.

    A failed item is left out, and so is one whose plan an adoption has replaced since.
    """
    shown = cycle_items.c
    # A plan from an older schema does not say, and has to be looked at.
    is_unknown = shown.demand.is_(None) & shown.plan_cycle_id.is_not(None) & ~shown.stale
    is_adopted = exists().where(
        changes.c.item == shown.item,
        changes.c.action == "adopt",
        changes.c.changed_at > cycle.finished_at,
    )
    query = select(shown.item).where(
        shown.cycle_id == cycle.cycle_id, (shown.first_proposed <= until) | is_unknown, ~is_adopted
    )
    if item is not None:
        query = query.where(shown.item == item)
    return read_names(connection, query.order_by(shown.item), part)


def planned_lots(
    connection: Connection, cycle_id: int, names: Collection[str], since: date
) -> dict[str, PlannedLots]:
    """`decided` has the periods from `since` on."""
    theirs = (cycle_items.c.cycle_id == cycle_id, cycle_items.c.item.in_(names))
    found = {}
    query = select(*plans.c["item", "first_period", "problem"])
    for row in connection.execute(query.where(shown_in_cycle(plans), *theirs)):
        problem = json.loads(row.problem)
        lead_times = [level.get("lead_time", 0) for level in problem.get("levels", [problem])]
        found[row.item] = PlannedLots(row.first_period, lead_times)
    series = select(*plan_series.c["item", "level", "production"]).where(
        shown_in_cycle(plan_series), plan_series.c.alternative == 0, *theirs
    )
    for row in connection.execute(series):
        # Level 0 is the item as a whole, and makes what the factory makes.
        found[row.item].lots[row.level or 1] = json.loads(row.production)
    for table, stands in ((orders, (~orders.c.reopened, ~orders.c.merged)), (held_periods, ())):
        periods = select(*table.c["item", "level", "period_start"]).where(
            table.c.item.in_(found), table.c.period_start >= since, *stands
        )
        for row in connection.execute(periods):
            found[row.item].decided.add((row.level, row.period_start))
    return found


def dating_terms(connection: Connection, names: Collection[str]) -> dict[str, ItemData]:
    """Each item with only what dates its orders. One that has left `items` has the defaults."""
    plant = read_plant_data(connection, actuals_since=None)
    rows = RawReader(connection).records_by_item(items, names)
    return {name: ItemData(name, rows[name][0] if rows[name] else {}, plant) for name in names}
