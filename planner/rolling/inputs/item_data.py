"""What the store hands to a cycle: each item's rows, and the rows that all items share.

Input values are as they were stored, so any of them may be bad. They are validated where they are
first read, and a bad one then fails its own item. The long tables stay plain tuples, because a
cycle pickles millions of their rows for its workers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from planner.rolling.inputs.past import Past, RenewedHistory
from planner.rolling.outcome import NO_FIGURES, Alert, PlanFigures
from planner.rolling.uncertainty.error_model import NOT_FITTED, ErrorModel
from planner.rolling.uncertainty.history import History

Record = Mapping[str, Any]
"""A stored row by column. A column that is NULL is left out."""
Rows = Sequence[tuple[Any, ...]]

CALENDAR_KEYS = (
    "capacity",
    "safety_stock",
    "setup_cost",
    "unit_cost",
    "holding_cost",
    "backlog_cost",
)


@dataclass(frozen=True, slots=True)
class Order:
    """A committed order. `receipts` are (date, quantity), and empty until one is recorded."""

    order_id: int
    level: int
    period_start: date
    release_date: date
    due_date: date
    quantity: float
    status: str = "open"
    reason: str = "fence"
    receipts: tuple[tuple[date, float], ...] = ()
    merged: bool = False
    """Whether a renaming brought it into a period that another order holds."""


@dataclass(frozen=True, slots=True)
class PreviousPlan:
    """What it takes to keep the last plan if the item's problem has not changed."""

    fingerprint: str
    alerts: Sequence[Alert]
    figures: PlanFigures = NO_FIGURES


@dataclass(frozen=True, eq=False)
class PlantData:
    """The rows that bear on every item. It hashes by identity, so what follows from it is cached
    cheaply: make one for a snapshot, and give it to all items."""

    calendar: Rows = ()
    """(date, end_date, *CALENDAR_KEYS) of the `calendar` rows that name no item."""
    closed_days: Rows = ()
    """(date, end_date)"""
    actual_dates: Rows = ()
    """The distinct (date, end_date) of all items' actuals."""
    error_model: ErrorModel = NOT_FITTED


NO_PLANT_ROWS = PlantData()


@dataclass(frozen=True, slots=True)
class ResourceData:
    """A resource's rows."""

    settings: Record
    """Its row in `resources`."""
    calendar: Rows = ()
    """(date, end_date, *CALENDAR_KEYS)"""
    closed_days: Rows = ()
    """(date, end_date)"""
    last_prices: Sequence[float | None] = ()
    """The last cycle's prices, which hold for as long as the group is unchanged."""


@dataclass(frozen=True, slots=True)
class LastPlan:
    """The factory's lots and the end stocks of an item's last plan, in units."""

    first_period: date
    production: Sequence[float]
    stock: Sequence[float]


@dataclass(frozen=True, slots=True)
class Sharing:
    """What an item that uses resources has beyond the others."""

    uses: Sequence[Record]
    resources: Mapping[str, ResourceData]
    """Those that its uses name, as far as they exist."""
    last_plan: LastPlan | None = None


@dataclass(slots=True)
class ItemData:
    """All that is known about one item.

    Forecasts, actuals, receipts and orders reach back to `netting.history.history_start`.
    """

    name: str
    settings: Record
    """The item's row in `items`. A column that is left out has its default."""
    plant: PlantData = NO_PLANT_ROWS
    forecasts: Rows = ()
    """(scenario, date, end_date, quantity)"""
    overrides: Rows = ()
    """(period_start, period_end, quantity) of the periods whose forecast a person has replaced."""
    customer_orders: Rows = ()
    """(date, quantity, reference), of any date."""
    counts: Rows = ()
    """(level, date, quantity), from the last one before `netting.history.counts_start`."""
    actuals: Rows = ()
    """(date, end_date, quantity)"""
    has_actuals: bool = False
    """Whether the item has a row of actuals, however old."""
    receipts: Rows = ()
    """(level, date, quantity) of the receipts that are not `awaited`."""
    open_receipts: Rows = ()
    """(level, date, quantity) of the `awaited` receipts, of any date."""
    calendar: Rows = ()
    """(date, end_date, *CALENDAR_KEYS), for this item."""
    discounts: Sequence[Record] = ()
    scenarios: Sequence[Record] = ()
    levels: Sequence[Record] = ()
    orders: Sequence[Order] = ()
    held: Sequence[tuple[int, date]] = ()
    """The (level, period start) that a person has decided to leave without an order."""
    first_planned: date | None = None
    """The start of the first period in which the item was planned."""
    previous: PreviousPlan | None = None
    memory: str | None = None
    """The `ItemOutcome.memory` of the last cycle in which the item did not fail."""
    is_forecast_kept: bool = True
    """Whether an earlier cycle of this period has kept its forecast."""
    past: Past | None = None
    """What `uncertainty.recalling` makes the `history` from, and perhaps a `renewed_history`."""
    renewed_history: RenewedHistory | None = None
    history: History | None = None
    """Its past forecasts and sales. Without them the forecast is trusted."""
    sharing: Sharing | None = None
    fault: str | None = None
    """Why the item must fail, if the store has met a value that it could not sort."""


@dataclass(frozen=True, slots=True)
class ItemGroup:
    """Items that are solved, skipped and stored as one: the cycle's unit of work."""

    items: Sequence[ItemData]

    @property
    def names(self) -> list[str]:
        return [data.name for data in self.items]
