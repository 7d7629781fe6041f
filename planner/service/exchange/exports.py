"""Stored results as files."""

from collections.abc import Sequence
from itertools import chain, islice
from typing import IO

from planner.errors import BadInput, NotFound
from planner.files.writing import WRITERS
from planner.store.database import Database
from planner.store.overview.selected import orders_by_id
from planner.store.queries.views import VIEWS, item_exists, read_view

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}


def export(
    database: Database, what: str, format: str, stream: IO[bytes], item: str | None = None
) -> None:
    """Write one view from one snapshot. `BadInput` is raised before any byte is written."""
    if what not in VIEWS:
        raise BadInput(f'"{what}" cannot be exported. Use one of {", ".join(VIEWS)}.')
    if format not in WRITERS:
        raise BadInput(f'--format: "{format}" is unknown. Use one of {", ".join(WRITERS)}.')
    if item is not None and not VIEWS[what].has_item:
        raise BadInput(f"--item: {what} do not belong to an item. Drop the flag.")
    with database.read() as connection:
        view = read_view(connection, VIEWS[what], item)
        first = list(islice(view.rows, 1))
        if item is not None and not first and not item_exists(connection, item):
            raise NotFound(f'There is no item "{item}". Check its spelling and letter case.')
        WRITERS[format](stream, what, view.columns, chain(first, view.rows))


def export_orders(
    database: Database, order_ids: Sequence[int], format: str, stream: IO[bytes]
) -> None:
    """Write these orders, with the columns that the export of all orders has."""
    if format not in WRITERS:
        raise BadInput(f'format: "{format}" is unknown. Use one of {", ".join(WRITERS)}.')
    with database.read() as connection:
        found = {order.order_id for order in orders_by_id(connection, order_ids)}
        if missing := set(order_ids) - found:
            raise NotFound(f"There is no order {min(missing)}.")
        view = read_view(connection, VIEWS["orders"], None, order_ids)
        WRITERS[format](stream, "orders", view.columns, view.rows)
