"""What an operator's decision on one item reads and writes, beyond `order_book`."""

from datetime import date

from sqlalchemy import Connection, exists, select, update

from planner.store.cycles.lifecycle import Cycle
from planner.store.orders.order_book import StoredOrder
from planner.store.queries.review import BY_PEOPLE
from planner.store.schema.tables import changes, held_periods, orders


def standing_orders(connection: Connection, item: str, since: date) -> list[StoredOrder]:
    """The orders that occupy the item's periods from `since` on. A cancelled one still does."""
    wanted = (orders.c.item == item, orders.c.period_start >= since, ~orders.c.reopened)
    return [StoredOrder(*row) for row in connection.execute(select(orders).where(*wanted))]


def held(connection: Connection, item: str) -> set[tuple[int, date]]:
    """The (level, period start) of the item's holds."""
    query = select(*held_periods.c["level", "period_start"]).where(held_periods.c.item == item)
    return {(level, start) for level, start in connection.execute(query)}


def orders_changed_since(connection: Connection, item: str, cycle: Cycle) -> list[StoredOrder]:
    """The item's orders on which someone has acted since the cycle was published."""
    since = (changes.c.item == item, changes.c.changed_at > cycle.finished_at, BY_PEOPLE)
    query = select(orders).where(orders.c.order_id.in_(select(changes.c.order_id).where(*since)))
    return [StoredOrder(*row) for row in connection.execute(query.order_by(orders.c.order_id))]


def adopted_since(connection: Connection, item: str, cycle: Cycle) -> bool:
    """Whether someone has adopted one of the item's alternatives since the cycle was published."""
    since = (changes.c.item == item, changes.c.changed_at > cycle.finished_at)
    return bool(connection.scalar(select(exists().where(*since, changes.c.action == "adopt"))))


def explain_commits(
    connection: Connection, item: str, order_ids: range, note: str, token: str | None = None
) -> None:
    """Add a person's note to the log entries of orders that were just committed."""
    entries = update(changes).where(changes.c.item == item, changes.c.order_id.in_(order_ids))
    connection.execute(entries.values(note=note, token=token))
