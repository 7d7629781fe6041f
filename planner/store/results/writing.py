"""Storing a cycle's rows. Nobody sees them until the cycle is published."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, literal, select

from planner.store.bulk import chunks, insert_rows
from planner.store.inputs.raw_rows import of_items
from planner.store.results.batch import BatchResults
from planner.store.results.tally import Tally
from planner.store.schema.staging_tables import lapsed_proofs, staged_orders
from planner.store.schema.tables import CYCLE_RESULTS, RESULT_TABLES, alerts, cycle_items, plant

STAGED_TABLES = (staged_orders, lapsed_proofs)
STORED_TABLES = (*RESULT_TABLES, *STAGED_TABLES)
"""All that a cycle stores for an item. Every key begins with the cycle and the item."""
_LAST_CYCLE = select(plant.c.current_cycle_id).scalar_subquery()


def insert_results(connection: Connection, results: BatchResults) -> None:
    for table in STORED_TABLES:
        rows: Sequence[NamedTuple] = getattr(results, table.name)
        if rows:
            insert_rows(connection, table, rows[0]._fields, rows)
    for names in chunks(results.carried):
        _carry_over(connection, results.cycle_id, names)


def tally_to_store(connection: Connection, results: BatchResults) -> Tally:
    """What `insert_results` adds to the cycle."""
    tally = results.tally()
    for names in chunks(results.carried):
        theirs = (alerts.c.cycle_id == _LAST_CYCLE, of_items(alerts, names))
        tally.alerts += connection.scalar(select(func.count()).where(*theirs)) or 0
    return tally


def _carry_over(connection: Connection, cycle_id: int, names: Sequence[str]) -> None:
    """Give these items the rows that they have in the newest finished cycle."""
    for table in CYCLE_RESULTS:
        copied = [column for column in table.c if column is not table.c.cycle_id]
        rows = select(literal(cycle_id), *copied).where(
            table.c.cycle_id == _LAST_CYCLE, of_items(table, names)
        )
        connection.execute(insert(table).from_select([table.c.cycle_id, *copied], rows))


def stored_tally(
    connection: Connection, cycle_id: int, names: Sequence[str] | None = None
) -> Tally:
    """Count what a cycle has stored for these items, or for all. The errors have no text."""

    def theirs(table: Table) -> ColumnElement[bool]:
        in_cycle = table.c.cycle_id == cycle_id
        return in_cycle if names is None else in_cycle & of_items(table, names)

    is_unchanged = ~cycle_items.c.stale & (cycle_items.c.plan_cycle_id != cycle_id)
    counts = select(func.count(), func.count().filter(is_unchanged)).where(theirs(cycle_items))
    items, unchanged = connection.execute(counts).one()
    failed = select(cycle_items.c.item).where(theirs(cycle_items), cycle_items.c.stale)
    return Tally(
        items=items,
        unchanged=unchanged,
        alerts=connection.scalar(select(func.count()).where(theirs(alerts))) or 0,
        orders=connection.scalar(select(func.count()).where(theirs(staged_orders))) or 0,
        errors=dict.fromkeys(connection.scalars(failed), ""),
    )


def delete_item_results(connection: Connection, cycle_id: int, items: Sequence[str]) -> Tally:
    """Remove what an unpublished cycle has stored for these items, and count it."""
    removed = Tally()
    for names in chunks(items):
        removed.add(stored_tally(connection, cycle_id, names))
        for table in STORED_TABLES:
            connection.execute(
                delete(table).where(table.c.cycle_id == cycle_id, of_items(table, names))
            )
    return removed


def refresh_statistics(connection: Connection) -> None:
    """Tell PostgreSQL of a cycle's rows, or it scans them all to find one item's."""
    if connection.dialect.name != "sqlite":
        tables = (f"{table.name} (cycle_id, item)" for table in STORED_TABLES)
        # A fifth of the usual sample tells the cycles apart, and takes a fifth of the time.
        connection.exec_driver_sql(
            f"SET LOCAL default_statistics_target = 20; ANALYZE {', '.join(tables)}"
        )
