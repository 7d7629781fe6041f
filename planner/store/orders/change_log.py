"""The log of every commit, and of all that people and the ERP did. It is never pruned."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

from sqlalchemy import Connection, exists, func, insert, literal, select, update

from planner.store.records import read_first, select_fields
from planner.store.schema.tables import UtcTime, changes, orders

if TYPE_CHECKING:
    from planner.store.orders.order_book import StoredOrder

BY_PEOPLE = changes.c.note.is_not(None)
"""Only a cycle's own commits are logged without a note."""
BEARS_ON_PLANS = changes.c.action.not_in(("snooze", "wake"))
"""Those two name an item, but change neither its orders nor its inputs."""
_ORDER_STATE = ("order_id", "item", "quantity", "received_quantity", "due_date", "status")
"""The columns that an entry copies from its order."""


@dataclass(frozen=True, slots=True)
class Change:
    """An entry of the log. The fields from `order_id` to `status` show the order after it."""

    change_id: int
    changed_at: datetime
    actor: str
    action: str
    item: str | None
    note: str | None
    order_id: int | None
    quantity: float | None
    received_quantity: float | None
    due_date: date | None
    status: str | None
    previous_item: str | None


def log_change(
    connection: Connection,
    actor: str,
    action: str,
    *,
    order: "StoredOrder | None" = None,
    item: str | None = None,
    note: str | None = None,
    token: str | None = None,
    previous_item: str | None = None,
) -> int:
    """Log what someone did to an order or an item, and return the entry's id.

    A running cycle plans that item again before it publishes. No two entries may share a `token`.
    """
    change_id = last_change_id(connection) + 1
    subject = {name: getattr(order, name) for name in _ORDER_STATE} if order else {"item": item}
    entry = insert(changes).values(
        change_id=change_id,
        changed_at=datetime.now(UTC),
        actor=actor,
        action=action,
        note=note,
        token=token,
        previous_item=previous_item,
        **subject,
    )
    connection.execute(entry)
    return change_id


def log_commits(
    connection: Connection, first_order_id: int, first_change_id: int, actor: str
) -> int:
    """Log the orders from that id on as committed, in one statement, and count them."""
    values = {
        "change_id": orders.c.order_id + (first_change_id - first_order_id),
        "changed_at": literal(datetime.now(UTC), UtcTime),
        "actor": literal(actor),
        "action": literal("commit"),
        **{name: orders.c[name] for name in _ORDER_STATE},
    }
    entries = select(*values.values()).where(orders.c.order_id >= first_order_id)
    logging = insert(changes).from_select(list(values), entries)
    return connection.execute(logging.execution_options(preserve_rowcount=True)).rowcount


def explain_commits(
    connection: Connection, item: str, order_ids: range, note: str, token: str | None = None
) -> None:
    """Add a person's note to the entries of orders that were just committed."""
    entries = update(changes).where(changes.c.item == item, changes.c.order_id.in_(order_ids))
    connection.execute(entries.values(note=note, token=token))


def find_change(connection: Connection, token: str | None) -> Change | None:
    """The change that a request with this token has already made."""
    if not token:
        return None
    return read_first(connection, select_fields(changes, Change, token=token), Change)


def last_change_id(connection: Connection) -> int:
    return connection.scalar(select(func.max(changes.c.change_id))) or 0


def last_change_of(connection: Connection, item: str) -> Change | None:
    """The newest entry that bears on the item's orders or inputs."""
    query = select_fields(changes, Change, item=item).where(BEARS_ON_PLANS)
    return read_first(connection, query.order_by(changes.c.change_id.desc()), Change)


def items_changed_since(connection: Connection, change_id: int) -> set[str]:
    """The items that the entries after that one name."""
    later = select(changes.c.item).where(changes.c.change_id > change_id, BEARS_ON_PLANS)
    return set(connection.scalars(later.where(changes.c.item.is_not(None))))


def items_acted_on(
    connection: Connection, items: Collection[str], since: datetime | None
) -> set[str]:
    """Those of `items` on which a person or the ERP has acted after that time."""
    wanted = (changes.c.item.in_(items), changes.c.changed_at > since, BY_PEOPLE, BEARS_ON_PLANS)
    return set(connection.scalars(select(changes.c.item).where(*wanted).distinct()))


def adopted_since(connection: Connection, item: str, since: datetime | None) -> bool:
    """Whether someone has adopted one of the item's alternatives after that time."""
    wanted = (changes.c.item == item, changes.c.changed_at > since, changes.c.action == "adopt")
    return bool(connection.scalar(select(exists().where(*wanted))))
