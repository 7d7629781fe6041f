"""The lists that an operator reviews: alerts, orders, held periods, the log and cycles."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any

from sqlalchemy import Connection, Select, Table, func, select

from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.orders.order_book import StoredOrder
from planner.store.queries.paging import Page, PageRequest, read_page
from planner.store.queries.plans import stored_periods
from planner.store.schema.tables import alerts, changes, cycles, held_periods, orders

BY_PEOPLE = changes.c.note.is_not(None)
"""Only a cycle's own commits are logged without a note."""


@dataclass(frozen=True, slots=True)
class StoredAlert:
    """`amount` is the money at stake, or 0 if it is unknown."""

    item: str
    kind: str
    message: str
    amount: float
    order_id: int | None


@dataclass(frozen=True, slots=True)
class Hold:
    """A period that a person has decided to leave without an order."""

    item: str
    level: int
    period_start: date


@dataclass(frozen=True, slots=True)
class LogEntry:
    """What someone did. `quantity` is the order's after the change."""

    change_id: int
    changed_at: datetime
    actor: str
    action: str
    item: str | None
    order_id: int | None
    quantity: float | None
    note: str | None


def _select(table: Table, kind: type[Any], /, **equal: object) -> Select[Any]:
    """The columns of `kind`, where each of `equal` that is given holds."""
    given = {name: value for name, value in equal.items() if value is not None}
    return select(*(table.c[field.name] for field in fields(kind))).filter_by(**given)


def alert_page(
    connection: Connection,
    cycle_id: int,
    part: PageRequest,
    *,
    kind: str | None = None,
    item: str | None = None,
) -> Page[StoredAlert]:
    """Failed items first, and then by the money at stake."""
    query = _select(alerts, StoredAlert, cycle_id=cycle_id, kind=kind, item=item)
    order = (alerts.c.kind != "failed", alerts.c.amount.desc(), alerts.c.item, alerts.c.number)
    return read_page(connection, query.order_by(*order), StoredAlert, part)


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
    """The latest release first."""
    query = _select(orders, StoredOrder, item=item, status=status, reason=reason, cycle_id=cycle_id)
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
    cycle, periods = find_cycle(connection), stored_periods(connection)
    since = periods.start(periods.index(cycle.as_of)) if cycle else date.min
    query = _select(held_periods, Hold, item=item).where(held_periods.c.period_start >= since)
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
    query = _select(changes, LogEntry, item=item, order_id=order_id, change_id=change_id)
    if people_only:
        query = query.where(BY_PEOPLE)
    return read_page(connection, query.order_by(changes.c.change_id.desc()), LogEntry, part)


def items_acted_on(connection: Connection, items: Collection[str], cycle: Cycle) -> set[str]:
    """Those of `items` on which a person or the ERP has acted since the cycle was published."""
    since = (changes.c.item.in_(items), changes.c.changed_at > cycle.finished_at, BY_PEOPLE)
    return set(connection.scalars(select(changes.c.item).where(*since).distinct()))


def cycle_page(connection: Connection, part: PageRequest, readable: bool = False) -> Page[Cycle]:
    """The newest first. `readable` keeps those whose results are stored."""
    query = _select(cycles, Cycle).order_by(cycles.c.cycle_id.desc())
    if readable:
        query = query.where(cycles.c.status == "finished", ~cycles.c.pruned)
    return read_page(connection, query, Cycle, part)


def previous_cycle_id(connection: Connection, cycle_id: int) -> int | None:
    """The last cycle before that one whose results are stored."""
    readable = (cycles.c.status == "finished", ~cycles.c.pruned, cycles.c.cycle_id < cycle_id)
    earlier = select(cycles.c.cycle_id).where(*readable).order_by(cycles.c.cycle_id.desc())
    found: int | None = connection.scalar(earlier.limit(1))
    return found
