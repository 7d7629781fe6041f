"""The charts of a plan over time."""

from dataclasses import dataclass

from planner.rolling.outcome import Series
from planner.rolling.periods import Periods
from planner.service.operator.level_schedule import LevelSchedule
from planner.store.queries.plans import StoredPlan
from planner.web.charts.axes import Axis, Timeline

_FAR_ABOVE = 2.5
"""A capacity this many times all else would flatten the chart, so it is not drawn."""


@dataclass(frozen=True, slots=True)
class PlanChart:
    """Flows above, and stock below. `capacity` is empty if the level has none."""

    time: Timeline
    flow: Axis
    stock: Axis
    capacity: list[float | None]
    drawn_capacity: list[float | None]
    safety_stock: list[float | None]


@dataclass(frozen=True, slots=True)
class PairChart:
    """Two plans' production above, and their stock below."""

    time: Timeline
    flow: Axis
    stock: Axis


def plan_chart(plan: StoredPlan, lane: LevelSchedule, periods: Periods) -> PlanChart:
    series, is_last = lane.series, lane.level == max(len(plan.levels), 1)
    capacity = _by_period(plan, "capacity") if lane.level == 1 else []
    safety = _by_period(plan, "safety_stock") if is_last else []
    most = max(*series.demand, *(slot.quantity for slot in lane.slots))
    drawn = [None if limit is None or limit > _FAR_ABOVE * most else limit for limit in capacity]
    flow = Axis.over(0, max([most, *filter(None, drawn)]), 214, 38)
    stock = _stock_axis(*series.stock, *series.shortage, *filter(None, safety))
    return PlanChart(Timeline(plan.period_starts, periods), flow, stock, capacity, drawn, safety)


def pair_chart(plan: StoredPlan, other: Series, periods: Periods) -> PairChart:
    flow = Axis.over(0, max(*plan.series.production, *other.production), 214, 38)
    stock = _stock_axis(*plan.series.stock, *other.stock)
    return PairChart(Timeline(plan.period_starts, periods), flow, stock)


def _stock_axis(*values: float) -> Axis:
    return Axis.over(0, max(values), 326, 240, steps=3)


def _by_period(plan: StoredPlan, key: str) -> list[float | None]:
    value = plan.problem.get(key)
    if value is None:
        return []
    return value if isinstance(value, list) else [value] * len(plan.period_starts)
