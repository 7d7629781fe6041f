"""Reading the orders of a selection."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from planner.store.orders.order_book import StoredOrder
from planner.store.records import read_all, select_fields
from planner.store.schema.tables import changes, orders


def orders_by_id(connection: Connection, order_ids: Collection[int]) -> list[StoredOrder]:
    """Those of them that exist, by id."""
    query = select_fields(orders, StoredOrder).where(orders.c.order_id.in_(order_ids))
    return read_all(connection, query.order_by(orders.c.order_id), StoredOrder)


def orders_logged_before(connection: Connection, change_id: int, count: int) -> list[int]:
    """The orders of the `count` entries just before that one. The log's ids have no gaps."""
    entries = changes.c.change_id.between(change_id - count, change_id - 1)
    query = select(changes.c.order_id).where(entries).order_by(changes.c.change_id)
    return list(connection.scalars(query))
