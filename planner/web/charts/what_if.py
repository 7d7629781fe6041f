"""The chart of a what-if: an item's lots and stock, or a resource's load, on both sides."""

from dataclasses import dataclass

from planner.rolling.periods import Periods
from planner.service.what_if.asking import WhatIf
from planner.web.charts.axes import Axis, Timeline


@dataclass(frozen=True, slots=True)
class ComparisonChart:
    """`bars` are drawn above and `lines` with them or below. Each pair is (current, new)."""

    time: Timeline
    flow: Axis
    stock: Axis
    bars: tuple[list[float], list[float]]
    lines: tuple[list[float], list[float]]


def comparison_chart(result: WhatIf, periods: Periods) -> ComparisonChart | None:
    """`None` if there is nothing to draw."""
    if not result.period_starts:
        return None
    time = Timeline(result.period_starts, periods)
    if result.item is not None:
        current = result.items[0].current
        new = result.items[0].new
        flow = Axis.over(0, max(*current.production, *new.production, *new.demand), 214, 20)
        highest = max(*current.stock, *new.stock, *new.shortage)
        stock = Axis.over(0, highest, start=326, end=240, steps=3)
        lots = (current.production, new.production)
        return ComparisonChart(time, flow, stock, lots, (current.stock, new.stock))
    for each in result.resources:
        if each.resource == result.resource:
            loads = (each.current.load, each.new.load)
            capacities = (each.current.capacity, each.new.capacity)
            axis = Axis.over(0, max(map(max, (*loads, *capacities))), start=326, end=20)
            return ComparisonChart(time, axis, axis, loads, capacities)
    return None
