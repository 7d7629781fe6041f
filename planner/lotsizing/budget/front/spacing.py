"""How far apart plans are, for the purpose of sampling a front.

With lost sales, most of a front saves expenditure by selling less, all the way to making nothing.
The plans that a planner would weigh are in a short stretch at its cheap end. So the front is cut
into parts, each of which counts as a fixed length however short it is:

1. from the cheapest plan to the *knee*, the leanest plan that loses no more sales than that one;
2. from there to the chosen plan, if that is leaner still;
3. the rest.

Plans at even distances then fall mostly into the first two.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from planner.lotsizing.budget.point import Point, objectives
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT

LIVE_SHARE = 0.75
"""The length of parts 1 and 2 together, where the whole front has a length of 1."""


@dataclass(frozen=True, slots=True)
class Spacing:
    """The ends of the parts, from the cheapest plan to the leanest."""

    costs: Floats
    peaks: Floats
    lengths: Floats
    """From the cheapest plan to each end."""
    knee: Point | None = None

    def position(self, costs: Floats, peaks: Floats) -> Floats:
        """The distance from the cheapest plan, as the sum of that in cost and that in peak."""
        by_cost = np.interp(costs, self.costs, self.lengths)
        by_peak = np.interp(peaks, self.peaks[::-1], self.lengths[::-1])
        positions: Floats = by_cost + by_peak
        return positions


def even_spacing(points: list[Point]) -> Spacing:
    """A front, by rising cost, as one part."""
    costs, peaks = objectives([points[0], points[-1]]).T
    return Spacing(costs, peaks, np.array([0.0, 1.0]))


def live_spacing(points: list[Point], chosen: Point) -> Spacing:
    """The parts of a front whose knee is among its known `points`."""
    cheapest = points[0]
    leanest = points[-1]
    knee = next(point for point in reversed(points) if serves_as_much(point, cheapest))
    # A plan under an eased limit may lie off the front, so its nearest leaner one stands for it.
    at_chosen = next((point for point in points if point.peak <= chosen.peak), leanest)
    ends = [cheapest]
    for point in (knee, at_chosen):
        if point.peak < ends[-1].peak:
            ends.append(point)
    lengths = [LIVE_SHARE / (len(ends) - 1) for _ in ends[1:]]
    if leanest.peak < ends[-1].peak:
        ends.append(leanest)
        lengths.append(1 - LIVE_SHARE)
    costs, peaks = objectives(ends).T
    return Spacing(costs, peaks, np.array(list(accumulate(lengths, initial=0.0))), knee)


def serves_as_much(point: Point, other: Point) -> bool:
    """Whether a plan loses no more sales than another."""
    return sum(point.plan.shortage) <= sum(other.plan.shortage) + FRACTIONAL_LOT
