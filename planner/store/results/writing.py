"""Storing a cycle's rows. Nobody sees them until the cycle is published."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, select, update

from planner.store.bulk import chunks, insert_rows
from planner.store.results.batch import BatchResults
from planner.store.schema.tables import RESULT_TABLES, cycle_items, plans, shown_in_cycle


def insert_results(connection: Connection, results: BatchResults) -> None:
    for table in RESULT_TABLES:
        rows: Sequence[NamedTuple] = getattr(results, table.name)
        if rows:
            insert_rows(connection, table, rows[0]._fields, rows)
    _copy_from_kept_plans(connection, results)


def _copy_from_kept_plans(connection: Connection, results: BatchResults) -> None:
    """Fill in the columns that lists sort by, for the items whose plan no worker has seen."""
    kept = [
        row.item for row in results.cycle_items if row.plan_cycle_id not in (None, row.cycle_id)
    ]
    copies = {
        name: select(plans.c[name]).where(shown_in_cycle(plans)).scalar_subquery()
        for name in ("cost", "decision_periods")
    }
    for names in chunks(kept):
        theirs = (cycle_items.c.cycle_id == results.cycle_id, cycle_items.c.item.in_(names))
        connection.execute(update(cycle_items).where(*theirs).values(copies))


def delete_results(connection: Connection, cycle_id: int) -> None:
    """Remove all that an unpublished cycle has stored."""
    for table in RESULT_TABLES:
        connection.execute(delete(table).where(table.c.cycle_id == cycle_id))


def delete_item_results(connection: Connection, cycle_id: int, items: Sequence[str]) -> None:
    """Remove what an unpublished cycle has stored for these items."""
    for names in chunks(items):
        for table in RESULT_TABLES:
            theirs = (table.c.cycle_id == cycle_id, table.c.item.in_(names))
            connection.execute(delete(table).where(*theirs))


def refresh_statistics(connection: Connection) -> None:
    """Tell PostgreSQL of the newest cycle's rows, or it scans them all to find one item's."""
    if connection.dialect.name != "sqlite":
        tables = (f"{table.name} (cycle_id, item)" for table in RESULT_TABLES)
        connection.exec_driver_sql(f"ANALYZE {', '.join(tables)}")
