"""Cost as a function of a stock or a flow, with a record of how each value comes about.

>>> import numpy as np
>>> stock = Curve.line(0, 10, slope=1)  # Up to 10 units are to be had, at 1 each.
>>> lot = Curve.line(1, 20, value=5.5, slope=0.5).charged(0.0, flows=(Flow(0, 2, 1),))
>>> either = stock.least(stock.plus(lot))
>>> inflows = np.zeros((1, 3), np.int64)
>>> either.add_flows(25.0, inflows)
>>> either.at(25.0), inflows.tolist()
(20.0, [[0, 0, 20]])
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from planner.lotsizing.core.instance import Ints
from planner.lotsizing.core.piecewise.convolution import best_split, convolved
from planner.lotsizing.core.piecewise.pointwise import clipped, lower_envelope, plus_line, shifted
from planner.lotsizing.core.piecewise.segments import Piecewise, evaluate, line

_LONG = 32


class Flow(NamedTuple):
    """A curve's argument, times `sign`, is part of the inflow of this level and period."""

    level: int
    period: int
    sign: int


@dataclass(slots=True, eq=False)
class Curve:
    """A function that is given, or is the convolution or the minimum of its two `parts`.

    Curves compare by identity, and an empty one is false.
    """

    function: Piecewise
    parts: "tuple[Curve, Curve] | None" = None
    is_convolution: bool = False
    flows: tuple[Flow, ...] = ()
    only_argument: float | None = None
    """Set by `exactly`."""

    @staticmethod
    def exactly(x: float) -> "Curve":
        """One point, at no cost."""
        return Curve(line(float(x), float(x), 0.0, 0.0), only_argument=float(x))

    @staticmethod
    def line(start: float, end: float, value: float = 0.0, slope: float = 0.0) -> "Curve":
        """One segment, with its `value` at `start`."""
        return Curve(line(float(start), float(end), float(value), float(slope)))

    def __bool__(self) -> bool:
        return len(self.function) > 0

    def at(self, x: float) -> float:
        """The value at x."""
        return evaluate(self.function, x)

    def plus(self, other: "Curve", low: float = -inf, high: float = inf) -> "Curve":
        """The least total cost of each sum of the two arguments, from `low` to `high`."""
        return Curve(convolved(self.function, other.function, low, high), (self, other), True)

    def less(self, order: "Curve", rate: float, flows: tuple[Flow, ...], low: float) -> "Curve":
        """This stock after an order, whose argument costs `rate` a unit and makes up `flows`."""
        if order.only_argument is None:
            return self.plus(order.charged(0.0, rate, flows), low)
        # Most orders are for one exact amount. Then the convolution is a shift, and tracing it
        # needs no costs, as there is only one split.
        after = shifted(self.function, order.only_argument, rate * order.only_argument, low, inf)
        return Curve(after, (self, Curve(order.function, flows=flows)), True)

    def least(self, other: "Curve") -> "Curve":
        """The cheaper of the two at each argument."""
        envelope = lower_envelope(self.function, other.function)
        # It is a view of a larger array. A copy frees the rest, which is worth it for a long one.
        return Curve(envelope.copy() if len(envelope) > _LONG else envelope, (self, other))

    def keeping(self, part: Piecewise) -> "Curve":
        """This curve at some of its arguments only."""
        return Curve(part, self.parts, self.is_convolution, self.flows)

    def between(self, low: float, high: float) -> "Curve":
        """This curve from `low` to `high`."""
        return self.keeping(clipped(self.function, low, high))

    def charged(self, cost: float, rate: float = 0.0, flows: tuple[Flow, ...] = ()) -> "Curve":
        """This curve plus cost + rate·x, where its argument x also makes up `flows`."""
        dearer = plus_line(self.function, cost, rate)
        return Curve(dearer, self.parts, self.is_convolution, self.flows + flows)

    def add_flows(self, argument: float, inflows: Ints) -> None:
        """Add to `inflows` what gives this curve its value at `argument`."""
        pending = [(self, argument)]
        while pending:
            curve, x = pending.pop()
            for flow in curve.flows:
                inflows[flow.level, flow.period] += flow.sign * int(x)
            if curve.parts is None:
                continue
            first, second = curve.parts
            if curve.is_convolution:
                split = best_split(first.function, second.function, x)
                pending += [(first, x - split), (second, split)]
            else:
                pending.append((first if first.at(x) < second.at(x) else second, x))
