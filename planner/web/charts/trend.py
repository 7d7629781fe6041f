"""The plant's figures over its last periods, as small line charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from planner.rolling.periods import Periods
from planner.service.operator.glance import PlantFigures
from planner.web.charts.axes import Axis

_LEFT = 62
_RIGHT = 490
_MOST_LABELS = 5
_LEAST_SPAN = 5
"""In percent. A shorter axis would blow a wobble up into a trend."""


@dataclass(frozen=True, slots=True)
class Point:
    x: float
    y: float
    period: str
    value: float


@dataclass(frozen=True, slots=True)
class Line:
    """`path` has a gap at each period without a figure."""

    points: list[Point]
    path: str


@dataclass(frozen=True, slots=True)
class Trend:
    """`unit` follows each value: "%", or nothing."""

    axis: Axis
    labels: list[tuple[float, str]]
    lines: list[Line]
    unit: str


def trends(figures: Sequence[PlantFigures], periods: Periods) -> dict[str, Trend | None]:
    """A chart for each figure, or `None` if no period has it."""
    indexes = [periods.index(each.as_of) for each in figures]

    def series(name: str, factor: float = 100) -> dict[int, float]:
        values = zip(indexes, (getattr(each, name) for each in figures), strict=True)
        return {index: factor * value for index, value in values if value is not None}

    span = range(min(indexes), max(indexes) + 1)
    return {
        "stock": _trend([series("stock_value", 1)], span, periods, "", from_zero=True),
        "fill": _trend([series("fill_rate")], span, periods, "%"),
        "load": _trend(
            [series("mean_load"), series("peak_load")], span, periods, "%", from_zero=True
        ),
        "accuracy": _trend([series("forecast_accuracy")], span, periods, "%"),
    }


def _trend(
    series: list[dict[int, float]],
    span: range,
    periods: Periods,
    unit: str,
    from_zero: bool = False,
) -> Trend | None:
    values = [value for each in series for value in each.values()]
    if not values:
        return None
    high = max(*values, 100 if unit else 0)
    low = 0 if from_zero else min(*values, high - _LEAST_SPAN)
    axis = Axis.over(low, high, start=140, end=14, steps=4)

    def across(index: int) -> float:
        return round(_LEFT + (index - span.start + 0.5) * (_RIGHT - _LEFT) / len(span), 1)

    lines = []
    for each in series:
        points = [
            Point(across(index), axis.at(value), periods.label(index), value)
            for index, value in each.items()
        ]
        moves = ("L" if index - 1 in each else "M" for index in each)
        path = "".join(f"{move}{at.x} {at.y}" for move, at in zip(moves, points, strict=True))
        lines.append(Line(points, path))
    labelled = span[:: -ceil(len(span) / _MOST_LABELS)]
    return Trend(axis, [(across(index), periods.label(index)) for index in labelled], lines, unit)
