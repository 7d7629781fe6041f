"""An item's position: how a cycle found its stock, and the customer orders that are open now."""

import json
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, select

from planner.rolling.inputs.values import BadData, day, number
from planner.rolling.outcome import StockStatement
from planner.store.inputs.raw_rows import RawReader
from planner.store.queries.paging import Page, PageRequest, page_of
from planner.store.results.rows import STATEMENT_FIELDS
from planner.store.schema.input_tables import customer_orders
from planner.store.schema.tables import cycle_items


@dataclass(frozen=True, slots=True)
class CustomerOrder:
    """A row of `customer_orders`. A date or quantity that makes no sense is null."""

    item: str
    date: date | None
    quantity: float | None
    reference: str | None


def read_statements(connection: Connection, cycle_id: int, item: str) -> list[StockStatement]:
    """A statement for each level. An item that failed, or was not in the cycle, has none."""
    stored = connection.scalar(
        select(cycle_items.c.position).where(
            cycle_items.c.cycle_id == cycle_id, cycle_items.c.item == item
        )
    )
    statements = []
    for values in json.loads(stored or "[]"):
        named = dict(zip(STATEMENT_FIELDS, values, strict=True))
        named["count_date"] = named["count_date"] and date.fromisoformat(named["count_date"])
        statements.append(StockStatement(**named))
    return statements


def customer_order_page(
    connection: Connection, part: PageRequest, item: str | None = None
) -> Page[CustomerOrder]:
    """Customer orders by item, the earliest first."""
    reader = RawReader(connection)  # Anyone may write the table, so it may hold anything.
    query = reader.select(customer_orders, ["item", "date", "quantity", "reference"])
    if item is not None:
        query = query.where(customer_orders.c.item == item)
    query = query.order_by(*customer_orders.c).offset(part.offset).limit(part.limit + 1)
    orders = [
        CustomerOrder(str(name), _day(due), _quantity(quantity), reference and str(reference))
        for name, due, quantity, reference in reader.rows(query)
    ]
    return page_of(orders, part)


def _day(raw: object) -> date | None:
    try:
        return day(raw, "date")
    except BadData:
        return None


def _quantity(raw: object) -> float | None:
    try:
        return number(raw, "quantity", signed=True)
    except BadData:
        return None
