"""The orders and holds that a plan has to respect."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from sqlalchemy import ColumnElement, Connection, select

from planner.rolling.inputs.item_data import Order
from planner.rolling.rules import Rules
from planner.store.inputs.raw_rows import of_items
from planner.store.schema.tables import held_periods, order_receipts, orders


def is_awaited(rules: Rules) -> ColumnElement[bool]:
    """The orders that count as arrived only when a receipt says so, however old they are."""
    is_open = orders.c.status == "open"
    return is_open & orders.c.received_quantity.is_not(None) if rules.assume_received else is_open


def read_orders(
    connection: Connection, rules: Rules, names: Collection[str], since: date
) -> dict[str, list[Order]]:
    """Each item's orders that bear on its stock from the day `since`, oldest first."""
    is_recent = (orders.c.due_date >= since) | (orders.c.received_date >= since)
    wanted = (of_items(orders, names), ~orders.c.reopened, is_recent | is_awaited(rules))
    receipts = defaultdict(list)
    recorded = select(order_receipts).join(orders).where(*wanted).order_by(order_receipts.c.date)
    for row in connection.execute(recorded):
        receipts[row.order_id].append((row.date, row.quantity))
    found: dict[str, list[Order]] = defaultdict(list)
    for row in connection.execute(select(orders).where(*wanted)):
        order = Order(
            order_id=row.order_id,
            level=row.level,
            period_start=row.period_start,
            release_date=row.release_date,
            due_date=row.due_date,
            quantity=row.quantity,
            status=row.status,
            reason=row.reason,
            receipts=tuple(receipts.get(row.order_id, ())),
            merged=row.merged,
        )
        found[row.item].append(order)
    # Sorted here: asked to do it, a database may walk all orders by id.
    for item_orders in found.values():
        item_orders.sort(key=lambda order: order.order_id)
    return found


def read_holds(
    connection: Connection, rules: Rules, names: Collection[str]
) -> dict[str, list[tuple[int, date]]]:
    """The (level, period start) of each item's holds, from the current period on."""
    wanted = (of_items(held_periods, names), held_periods.c.period_start >= rules.start(0))
    found: dict[str, list[tuple[int, date]]] = defaultdict(list)
    for row in connection.execute(select(held_periods).where(*wanted)):
        found[row.item].append((row.level, row.period_start))
    return found
