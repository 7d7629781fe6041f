"""The best plan for a score of both objectives, without finding the whole front.

This is branch and bound over the gaps: no plan in a gap scores less than the gap's corner.
"""

from collections.abc import Callable
from itertools import count
from math import inf

import numpy as np

from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.limit_solver import LimitAnswer
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, RESOLUTION

Score = Callable[[Floats, Floats], Floats]
"""A value to minimise, from costs and peaks. It never falls as either rises."""

MOST_PROBES = 10_000
"""Where the score is level along a line of the front, each probe proves only one step of it."""
_SCAN_POINTS = 128
_SCANS = 6


def best_for(front: KnownFront, score: Score, limit: float) -> LimitAnswer:
    """The plan within `limit` with the least score; of equals, the cheapest."""
    is_stuck = False
    for turn in count():
        point, value = _best_known(front, score, limit)
        hopes = score(front.gaps.min_cost, front.gaps.low)
        hopes[front.gaps.low > limit] = inf
        bound = float(hopes.min(initial=inf))
        goal = value * (1 - 10 * RESOLUTION)
        if bound >= goal:
            break
        if is_stuck or front.budget.deadline.passed:
            return LimitAnswer(point, max(bound, 0.0), proven=False)
        # Probes take turns. One halves the most promising gap. The next goes to the highest limit
        # that could still lower the score, which may prove that none does.
        halves = turn % 2 == 1
        gap = hopes.argmin() if halves else np.where(hopes < goal, front.gaps.low, -1).argmax()
        low = float(front.gaps.low[gap])
        high = min(float(front.gaps.high[gap]), limit)
        top = _last_below(score, float(front.gaps.min_cost[gap]), low, high, goal)
        answer = front.probe((low + top) / 2 if halves else top)
        is_stuck = not answer.proven or turn > MOST_PROBES
    exact = front.probe(point.peak)
    return LimitAnswer(exact.point or point, value, exact.proven)


def _best_known(front: KnownFront, score: Score, limit: float) -> tuple[Point, float]:
    costs, peaks = front.objectives.T
    scores = score(costs, peaks)
    scores[peaks > limit * (1 + EQUAL_OBJECTIVES)] = inf
    value = float(scores.min())
    cheapest_of_best = int((scores <= value * (1 + EQUAL_OBJECTIVES)).argmax())
    return front.points[cheapest_of_best], value


def _last_below(score: Score, cost: float, low: float, high: float, goal: float) -> float:
    """The highest peak up to `high` at which `cost` scores under `goal`, rounded up."""
    for _ in range(_SCANS):
        peaks = np.linspace(low, high, _SCAN_POINTS + 1)
        under = int((score(np.full(len(peaks), cost), peaks) < goal).sum())
        low = peaks[max(under - 1, 0)]
        high = peaks[min(under, _SCAN_POINTS)]
    return float(high)
