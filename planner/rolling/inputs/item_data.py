"""One item's part of a snapshot. Input values are as they were stored, not yet validated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from planner.rolling.outcome import Alert

Record = Mapping[str, Any]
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


@dataclass(frozen=True, slots=True)
class PreviousPlan:
    """What it takes to keep the last plan if the item's problem has not changed."""

    fingerprint: str
    alerts: Sequence[Alert]


@dataclass(slots=True)
class ItemData:
    """All that is known about one item."""

    name: str
    settings: Record
    """The item's row in `items`. A column that is left out has its default."""
    forecasts: Rows = ()
    """(scenario, date, end_date, quantity)"""
    counts: Rows = ()
    """(level, date, quantity)"""
    actuals: Rows = ()
    """(date, end_date, quantity)"""
    receipts: Rows = ()
    """(level, date, quantity)"""
    calendar: Rows = ()
    """(date, end_date, *CALENDAR_KEYS), for this item."""
    plant_calendar: Rows = ()
    """The same, for all items."""
    discounts: Sequence[Record] = ()
    scenarios: Sequence[Record] = ()
    levels: Sequence[Record] = ()
    orders: Sequence[Order] = ()
    held: Sequence[tuple[int, date]] = ()
    """The (level, period start) that a person has decided to leave without an order."""
    first_planned: date | None = None
    """The start of the first period in which the item was planned."""
    previous: PreviousPlan | None = None


@dataclass(frozen=True, slots=True)
class ItemGroup:
    """Items that are solved, skipped and stored as one: the cycle's unit of work."""

    items: Sequence[ItemData]

    @property
    def names(self) -> list[str]:
        return [data.name for data in self.items]
