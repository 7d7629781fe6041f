"""Reading for a backtest, which needs all of an item's past demand."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from sqlalchemy import Connection, Table, func, select, type_coerce
from sqlalchemy.types import NullType

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData, day
from planner.rolling.periods import EARLIEST, LATEST
from planner.rolling.rules import Rules
from planner.store.inputs.snapshot import Snapshot
from planner.store.schema.input_tables import actuals, forecasts, items


def item_names(connection: Connection) -> list[str]:
    return sorted(connection.scalars(select(items.c.item)))


def demand_span(connection: Connection) -> tuple[date, date] | None:
    """The first and last day of any actual or forecast."""
    days: list[date] = []
    for column in (table.c[key] for table in (actuals, forecasts) for key in ("date", "end_date")):
        raw = type_coerce(column, NullType())
        ends = select(func.min(raw), func.max(raw)).where(column.between(EARLIEST, LATEST))
        found = connection.execute(ends).one()
        for value, widest in zip(found, (EARLIEST, LATEST), strict=True):
            if value is not None:
                days.append(widest)  # A malformed date fails its own item, and hides the true end.
                with suppress(BadData):
                    days[-1] = day(value, "date")
    return (min(days), max(days)) if days else None


def read_with_history(connection: Connection, rules: Rules, names: Sequence[str]) -> list[ItemData]:
    """Those of these items that still exist, as a cycle reads them but with all their demand."""
    snapshot = Snapshot(connection, rules)
    names = sorted(connection.scalars(select(items.c.item).where(items.c.item.in_(names))))
    batch = snapshot.read(names) if names else []
    expected = _rows(connection, forecasts, names, "scenario", "date", "end_date", "quantity")
    seen = _rows(connection, actuals, names, "date", "end_date", "quantity")
    for data in batch:
        data.forecasts, data.actuals = expected[data.name], seen[data.name]
    return batch


def _rows(
    connection: Connection, table: Table, names: Sequence[str], *columns: str
) -> dict[str, list[tuple[Any, ...]]]:
    raw = [type_coerce(table.c[name], NullType()) for name in columns]
    rows = defaultdict(list)
    for row in connection.execute(select(table.c.item, *raw).where(table.c.item.in_(names))).all():
        rows[row[0]].append(row[1:])
    return rows
