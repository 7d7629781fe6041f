"""Orders and their change log. Every write here needs `Database.write_alone`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, literal, select, update

from planner.errors import NotFound
from planner.rolling.outcome import NewOrder
from planner.store.bulk import insert_rows
from planner.store.schema.tables import (
    UtcTime,
    changes,
    held_periods,
    order_receipts,
    orders,
)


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


def get_order(connection: Connection, order_id: int) -> StoredOrder:
    row = None
    if 0 < order_id < 2**63:
        row = connection.execute(select(orders).where(orders.c.order_id == order_id)).first()
    if row is None:
        raise NotFound(f"There is no order {order_id}. `planner show orders` lists them.")
    return StoredOrder(*row)


def add_orders(connection: Connection, cycle_id: int, new: Sequence[NewOrder], actor: str) -> range:
    """Commit and log the orders, and return their ids."""
    first = (connection.scalar(select(func.max(orders.c.order_id))) or 0) + 1
    names = ("item", "level", "period_start", "release_date", "due_date", "quantity", "reason")
    rows = (
        (order_id, cycle_id, "open", *(getattr(order, name) for name in names))
        for order_id, order in enumerate(new, first)
    )
    insert_rows(connection, orders, ("order_id", "cycle_id", "status", *names), rows)
    copied = ("order_id", "item", "quantity", "due_date", "status")
    entries = select(
        orders.c.order_id - first + last_change_id(connection) + 1,
        literal(datetime.now(UTC), UtcTime),
        literal(actor),
        literal("commit"),
        *(orders.c[name] for name in copied),
    ).where(orders.c.order_id >= first)
    logged = ("change_id", "changed_at", "actor", "action", *copied)
    connection.execute(insert(changes).from_select(logged, entries))
    return range(first, first + len(new))


def update_order(connection: Connection, order_id: int, **values: Any) -> StoredOrder:
    connection.execute(update(orders).where(orders.c.order_id == order_id).values(**values))
    return get_order(connection, order_id)


def add_receipt(connection: Connection, order_id: int, day: date, quantity: float) -> None:
    connection.execute(
        insert(order_receipts).values(order_id=order_id, date=day, quantity=quantity)
    )


def hold_period(connection: Connection, item: str, level: int, start: date) -> None:
    """Keep a period without an order until someone reopens it."""
    release_period(connection, item, level, start)
    connection.execute(insert(held_periods).values(item=item, level=level, period_start=start))


def release_period(connection: Connection, item: str, level: int, start: date) -> bool:
    """Drop a period's hold, and say whether it had one."""
    held = delete(held_periods).filter_by(item=item, level=level, period_start=start)
    return bool(connection.execute(held).rowcount)


def log_change(
    connection: Connection,
    actor: str,
    action: str,
    *,
    order: StoredOrder | None = None,
    item: str | None = None,
    note: str | None = None,
    token: str | None = None,
) -> int:
    """Log what someone did. A running cycle plans the named item again before it publishes."""
    change_id = last_change_id(connection) + 1
    entry: dict[str, Any] = {"actor": actor, "action": action, "item": item, "note": note}
    if order:
        state = ("order_id", "item", "quantity", "received_quantity", "due_date", "status")
        entry |= {name: getattr(order, name) for name in state}
    now = datetime.now(UTC)
    connection.execute(
        insert(changes).values(change_id=change_id, changed_at=now, token=token, **entry)
    )
    return change_id


def find_change(connection: Connection, token: str) -> Row[Any] | None:
    """The change that a request with this token has already made."""
    return connection.execute(select(changes).where(changes.c.token == token)).first()


def last_change_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(changes.c.change_id))) or 0


def items_changed_since(connection: Connection, change_id: int) -> set[str]:
    later = select(changes.c.item).where(changes.c.change_id > change_id)
    return set(connection.scalars(later.where(changes.c.item.is_not(None))))
