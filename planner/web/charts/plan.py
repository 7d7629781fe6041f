"""The charts of a plan over time."""

from dataclasses import dataclass

from planner.rolling.outcome import Series
from planner.rolling.periods import Periods
from planner.service.operator.level_schedule import LevelSchedule
from planner.store.queries.plans import StoredPlan
from planner.web.charts.axes import Axis, Timeline

_FAR_ABOVE = 2.5
"""A limit this many times all else would flatten the chart, so it is not drawn."""


@dataclass(frozen=True, slots=True)
class PlanChart:
    """Flows above, and stock below. A limit that the level lacks is an empty list."""

    time: Timeline
    flow: Axis
    stock: Axis
    capacity: list[float | None]
    drawn_capacity: list[float | None]
    safety_stock: list[float | None]
    max_stock: list[float | None]
    drawn_max_stock: list[float | None]


@dataclass(frozen=True, slots=True)
class PairChart:
    """Two plans' production above, and their stock below."""

    time: Timeline
    flow: Axis
    stock: Axis


def plan_chart(plan: StoredPlan, schedule: LevelSchedule, periods: Periods) -> PlanChart:
    """One level's chart. Capacity binds a chain's first level, and the stock limits its last."""
    series = schedule.series
    is_last = schedule.level == max(len(plan.levels), 1)
    capacity = _by_period(plan, "capacity") if schedule.level == 1 else []
    safety_stock = _by_period(plan, "safety_stock") if is_last else []
    max_stock = _by_period(plan, "max_stock") if is_last else []
    largest_flow = max(*series.demand, *(period.quantity for period in schedule.slots))
    largest_stock = max(*series.stock, *series.shortage, *filter(None, safety_stock))
    drawn_capacity = _within_reach(capacity, largest_flow)
    drawn_max_stock = _within_reach(max_stock, largest_stock)
    return PlanChart(
        time=Timeline(plan.period_starts, periods),
        flow=_flow_axis(largest_flow, *filter(None, drawn_capacity)),
        stock=_stock_axis(largest_stock, *filter(None, drawn_max_stock)),
        capacity=capacity,
        drawn_capacity=drawn_capacity,
        safety_stock=safety_stock,
        max_stock=max_stock,
        drawn_max_stock=drawn_max_stock,
    )


def pair_chart(plan: StoredPlan, other: Series, periods: Periods) -> PairChart:
    flow = _flow_axis(*plan.series.production, *other.production)
    stock = _stock_axis(*plan.series.stock, *other.stock)
    return PairChart(Timeline(plan.period_starts, periods), flow, stock)


def _flow_axis(*values: float) -> Axis:
    return Axis.over(0, max(values), start=214, end=38)


def _stock_axis(*values: float) -> Axis:
    return Axis.over(0, max(values), start=326, end=240, steps=3)


def _within_reach(limits: list[float | None], largest: float) -> list[float | None]:
    return [None if limit is None or limit > _FAR_ABOVE * largest else limit for limit in limits]


def _by_period(plan: StoredPlan, key: str) -> list[float | None]:
    value = plan.problem.get(key)
    if value is None:
        return []
    return value if isinstance(value, list) else [value] * len(plan.period_starts)
