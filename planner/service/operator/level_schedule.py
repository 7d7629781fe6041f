"""A stored plan beside what is decided now: committed orders apart from proposed ones."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from sqlalchemy import Connection

from planner.rolling.outcome import Series
from planner.store.orders.holds import holds_of
from planner.store.orders.order_book import StoredOrder, standing_orders
from planner.store.queries.plans import StoredPlan

State = Literal["committed", "cancelled", "held", "proposed", "free"]


@dataclass(frozen=True, slots=True)
class PeriodStatus:
    """One period of one level. `quantity` is its order's, or else the plan's proposal.

    So are the two dates. Only an item's current view works them out for a proposal.
    """

    period_start: date
    state: State
    quantity: float
    order: StoredOrder | None = None
    release_date: date | None = None
    due_date: date | None = None


@dataclass(frozen=True, slots=True)
class LevelSchedule:
    """One level of an item. All but a chain have only level 1.

    `receipts` is the supply by period that was already on its way, or empty if there is none.
    `slots` has each period of the plan.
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
        for order in standing_orders(connection, plan.item, plan.period_starts[0])
        # A merged order holds no period. The plan has it among the receipts.
        if not order.merged and (as_in is None or order.cycle_id <= as_in)
    }
    holds = holds_of(connection, plan.item) if as_in is None else []
    held = {(hold.level, hold.period_start) for hold in holds}
    # Only a chain's problem and plan have levels. Any other item is its own level 1.
    levels = zip(
        plan.problem.get("levels", [plan.problem]), plan.levels or [plan.series], strict=True
    )
    schedules = []
    for level, (terms, series) in enumerate(levels, 1):
        periods = [
            _period_status(start, lot, orders.get((level, start)), (level, start) in held)
            for start, lot in zip(plan.period_starts, series.production, strict=True)
        ]
        schedules.append(
            LevelSchedule(
                level=level,
                lead_time=terms.get("lead_time", 0),
                receipts=terms.get("receipts", []),
                series=series,
                slots=periods,
            )
        )
    return schedules


def _period_status(
    start: date, lot: float, order: StoredOrder | None, is_held: bool
) -> PeriodStatus:
    if order is None:
        if is_held:
            return PeriodStatus(start, "held", 0)
        return PeriodStatus(start, "proposed" if lot else "free", lot)
    if order.status == "cancelled":
        return PeriodStatus(start, "cancelled", 0, order)
    quantity = (order.received_quantity or 0) if order.status == "closed" else order.quantity
    return PeriodStatus(start, "committed", quantity, order, order.release_date, order.due_date)
