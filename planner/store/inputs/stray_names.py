"""Rows whose item has no row in `items`. The input tables have no foreign keys to prevent them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Select, Table, Text, cast, exists, func, null, select

from planner.rolling.rules import Rules
from planner.store.bulk import select_rows
from planner.store.inputs.commitments import is_awaited
from planner.store.orders.order_book import StoredOrder
from planner.store.records import read_all, select_fields
from planner.store.schema.input_tables import ITEM_TABLES, items
from planner.store.schema.tables import orders


@dataclass(frozen=True, slots=True)
class StrayRows:
    """A name's rows in one table. `last_date` is as stored, and `None` in a table without dates."""

    table: str
    count: int
    last_date: str | None


def stray_rows(connection: Connection) -> dict[str, list[StrayRows]]:
    """For each stray name, its rows in every input table."""
    found: dict[str, list[StrayRows]] = defaultdict(list)
    for table in ITEM_TABLES:
        last_date = cast(func.max(table.c.date), Text) if "date" in table.c else null()
        query = select(cast(table.c.item, Text), func.count(), last_date)
        query = query.where(table.c.item.in_(_stray_names(table))).group_by(table.c.item)
        for name, count, last in select_rows(connection, query):
            found[name].append(StrayRows(table.name, count, last))
    return found


def stray_orders(connection: Connection, rules: Rules) -> dict[str, list[StoredOrder]]:
    """For each stray name, the open orders that may still matter, oldest first.

    An order that counts as received without a report stays `open` for good. It is left out once
    the period after its due date is over, or every item that was ever dropped would have an alert.
    """
    is_recent = (orders.c.status == "open") & (orders.c.due_date >= rules.start(-1))
    query = select_fields(orders, StoredOrder).where(
        orders.c.item.in_(_stray_names(orders)), is_recent | is_awaited(rules)
    )
    found: dict[str, list[StoredOrder]] = defaultdict(list)
    for order in sorted(read_all(connection, query, StoredOrder), key=lambda each: each.order_id):
        found[order.item].append(order)
    return found


def _stray_names(table: Table) -> Select[Any]:
    """The distinct names come first, from the table's index, so that each is looked up once."""
    names = select(table.c.item).distinct().correlate(None).subquery()
    is_item = exists().where(items.c.item == names.c.item)
    query = select(names.c.item).where(~is_item)
    # Where a row may leave its item out, it is for all items.
    return query if table.c.item.server_default is None else query.where(names.c.item != "")
