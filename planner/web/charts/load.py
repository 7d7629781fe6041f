"""The chart of a resource over time."""

from dataclasses import dataclass

from planner.rolling.periods import Periods
from planner.store.queries.loads import ResourceView
from planner.web.charts.axes import Axis, Timeline


@dataclass(frozen=True, slots=True)
class LoadChart:
    """The load above, and the price below, on the axes that a plan's flow and stock have."""

    time: Timeline
    flow: Axis
    stock: Axis


def load_chart(view: ResourceView, periods: Periods) -> LoadChart:
    loads = view.periods
    highest = max(max(each.load, each.capacity, each.allowed or 0) for each in loads)
    return LoadChart(
        time=Timeline([each.period_start for each in loads], periods),
        flow=Axis.over(0, highest, start=214, end=20),
        stock=Axis.over(0, view.summary.highest_price or 0, start=326, end=240, steps=3),
    )
