"""The label recursion: exact for every key in whole lots, while stock levels fit a table."""

from functools import cached_property
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Point
from planner.lotsizing.budget.engine import NO_PLAN, Answer, GeneralEngine, Mask
from planner.lotsizing.budget.grid import Grid, Table
from planner.lotsizing.budget.labels import Bounds, Sweep, sweep
from planner.lotsizing.budget.multipliers import Pricer
from planner.lotsizing.budget.program import Program
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient

_MOST_EFFORT = 1e9
"""Steps for one limit, after which HiGHS takes over."""
_QUICK_EFFORT = 1e7
_BEAM = 60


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
        return self.weighted(0, 1) if len(limits) == 1 else super().least(limits, blocks)

    def any_within(self, limits: Floats) -> Point | None:
        table = self._must_spend(limits)
        return None if table is None else self.case.point(table.production)

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        grid, pricer, must_spend = self._grid, self._pricer, self._must_spend(limits)
        if must_spend is None:
            return NO_PLAN
        best = self.case.point(must_spend.production)
        pricer.add(best)
        quick = effort < _QUICK_EFFORT
        relaxed = pricer.relax(limits, *((6, 1e-2) if quick else (80, 1e-6)))
        for point in pricer.points:
            if point.beats(best) and point.within(limits):
                best = point
        bounds = Bounds(limits, relaxed.multipliers, relaxed.table.values, must_spend.values)
        bound = relaxed.bound
        if best.cost > bound * (1 + NOISE):
            best = self._better(best, sweep(grid, bounds, best.cost, _MOST_EFFORT, _BEAM))
        left, rise = min(effort, _MOST_EFFORT), (best.cost - bound) / (1 if quick else 8)
        while True:
            threshold = min(relaxed.bound + rise, best.cost)
            threshold = best.cost if relaxed.bound + 1.2 * rise >= best.cost else threshold
            passed = sweep(grid, bounds, threshold, left)
            if not passed.finished:
                break
            best = self._better(best, passed)
            if best.cost <= threshold:
                return Answer(best, best.cost, True)
            bound, left, rise = threshold, left - passed.steps, rise * 1.5
        if effort < inf or self.case.seconds_left <= 0:
            return Answer(best, bound, False)
        self._program.remember(best)
        answer = self._program.cheapest(limits)
        return Answer(answer.point, max(answer.bound, bound), answer.proven)

    def _must_spend(self, limits: Floats) -> Table | None:
        rooms = limits * (1 + NOISE / 2) - self._grid.sunk
        if rooms.min() < 0:
            return None
        table = self._grid.table(0, self.case.limits(1), np.minimum(rooms, 1e300))
        return table if table.start < inf else None

    def _better(self, best: Point, passed: Sweep) -> Point:
        if not len(passed.ends):
            return best
        label = int(efficient(passed.objectives)[0])
        found = self.case.point(self._grid.production(passed.arrivals(label)))
        self._pricer.add(found)
        return best if best.beats(found) else found
