"""Axes: where a value or a period lies in a chart, in the units of its SVG viewBox."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10

from planner.rolling.periods import Periods

LEFT = 78
RIGHT = 1090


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
