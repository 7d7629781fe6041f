"""The weights a for which a plan minimises a·cost + (1 − a)·total stock.

Source: Richter's parametric model (9) and Theorem 4. The plans that are best for some weight are
the corners of the front's convex hull, and the best plan changes where two neighbours tie.

State: pairs of corners that are not yet known to be neighbours, at first the front's two ends.
Step: solve for the weight at which a pair ties. A better plan is a corner between the two.
Otherwise they are neighbours.
Invariant: at every weight solved so far, the least weighted sum is proven. A plan's range is from
the lowest to the highest of those weights at which it achieves that sum.

The paper's Table 2, where a weight of 0.05 gives the second plan:

>>> from planner import solve
>>> item = {"demand": [100, 20, 0, 10, 30, 10, 0, 20], "setup_cost": 1000, "holding_cost": 5}
>>> plan = solve({"model": "stock", "weight": 0.05, **item}).plan
>>> plan.cost, plan.total_stock, [round(weight, 3) for weight in plan.weight_range]
(3300.0, 60.0, [0.034, 0.079])
"""

from collections import deque
from itertools import pairwise
from math import inf

import numpy as np

from planner.lotsizing.budget.front.choice import Choice, choice_of
from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.front.scoring import best_for
from planner.lotsizing.budget.limit_solver import GeneralSolver, LimitAnswer
from planner.lotsizing.budget.point import Point, objectives
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES

_FEWEST_CORNERS = 10
"""Even for a short list, a slow solver finds this many plans."""


class Weights:
    """The weights at which the least weighted sum is proven."""

    def __init__(self, front: KnownFront) -> None:
        self._front = front
        self._least_sums: dict[float, float] = {}
        self.complete = True
        """Whether they include every weight at which the best plan changes."""

    def choice(self, weight: float, limit: float) -> Choice:
        """The best plan within `limit` for a weight; of equals, the cheapest."""

        def score(costs: Floats, stocks: Floats) -> Floats:
            return weight * costs + (1 - weight) * stocks

        solver = self._front.solver
        if isinstance(solver, GeneralSolver) and 0 < weight < 1:
            answer = self._solve(solver, weight)
            assert answer.point is not None
            if answer.point.peak <= limit:
                return choice_of(answer, _weighted_sum(answer.point, weight))
        self._front.find_ends()
        answer = best_for(self._front, score, limit)
        assert answer.point is not None
        return choice_of(answer, _weighted_sum(answer.point, weight))

    def find_corners(self, max_plans: int) -> None:
        """Find every corner. A slow solver stops once more than `max_plans` plans are known."""
        front = self._front
        solver = front.solver
        front.find_ends()
        cheapest = front.points[0]
        leanest = front.points[-1]
        if not isinstance(solver, GeneralSolver):  # The front is whole, and convex (Theorem 4).
            self._note(1.0, cheapest)
            self._note(0.0, leanest)
            for cheaper, leaner in pairwise(front.points):
                self._note(_tie(cheaper, leaner), cheaper)
            return
        if front.is_proven(inf):
            self._note(1.0, cheapest)
        if front.least.proven:
            self._note(0.0, leanest)
        pairs = deque([] if cheapest is leanest else [(cheapest, leanest)])
        while pairs and not front.budget.deadline.passed:
            if not solver.has_quick_sums and len(front.points) > max(max_plans, _FEWEST_CORNERS):
                break
            cheaper, leaner = pairs[0]
            answer = self._solve(solver, _tie(cheaper, leaner))
            if answer.point is None or not answer.proven:
                break
            pairs.popleft()
            if _is_corner_between(answer.point, cheaper, leaner):
                pairs += [(cheaper, answer.point), (answer.point, leaner)]
        self.complete = not pairs

    def ranges(self, points: list[Point]) -> list[tuple[float, float] | None]:
        """Each plan's range of weights, or `None` if it is best for none."""
        weights = np.array(list(self._least_sums))
        least = np.array(list(self._least_sums.values()))
        costs, stocks = objectives(points).T
        sums = np.outer(costs, weights) + np.outer(stocks, 1 - weights)
        is_best = sums <= least * (1 + EQUAL_OBJECTIVES)
        lows = np.where(is_best, weights, inf).min(axis=1, initial=inf).tolist()
        highs = np.where(is_best, weights, -inf).max(axis=1, initial=-inf).tolist()
        return [(low, high) if low <= high else None for low, high in zip(lows, highs, strict=True)]

    def _note(self, weight: float, best: Point) -> None:
        self._least_sums[weight] = _weighted_sum(best, weight)

    def _solve(self, solver: GeneralSolver, weight: float) -> LimitAnswer:
        answer = solver.weighted(weight, 1 - weight)
        point = answer.point
        if point is not None and answer.proven:
            self._note(weight, point)
            # No plan with as little stock is cheaper, which is what a probe there would show.
            self._front.record(point.peak, LimitAnswer(point, point.cost, proven=True))
        return answer


def _weighted_sum(point: Point, weight: float) -> float:
    return weight * point.cost + (1 - weight) * point.peak


def _tie(cheaper: Point, leaner: Point) -> float:
    """The weight at which two plans have the same weighted sum."""
    saved = cheaper.peak - leaner.peak
    return saved / (saved + leaner.cost - cheaper.cost)


def _is_corner_between(point: Point, cheaper: Point, leaner: Point) -> bool:
    weight = _tie(cheaper, leaner)
    inside = cheaper.cost < point.cost < leaner.cost and cheaper.peak > point.peak > leaner.peak
    to_beat = _weighted_sum(cheaper, weight) * (1 - EQUAL_OBJECTIVES)
    return inside and _weighted_sum(point, weight) < to_beat
