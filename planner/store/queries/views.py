"""The output views as rows, with the same values and order on SQLite and PostgreSQL."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, bindparam, exists, select, text

from planner.store.importing.staging import as_date
from planner.store.schema.input_tables import items


@dataclass(frozen=True)
class View:
    """A public view. In its `order`, {bytewise} makes text sort alike on both databases."""

    name: str
    order: str
    has_item: bool = True


VIEWS = {
    "orders": View("committed_orders", "order_id"),
    "plans": View("current_plans", "{item}, period_start"),
    "alternatives": View("current_alternatives", "{item}, alternative"),
    "alerts": View("current_alerts", "{item}, kind {bytewise}, message {bytewise}"),
    "horizons": View("current_horizons", "{item}"),
    "costs": View("current_costs", "{item}"),
    "level-plans": View("current_level_plans", "{item}, level, period_start"),
    "alternative-plans": View("current_alternative_plans", "{item}, alternative, period_start"),
    "alternative-scenarios": View(
        "current_alternative_scenarios", "{item}, alternative, scenario {bytewise}"
    ),
    "forecast-accuracy": View("forecast_accuracy", "{item}, lead"),
    "fill-rates": View("current_fill_rates", "{item}"),
    "loads": View("current_loads", "resource {bytewise}, period_start", has_item=False),
    "group-alternatives": View(
        "current_group_alternatives", "resource {bytewise}, alternative", has_item=False
    ),
    "group-alternative-plans": View(
        "current_group_alternative_plans", "resource {bytewise}, alternative, {item}, period_start"
    ),
    "order-changes": View("order_changes", "change_id"),
    "cycles": View("cycle_history", "cycle_id", has_item=False),
    # These are input tables, in the form that `planner import` reads.
    "customer-orders": View("customer_orders", "{item}, date, quantity"),
    "closed-days": View("closed_days", "date", has_item=False),
}
_OTHER_DATES = ("date", "period_start", "first_period", "as_of")


@dataclass(frozen=True)
class ViewRows:
    columns: list[str]
    rows: Iterator[list[Any]]


def read_view(
    connection: Connection, view: View, item: str | None, order_ids: Sequence[int] = ()
) -> ViewRows:
    """A view's rows, or those of one item or of some orders. They are fetched as they are used."""
    bytewise = "" if connection.dialect.name == "sqlite" else 'COLLATE "C"'
    order = view.order.format(item=f"item {bytewise}", bytewise=bytewise)
    where = "" if item is None else "WHERE item = :item"
    if order_ids:
        where = "WHERE order_id IN :order_ids"
    query = text(f"SELECT * FROM {view.name} {where} ORDER BY {order}")
    if order_ids:
        query = query.bindparams(bindparam("order_ids", order_ids, expanding=True))
    result = connection.execute(query, {"item": item}, execution_options={"yield_per": 5000})
    columns = list(result.keys())
    kinds = [_kind(column) for column in columns]
    rows = (
        [None if value is None else kind(value) for kind, value in zip(kinds, row, strict=True)]
        for row in result
    )
    return ViewRows(columns, rows)


def item_exists(connection: Connection, item: str) -> bool:
    return bool(connection.scalar(select(exists().where(items.c.item == item))))


def _kind(column: str) -> Callable[[Any], Any]:
    """SQLite has no types for truth, days and times, so a column's name has to tell."""
    if column in ("chosen", "stale"):
        return bool
    if column.endswith(("_date", "_on")) or column in _OTHER_DATES:
        return _day
    return _instant if column.endswith("_at") or column == "slot" else _plain


def _day(value: Any) -> Any:
    """An input table may hold anything. What is no date is exported as it stands."""
    try:
        return as_date(value)
    except ValueError:
        return value


def _instant(value: Any) -> datetime:
    time = datetime.fromisoformat(str(value))
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value
