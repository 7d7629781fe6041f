"""The geometry of the charts over time. Templates draw them as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10

from planner.rolling.outcome import Series
from planner.rolling.periods import Periods
from planner.service.operator.level_schedule import Lane
from planner.store.queries.plans import StoredPlan

LEFT, RIGHT = 78, 1090
_FAR_ABOVE = 2.5
"""A capacity this many times all else would flatten the chart, so it is not drawn."""


@dataclass(frozen=True, slots=True)
class Axis:
    """Maps values to pixels, from the first of its round ticks up to `top`."""

    ticks: list[float]
    top: float
    start: float
    end: float

    @classmethod
    def over(cls, low: float, high: float, start: float, end: float, steps: int = 5) -> "Axis":
        rough = (high - low if high - low > 1e-6 else abs(high) / 10 or steps) / steps
        power = 10.0 ** floor(log10(rough))
        step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough)
        first = floor(low / step)
        last = max(floor(high / step + 0.25), first + 1)
        ticks = [round(number * step, 9) for number in range(first, last + 1)]
        return cls(ticks, max(high, ticks[-1]), start, end)

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.top - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    def label(self, tick: float) -> str:
        """A tick in few enough characters for the margin."""
        size, unit = (1e9, "bn") if self.top >= 1e9 else (1e6, "M")
        return f"{tick / size:,.9g}{unit}" if self.top >= 1e6 and tick else f"{tick:,.9g}"


class Timeline:
    """The periods, side by side."""

    left, right = LEFT, RIGHT

    def __init__(self, starts: Sequence[date], periods: Periods) -> None:
        self.width = (RIGHT - LEFT) / len(starts)
        self.bar = round(min(self.width * 0.7, 46), 2)
        every = ceil(len(starts) / 13)
        self.labels = [
            (self.middle(offset), periods.label(periods.index(starts[offset])))
            for offset in range(0, len(starts), every)
        ]

    def edge(self, offset: float) -> float:
        return round(LEFT + offset * self.width, 1)

    def middle(self, offset: int) -> float:
        return self.edge(offset + 0.5)

    def steps(self, values: Sequence[float | None], axis: Axis) -> str:
        """A path that is level across each period, with a gap where there is no value."""
        parts, is_joined = [], False
        for offset, value in enumerate(values):
            if value is not None:
                move = "V" if is_joined else f"M{self.edge(offset)} "
                parts.append(f"{move}{axis.at(value)}H{self.edge(offset + 1)}")
            is_joined = value is not None
        return "".join(parts)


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


def plan_chart(plan: StoredPlan, lane: Lane, periods: Periods) -> PlanChart:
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
