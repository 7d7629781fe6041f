"""Reading for a backtest, which needs all of an item's past demand."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import Connection, func, select, type_coerce
from sqlalchemy.types import NullType

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData, day
from planner.rolling.periods import EARLIEST, LATEST
from planner.rolling.rules import Rules
from planner.store.inputs.raw_rows import ACTUAL_COLUMNS, FORECAST_COLUMNS, RawReader, of_items
from planner.store.inputs.snapshot import Snapshot
from planner.store.schema.input_tables import actuals, forecasts, items


def demand_span(connection: Connection) -> tuple[date, date] | None:
    """The first and last day of any actual or forecast."""
    days: list[date] = []
    for table in (actuals, forecasts):
        for column in (table.c.date, table.c.end_date):
            raw = type_coerce(column, NullType())
            ends = select(func.min(raw), func.max(raw)).where(column.between(EARLIEST, LATEST))
            first, last = connection.execute(ends).one()
            if first is not None:
                days += [_day_or(first, EARLIEST), _day_or(last, LATEST)]
    return (min(days), max(days)) if days else None


def read_with_history(connection: Connection, rules: Rules, names: Sequence[str]) -> list[ItemData]:
    """Those of these items that still exist, as a cycle reads them but with all their demand."""
    snapshot = Snapshot(connection, rules, with_past=False)
    names = sorted(connection.scalars(select(items.c.item).where(of_items(items, names))))
    reader = RawReader(connection)
    all_forecasts = reader.rows_by_item(forecasts, names, FORECAST_COLUMNS)
    all_actuals = reader.rows_by_item(actuals, names, ACTUAL_COLUMNS)
    by_name = snapshot.read(names).items
    snapshot.past.add_issued(by_name)
    batch = list(by_name.values())
    for data in batch:
        data.forecasts = all_forecasts[data.name]
        data.overrides = ()  # A replay makes its own forecasts, or takes those that were kept.
        data.actuals = all_actuals[data.name]
    return batch


def _day_or(value: object, widest: date) -> date:
    """A malformed date fails its own item later. Here it hides the true end, so take the widest."""
    try:
        return day(value, "date")
    except BadData:
        return widest
