"""A cycle's row, from its start to its publication or failure.

Only the row that is `running` may publish, and a unique index allows one such row. So a cycle that
was declared dead, rightly or not, can never publish afterwards.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from sqlalchemy import Connection, func, insert, select, update

from planner.errors import BadInput, CycleRunning, PlannerError
from planner.rolling.rules import Rules
from planner.store.cycles.liveness_lock import is_alive
from planner.store.cycles.plant_periods import store_periods
from planner.store.database import Database
from planner.store.orders.staged import OrderCommit, mark_overtaken
from planner.store.records import read_all, read_first, select_fields
from planner.store.results.tally import Tally
from planner.store.results.writing import stored_tally
from planner.store.schema.tables import cycles, plant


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
        return most_failed(self.items_failed or 0, self.items or 0)


@dataclass(frozen=True, slots=True)
class CycleTotals:
    """What all cycles together have done."""

    finished: int
    failed: int
    orders_committed: int


def most_failed(failed: int, items: int) -> bool:
    """Whether more than half of a cycle's items failed, which points to a fault that they share."""
    return 2 * failed > items


def find_cycle(connection: Connection, cycle_id: int | None = None) -> Cycle | None:
    """That cycle, or else the newest finished one."""
    newest = select(plant.c.current_cycle_id).scalar_subquery()
    query = select_fields(cycles, Cycle, cycle_id=newest if cycle_id is None else cycle_id)
    return read_first(connection, query, Cycle)


def running_cycle(connection: Connection) -> Cycle | None:
    return read_first(connection, select_fields(cycles, Cycle, status="running"), Cycle)


def cycle_totals(connection: Connection) -> CycleTotals:
    totals = select(
        func.count().filter(cycles.c.status == "finished").label("finished"),
        func.count().filter(cycles.c.status == "failed").label("failed"),
        func.coalesce(func.sum(cycles.c.orders_committed), 0).label("orders_committed"),
    )
    return read_all(connection, totals, CycleTotals)[0]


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


def check_date(connection: Connection, as_of: date) -> None:
    """Refuse to go back in time, which would commit orders for periods that are over."""
    newest = find_cycle(connection)
    if newest and as_of < newest.as_of:
        raise BadInput(
            f"The as-of date {as_of} is before {newest.as_of}, the date of cycle "
            f"{newest.cycle_id}. Use that date or a later one, or add --dry-run."
        )


def insert_cycle(
    connection: Connection, as_of: date, started_by: str, slot: datetime | None
) -> int:
    """Record a running cycle, and return its id."""
    cycle_id: int = (connection.scalar(select(func.max(cycles.c.cycle_id))) or 0) + 1
    now = datetime.now(UTC)
    row = insert(cycles).values(
        cycle_id=cycle_id,
        as_of=as_of,
        status="running",
        started_by=started_by,
        slot=slot,
        started_at=now,
        heartbeat_at=now,
    )
    connection.execute(row)
    return cycle_id


def renew_lease(connection: Connection, cycle_id: int, **columns: object) -> None:
    """Give a sign of life and set `columns` of the cycle's row, or raise `LeaseLost`."""
    running = update(cycles).where(cycles.c.cycle_id == cycle_id, cycles.c.status == "running")
    if not connection.execute(running.values(heartbeat_at=datetime.now(UTC), **columns)).rowcount:
        raise LeaseLost(cycle_id)


def publish(
    connection: Connection, cycle_id: int, rules: Rules, tally: Tally, commit: OrderCommit
) -> None:
    """Commit the orders, and make the cycle's stored results the current ones.

    It runs under the lock of `Database.write_alone`, so it must not go through a cycle's items.
    """
    renew_lease(
        connection,
        cycle_id,
        status="finished",
        finished_at=datetime.now(UTC),
        items=tally.items,
        orders_committed=tally.orders,
        **_count_columns(tally),
    )
    if (committed := commit.complete()) != tally.orders:
        raise PlannerError(
            f"Only {committed:,} of the cycle's {tally.orders:,} orders could be committed, so "
            "nothing is published. Run the cycle again."
        )
    mark_overtaken(connection, cycle_id, rules.as_of)
    store_periods(connection, rules.periods)
    connection.execute(update(plant).values(current_cycle_id=cycle_id))


def recount_results(connection: Connection, cycle_id: int) -> None:
    """Bring a published cycle's counts in line with its rows, after some were removed."""
    tally = stored_tally(connection, cycle_id)
    its_row = update(cycles).where(cycles.c.cycle_id == cycle_id)
    connection.execute(its_row.values(items=tally.items, **_count_columns(tally)))


def _count_columns(tally: Tally) -> dict[str, int]:
    """The columns of `cycles` that count the cycle's stored rows."""
    return {
        "items_done": tally.items,
        "items_failed": len(tally.errors),
        "items_unchanged": tally.unchanged,
        "alerts": tally.alerts,
    }


def mark_failed(connection: Connection, cycle_id: int, error: str) -> None:
    """Record the failure, unless the cycle has ended already."""
    running = update(cycles).where(cycles.c.cycle_id == cycle_id, cycles.c.status == "running")
    connection.execute(running.values(status="failed", error=error, finished_at=datetime.now(UTC)))
