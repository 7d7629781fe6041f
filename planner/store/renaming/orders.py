"""Moving orders, holds and the change log to another name. No order is lost or changed in size."""

from dataclasses import dataclass, replace

from sqlalchemy import Connection, update

from planner.store.orders.holds import add_hold, holds_of, remove_hold
from planner.store.orders.order_book import StoredOrder, save_order, standing_orders
from planner.store.schema.tables import changes, orders


@dataclass(frozen=True, slots=True)
class SharedPeriod:
    """Two orders that the renaming has brought into one period."""

    earlier: StoredOrder
    later: StoredOrder


@dataclass(frozen=True, slots=True)
class MovedOrders:
    """`open` are those of the `count` orders that an ERP may still act on, under the new name."""

    count: int
    open: list[StoredOrder]
    shared_periods: list[SharedPeriod]
    holds: int


def move_orders(connection: Connection, old: str, new: str) -> MovedOrders:
    """Give the old name's orders, holds and log entries the new name."""
    moving = standing_orders(connection, old)
    shared_periods = _make_room(connection, moving, standing_orders(connection, new))
    count = connection.execute(update(orders).where(orders.c.item == old).values(item=new)).rowcount
    connection.execute(update(changes).where(changes.c.item == old).values(item=new))
    still_open = [replace(order, item=new) for order in moving if order.status == "open"]
    return MovedOrders(count, still_open, shared_periods, _move_holds(connection, old, new))


def _make_room(
    connection: Connection, moving: list[StoredOrder], staying: list[StoredOrder]
) -> list[SharedPeriod]:
    """Leave one order holding each period, as the unique index demands.

    A cancelled order gives up its period. Of two live ones the ERP knows both, and only a person
    can say whether one is too many: so both stand, and the later one is marked as `merged`.
    """
    holders = {(order.level, order.period_start): order for order in staying if not order.merged}
    shared_periods = []
    for order in moving:
        other = None if order.merged else holders.get((order.level, order.period_start))
        if other is None:
            continue
        earlier, later = sorted((order, other), key=lambda each: each.order_id)
        if earlier.status == "cancelled":
            save_order(connection, replace(earlier, reopened=True))
        elif later.status == "cancelled":
            save_order(connection, replace(later, reopened=True))
        else:
            save_order(connection, replace(later, merged=True))
            shared_periods.append(SharedPeriod(earlier, later))
    return shared_periods


def _move_holds(connection: Connection, old: str, new: str) -> int:
    """Move the holds and count them. One name's hold lapses where the other has an order."""
    moving = holds_of(connection, old)
    for hold in moving:
        remove_hold(connection, hold)
        add_hold(connection, replace(hold, item=new))
    ordered = {(order.level, order.period_start) for order in standing_orders(connection, new)}
    for hold in holds_of(connection, new):
        if (hold.level, hold.period_start) in ordered:
            remove_hold(connection, hold)
    return len(moving)
