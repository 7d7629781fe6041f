"""Answer a limit with forward passes.

1. Multipliers give a lower bound on the cost.
2. A narrow beam gives a plan, and so an upper bound.
3. Full passes run under thresholds that rise from the one toward the other. A pass that ends with a
   plan within its threshold has proven that plan. One that ends without has raised the bound.
4. If the labels become too many, HiGHS starts from the best plan so far.

With a capacity, the problem is in none of the polynomial classes:

>>> from planner import solve
>>> rates = {"setup_cost": 3, "holding_cost": 1, "expenditure": {"unit": 1}, "capacity": 4}
>>> result = solve({"model": "budget", "demand": [1, 2, 4, 3], "block": 2, "limit": 5, **rates})
>>> result.method, result.plan.production
('label recursion with Lagrangian bounds', (1, 4, 2, 3))
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from planner.lotsizing.budget.algorithms import LABELS
from planner.lotsizing.budget.expenditures import WITHIN_LIMIT
from planner.lotsizing.budget.labels.cost_to_go import (
    ValueTable,
    least_expenditure_table,
    weighted_table,
)
from planner.lotsizing.budget.labels.forward_pass import PassBounds, PassResult, forward_pass
from planner.lotsizing.budget.labels.grid import LevelGrid
from planner.lotsizing.budget.labels.multipliers import ColumnGeneration, Relaxation
from planner.lotsizing.budget.limit_solver import (
    NO_PLAN,
    THOROUGH_EFFORT,
    BlockMask,
    GeneralSolver,
    LimitAnswer,
)
from planner.lotsizing.budget.mip.search import MipSolver
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES

MOST_EFFORT = 4e9
"""The steps of one series of passes, about 40 seconds. After that HiGHS takes over."""
_NARROW_BEAM = 60
_WIDE_BEAM = 2000
_MULTIPLIER_SHARE = 0.4
"""Of the time left. Until a beam has run, the only plan within the limits may be the leanest."""


class _Undecided(Exception):
    """The labels that would show whether any plan keeps the limits are too many."""


class LabelSolver(GeneralSolver):
    """The label recursion on one grid."""

    def __init__(self, grid: LevelGrid) -> None:
        super().__init__(grid.budget)
        self._grid = grid
        self.budget.record_run(LABELS)

    @cached_property
    def _columns(self) -> ColumnGeneration:
        return ColumnGeneration(self._grid)

    @cached_property
    def _leanest_table(self) -> ValueTable:
        return weighted_table(self._grid, 0, self.budget.in_every_block(1))

    @cached_property
    def _mip(self) -> MipSolver:
        mip = MipSolver(self.budget)
        for point in self._columns.points:
            mip.remember(point)
        return mip

    def weighted(self, cost_weight: float, expenditure_weight: float) -> LimitAnswer:
        block_weights = self.budget.in_every_block(expenditure_weight)
        point = self.budget.point(weighted_table(self._grid, cost_weight, block_weights).production)
        return LimitAnswer(point, point.weighted_sum(cost_weight, expenditure_weight), proven=True)

    def least(self, limits: Floats, blocks: BlockMask) -> LimitAnswer:
        if len(limits) == 1:
            return self.weighted(0, 1)
        try:
            return super().least(limits, blocks)
        except _Undecided:
            return self._mip.least(limits, blocks)

    def any_within(self, limits: Floats) -> Point | None:
        table = self._must_spend(limits)
        if table is None:
            return None
        point = self.budget.point(table.production)
        if point.within(limits):
            return point
        # The table missed expenditure that is carried between blocks. Labels at no cost see it.
        free = self._grid.without_costs()
        bounds = PassBounds(
            limits, self.budget.in_every_block(0), np.zeros(free.size), table.values
        )
        return self._first_within(free, bounds, 0.0)

    def cheapest(self, limits: Floats, effort: float = inf) -> LimitAnswer:
        must_spend = self._must_spend(limits)
        if must_spend is None:
            return NO_PLAN
        self._columns.add(self.budget.point(must_spend.production))
        is_quick = effort < THOROUGH_EFFORT
        relaxation = self._relax(limits, is_quick)
        try:
            best = self._best_known(limits) or self.any_within(limits)
        except _Undecided:
            return self._mip.cheapest(limits, effort)
        if best is None:
            return NO_PLAN
        bounds = PassBounds(
            limits, relaxation.multipliers, relaxation.table.values, must_spend.values
        )
        if best.cost > relaxation.bound * (1 + EQUAL_OBJECTIVES):
            best = self._improve(bounds, best, _NARROW_BEAM)
        # A low threshold leaves few labels, and the optimum is often near the bound.
        shares = (1,) if is_quick else (1 / 8, 1 / 3, 1)
        start = LimitAnswer(best, relaxation.bound, proven=False)
        answer = self._deepen(bounds, start, shares, min(effort, THOROUGH_EFFORT))
        return answer if answer.proven or is_quick else self._close_gap(bounds, answer, effort)

    def _relax(self, limits: Floats, is_quick: bool) -> Relaxation:
        with self.budget.using_time(_MULTIPLIER_SHARE):
            if is_quick:
                return self._columns.relax(limits, rounds=6, precision=1e-2)
            return self._columns.relax(limits, rounds=80, precision=1e-6)

    def _best_known(self, limits: Floats) -> Point | None:
        known = (point for point in self._columns.points if point.within(limits))
        return min(known, key=lambda point: (point.cost, point.peak), default=None)

    def _close_gap(self, bounds: PassBounds, start: LimitAnswer, effort: float) -> LimitAnswer:
        """Prove a limit that short passes could not: a wide beam, long passes, and then HiGHS."""
        assert start.point is not None
        if effort == inf and start.point.cost <= start.bound * (1 + EQUAL_OBJECTIVES):
            with suppress(_Undecided):
                return self._leanest(bounds, start.point)
        start = replace(start, point=self._improve(bounds, start.point, _WIDE_BEAM))
        answer = start
        # If the proof in one pass has too many labels, lower thresholds may still find the optimum.
        for shares in ((1,), (1 / 4, 1 / 2, 3 / 4)):
            answer = self._deepen(bounds, start, shares, min(effort, MOST_EFFORT))
            if answer.proven or effort < inf or self.budget.deadline.passed:
                return answer
        assert answer.point is not None
        self._mip.remember(answer.point)
        by_mip = self._mip.cheapest(bounds.limits)
        return replace(by_mip, bound=max(by_mip.bound, answer.bound))

    def _deepen(
        self, bounds: PassBounds, start: LimitAnswer, shares: Sequence[float], effort: float
    ) -> LimitAnswer:
        """Full passes under thresholds at `shares` of the way from the bound to the best cost."""
        best = start.point
        bound = start.bound
        assert best is not None
        for share in shares:
            threshold = best.cost - (1 - share) * max(best.cost - start.bound, 0)
            result = forward_pass(self._grid, bounds, threshold, effort)
            if not result.finished:
                break
            best = self._better(best, result)
            if best.cost <= threshold:
                return LimitAnswer(best, best.cost, proven=True)
            bound = max(bound, threshold)
            effort -= result.steps
        return LimitAnswer(best, bound, proven=False)

    def _leanest(self, bounds: PassBounds, best: Point) -> LimitAnswer:
        """Among very many plans as cheap as `best`, bisect for the least peak.

        Without a peak to compare, each pass keeps few labels.
        """

        def as_cheap(limit: float) -> Point | None:
            limits = np.minimum(bounds.limits, limit)
            if (table := self._must_spend(limits)) is None:
                return None
            tighter = replace(bounds, limits=limits, must_spend=table.values, least_peak=limit)
            return self._first_within(self._grid, tighter, best.cost)

        return replace(self._bisect(best, as_cheap, self.all_blocks), bound=best.cost)

    def _first_within(self, grid: LevelGrid, bounds: PassBounds, threshold: float) -> Point | None:
        """Some plan that costs no more on `grid` than `threshold`, which no plan undercuts."""
        for beam in (_NARROW_BEAM, None):
            result = forward_pass(grid, bounds, threshold, MOST_EFFORT, beam)
            if result.label_cost <= threshold * (1 + EQUAL_OBJECTIVES):
                return result.best
        if not result.finished:
            raise _Undecided
        return None

    def _must_spend(self, limits: Floats) -> ValueTable | None:
        """`least_expenditure_table` for the limits, unless it shows that no plan keeps them."""
        rooms = limits * WITHIN_LIMIT - self.budget.sunk_expenditures
        if rooms.min() < 0:
            return None
        if len(rooms) == 1:  # No later block has to fit, so one table serves every limit.
            return self._leanest_table if self._leanest_table.start <= rooms[0] else None
        table = least_expenditure_table(self._grid, rooms)
        return table if table.start < inf else None

    def _improve(self, bounds: PassBounds, best: Point, beam: int) -> Point:
        return self._better(best, forward_pass(self._grid, bounds, best.cost, inf, beam))

    def _better(self, best: Point, result: PassResult) -> Point:
        """The better plan. A tie goes to the pass, which has applied the rule for ties."""
        if result.best is None:
            return best
        self._columns.add(result.best)
        return best if best.beats(result.best) else result.best
