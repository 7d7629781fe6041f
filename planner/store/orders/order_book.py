"""Committed orders and their receipts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from datetime import date, datetime
from operator import attrgetter

from sqlalchemy import Connection, func, insert, select, update
from sqlalchemy.exc import DBAPIError

from planner.errors import CycleRunning, NotFound
from planner.rolling.outcome import NewOrder
from planner.store.bulk import insert_rows
from planner.store.database import BUSY_SECONDS, is_locked_out
from planner.store.orders.change_log import BY_PEOPLE, last_change_id, log_commits
from planner.store.records import read_all, read_first, select_fields
from planner.store.schema.tables import changes, order_receipts, orders

_LARGEST_ID = 2**63 - 1


@dataclass(frozen=True, slots=True)
class StoredOrder:
    """A row of `orders`."""

    order_id: int
    item: str
    level: int
    period_start: date
    release_date: date
    due_date: date
    quantity: float
    status: str
    reason: str
    cycle_id: int
    received_quantity: float | None
    received_date: date | None
    reopened: bool
    overtaken_on: date | None
    merged: bool


def get_order(connection: Connection, order_id: int) -> StoredOrder:
    """That order, or `NotFound`."""
    order = None
    if 0 < order_id <= _LARGEST_ID:  # The drivers raise on a number that no column can hold.
        query = select_fields(orders, StoredOrder, order_id=order_id)
        order = read_first(connection, query, StoredOrder)
    if order is None:
        raise NotFound(f"There is no order {order_id}. `planner show orders` lists them.")
    return order


def standing_orders(connection: Connection, item: str, since: date = date.min) -> list[StoredOrder]:
    """The item's orders from the period that starts on `since`, oldest first.

    A cancelled order stands, and keeps its period without another, until it is reopened.
    """
    query = select_fields(orders, StoredOrder, item=item)
    query = query.where(orders.c.period_start >= since, ~orders.c.reopened)
    return read_all(connection, query.order_by(orders.c.order_id), StoredOrder)


def orders_changed_since(
    connection: Connection, item: str, since: datetime | None
) -> list[StoredOrder]:
    """The item's orders on which a person or the ERP has acted after that time."""
    acted = (changes.c.item == item, changes.c.changed_at > since, BY_PEOPLE)
    query = select_fields(orders, StoredOrder)
    query = query.where(orders.c.order_id.in_(select(changes.c.order_id).where(*acted)))
    return read_all(connection, query.order_by(orders.c.order_id), StoredOrder)


def last_order_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(orders.c.order_id))) or 0


def add_orders(connection: Connection, cycle_id: int, new: Sequence[NewOrder], actor: str) -> range:
    """Commit and log a person's orders, and return their ids."""
    first_id = last_order_id(connection) + 1
    names = [field.name for field in fields(NewOrder)]
    values_of = attrgetter(*names)
    rows = (
        (order_id, cycle_id, "open", *values_of(order))
        for order_id, order in enumerate(new, first_id)
    )
    with _unless_written_ahead(connection):
        insert_rows(connection, orders, ("order_id", "cycle_id", "status", *names), rows)
    log_commits(connection, first_id, last_change_id(connection) + 1, actor)
    return range(first_id, first_id + len(new))


@contextmanager
def _unless_written_ahead(connection: Connection) -> Iterator[None]:
    """Refuse an order for a period that a publishing cycle has taken: see `staged`.

    It would wait for that cycle, and the cycle for our lock.
    """
    if connection.dialect.name == "sqlite":
        yield
        return
    connection.exec_driver_sql("SET LOCAL lock_timeout = '500ms'")
    try:
        yield
    except DBAPIError as error:
        if not is_locked_out(error):
            raise
        raise CycleRunning(
            "A cycle is just publishing its own order for that period. Look again in a few minutes."
        ) from None
    connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'")


def save_order(connection: Connection, order: StoredOrder) -> None:
    """Store a changed order."""
    values = asdict(order)
    its_row = orders.c.order_id == values.pop("order_id")
    connection.execute(update(orders).where(its_row).values(values))


def add_receipt(connection: Connection, order_id: int, day: date, quantity: float) -> None:
    receipt = insert(order_receipts).values(order_id=order_id, date=day, quantity=quantity)
    connection.execute(receipt)
