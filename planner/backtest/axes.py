"""The geometry of the report's charts. The template draws them as SVG."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10


@dataclass(frozen=True, slots=True)
class Axis:
    """A scale that includes 0 and ends on round numbers."""

    ticks: Sequence[float]

    @classmethod
    def around(cls, values: Iterable[float]) -> "Axis":
        values = [0, *values]
        low = min(values)
        high = max(values)
        rough = (high - low or 4) / 5
        power = 10.0 ** floor(log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
        first = floor(low / step)
        last = ceil(high / step)
        return cls([step * n for n in range(first, max(last, first + 1) + 1)])

    def share(self, value: float) -> float:
        """Where a value lies, from 0 to 1."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])

    def points(self, values: Sequence[float], width: float, height: float) -> str:
        """A series as the points of a polyline. One value makes a level line."""
        values = [*values, *values] if len(values) == 1 else values
        return " ".join(
            f"{width * index / (len(values) - 1):.1f},{height * (1 - self.share(value)):.1f}"
            for index, value in enumerate(values)
        )


def short_number(value: float) -> str:
    """A tick's label: 250, 1.5k or 20M."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"
