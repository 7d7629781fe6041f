"""The input tables, which other systems write with plain SQL.

They have no foreign keys and no checks, so that they can be filled in any order: a cycle validates
what it reads. A column's `info` tells an import what it may hold; a number is never negative
unless it is `signed`.
"""

from typing import Any

from sqlalchemy import Boolean, Column, Date, Double, Index, Integer, MetaData, Table, Text, text

from planner.lotsizing.registry import MODELS
from planner.rolling.group_front import TRADE_OFFS

metadata = MetaData()
_ITEM_MODELS = tuple(name for name in MODELS if name != "plant")
"""Items are planned as a plant by sharing a resource, and not by naming that model."""


def _item() -> Column[str]:
    return Column("item", Text, primary_key=True)


def _numbers(*names: str) -> list[Column[Any]]:
    return [Column(name, Double) for name in names]


def _default(name: str, kind: Any, value: str, key: bool = False, **info: Any) -> Column[Any]:
    return Column(name, kind, server_default=text(value), primary_key=key, info=info)


def _level(key: bool = False) -> Column[int]:
    return _default("level", Integer, "1", key, positive=True)


items = Table(
    "items",
    metadata,
    _item(),
    Column("description", Text),
    _default("model", Text, "'single'", choices=_ITEM_MODELS),
    _default("setup_cost", Double, "0"),
    _default("unit_cost", Double, "0"),
    _default("holding_cost", Double, "0"),
    *_numbers("lost_sale_cost", "backlog_cost", "capacity"),
    _default("lead_time", Integer, "0"),
    _default("min_lot", Double, "0"),
    Column("lot_multiple", Double),
    _default("safety_stock", Double, "0"),
    _default("future_demand", Text, "'within_capacity'", choices=("within_capacity", "any")),
    _default("unit_step", Double, "1", positive=True),
    Column("time_limit", Double, info={"positive": True}),
    Column("max_plans", Integer, info={"positive": True}),
    Column("choose", Text),
    Column("plan_set", Text, info={"choices": ("all", "extreme")}),
    *_numbers("expenditure_setup", "expenditure_unit", "expenditure_holding", "expenditure_limit"),
    Column("block", Text),
    Column("block_start", Date),
    *_numbers("stock_limit", "weight"),
    Column("lead_time_days", Integer),
    Column("max_stock", Double),
    Column("shelf_life", Integer, info={"positive": True}),
    Column("discontinued_on", Date),
    _default("buffer", Text, "'measured'", choices=("measured", "none")),
    Column("fill_rate", Double, info={"share": True}),
    Column("shrink", Boolean),  # NULL is true.
    Column("expenditure_label", Text),  # The expenditure's unit, such as kg CO2.
)

forecasts = Table(
    "forecasts",
    metadata,
    _item(),
    _default("scenario", Text, "''", key=True),
    Column("date", Date, primary_key=True),
    Column("end_date", Date),
    Column("quantity", Double, nullable=False),
    sqlite_with_rowid=False,
)

stock = Table(
    "stock",
    metadata,
    _item(),
    _level(key=True),
    Column("date", Date, primary_key=True),
    Column("quantity", Double, nullable=False, info={"signed": True}),
    sqlite_with_rowid=False,
)

actuals = Table(
    "actuals",
    metadata,
    Column("item", Text, nullable=False),
    Column("date", Date, nullable=False),
    Column("end_date", Date),
    Column("quantity", Double, nullable=False, info={"signed": True}),  # Returns are negative.
    Index("actuals_by_item", "item", "date"),
    Index("actuals_by_dates", "date", "end_date"),
)

receipts = Table(
    "receipts",
    metadata,
    Column("item", Text, nullable=False),
    _level(),
    Column("date", Date, nullable=False),
    Column("quantity", Double, nullable=False),
    Column("awaited", Boolean),  # True: still to come, whatever its date.
    Index("receipts_by_item", "item", "date"),
)

customer_orders = Table(
    "customer_orders",
    metadata,
    Column("item", Text, nullable=False),
    Column("date", Date, nullable=False),
    Column("quantity", Double, nullable=False),
    Column("reference", Text),
    Index("customer_orders_by_item", "item", "date"),
)

closed_days = Table(
    "closed_days",
    metadata,
    Column("date", Date, nullable=False),
    Column("end_date", Date),
    Column("resource", Text),  # Empty or NULL: the whole plant.
)

calendar = Table(
    "calendar",
    metadata,
    _default("item", Text, "''"),  # Empty or NULL: all items.
    Column("date", Date, nullable=False),
    Column("end_date", Date),
    *_numbers("capacity", "safety_stock"),
    *_numbers("setup_cost", "unit_cost", "holding_cost", "backlog_cost"),
    Column("resource", Text),  # In a row without an item: the capacity is this resource's.
    Index("calendar_by_item", "item", "date"),
)

discounts = Table(
    "discounts",
    metadata,
    _item(),
    _default("cost", Text, "'unit_cost'", key=True, choices=("unit_cost", "holding_cost")),
    _default("scenario", Text, "''", key=True),
    _level(key=True),
    Column("above", Double, primary_key=True),
    Column("factor", Double, nullable=False),
)

scenarios = Table(
    "scenarios",
    metadata,
    _default("item", Text, "''", key=True),  # Empty: all scenario items without rows of their own.
    Column("scenario", Text, primary_key=True),
    *_numbers("probability", "setup_cost", "unit_cost", "holding_cost"),
    *_numbers("lost_sale_cost", "backlog_cost"),
)

levels = Table(
    "levels",
    metadata,
    _item(),
    Column("level", Integer, primary_key=True, autoincrement=False, info={"positive": True}),
    Column("name", Text),
    *_numbers("setup_cost", "unit_cost", "holding_cost"),
    Column("lead_time", Integer),
)

resources = Table(
    "resources",
    metadata,
    Column("resource", Text, primary_key=True),
    Column("capacity", Double, nullable=False),
    *_numbers("overtime_cost", "overtime_limit"),
    Column("block", Text),
    Column("block_start", Date),
    Column("unit", Text),  # A label, such as hours.
    Column("trade_off", Text, info={"choices": TRADE_OFFS}),
)

uses = Table(
    "uses",
    metadata,
    _item(),
    Column("resource", Text, primary_key=True),
    *(_default(name, Double, "0") for name in ("setup", "unit", "holding")),
    Index("uses_by_resource", "resource"),
)

INPUT_TABLES = {table.name: table for table in metadata.tables.values()}
ITEM_TABLES = [table for table in INPUT_TABLES.values() if "item" in table.c and table is not items]
"""The input tables whose rows belong to an item. Renaming and the search for stray names use it."""
