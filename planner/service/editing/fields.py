"""The columns that can be edited, in a planner's words.

What a column may hold follows from its type and `info` in the schema, as it does for an import.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import Boolean, Column, Date, DefaultClause, Double, Integer

from planner.store.editing.rows import Value
from planner.store.schema.input_tables import INPUT_TABLES

Kind = Literal["number", "whole", "share", "date", "switch", "choice", "text"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Field:
    """One column. In `label`, `unit` and `hint`, {period} stands for day, week or month.

    Attributes:
        choices: For a choice or a switch, each value as it is sent, with its label. A switch lists
            "" and the value that differs from it.
        default: What the column holds when it is cleared.
        models: The only models that read the column, if not all do.
    """

    name: str
    label: str
    unit: str
    hint: str
    kind: Kind
    choices: tuple[tuple[str, str], ...]
    required: bool
    default: Value
    signed: bool
    positive: bool
    models: tuple[str, ...]


def _field(
    column: Column[Any],
    label: str,
    unit: str = "",
    hint: str = "",
    *,
    choices: Mapping[str, str] | None = None,
    models: tuple[str, ...] = (),
) -> Field:
    default: Value = None
    if isinstance(column.server_default, DefaultClause):
        text = str(column.server_default.arg)
        default = int(text) if text.isdecimal() else text.strip("'")
    return Field(
        name=str(column.name),
        label=label,
        unit=unit,
        hint=hint,
        kind=_kind(column, has_choices=bool(choices)),
        choices=tuple((choices or {}).items()),
        required=not column.nullable and default is None,
        default=default,
        signed=column.info.get("signed", False),
        positive=column.info.get("positive", False),
        models=models,
    )


def _kind(column: Column[Any], *, has_choices: bool) -> Kind:
    if column.info.get("share"):
        return "share"
    kinds: dict[type, Kind] = {Double: "number", Integer: "whole", Date: "date", Boolean: "switch"}
    return kinds.get(type(column.type), "choice" if has_choices else "text")


_item = INPUT_TABLES["items"].c
_resource = INPUT_TABLES["resources"].c
_use = INPUT_TABLES["uses"].c
_count = INPUT_TABLES["stock"].c
_receipt = INPUT_TABLES["receipts"].c
_customer_order = INPUT_TABLES["customer_orders"].c

_BLOCK_HINT = "month, quarter, year, or a number of {period}s"
_SETTING_HINT = "Empty: the plant's setting"
_BUDGET = ("budget",)
_WITH_FRONT = ("scenarios", "budget", "stock")

ITEM_SECTIONS: dict[str, tuple[Field, ...]] = {
    "Costs": (
        _field(_item.setup_cost, "Setup cost", "per lot"),
        _field(_item.unit_cost, "Unit cost", "per unit made"),
        _field(_item.holding_cost, "Holding cost", "per unit and {period}"),
        _field(_item.lost_sale_cost, "Lost sale cost", "per unit", "If unserved demand is gone"),
        _field(
            _item.backlog_cost, "Backlog cost", "per unit and {period}", "If unserved demand waits"
        ),
    ),
    "Lots and lead time": (
        _field(_item.capacity, "Capacity", "units a {period}", "Empty: no limit"),
        _field(_item.min_lot, "Smallest lot", "units"),
        _field(_item.lot_multiple, "Lot multiple", "units", "Such as a full pallet"),
        _field(_item.lead_time, "Lead time", "{period}s"),
        _field(_item.lead_time_days, "Lead time in days", "working days", "Instead of {period}s"),
    ),
    "Stock and service": (
        _field(_item.safety_stock, "Safety stock", "units"),
        _field(_item.max_stock, "Most stock", "units", "Empty: no limit"),
        _field(_item.shelf_life, "Shelf life", "{period}s", "Empty: it keeps"),
        _field(
            _item.buffer,
            "Forecast error",
            choices={"measured": "Hold a buffer for it", "none": "Trust the forecast"},
        ),
        _field(_item.fill_rate, "Fill rate to aim at", "0.98 or 98%", "Without a shortage cost"),
    ),
    "The item": (
        _field(_item.description, "Description"),
        _field(_item.discontinued_on, "Discontinued on", hint="No forecast counts from then"),
        _field(_item.unit_step, "Smallest quantity", "units", "0.1 plans in tenths"),
        _field(
            _item.model,
            "Model",
            choices={
                "single": "Single: least cost",
                "scenarios": "Scenarios of demand",
                "budget": "Budget: cost against a limit",
                "stock": "Stock: cost against stock",
                "chain": "Chain of stock points",
            },
        ),
    ),
    "Planning": (
        _field(
            _item.shrink,
            "Correct the forecast",
            choices={"": "Yes, by its history", "false": "No, plan it as entered"},
        ),
        _field(
            _item.future_demand,
            "Demand after the forecast",
            hint="What a proof may assume",
            choices={"within_capacity": "Stays within capacity", "any": "May be anything"},
            models=("single",),
        ),
        _field(
            _item.choose,
            "Plan to choose",
            choices={
                "": "The model's default",
                "minimax_regret": "Least regret (scenarios)",
                "expected": "Least expected cost (scenarios)",
                "minimax_cost": "Least worst cost (scenarios)",
                "cheapest": "Cheapest (budget, stock)",
                "least": "Least spent or held (budget, stock)",
                "balanced": "Balanced (budget, stock)",
            },
            models=_WITH_FRONT,
        ),
        _field(
            _item.plan_set,
            "Plans to consider",
            choices={"": "The default: all", "all": "All", "extreme": "Only extreme ones"},
            models=("scenarios",),
        ),
        _field(_item.expenditure_setup, "Budget used by a lot", "per lot", models=_BUDGET),
        _field(_item.expenditure_unit, "Budget used by a unit", "per unit made", models=_BUDGET),
        _field(
            _item.expenditure_holding,
            "Budget used by stock",
            "per unit and {period}",
            models=_BUDGET,
        ),
        _field(_item.expenditure_limit, "Budget limit", "per block", models=_BUDGET),
        _field(_item.expenditure_label, "Budget's unit", hint="Such as kg CO2", models=_BUDGET),
        _field(_item.block, "Budget block", hint=_BLOCK_HINT, models=_BUDGET),
        _field(_item.block_start, "A block starts on", models=_BUDGET),
        _field(_item.stock_limit, "Most total stock", "units, over the plan", models=("stock",)),
        _field(_item.weight, "Weight of cost against stock", "0 to 1", models=("stock",)),
        _field(_item.max_plans, "Most alternatives", "plans", _SETTING_HINT, models=_WITH_FRONT),
        _field(_item.time_limit, "Solver time limit", "seconds", _SETTING_HINT),
    ),
}

_TABLES: dict[str, tuple[Field, ...]] = {
    "items": tuple(field for section in ITEM_SECTIONS.values() for field in section),
    "resources": (
        _field(_resource.capacity, "Capacity", "per {period}, or per block"),
        _field(_resource.unit, "Unit", hint="Such as hours or kg CO2"),
        _field(_resource.overtime_cost, "Overtime cost", "per unit above", "Empty: no overtime"),
        _field(
            _resource.overtime_limit, "Most overtime", "per {period} or block", "Empty: no limit"
        ),
        _field(_resource.block, "Block", hint=_BLOCK_HINT),
        _field(_resource.block_start, "A block starts on"),
        _field(
            _resource.trade_off,
            "Alternatives weigh cost against",
            choices={
                "": "What suits it",
                "overtime": "Overtime",
                "use": "Its use",
                "stock_value": "Stock value",
                "none": "Nothing",
            },
        ),
    ),
    "uses": (
        _field(_use.resource, "Resource"),
        _field(_use.setup, "Per lot"),
        _field(_use.unit, "Per unit made"),
        _field(_use.holding, "Per unit held"),
    ),
    "stock": (
        _field(_count.date, "At the start of"),
        _field(_count.quantity, "Counted", "units"),
        _field(_count.level, "Level", models=("chain",)),
    ),
    "receipts": (
        _field(_receipt.date, "Due on"),
        _field(_receipt.quantity, "Quantity", "units"),
        _field(
            _receipt.awaited,
            "Arrives",
            choices={"": "On its date", "true": "Open until removed"},
        ),
        _field(_receipt.level, "Level", models=("chain",)),
    ),
    "customer_orders": (
        _field(_customer_order.date, "Due on"),
        _field(_customer_order.quantity, "Quantity", "units"),
        _field(_customer_order.reference, "Order number"),
    ),
}
FIELDS = {table: {field.name: field for field in fields} for table, fields in _TABLES.items()}
"""By table and column. The column that names the row's item or resource is left out."""

ITEM_NAME = _field(_item.item, "Item", hint="Its name or code, as your other data has it")
RESOURCE_NAME = _field(_resource.resource, "Resource", hint="A line, a store or a budget")
FORECAST = _field(INPUT_TABLES["forecasts"].c.quantity, "Forecast", "units")
