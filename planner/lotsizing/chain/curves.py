"""Cost as a function of a stock or a flow, with a record of how each value comes about."""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.chain import pieces
from planner.lotsizing.core.instance import Floats, Ints

Flow = tuple[int, int, int]
"""(level, period, sign): the curve's argument, times the sign, is part of that inflow."""

_ZERO = np.zeros((1, 4))


@dataclass(slots=True, eq=False)
class Curve:
    """A function in the form of `pieces`: the convolution or the minimum of two others, or given.

    An empty curve is false.
    """

    pieces: Floats
    parts: "tuple[Curve, Curve] | None" = None
    is_sum: bool = False
    flows: tuple[Flow, ...] = ()

    def __bool__(self) -> bool:
        return len(self.pieces) > 0

    def plus(self, other: "Curve", low: float = -inf, high: float = inf) -> "Curve":
        """The least total cost of each sum of the two arguments, from `low` to `high`."""
        return Curve(pieces.convolved(self.pieces, other.pieces, low, high), (self, other), True)

    def least(self, other: "Curve") -> "Curve":
        """The cheaper of the two at each argument."""
        return Curve(pieces.lower(self.pieces, other.pieces), (self, other))

    def keeping(self, kept: Floats) -> "Curve":
        """This curve at some of its arguments only."""
        return Curve(kept, self.parts, self.is_sum, self.flows)

    def between(self, low: float, high: float) -> "Curve":
        """This curve from `low` to `high`."""
        return self.keeping(pieces.moved(self.pieces, 0.0, 0.0, 0.0, low, high))

    def charged(self, cost: float, rate: float = 0.0, flows: tuple[Flow, ...] = ()) -> "Curve":
        """This curve plus cost + rate·x, where its argument x also makes up `flows`."""
        dearer = pieces.moved(self.pieces, 0.0, cost, rate, -inf, inf)
        return Curve(dearer, self.parts, self.is_sum, self.flows + flows)

    def add_flows(self, argument: float, inflows: Ints) -> None:
        """Add to `inflows` what gives this curve its value at `argument`."""
        pending = [(self, argument)]
        while pending:
            curve, x = pending.pop()
            for level, period, sign in curve.flows:
                inflows[level, period] += sign * int(x)
            if curve.parts is None:
                continue
            first, second = curve.parts
            if curve.is_sum:
                _, split = pieces.best_split(first.pieces, second.pieces, x)
                pending += [(first, x - split), (second, split)]
            else:
                pending.append((first if first.at(x) < second.at(x) else second, x))

    def at(self, x: float) -> float:
        """The value at x."""
        return pieces.best_split(self.pieces, _ZERO, x)[0]


def line(first: float, last: float, value: float = 0.0, slope: float = 0.0) -> Curve:
    """One piece, with its value at `first`."""
    return Curve(np.array([[first, last, value, slope]], np.float64))
