"""Removing results that nobody can ask for any more. Orders and the change log always stay."""

from datetime import datetime

from sqlalchemy import Connection, delete, exists, or_, select, update

from planner.store.schema.tables import CYCLE_RESULTS, PLAN_RESULTS, cycle_items, cycles


def failed_with_rows(connection: Connection) -> list[int]:
    """The failed cycles whose unpublished rows are still stored."""
    stored = (exists().where(table.c.cycle_id == cycles.c.cycle_id) for table in CYCLE_RESULTS)
    failed = select(cycles.c.cycle_id).where(cycles.c.status == "failed", or_(*stored))
    return list(connection.scalars(failed))


def expired_cycle(connection: Connection, before: datetime) -> tuple[int, int] | None:
    """The oldest readable cycle and the next one, if the oldest finished before that time."""
    readable = select(cycles).where(cycles.c.status == "finished", ~cycles.c.pruned)
    found = connection.execute(readable.order_by(cycles.c.cycle_id).limit(2)).all()
    if len(found) < 2 or found[0].finished_at >= before:
        return None
    return found[0].cycle_id, found[1].cycle_id


def prune_oldest(connection: Connection, before: datetime) -> None:
    """Drop the results of the `expired_cycle`, if any. It needs `Database.write_alone`.

    A plan is handed on from each cycle to the next while its item is unchanged or failing. So an
    old plan that the next cycle does not show is shown by no later one either.
    """
    if not (found := expired_cycle(connection, before)):
        return
    oldest, following = found
    for table in PLAN_RESULTS:
        is_shown = exists().where(
            cycle_items.c.cycle_id == following,
            cycle_items.c.item == table.c.item,
            cycle_items.c.plan_cycle_id == table.c.cycle_id,
        )
        connection.execute(delete(table).where(table.c.cycle_id <= oldest, ~is_shown))
    for table in CYCLE_RESULTS:
        connection.execute(delete(table).where(table.c.cycle_id == oldest))
    connection.execute(update(cycles).where(cycles.c.cycle_id == oldest).values(pruned=True))
