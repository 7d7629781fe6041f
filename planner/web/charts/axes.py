"""Axes: where a value or a period lies in a chart, in the units of its SVG viewBox."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10

from planner.rolling.periods import Periods

LEFT = 78
RIGHT = 1090
"""The edges of the periods, within the viewBox of templates/charts.html."""
_WIDEST_BAR = 46
_MOST_LABELS = 13


@dataclass(frozen=True, slots=True)
class Axis:
    """Maps values to pixels, from the first of its round ticks up to `top`."""

    ticks: list[float]
    top: float
    start: float
    end: float

    @classmethod
    def over(cls, low: float, high: float, start: float, end: float, steps: int = 5) -> "Axis":
        """The axis from `low` at position `start` to `high` at `end`, with about `steps` ticks.

        >>> Axis.over(0, 870, 214, 38).ticks
        [0.0, 200.0, 400.0, 600.0, 800.0]
        """
        span = high - low
        if span < 1e-6:  # All values are the same, and the axis still needs a length.
            span = abs(high) / 10 or steps
        rough = span / steps
        power = 10.0 ** floor(log10(rough))
        step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough)
        first = floor(low / step)
        # A last tick above `high` is worth its room only if it is within a quarter of a step.
        last = max(floor(high / step + 0.25), first + 1)
        ticks = [round(number * step, 9) for number in range(first, last + 1)]
        return cls(ticks, max(high, ticks[-1]), start, end)

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.top - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    def label(self, tick: float) -> str:
        """A tick in few enough characters for the margin."""
        for size, unit in ((1e9, "bn"), (1e6, "M")):
            if tick and self.top >= size:
                return f"{tick / size:,.9g}{unit}"
        return f"{tick:,.9g}"


class Timeline:
    """The periods, side by side."""

    left = LEFT
    right = RIGHT

    def __init__(self, starts: Sequence[date], periods: Periods) -> None:
        self.width = (RIGHT - LEFT) / len(starts)
        self.bar = round(min(self.width * 0.7, _WIDEST_BAR), 2)
        every = ceil(len(starts) / _MOST_LABELS)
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
        parts = []
        is_joined = False
        for offset, value in enumerate(values):
            if value is not None:
                move = "V" if is_joined else f"M{self.edge(offset)} "
                parts.append(f"{move}{axis.at(value)}H{self.edge(offset + 1)}")
            is_joined = value is not None
        return "".join(parts)
