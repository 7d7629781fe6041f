"""Removing results that nobody can ask for any more. Orders and the change log always stay."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, exists, or_, select, update

from planner.store.schema.tables import (
    CYCLE_RESULTS,
    PLAN_RESULTS,
    cycle_items,
    cycles,
    shown_in_cycle,
)


def failed_with_rows(connection: Connection) -> list[int]:
    """The failed cycles whose unpublished rows are still stored."""
    stored = (exists().where(table.c.cycle_id == cycles.c.cycle_id) for table in CYCLE_RESULTS)
    failed = select(cycles.c.cycle_id).where(cycles.c.status == "failed", or_(*stored))
    return list(connection.scalars(failed))


def has_expired_cycle(connection: Connection, before: datetime) -> bool:
    """Whether `prune_oldest` has anything to do."""
    return _expiry(connection, before) is not None


def prune_oldest(connection: Connection, before: datetime) -> None:
    """Drop the results of the oldest cycle, if it finished before that time and is not the newest.

    A plan is handed on from each cycle to the next while its item is unchanged or failing. So an
    old plan that the next cycle does not show is shown by no later one either. All else that a
    cycle needs of its past is in the newest cycle's own rows. It needs `Database.write_alone`.
    """
    expiry = _expiry(connection, before)
    if expiry is None:
        return
    for table in PLAN_RESULTS:
        is_shown = exists().where(cycle_items.c.cycle_id == expiry.next_id, shown_in_cycle(table))
        connection.execute(delete(table).where(table.c.cycle_id <= expiry.cycle_id, ~is_shown))
    for table in CYCLE_RESULTS:
        connection.execute(delete(table).where(table.c.cycle_id == expiry.cycle_id))
    its_row = cycles.c.cycle_id == expiry.cycle_id
    connection.execute(update(cycles).where(its_row).values(pruned=True))


class _Expiry(NamedTuple):
    cycle_id: int
    next_id: int


def _expiry(connection: Connection, before: datetime) -> _Expiry | None:
    readable = select(cycles).where(cycles.c.status == "finished", ~cycles.c.pruned)
    found = connection.execute(readable.order_by(cycles.c.cycle_id).limit(2)).all()
    if len(found) < 2:
        return None
    oldest, following = found
    return _Expiry(oldest.cycle_id, following.cycle_id) if oldest.finished_at < before else None
