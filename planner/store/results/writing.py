"""Storing a cycle's rows. Nobody sees them until the cycle is published."""

from collections.abc import Sequence

from sqlalchemy import Connection, delete, select, update

from planner.store.bulk import insert_rows
from planner.store.queries.item_list import ITS_PLAN
from planner.store.results.rows import BatchResults
from planner.store.schema.tables import CYCLE_RESULTS, PLAN_RESULTS, cycle_items, plans


def insert_results(connection: Connection, results: BatchResults) -> None:
    for table in (*CYCLE_RESULTS, *PLAN_RESULTS):
        if rows := results.rows.get(table.name):
            insert_rows(connection, table, table.c.keys(), rows)
    shown = results.rows.get(cycle_items.name, ())
    if kept := [item for cycle, item, plan_cycle, *_ in shown if plan_cycle not in (None, cycle)]:
        copies = {
            name: select(plans.c[name]).where(ITS_PLAN).scalar_subquery()
            for name in ("cost", "decision_periods")
        }
        theirs = (cycle_items.c.cycle_id == results.cycle_id, cycle_items.c.item.in_(kept))
        connection.execute(update(cycle_items).where(*theirs).values(copies))


def delete_results(
    connection: Connection, cycle_id: int, items: Sequence[str] | None = None
) -> None:
    """Remove what an unpublished cycle has stored, for some items or for all."""
    for table in (*CYCLE_RESULTS, *PLAN_RESULTS):
        rows = delete(table).where(table.c.cycle_id == cycle_id)
        connection.execute(rows if items is None else rows.where(table.c.item.in_(items)))


def refresh_statistics(connection: Connection) -> None:
    """Tell PostgreSQL of the newest cycle's rows, or it scans them all to find one item's."""
    if connection.dialect.name != "sqlite":
        tables = (f"{table.name} (cycle_id, item)" for table in (*CYCLE_RESULTS, *PLAN_RESULTS))
        connection.exec_driver_sql(f"ANALYZE {', '.join(tables)}")
