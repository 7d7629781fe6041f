"""The front as far as it is known: plans found, and the gaps in which others may lie."""

from collections.abc import Callable
from functools import cached_property
from itertools import count
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, RESOLUTION, Point
from planner.lotsizing.budget.engine import NO_PLAN, Answer, Engine
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient

Score = Callable[[Floats, Floats], Floats]
"""A value to minimise, from costs and expenditures. It never falls as either rises."""

FRONT_TIME = 0.2
"""The share of the time limit that the search for the chosen plan leaves for the front."""

_LOW, _HIGH, _FLOOR = range(3)
_EFFORT_PER_PLAN = 20_000
_MOST_TURNS = 10_000
_NARROW = 1e-5
"""A gap of this relative width is within HiGHS's tolerance, so one attempt at it is enough."""


class Front:
    """Finds efficient plans, unsupported ones included, by solving for one limit after another.

    A gap is a row (low, high, floor). Any plan that no known plan equals or dominates spends from
    low to high in some gap, and costs at least that gap's floor. With no gap the front is complete.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine, self.case = engine, engine.case
        self._points = list(engine.listed or ())
        self._fresh: list[Point] = []
        self._objectives = objectives(self._points)
        self._gaps = np.empty((0, 3)) if engine.listed else np.array([[0.0, inf, 0.0]])
        self._answers: dict[float, Answer] = {}

    @property
    def points(self) -> list[Point]:
        """The known plans that no other known plan dominates, by rising cost."""
        self._merge()
        return self._points

    @property
    def values(self) -> Floats:
        """The cost and the expenditure of each of `points`."""
        self._merge()
        return self._objectives

    @property
    def corners(self) -> Floats:
        """For each gap, the least cost and the least expenditure of a plan in it."""
        return self._gaps[:, [_FLOOR, _LOW]]

    def probe(self, limit: float, effort: float = inf) -> Answer:
        """Solve for one limit, and learn from the answer."""
        limit = self.case.usable(limit)
        answer = self._answers.get(limit)
        if answer is None or not (answer.proven or effort < inf):
            answer = self._answers[limit] = self.engine.cheapest(self.case.limits(limit), effort)
            self.record(limit, answer)
        return answer

    def record(self, limit: float, answer: Answer) -> None:
        """Take in what is known about the cheapest plan within `limit`."""
        reach = limit
        if answer.point is not None:
            self._fresh.append(answer.point)
        if answer.proven:
            reach = self.case.below(min(answer.point.peak, limit)) if answer.point else -inf
        under, over = self._gaps.copy(), self._gaps.copy()
        under[:, _HIGH] = np.minimum(under[:, _HIGH], reach)
        under[:, _FLOOR] = np.maximum(under[:, _FLOOR], answer.bound)
        over[:, _LOW] = np.maximum(over[:, _LOW], self.case.above(limit))
        gaps = np.vstack([under, over])
        self._gaps = gaps[(gaps[:, _LOW] <= gaps[:, _HIGH]) & (gaps[:, _LOW] < inf)]

    @cached_property
    def least(self) -> Answer:
        """Some plan with the least expenditure, and a bound on that expenditure."""
        answer = self.engine.least(self.case.limits(inf), np.ones(self.case.block_count, np.bool_))
        assert answer.point is not None
        self._fresh.append(answer.point)
        if answer.bound > 0:
            self.record(self.case.below(answer.bound), NO_PLAN)
        return answer

    def find_ends(self, effort: float = inf) -> None:
        """Find the cheapest plan and the leanest."""
        if len(self._gaps):
            self.probe(inf)
            assert self.least.point is not None
            self.probe(self.least.point.peak, effort)

    def fill(self, most_plans: int, epsilon: float | None = None) -> None:
        """Split the largest gap until none is left or more than `most_plans` plans are known.

        With `epsilon`, a gap is left alone once a known plan is that close to all of it (§7.3).
        Otherwise a short list gets little effort for each plan, so that it is quick.
        """
        effort = inf if epsilon else _EFFORT_PER_PLAN * most_plans
        self.find_ends(effort)
        tried: list[Floats] = []
        for _ in range(3 * most_plans):
            if not len(self._gaps) or self.case.seconds_left <= 0:
                return
            if epsilon:
                sizes = distances(self.values, self.corners)
                if len(self.points) > 2 * most_plans:
                    return
            elif len(self.points) > most_plans:
                return
            else:
                sizes = self._lengths()
            lows, highs, _ = self._gaps.T
            for low, high, _ in tried:
                sizes[(low <= lows) & (highs <= high)] = -inf
            if sizes[gap := int(sizes.argmax())] <= (epsilon or -inf):
                return
            bounds = self._gaps[gap]
            if not self._split(gap, effort) and bounds[_LOW] >= bounds[_HIGH] * (1 - _NARROW):
                tried.append(bounds)

    def best(self, score: Score, limit: float) -> Answer:
        """The plan within `limit` with the least score; of equals, the cheapest.

        Probes take turns at the highest limit that could still lower the score, which may prove
        that none does, and at the middle of the most promising gap.
        """
        stuck = False
        for turn in count():
            scores = score(*self.values.T)
            scores[self.values[:, 1] > limit * (1 + NOISE)] = inf
            value = float(scores.min())
            point = self.points[int((scores <= value * (1 + NOISE)).argmax())]
            hopes = score(*self.corners.T)
            hopes[self._gaps[:, _LOW] > limit] = inf
            bound, goal = float(hopes.min(initial=inf)), value * (1 - 10 * RESOLUTION)
            if bound >= goal or stuck or self.case.seconds_left <= 0:
                break
            highest = np.where(hopes < goal, self._gaps[:, _LOW], -1).argmax()
            low, high, floor = self._gaps[hopes.argmin() if turn % 2 else highest].tolist()
            top = _last_below(score, floor, low, min(high, limit), goal)
            answer = self.probe((low + top) / 2 if turn % 2 else top)
            stuck = not answer.proven or turn > _MOST_TURNS
        if bound < goal:
            return Answer(point, max(bound, 0.0), False)
        exact = self.probe(point.peak)
        return Answer(exact.point or point, value, exact.proven)

    def _merge(self) -> None:
        if self._fresh:
            values = np.vstack([self._objectives, objectives(self._fresh)])
            kept, known = efficient(values), self._points + self._fresh
            self._points, self._fresh = [known[row] for row in kept.tolist()], []
            self._objectives = values[kept]

    def _lengths(self) -> Floats:
        """Each gap's width plus its height, as shares of the front's."""
        costs, peaks = self.values[::-1].T
        low, high, floor = self._gaps.T
        ceiling = costs[np.maximum(np.searchsorted(peaks, low, "right") - 1, 0)]
        width, height = max(np.ptp(peaks), NOISE), max(np.ptp(costs), NOISE)
        lengths: Floats = (high - low) / width + (ceiling - floor) / height
        return lengths

    def _split(self, gap: int, effort: float) -> bool:
        """Probe a gap's middle and, if that finds nothing new, its top. False if that was vain."""
        low, high, _ = self._gaps[gap].tolist()
        before = self.values
        answer = self.probe((low + high) / 2, effort)
        for attempt in (effort, inf):
            if np.array_equal(before, self.values):
                answer = self.probe(high, attempt)
        return answer.proven or not np.array_equal(before, self.values)


def _last_below(score: Score, cost: float, low: float, high: float, goal: float) -> float:
    """The highest expenditure up to `high` at which `cost` scores under `goal`, rounded up."""
    for _ in range(6):
        steps = np.linspace(low, high, 129)
        under = int((score(np.full(129, cost), steps) < goal).sum())
        low, high = steps[max(under - 1, 0)], steps[min(under, 128)]
    return float(high)


def objectives(points: list[Point]) -> Floats:
    """A row of cost and expenditure for each plan."""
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
