"""The front as far as it is known: the plans found, and the gaps in which others may lie.

Source: the ε-constraint method of §3. Unlike weighted sums, it also finds the unsupported plans of
§7.2, which lie above the front's convex hull.

State: the known plans, and gaps. A gap is a range of peaks with a lower bound on cost.
Step: a *probe* solves for one limit. If the cheapest plan within 100 spends 90 and costs 7, then no
other plan from 90 to 100 is efficient, and every plan under 90 costs at least 7.
Invariant: any plan that no known plan equals or dominates lies in a gap. With no gap left, the
front is complete.

>>> from planner.lotsizing.budget.problem import BudgetProblem
>>> from planner.lotsizing.budget.routing import best_solver
>>> from planner.lotsizing.budget.solver import budget_of
>>> rates = {"holding_cost": 1, "expenditure": {"unit": 1}, "block": 1}
>>> front = KnownFront(best_solver(budget_of(BudgetProblem(demand=[0, 8], **rates))))
>>> front.probe(6).point.plan.production
(2, 6)
>>> front.gaps
Gaps(low=array([0., 7.]), high=array([ 5., inf]), min_cost=array([2., 0.]))
"""

from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.budget.limit_solver import NO_PLAN, LimitAnswer, LimitSolver
from planner.lotsizing.budget.point import Point, objectives
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient


class Gaps(NamedTuple):
    """A plan in gap g has a peak from `low[g]` to `high[g]`, and costs at least `min_cost[g]`."""

    low: Floats
    high: Floats
    min_cost: Floats

    @property
    def corners(self) -> Floats:
        """For each gap, the best objectives that a plan in it could have."""
        return np.column_stack([self.min_cost, self.low])


_NO_GAPS = Gaps(np.empty(0), np.empty(0), np.empty(0))
_ONE_GAP = Gaps(np.array([0.0]), np.array([inf]), np.array([0.0]))


class KnownFront:
    """What the probes so far have shown."""

    def __init__(self, solver: LimitSolver) -> None:
        self.solver = solver
        self.budget = solver.budget
        self._points = list(solver.whole_front or ())
        self._objectives = objectives(self._points)
        self._unmerged: list[Point] = []
        self._answers: dict[float, LimitAnswer] = {}
        self._gaps = _NO_GAPS if solver.whole_front else _ONE_GAP
        self._unapplied: list[tuple[float, LimitAnswer]] = []

    @property
    def gaps(self) -> Gaps:
        """They are brought up to date only on demand, which a single limit never makes."""
        for limit, answer in self._unapplied:
            self._gaps = self._narrowed(limit, answer)
        self._unapplied.clear()
        return self._gaps

    @property
    def is_complete(self) -> bool:
        return len(self.gaps.low) == 0

    @property
    def points(self) -> list[Point]:
        """The known plans that no other known plan dominates, by rising cost."""
        self._merge()
        return self._points

    @property
    def objectives(self) -> Floats:
        """The cost and the peak of each of `points`."""
        self._merge()
        return self._objectives

    def unsearched_gaps(self, highest: float = inf) -> Gaps:
        """The gaps up to a peak, less the parts in which an unproven probe has found nothing."""
        low, high, min_cost = self.gaps
        high = np.minimum(high, highest)
        for limit, answer in sorted(self._answers.items(), reverse=True):
            if not answer.proven:
                found = 0.0 if answer.point is None else answer.point.peak
                under = self.budget.limit_steps.below(found)
                high = np.where((found <= high) & (high <= limit), under, high)
        remains = low <= high
        return Gaps(low[remains], high[remains], min_cost[remains])

    def probe(self, limit: float, effort: float = inf) -> LimitAnswer:
        """Solve for one limit, and learn from the answer."""
        limit = self.budget.limit_steps.rounded_down(limit)
        answer = self._answers.get(limit)
        if answer is None or (effort == inf and not answer.proven):
            answer = self.solver.cheapest(self.budget.in_every_block(limit), effort)
            self._answers[limit] = answer
            self.record(limit, answer)
        return answer

    def is_proven(self, limit: float) -> bool:
        """Whether the cheapest plan within a limit is proven, without more than a quick probe."""
        return self.probe(limit, effort=0).proven

    def add(self, point: Point) -> None:
        """Take in a plan about which nothing is proven."""
        self._unmerged.append(point)

    def record(self, limit: float, answer: LimitAnswer) -> None:
        """Take in what is known about the cheapest plan within `limit`."""
        if self.solver.whole_front:
            return
        if answer.point is not None:
            self.add(answer.point)
        self._unapplied.append((limit, answer))

    def _narrowed(self, limit: float, answer: LimitAnswer) -> Gaps:
        steps = self.budget.limit_steps
        if not answer.proven:
            open_up_to = limit
        elif answer.point is not None:
            open_up_to = steps.below(min(answer.point.peak, limit))
        else:
            open_up_to = -inf
        # Each gap splits into a part under the limit and a part over it. Most parts are empty.
        gaps = self._gaps
        low = np.concatenate([gaps.low, np.maximum(gaps.low, steps.above(limit))])
        high = np.concatenate([np.minimum(gaps.high, open_up_to), gaps.high])
        min_cost = np.concatenate([np.maximum(gaps.min_cost, answer.bound), gaps.min_cost])
        remains = (low <= high) & (low < inf)
        return Gaps(low[remains], high[remains], min_cost[remains])

    @cached_property
    def least(self) -> LimitAnswer:
        """Some plan with the least peak, and a bound on that peak."""
        answer = self.solver.least(self.budget.in_every_block(inf), self.solver.all_blocks)
        assert answer.point is not None
        self.add(answer.point)
        if answer.bound > 0:
            self.record(self.budget.limit_steps.below(answer.bound), NO_PLAN)
        return answer

    def find_ends(self, effort: float = inf) -> None:
        """Find the cheapest plan, and with this `effort` the leanest."""
        if not self.is_complete:
            self.probe(inf)
            assert self.least.point is not None
            self.probe(self.least.point.peak, effort)

    def _merge(self) -> None:
        if self._unmerged:
            known = self._points + self._unmerged
            values = np.vstack([self._objectives, objectives(self._unmerged)])
            kept = efficient(values)
            self._points = [known[row] for row in kept.tolist()]
            self._objectives = values[kept]
            self._unmerged = []
