"""Removing results that nobody can ask for any more. Orders and the change log always stay.

Each function removes one `Stretch`. What an interrupted process leaves is found by the next.
"""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Table, delete, func, or_, select, update

from planner.store.results.stretches import Stretch
from planner.store.results.writing import STAGED_TABLES, STORED_TABLES
from planner.store.schema.staging_tables import tickets
from planner.store.schema.tables import (
    CYCLE_RESULTS,
    PLAN_RESULTS,
    cycle_items,
    cycles,
    plans,
)

_IS_READABLE = (cycles.c.status == "finished") & ~cycles.c.pruned


def failed_with_rows(connection: Connection) -> list[int]:
    """The failed cycles whose unpublished rows are still stored."""
    return cycles_with_rows(connection, cycles.c.status == "failed", (*CYCLE_RESULTS, tickets))


def discard(connection: Connection, cycle_id: int, stretch: Stretch) -> None:
    """Remove what a failed cycle has stored."""
    _remove(connection, cycle_id, stretch, STORED_TABLES)


def published_with_staged_rows(connection: Connection) -> list[int]:
    """The finished cycles that `clear_staged` has not been through."""
    return cycles_with_rows(connection, cycles.c.status == "finished", (*STAGED_TABLES, tickets))


def clear_staged(connection: Connection, cycle_id: int, stretch: Stretch) -> None:
    """Remove what a finished cycle had stored only for its publication."""
    _remove(connection, cycle_id, stretch, STAGED_TABLES)


def next_to_prune(connection: Connection, before: datetime) -> int | None:
    """A cycle that is half pruned, or else the oldest if it finished before that time.

    The newest is never pruned.
    """
    if begun := cycles_with_rows(connection, cycles.c.pruned, CYCLE_RESULTS):
        return begun[0]
    readable = select(cycles).where(_IS_READABLE).order_by(cycles.c.cycle_id)
    found = connection.execute(readable.limit(2)).all()
    return found[0].cycle_id if len(found) == 2 and found[0].finished_at < before else None


def prune(connection: Connection, cycle_id: int, stretch: Stretch) -> None:
    """Drop results of the cycle that `next_to_prune` names. It needs `Database.write_alone`.

    Readers find the cycle pruned from the first stretch on, so nobody sees a part of it.

    A plan is handed on from each cycle to the next while its item is unchanged or failing. So an
    old plan that the next cycle does not show is shown by no later one either. All else that a
    cycle needs of its past is in the newest cycle's own rows.
    """
    if stretch.after is None:
        connection.execute(update(cycles).filter_by(cycle_id=cycle_id).values(pruned=True))
    next_id = connection.scalar(select(func.min(cycles.c.cycle_id)).where(_IS_READABLE))
    # Naming the cycles lets the database find the stretch by the tables' keys.
    makers = cycles_with_rows(connection, cycles.c.cycle_id <= cycle_id, [plans])
    for table in PLAN_RESULTS:
        # One look-up for each row. As a join, PostgreSQL may take a stretch for only a
        # row or two, and then compares every row of it with every other.
        its_row = (cycle_items.c.cycle_id == next_id, cycle_items.c.item == table.c.item)
        shown = select(cycle_items.c.plan_cycle_id).where(*its_row).scalar_subquery()
        is_spent = (
            table.c.cycle_id.in_(makers),
            stretch.holds(table),
            table.c.cycle_id.is_distinct_from(shown),
        )
        connection.execute(delete(table).where(*is_spent))
    _remove(connection, cycle_id, stretch, CYCLE_RESULTS)


def cycles_with_rows(
    connection: Connection, which: ColumnElement[bool], tables: Sequence[Table]
) -> list[int]:
    """Those of some cycles that have a row in any of the tables, oldest first."""
    # Asked with EXISTS, PostgreSQL may read a whole table to hash it. This looks into its key.
    firsts = (
        select(func.min(table.c.cycle_id)).where(table.c.cycle_id >= cycles.c.cycle_id)
        for table in tables
    )
    has_rows = or_(*(first.scalar_subquery() == cycles.c.cycle_id for first in firsts))
    query = select(cycles.c.cycle_id).where(which, has_rows)
    return list(connection.scalars(query.order_by(cycles.c.cycle_id)))


def _remove(
    connection: Connection, cycle_id: int, stretch: Stretch, tables: Sequence[Table]
) -> None:
    for table in tables:
        connection.execute(delete(table).where(table.c.cycle_id == cycle_id, stretch.holds(table)))
    if stretch.last is None and connection.dialect.name != "sqlite":
        connection.execute(delete(tickets).where(tickets.c.cycle_id == cycle_id))
