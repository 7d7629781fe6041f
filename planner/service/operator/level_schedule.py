"""A stored plan beside what is decided now: committed orders apart from proposed ones."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from sqlalchemy import Connection

from planner.rolling.outcome import Series
from planner.store.orders import decisions
from planner.store.orders.order_book import StoredOrder
from planner.store.queries.plans import StoredPlan

State = Literal["committed", "cancelled", "held", "proposed", "free"]


@dataclass(frozen=True, slots=True)
class PeriodStatus:
    """One period of one level. `quantity` is its order's, or else the plan's proposal."""

    period_start: date
    state: State
    quantity: float
    order: StoredOrder | None = None


@dataclass(frozen=True, slots=True)
class LevelSchedule:
    """One level of an item. All but a chain have only level 1.

    `receipts` is the supply by period that was already on its way, or empty if there is none.
    """

    level: int
    lead_time: int
    receipts: list[float]
    series: Series
    slots: list[PeriodStatus]


def read_level_schedules(
    connection: Connection, plan: StoredPlan, as_in: int | None = None
) -> list[LevelSchedule]:
    """Each level's periods. For an earlier cycle `as_in`, later orders and holds are left out."""
    orders = {
        (order.level, order.period_start): order
        for order in decisions.standing_orders(connection, plan.item, plan.period_starts[0])
        if as_in is None or order.cycle_id <= as_in
    }
    held = decisions.held(connection, plan.item) if as_in is None else set()
    terms = plan.problem.get("levels", [plan.problem])
    lanes = []
    for level, series in enumerate(plan.levels or [plan.series], 1):
        slots = [
            _slot(start, lot, orders.get((level, start)), (level, start) in held)
            for start, lot in zip(plan.period_starts, series.production, strict=True)
        ]
        own = terms[level - 1]
        lanes.append(
            LevelSchedule(level, own.get("lead_time", 0), own.get("receipts", []), series, slots)
        )
    return lanes


def _slot(start: date, lot: float, order: StoredOrder | None, is_held: bool) -> PeriodStatus:
    if order is None:
        if is_held:
            return PeriodStatus(start, "held", 0)
        return PeriodStatus(start, "proposed" if lot else "free", lot)
    if order.status == "cancelled":
        return PeriodStatus(start, "cancelled", 0, order)
    quantity = order.received_quantity or 0 if order.status == "closed" else order.quantity
    return PeriodStatus(start, "committed", quantity, order)
