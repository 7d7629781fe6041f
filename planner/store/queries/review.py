"""The lists that an operator reviews: alerts, orders, held periods, the log and cycles.

A filter that is `None` keeps every row.
"""

from dataclasses import dataclass
from datetime import date, datetime

from sqlalchemy import Connection, func, select

from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.orders.change_log import BY_PEOPLE, Change
from planner.store.orders.holds import Hold
from planner.store.orders.order_book import StoredOrder
from planner.store.queries.paging import Page, PageRequest, read_page
from planner.store.records import select_fields
from planner.store.schema.tables import alerts, changes, cycles, held_periods, orders

_READABLE = (cycles.c.status == "finished") & ~cycles.c.pruned
"""The cycles whose results are stored."""
WORST_FIRST = (alerts.c.kind != "failed", alerts.c.amount.desc(), alerts.c.item, alerts.c.number)


@dataclass(frozen=True, slots=True)
class StoredAlert:
    """`amount` is the money at stake, or 0 if it is unknown."""

    item: str
    kind: str
    message: str
    amount: float
    order_id: int | None


@dataclass(frozen=True, slots=True)
class LogEntry:
    """What someone did, in short. `quantity` is the order's after the change."""

    change_id: int
    changed_at: datetime
    actor: str
    action: str
    item: str | None
    order_id: int | None
    quantity: float | None
    note: str | None


def alert_page(
    connection: Connection,
    cycle_id: int,
    part: PageRequest,
    *,
    kind: str | None = None,
    item: str | None = None,
) -> Page[StoredAlert]:
    """Failed items first, and then by the money at stake."""
    query = select_fields(alerts, StoredAlert, cycle_id=cycle_id, kind=kind, item=item)
    return read_page(connection, query.order_by(*WORST_FIRST), StoredAlert, part)


def order_page(
    connection: Connection,
    part: PageRequest,
    *,
    item: str | None = None,
    status: str | None = None,
    reason: str | None = None,
    cycle_id: int | None = None,
    released_from: date | None = None,
    released_to: date | None = None,
) -> Page[StoredOrder]:
    """The latest release first. `cycle_id` is the cycle that committed them."""
    query = select_fields(
        orders, StoredOrder, item=item, status=status, reason=reason, cycle_id=cycle_id
    )
    if released_from:
        query = query.where(orders.c.release_date >= released_from)
    if released_to:
        query = query.where(orders.c.release_date <= released_to)
    query = query.order_by(orders.c.release_date.desc(), orders.c.order_id)
    return read_page(connection, query, StoredOrder, part)


def count_open_orders(connection: Connection, released_from: date, released_to: date) -> int:
    released = orders.c.release_date.between(released_from, released_to)
    return connection.scalar(select(func.count()).where(released, orders.c.status == "open")) or 0


def hold_page(connection: Connection, part: PageRequest, item: str | None = None) -> Page[Hold]:
    """The holds that still bind: those from the current cycle's period on."""
    query = select_fields(held_periods, Hold, item=item)
    if cycle := find_cycle(connection):
        periods = stored_periods(connection)
        this_period = periods.start(periods.index(cycle.as_of))
        query = query.where(held_periods.c.period_start >= this_period)
    return read_page(connection, query.order_by(*held_periods.primary_key), Hold, part)


def log_page(
    connection: Connection,
    part: PageRequest,
    *,
    item: str | None = None,
    order_id: int | None = None,
    change_id: int | None = None,
    people_only: bool = False,
) -> Page[LogEntry]:
    """The newest first. `people_only` leaves out what cycles committed."""
    query = select_fields(changes, LogEntry, item=item, order_id=order_id, change_id=change_id)
    if people_only:
        query = query.where(BY_PEOPLE)
    return read_page(connection, query.order_by(changes.c.change_id.desc()), LogEntry, part)


def change_page(connection: Connection, part: PageRequest, item: str | None = None) -> Page[Change]:
    """The log's entries in full, the newest first."""
    query = select_fields(changes, Change, item=item).order_by(changes.c.change_id.desc())
    return read_page(connection, query, Change, part)


def cycle_page(connection: Connection, part: PageRequest, readable: bool = False) -> Page[Cycle]:
    """The newest first. `readable` keeps those whose results are stored."""
    query = select_fields(cycles, Cycle).order_by(cycles.c.cycle_id.desc())
    return read_page(connection, query.where(_READABLE) if readable else query, Cycle, part)


def previous_cycle_id(connection: Connection, cycle_id: int) -> int | None:
    """The last cycle before that one whose results are stored."""
    earlier = select(cycles.c.cycle_id).where(_READABLE, cycles.c.cycle_id < cycle_id)
    found: int | None = connection.scalar(earlier.order_by(cycles.c.cycle_id.desc()).limit(1))
    return found
