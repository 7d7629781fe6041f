"""Going through a cycle's rows a few thousand items at a time, so that no transaction is long."""

from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, FromClause, and_, select, true

from planner.store.schema.tables import cycle_items

STRETCH_ITEMS = 5000


class Stretch(NamedTuple):
    """The names above `after` and up to `last`, in the database's order. `None` is no bound.

    The stretches of a cycle cover every name, also those that are not its items.
    """

    after: str | None
    last: str | None

    def holds(self, table: FromClause) -> ColumnElement[bool]:
        above = true() if self.after is None else table.c.item > self.after
        return and_(above, true() if self.last is None else table.c.item <= self.last)


def next_stretch(connection: Connection, cycle_id: int, after: str | None) -> Stretch:
    """The stretch of the cycle's items that follows that name, or the first."""
    later = select(cycle_items.c.item).where(
        cycle_items.c.cycle_id == cycle_id, Stretch(after, None).holds(cycle_items)
    )
    last = later.order_by(cycle_items.c.item).offset(STRETCH_ITEMS - 1).limit(1)
    return Stretch(after, connection.scalar(last))
