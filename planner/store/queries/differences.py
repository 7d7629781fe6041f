"""The plans of the items that two cycles planned differently."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection, exists, select, union_all

from planner.rolling.outcome import Series
from planner.store.queries.paging import Page, PageRequest, read_names
from planner.store.queries.plans import series_of
from planner.store.schema.tables import cycle_items, plan_series, plans, shown_in_cycle


@dataclass(frozen=True, slots=True)
class PlanVersion:
    """An item's plan in one cycle. `series` is the item as a whole, and then a chain's levels."""

    first_period: date
    problem: dict[str, Any]
    series: list[Series]


def replanned_items(
    connection: Connection, earlier: int, later: int, part: PageRequest, item: str | None = None
) -> Page[str]:
    """The items that do not have the very same stored plan in both cycles, by name."""
    other = cycle_items.alias()
    same_item = other.c.item == cycle_items.c.item
    same_plan = other.c.plan_cycle_id.is_not_distinct_from(cycle_items.c.plan_cycle_id)
    names = select(cycle_items.c.item.label("item"))
    if item is not None:
        names = names.where(cycle_items.c.item == item)
    new_or_changed = names.where(
        cycle_items.c.cycle_id == later,
        ~exists().where(other.c.cycle_id == earlier, same_item, same_plan),
    )
    removed = names.where(
        cycle_items.c.cycle_id == earlier, ~exists().where(other.c.cycle_id == later, same_item)
    )
    # Each side is cut short, so only removed items are looked for through a whole cycle.
    end = part.offset + part.limit + 1
    sides = [
        side.order_by("item").limit(end).subquery().select() for side in (new_or_changed, removed)
    ]
    both = union_all(*sides).subquery()
    return read_names(connection, select(both.c.item).order_by(both.c.item), part)


def plan_versions(
    connection: Connection, cycle_id: int, names: list[str]
) -> dict[str, PlanVersion]:
    """The plans that a cycle showed for those of `names` that had one."""
    wanted = (cycle_items.c.cycle_id == cycle_id, cycle_items.c.item.in_(names))
    query = select(plan_series).join_from(cycle_items, plan_series, shown_in_cycle(plan_series))
    rows = connection.execute(query.where(*wanted, plan_series.c.alternative == 0))
    series = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.level):
        series[row.item].append(series_of(row))
    found = select(*plans.c["item", "first_period", "problem"])
    found = found.join_from(cycle_items, plans, shown_in_cycle(plans)).where(*wanted)
    return {
        row.item: PlanVersion(row.first_period, json.loads(row.problem), series[row.item])
        for row in connection.execute(found)
    }
