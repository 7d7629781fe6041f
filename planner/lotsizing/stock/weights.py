"""The weights a for which a plan minimises a·cost + (1 − a)·total stock (Theorem 4)."""

from collections import deque
from itertools import pairwise

import numpy as np

from planner.lotsizing.budget.case import NOISE, Point
from planner.lotsizing.budget.choice import Choice, judged
from planner.lotsizing.budget.engine import Answer, GeneralEngine
from planner.lotsizing.budget.front import Front, objectives
from planner.lotsizing.core.instance import Floats

_FEW = 10


class Weights:
    """The weights at which the least weighted sum is proven.

    These are 0, 1 and every weight at which the best plan changes. If the search stops first, a
    range is the part of it that is proven.
    """

    def __init__(self, front: Front) -> None:
        self._front = front
        self._proven: list[tuple[float, Point]] = []
        self.complete = True

    def choice(self, weight: float, limit: float) -> Choice:
        """The best plan within `limit` for a weight; of equals, the cheapest."""

        def score(costs: Floats, stocks: Floats) -> Floats:
            return weight * costs + (1 - weight) * stocks

        front, engine = self._front, self._front.engine
        if isinstance(engine, GeneralEngine) and 0 < weight < 1:
            answer = self._solve(engine, weight)
            assert answer.point is not None
            if answer.point.peak <= limit:
                return judged(answer, _value(answer.point, weight))
        front.find_ends()
        answer = front.best(score, limit)
        assert answer.point is not None
        return judged(answer, _value(answer.point, weight))

    def search(self, most_plans: int) -> None:
        """Find every corner of the front's convex hull.

        Two plans are neighbours on it if none is better at the weight at which they tie. A slow
        engine stops once it has found more than `most_plans`.
        """
        front, engine = self._front, self._front.engine
        front.find_ends()
        cheapest, leanest = front.points[0], front.points[-1]
        if not isinstance(engine, GeneralEngine):  # Its front is whole and convex (§7.1).
            ties = [(_tie(one, other), one) for one, other in pairwise(front.points)]
            self._proven += [(1.0, cheapest), (0.0, leanest), *ties]
            return
        self._proven += [(1.0, cheapest)] * front.probe(np.inf, 0).proven
        self._proven += [(0.0, leanest)] * front.least.proven
        pairs = deque([(cheapest, leanest)] if cheapest is not leanest else [])
        while pairs and front.case.seconds_left > 0:
            if not engine.is_quick and len(front.points) > max(most_plans, _FEW):
                break
            one, other = pairs[0]
            weight = _tie(one, other)
            answer = self._solve(engine, weight)
            found = answer.point
            if found is None or not answer.proven:
                break
            pairs.popleft()
            inside = one.cost < found.cost < other.cost and one.peak > found.peak > other.peak
            if inside and _value(found, weight) < _value(one, weight) * (1 - NOISE):
                pairs += [(one, found), (found, other)]
        self.complete = not pairs

    def ranges(self, points: list[Point]) -> list[tuple[float, float] | None]:
        """Each plan's range of weights, or `None` if it is best for none."""
        weights = np.array([weight for weight, _ in self._proven])
        least = np.array([_value(point, weight) for weight, point in self._proven])
        values = objectives(points)
        best = values[:, :1] * weights + values[:, 1:] * (1 - weights) <= least * (1 + NOISE)
        lows = np.where(best, weights, 2.0).min(axis=1, initial=2.0).tolist()
        highs = np.where(best, weights, -1.0).max(axis=1, initial=-1.0).tolist()
        return [(low, high) if low <= high else None for low, high in zip(lows, highs, strict=True)]

    def _solve(self, engine: GeneralEngine, weight: float) -> Answer:
        answer = engine.weighted(weight, 1 - weight)
        if answer.point is not None and answer.proven:
            self._proven.append((weight, answer.point))
            self._front.record(answer.point.peak, Answer(answer.point, answer.point.cost, True))
        return answer


def _value(point: Point, weight: float) -> float:
    return weight * point.cost + (1 - weight) * point.peak


def _tie(cheaper: Point, leaner: Point) -> float:
    saved = cheaper.peak - leaner.peak
    return saved / (saved + leaner.cost - cheaper.cost)
