"""The plans of the items that two cycles planned differently."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection, Select, exists, select, union_all

from planner.rolling.outcome import Series
from planner.store.queries.item_list import ITS_PLAN
from planner.store.queries.paging import Page, PageRequest, read_page
from planner.store.queries.plans import Record, series_of
from planner.store.schema.tables import cycle_items, plan_series, plans


@dataclass(frozen=True, slots=True)
class PlanVersion:
    """An item's plan in one cycle. `series` is the item as a whole, and then a chain's levels."""

    first_period: date
    problem: Record
    series: list[Series]


def replanned_items(
    connection: Connection, earlier: int, later: int, part: PageRequest, item: str | None = None
) -> Page[str]:
    """The items that do not have the very same stored plan in both cycles, by name."""
    other = cycle_items.alias()

    def lacking(cycle_id: int, other_id: int, *same: Any) -> Select[Any]:
        twin = exists().where(other.c.cycle_id == other_id, other.c.item == cycle_items.c.item)
        query = select(cycle_items.c.item.label("item")).where(
            cycle_items.c.cycle_id == cycle_id, ~twin.where(*same)
        )
        return query if item is None else query.where(cycle_items.c.item == item)

    same_plan = other.c.plan_cycle_id.is_not_distinct_from(cycle_items.c.plan_cycle_id)
    end = part.offset + part.limit + 1
    # Each side is cut short, but only removed items are looked for through a whole cycle.
    sides = (lacking(later, earlier, same_plan), lacking(earlier, later))
    both = union_all(*(side.order_by("item").limit(end).subquery().select() for side in sides))
    names = both.subquery()
    return read_page(connection, select(names.c.item).order_by(names.c.item), str, part)


def plan_versions(
    connection: Connection, cycle_id: int, names: list[str]
) -> dict[str, PlanVersion]:
    """The plans that a cycle showed for those of `names` that had one."""
    wanted = (cycle_items.c.cycle_id == cycle_id, cycle_items.c.item.in_(names))
    its_series = (plan_series.c.cycle_id == cycle_items.c.plan_cycle_id) & (
        plan_series.c.item == cycle_items.c.item
    )
    query = select(plan_series).join_from(cycle_items, plan_series, its_series)
    query = query.where(*wanted, plan_series.c.alternative == 0)
    series = defaultdict(list)
    for row in sorted(connection.execute(query).mappings(), key=lambda row: row["level"]):
        series[row["item"]].append(series_of(row))
    found = select(*plans.c["item", "first_period", "problem"])
    found = found.join_from(cycle_items, plans, ITS_PLAN).where(*wanted)
    return {
        item: PlanVersion(first, json.loads(problem), series[item])
        for item, first, problem in connection.execute(found)
    }
