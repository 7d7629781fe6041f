"""The label recursion: exact for every key in whole lots, while stock levels fit a table."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Point
from planner.lotsizing.budget.engine import NO_PLAN, QUICK_EFFORT, Answer, GeneralEngine, Mask
from planner.lotsizing.budget.grid import SPEND_SETUP, Grid, Table
from planner.lotsizing.budget.labels import Bounds, Sweep, sweep
from planner.lotsizing.budget.multipliers import Pricer
from planner.lotsizing.budget.program import Program
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient

_MOST_EFFORT = 4e9
"""Steps for one limit, after which HiGHS takes over."""
_NARROW_BEAM, _WIDE_BEAM = 60, 2000


class _Undecided(Exception):
    """The labels that would show whether any plan keeps the limits are too many."""


class Recursion(GeneralEngine):
    """Multipliers give a lower bound, a narrow pass gives a plan, and full passes under a rising
    threshold close the gap: a pass that ends with a plan within its threshold has proven it.
    """

    method = "label recursion with Lagrangian bounds"

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid.case)
        self._grid = grid

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer(self._grid)

    @cached_property
    def _program(self) -> Program:
        self.method += ", then HiGHS"
        return Program(self.case)

    def weighted(self, cost_weight: float, spend_weight: float) -> Answer:
        table = self._grid.table(cost_weight, self.case.limits(spend_weight))
        point = self.case.point(table.production)
        value = cost_weight * point.cost + spend_weight * float(point.blocks.sum())
        return Answer(point, value, True)

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        if len(limits) == 1:
            return self.weighted(0, 1)
        try:
            return super().least(limits, blocks)
        except _Undecided:
            return self._program.least(limits, blocks)

    def any_within(self, limits: Floats) -> Point | None:
        table = self._must_spend(limits)
        if table is None:
            return None
        point = self.case.point(table.production)
        if point.within(limits):
            return point
        # The table missed expenditure that is carried between blocks. Labels at no cost see it.
        rates = self._grid.rates.copy()
        rates[:, :SPEND_SETUP] = 0
        free = replace(self._grid, rates=rates, sunk_cost=0.0)
        bounds = Bounds(limits, self.case.limits(0), np.zeros(free.size), table.values)
        return self._first_within(free, bounds, 0.0)

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        grid, pricer, must_spend = self._grid, self._pricer, self._must_spend(limits)
        if must_spend is None:
            return NO_PLAN
        pricer.add(self.case.point(must_spend.production))
        quick = effort < QUICK_EFFORT
        relaxed = pricer.relax(limits, *((6, 1e-2) if quick else (80, 1e-6)))
        known = (point for point in pricer.points if point.within(limits))
        best = min(known, key=lambda point: (point.cost, point.peak), default=None)
        if best is None:
            try:
                best = self.any_within(limits)
            except _Undecided:
                return self._program.cheapest(limits, effort)
            if best is None:
                return NO_PLAN
        bounds = Bounds(limits, relaxed.multipliers, relaxed.table.values, must_spend.values)
        if best.cost > relaxed.bound * (1 + NOISE):
            best = self._better(best, sweep(grid, bounds, best.cost, inf, _NARROW_BEAM))
        shares: Sequence[float] = (1,) if quick else (1 / 8, 1 / 3, 1)
        answer = self._deepen(bounds, best, relaxed.bound, shares, min(effort, QUICK_EFFORT))
        if answer.proven or quick:
            return answer
        assert answer.point is not None
        best, bound = answer.point, answer.bound
        if best.cost <= bound * (1 + NOISE) and effort == inf:
            with suppress(_Undecided):
                return self._leanest(bounds, best)
        best = self._better(best, sweep(grid, bounds, best.cost, inf, _WIDE_BEAM))
        for shares in ((1,), (1 / 4, 1 / 2, 3 / 4)):
            answer = self._deepen(bounds, best, bound, shares, min(effort, _MOST_EFFORT))
            if answer.proven or effort < inf or self.case.seconds_left <= 0:
                return answer
        assert answer.point is not None
        best, bound = answer.point, answer.bound
        self._program.remember(best)
        answer = self._program.cheapest(limits)
        return Answer(answer.point, max(answer.bound, bound), answer.proven)

    def _deepen(
        self, bounds: Bounds, best: Point, bound: float, shares: Sequence[float], effort: float
    ) -> Answer:
        """Full passes under thresholds at `shares` of the way from the bound to the best cost."""
        base = bound
        for share in shares:
            threshold = best.cost - (1 - share) * max(best.cost - base, 0)
            passed = sweep(self._grid, bounds, threshold, effort)
            if not passed.finished:
                break
            best = self._better(best, passed)
            if best.cost <= threshold:
                return Answer(best, best.cost, True)
            bound, effort = max(bound, threshold), effort - passed.steps
        return Answer(best, bound, False)

    def _leanest(self, bounds: Bounds, best: Point) -> Answer:
        """Among very many plans as cheap as `best`, bisect for the least peak.

        Without a peak to compare, each pass keeps few labels.
        """

        def as_cheap(limit: float) -> Point | None:
            limits = np.minimum(bounds.limits, limit)
            if (table := self._must_spend(limits)) is None:
                return None
            tighter = replace(bounds, limits=limits, must_spend=table.values, least_peak=limit)
            return self._first_within(self._grid, tighter, best.cost)

        leanest = self._descend(best, as_cheap, np.ones(len(bounds.limits), np.bool_))
        return Answer(leanest.point, best.cost, leanest.proven)

    def _first_within(self, grid: Grid, bounds: Bounds, threshold: float) -> Point | None:
        """Some plan that costs no more than `threshold`, which no plan undercuts."""
        for beam in (_NARROW_BEAM, 0):
            passed = sweep(grid, bounds, threshold, _MOST_EFFORT, beam)
            if len(passed.ends) and passed.objectives[:, 0].min() <= threshold * (1 + NOISE):
                return self._best_of(passed)
        if not passed.finished:
            raise _Undecided
        return None

    def _must_spend(self, limits: Floats) -> Table | None:
        rooms = limits * (1 + NOISE / 2) - self._grid.sunk
        if rooms.min() < 0:
            return None
        table = self._grid.table(0, self.case.limits(1), np.minimum(rooms, 1e300))
        return table if table.start < inf else None

    def _best_of(self, passed: Sweep) -> Point:
        label = int(efficient(passed.objectives)[0])
        return self.case.point(self._grid.production(passed.arrivals(label)))

    def _better(self, best: Point, passed: Sweep) -> Point:
        if not len(passed.ends):
            return best
        found = self._best_of(passed)
        self._pricer.add(found)
        return best if best.beats(found) else found
