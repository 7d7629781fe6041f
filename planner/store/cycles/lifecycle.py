"""A cycle's row, from its start to its publication or failure.

Only the row that is `running` may publish, and a unique index allows one such row. So a cycle that
was declared dead, rightly or not, can never publish afterwards.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

from sqlalchemy import Connection, func, insert, select, update

from planner.errors import BadInput, CycleRunning, PlannerError
from planner.rolling.outcome import NewOrder
from planner.store.cycles.liveness_lock import is_alive
from planner.store.database import Database
from planner.store.orders.order_book import add_orders
from planner.store.schema.tables import alerts, cycle_items, cycles, plant


class LeaseLost(PlannerError):
    """Another process declared this cycle dead and took over."""

    def __init__(self, cycle_id: int) -> None:
        super().__init__(
            f"Cycle {cycle_id} lost its turn to another process, and published nothing."
        )


@dataclass(frozen=True, slots=True)
class Cycle:
    """A row of `cycles`."""

    cycle_id: int
    as_of: date
    status: str
    started_by: str
    slot: datetime | None
    started_at: datetime
    heartbeat_at: datetime
    finished_at: datetime | None
    items: int | None
    items_done: int | None
    items_failed: int | None
    items_unchanged: int | None
    orders_committed: int | None
    alerts: int | None
    error: str | None
    pruned: bool

    @property
    def mostly_failed(self) -> bool:
        """Whether more than half of the items failed, which points to a fault that they share."""
        return 2 * (self.items_failed or 0) > (self.items or 0)


@dataclass(frozen=True, slots=True)
class CycleTotals:
    """What all cycles together have done."""

    finished: int
    failed: int
    orders_committed: int


def find_cycle(connection: Connection, cycle_id: int | None = None) -> Cycle | None:
    """That cycle, or else the newest finished one."""
    current = select(plant.c.current_cycle_id).scalar_subquery()
    wanted = cycles.c.cycle_id == (current if cycle_id is None else cycle_id)
    row = connection.execute(select(cycles).where(wanted)).first()
    return None if row is None else Cycle(*row)


def cause_of_death(
    database: Database, connection: Connection, running: Cycle, lease_seconds: float
) -> str | None:
    """Why a running cycle must be given up, if it must."""
    if not is_alive(database, connection, running.cycle_id):
        return "Its process ended, or lost the database, before it finished."
    if datetime.now(UTC) - running.heartbeat_at > timedelta(seconds=lease_seconds):
        return f"Its process gave no sign of life for {lease_seconds:g} s, and lost its turn."
    return None


def require_none_running(connection: Connection) -> None:
    if running := running_cycle(connection):
        raise CycleRunning(
            f"Cycle {running.cycle_id} has been running since "
            f"{running.started_at:%Y-%m-%d %H:%M:%S} UTC. Try again when it has finished."
        )


def check_period(connection: Connection, period: str) -> None:
    stored = connection.scalar(select(plant.c.period))
    if stored not in (None, period):
        raise BadInput(
            f'period: "{period}" differs from "{stored}", which this database\'s costs and orders '
            f'are in. Set period to "{stored}", or use a new database.'
        )


def check_date(connection: Connection, as_of: date) -> None:
    newest = find_cycle(connection)
    if newest and as_of < newest.as_of:
        raise BadInput(
            f"The as-of date {as_of} is before {newest.as_of}, the date of cycle "
            f"{newest.cycle_id}. Use that date or a later one, or add --dry-run."
        )


def insert_cycle(
    connection: Connection, as_of: date, started_by: str, slot: datetime | None
) -> int:
    cycle_id: int = (connection.scalar(select(func.max(cycles.c.cycle_id))) or 0) + 1
    now = datetime.now(UTC)
    row = {"as_of": as_of, "started_by": started_by, "slot": slot, "status": "running"}
    connection.execute(
        insert(cycles).values(cycle_id=cycle_id, started_at=now, heartbeat_at=now, **row)
    )
    return cycle_id


def renew_lease(connection: Connection, cycle_id: int, **values: Any) -> None:
    """Give a sign of life and set `values`, or raise `LeaseLost`."""
    mine = update(cycles).where(cycles.c.cycle_id == cycle_id, cycles.c.status == "running")
    if not connection.execute(mine.values(heartbeat_at=datetime.now(UTC), **values)).rowcount:
        raise LeaseLost(cycle_id)


def publish(connection: Connection, cycle_id: int, period: str, new: Sequence[NewOrder]) -> None:
    """Commit the orders and make the cycle's stored results the current ones."""

    def count(table: Any, *where: Any) -> int | None:
        rows = select(func.count()).select_from(table)
        return connection.scalar(rows.where(table.c.cycle_id == cycle_id, *where))

    stale = cycle_items.c.stale
    renew_lease(
        connection,
        cycle_id,
        status="finished",
        finished_at=datetime.now(UTC),
        items_done=count(cycle_items),
        items_failed=count(cycle_items, stale),
        items_unchanged=count(cycle_items, ~stale, cycle_items.c.plan_cycle_id != cycle_id),
        orders_committed=len(new),
        alerts=count(alerts),
    )
    add_orders(connection, cycle_id, new, actor="planner")
    connection.execute(update(plant).values(current_cycle_id=cycle_id, period=period))


def mark_failed(connection: Connection, cycle_id: int, error: str) -> None:
    """Record the failure, unless the cycle has ended already."""
    running = update(cycles).where(cycles.c.cycle_id == cycle_id, cycles.c.status == "running")
    connection.execute(running.values(status="failed", error=error, finished_at=datetime.now(UTC)))


def slot_is_open(connection: Connection, slot: datetime) -> bool:
    """Whether no cycle that started at or after a scheduled time has finished.

    A time from before the plant's first cycle, and before its first daemon, was not missed.
    """
    first_cycle = select(cycles.c.started_at).order_by(cycles.c.cycle_id).limit(1)
    began = [connection.scalar(first_cycle), connection.scalar(select(plant.c.served_since))]
    if not any(time <= slot for time in began if time):
        return False
    newest = find_cycle(connection)
    # Its slot counts too, in case a clock was set back.
    return newest is None or max(newest.started_at, newest.slot or newest.started_at) < slot


def slot_is_due(connection: Connection, slot: datetime, waits: Sequence[timedelta]) -> bool:
    """Whether to run an open slot now. After its n-th failure it rests for the n-th of `waits`."""
    if not slot_is_open(connection, slot):
        return False
    failed = select(cycles.c.finished_at).where(cycles.c.status == "failed", cycles.c.slot == slot)
    ends = connection.scalars(failed).all()
    if not ends or len(ends) > len(waits):
        return not ends
    wait = waits[len(ends) - 1]
    return not wait or datetime.now(UTC) >= max(ends) + wait


def running_cycle(connection: Connection) -> Cycle | None:
    row = connection.execute(select(cycles).where(cycles.c.status == "running")).first()
    return None if row is None else Cycle(*row)


def cycle_totals(connection: Connection) -> CycleTotals:
    status = cycles.c.status
    totals = select(
        func.count().filter(status == "finished"),
        func.count().filter(status == "failed"),
        func.coalesce(func.sum(cycles.c.orders_committed), 0),
    )
    return CycleTotals(*connection.execute(totals).one())


def note_serving(connection: Connection) -> None:
    """Remember when a daemon first ran, so that a later start knows what it missed."""
    first = update(plant).where(plant.c.served_since.is_(None))
    connection.execute(first.values(served_since=datetime.now(UTC)))
