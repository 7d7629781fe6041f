"""A priced plan, as a point in the plane of the two objectives.

A plan's *peak* is what its heaviest block spends. Of two plans, the *leaner* has the lower peak.
"""

from math import isclose
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.result import Plan
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES


class Point(NamedTuple):
    """A plan with its cost, each block's expenditure, and the peak of those."""

    plan: Plan
    expenditures: Floats
    cost: float
    peak: float

    def within(self, limits: Floats, tolerance: float = EQUAL_OBJECTIVES) -> bool:
        """Whether every block keeps its limit."""
        return bool((self.expenditures <= limits * (1 + tolerance)).all())

    def ties(self, other: "Point", tolerance: float = EQUAL_OBJECTIVES) -> bool:
        """Whether both objectives are the same."""
        same_cost = isclose(self.cost, other.cost, rel_tol=tolerance)
        return same_cost and isclose(self.peak, other.peak, rel_tol=tolerance)

    def beats(self, other: "Point") -> bool:
        """Whether this plan is cheaper than `other`, or as cheap and leaner."""
        if abs(self.cost - other.cost) > EQUAL_OBJECTIVES * other.cost:
            return self.cost < other.cost
        return self.peak < other.peak * (1 - EQUAL_OBJECTIVES)

    def weighted_sum(self, cost_weight: float, expenditure_weight: float) -> float:
        """The weighted sum of the cost and of what all blocks spend together."""
        return cost_weight * self.cost + expenditure_weight * float(self.expenditures.sum())


def objectives(points: list[Point]) -> Floats:
    """A row of cost and peak for each plan."""
    return np.array([(point.cost, point.peak) for point in points], np.float64).reshape(-1, 2)


def distances(front: Floats, targets: Floats) -> Floats:
    """For each target, the least amount by which a row of `front` exceeds it in either objective.

    The rows are mutually non-dominated and by rising cost, so the nearest is one of the two around
    the target's diagonal.

    >>> distances(np.array([[1.0, 9.0], [5.0, 2.0]]), np.array([[2.0, 3.0]])).tolist()
    [3.0]
    """
    after = np.searchsorted(front[:, 0] - front[:, 1], targets[:, 0] - targets[:, 1])
    around = np.clip([after - 1, after], 0, len(front) - 1)
    nearest: Floats = (front[around] - targets).max(axis=2).min(axis=0)
    return nearest
