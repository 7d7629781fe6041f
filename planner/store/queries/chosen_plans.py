"""Some items' stored plans in one query, without their problems and alternatives."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from planner.rolling.outline import PlanOutline
from planner.store.inputs.raw_rows import of_items
from planner.store.queries.plans import series_of
from planner.store.schema.tables import cycle_items, plan_series, plans, shown_in_cycle


def read_outlines(
    connection: Connection, cycle_id: int, names: Collection[str]
) -> dict[str, PlanOutline]:
    """The plan that the cycle shows for each of these items that has one."""
    query = (
        select(plan_series, plans.c.gap, plans.c.fill_rate)
        .select_from(cycle_items)
        .join(plans, shown_in_cycle(plans))
        .join(plan_series, shown_in_cycle(plan_series))
        .where(cycle_items.c.cycle_id == cycle_id, of_items(cycle_items, names))
        .where(plan_series.c.alternative == 0)
    )
    outlines: dict[str, PlanOutline] = {}
    for row in sorted(connection.execute(query), key=lambda row: row.level):
        if row.level:
            outlines[row.item].levels.append(series_of(row))
        else:
            outlines[row.item] = PlanOutline(series_of(row), [], row.gap, row.fill_rate)
    return outlines


def failed_among(connection: Connection, cycle_id: int, names: Collection[str]) -> set[str]:
    """Those of these items that the cycle could not plan."""
    theirs = (cycle_items.c.cycle_id == cycle_id, of_items(cycle_items, names))
    return set(connection.scalars(select(cycle_items.c.item).where(*theirs, cycle_items.c.stale)))
