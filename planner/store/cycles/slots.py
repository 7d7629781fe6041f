"""Whether a slot, which is a time on the schedule, still needs a cycle."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, select, update

from planner.store.cycles.lifecycle import find_cycle
from planner.store.schema.tables import cycles, plant


def note_serving(connection: Connection) -> None:
    """Remember when a daemon first ran, so that a later start knows what it missed."""
    first = update(plant).where(plant.c.served_since.is_(None))
    connection.execute(first.values(served_since=datetime.now(UTC)))


def slot_is_open(connection: Connection, slot: datetime) -> bool:
    """Whether no cycle that started at or after the slot has finished.

    A slot from before the plant's first cycle, and before its first daemon, was not missed.
    """
    first_cycle = select(cycles.c.started_at).order_by(cycles.c.cycle_id).limit(1)
    beginnings = [connection.scalar(first_cycle), connection.scalar(select(plant.c.served_since))]
    if not any(time <= slot for time in beginnings if time):
        return False
    newest = find_cycle(connection)
    if newest is None:
        return True
    # Its own slot counts too, in case a clock was set back.
    return max(newest.started_at, newest.slot or newest.started_at) < slot


def slot_is_due(connection: Connection, slot: datetime, waits: Sequence[timedelta]) -> bool:
    """Whether to run a cycle for the slot now.

    After its n-th failure a slot rests for the n-th of `waits`. After the last it is given up.
    """
    if not slot_is_open(connection, slot):
        return False
    failed = select(cycles.c.finished_at).where(cycles.c.status == "failed", cycles.c.slot == slot)
    failures = connection.scalars(failed).all()
    if not failures:
        return True
    if len(failures) > len(waits):
        return False
    wait = waits[len(failures) - 1]
    return not wait or datetime.now(UTC) >= max(failures) + wait
