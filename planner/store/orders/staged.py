"""Turning a cycle's staged orders into committed ones, inside the database.

Two million orders take minutes to insert and log, and they must appear at once. So on PostgreSQL a
large cycle writes them ahead: in its publishing transaction, but before that takes the lock. Other
writers cannot see them, and go on with the ids after the last one that they can see. The cycle's
ids begin well above those. So ids still appear in their order, and only have a gap.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, delete, func, literal, select, update
from sqlalchemy.dialects import postgresql

from planner.rolling.outcome import NewOrder
from planner.store.bulk import chunks
from planner.store.inputs.raw_rows import of_items
from planner.store.orders.change_log import BY_PEOPLE, last_change_id, log_commits
from planner.store.orders.order_book import last_order_id
from planner.store.records import read_all, select_fields
from planner.store.results.stretches import Stretch
from planner.store.schema.staging_tables import lapsed_proofs, staged_orders
from planner.store.schema.tables import changes, orders

MANY_ORDERS = 20_000
"""Up to this many are committed under the lock, which takes about a second."""
MANY_LAPSED = 20_000
"""Up to this many orders lose their proof under the lock, and the rest just after it."""
_LEAST_GAP = 10_000
_ACTOR = "planner"


class OrderCommit:
    """Commits a cycle's `count` staged orders in the transaction of `connection`."""

    def __init__(self, connection: Connection, cycle_id: int, count: int) -> None:
        self.connection = connection
        self._cycle_id = cycle_id
        self._written = 0
        self._withdrawn: set[str] = set()
        self.is_ahead = count > MANY_ORDERS and connection.dialect.name != "sqlite"
        """Whether the orders are written already."""
        # Any other change takes far longer than one of these orders, so the gap cannot fill.
        gap = max(count, _LEAST_GAP)
        if self.is_ahead:
            self._first_change_id = last_change_id(connection) + gap + 1
            self._write(last_order_id(connection) + gap + 1, self._first_change_id)

    def withdraw(self, names: Sequence[str]) -> None:
        """Take back what was written ahead for these items, whose staged orders are to change."""
        if not self.is_ahead:
            return
        self._withdrawn.update(names)
        for some in chunks(names):
            is_ours = (changes.c.change_id >= self._first_change_id) & ~BY_PEOPLE
            entries = (of_items(changes, some), is_ours)
            ids = list(self.connection.scalars(select(changes.c.order_id).where(*entries)))
            self.connection.execute(delete(changes).where(*entries))
            for some_ids in chunks(ids):
                self.connection.execute(delete(orders).where(orders.c.order_id.in_(some_ids)))
            self._written -= len(ids)

    def complete(self) -> int:
        """Write what is not yet written, and count all. It needs the lock of `write_alone`."""
        connection = self.connection
        if not self.is_ahead:
            self._write(last_order_id(connection) + 1, last_change_id(connection) + 1)
        for some in chunks(sorted(self._withdrawn)):
            theirs = of_items(staged_orders, some)
            self._write(last_order_id(connection) + 1, last_change_id(connection) + 1, theirs)
        return self._written

    def _write(
        self, first_order_id: int, first_change_id: int, *where: ColumnElement[bool]
    ) -> None:
        connection = self.connection
        number = func.row_number().over(order_by=_sequence(connection))
        rows: Select[Any] = select(number + (first_order_id - 1), literal("open"), *staged_orders.c)
        rows = rows.where(staged_orders.c.cycle_id == self._cycle_id, *where)
        columns = ["order_id", "status", *staged_orders.c.keys()]
        if self.is_ahead:
            # Without the lock, someone may just have taken a period. That item is withdrawn later.
            ahead = postgresql.insert(orders).from_select(columns, rows)
            unless_taken = ahead.on_conflict_do_nothing(
                index_elements=["item", "level", "period_start"],
                index_where=~orders.c.reopened & ~orders.c.merged,
            )
            connection.execute(unless_taken)
        else:
            connection.execute(orders.insert().from_select(columns, rows))
        self._written += log_commits(connection, first_order_id, first_change_id, _ACTOR)


def read_staged_orders(connection: Connection, cycle_id: int, most: int | None) -> list[NewOrder]:
    """The first so many, or all, in the order in which they get their ids."""
    query = select_fields(staged_orders, NewOrder, cycle_id=cycle_id)
    stored = read_all(connection, query.order_by(*_sequence(connection)).limit(most), NewOrder)
    # As the plan gave them: a program that reads a cycle's JSON expects 20, and not 20.0.
    return [
        replace(order, quantity=int(order.quantity)) if order.quantity % 1 == 0 else order
        for order in stored
    ]


def mark_overtaken(
    connection: Connection, cycle_id: int, day: date, stretch: Stretch | None = None
) -> None:
    """Stop showing orders as proven whose proof rested on data that the cycle found changed.

    They stay committed, so this is no change for an ERP to act on, and is not logged. Without a
    stretch it marks as many as there is time for under the lock, which at most plants is all.
    """
    lapsed = select(lapsed_proofs.c.order_id).where(lapsed_proofs.c.cycle_id == cycle_id)
    lapsed = lapsed.where(stretch.holds(lapsed_proofs)) if stretch else lapsed.limit(MANY_LAPSED)
    for order_ids in chunks(connection.scalars(lapsed).all()):
        proven = update(orders).where(
            orders.c.order_id.in_(order_ids), orders.c.reason == "horizon"
        )
        connection.execute(proven.values(reason="fence", overtaken_on=day))


def _sequence(connection: Connection) -> list[ColumnElement[Any]]:
    """Results come in any order, and collations differ. Orders' ids must depend on neither."""
    is_bytewise = connection.dialect.name == "sqlite"
    item = staged_orders.c.item if is_bytewise else staged_orders.c.item.collate("C")
    return [item, staged_orders.c.period_start, staged_orders.c.level]
