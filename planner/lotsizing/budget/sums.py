"""Weighted sums as single-item problems, whose recursion does not slow down as quantities grow."""

from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Case, Point
from planner.lotsizing.budget.engine import NO_PLAN, Answer, Mask
from planner.lotsizing.budget.program import Program
from planner.lotsizing.core.instance import HOLDING, SHORTAGE, UNIT, Floats
from planner.lotsizing.single.effort import pool_sizes
from planner.lotsizing.single.forward import cheapest_plan


class Sums(Program):
    """The forward algorithm finds the ends and the supported plans, and HiGHS the rest."""

    method = "weighted sums by the forward algorithm"

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        # A discount lowers a rate's cost and not its expenditure, so the two do not add up.
        instance = case.instance
        discounted = ((UNIT, instance.discounts), (HOLDING, instance.holding_discounts))
        self.is_quick = not any(
            len(tiers) and case.spending[row].any() for row, tiers in discounted
        )

    def weighted(self, cost_weight: float, spend_weight: float) -> Answer:
        point = self._forward(cost_weight, spend_weight)
        if point is None:
            return super().weighted(cost_weight, spend_weight)
        value = cost_weight * point.cost + spend_weight * float(point.blocks.sum())
        return Answer(point, value, True)

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        if len(limits) == 1 and self._leanest:
            return Answer(self._leanest, self._leanest.peak, True)
        return super().least(limits, blocks)

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        free, leanest = self._cheapest, self._leanest
        if len(limits) == 1 and free and leanest:
            if not leanest.within(limits):
                return NO_PLAN
            if corner := self._supported(free, leanest, float(limits[0])):
                return Answer(corner, corner.cost, True)
        if free and free.within(limits):
            return self.leanest_as_cheap(free, limits)
        answer = super().cheapest(limits, effort)
        return replace(answer, bound=max(answer.bound, free.cost)) if free else answer

    @cached_property
    def _cheapest(self) -> Point | None:
        return self._forward(1, 0)

    @cached_property
    def _leanest(self) -> Point | None:
        return self._forward(0, 1)

    def _supported(self, cheap: Point, lean: Point, limit: float) -> Point | None:
        """The answer for one block's limit, if it is a corner of the front's convex hull.

        The corners on either side of the limit are kept for HiGHS to start from.
        """
        is_slack = cheap.peak <= limit * (1 + NOISE)
        while lean.cost > cheap.cost * (1 + NOISE) and cheap.peak > lean.peak * (1 + NOISE):
            saved, extra = cheap.peak - lean.peak, lean.cost - cheap.cost
            found = self._forward(1, extra / saved) if self.case.seconds_left > 0 else None
            if found is None:
                return None
            line = saved * cheap.cost + extra * cheap.peak
            if saved * found.cost + extra * found.peak >= line * (1 - NOISE):
                return cheap if is_slack else lean if self.case.above(lean.peak) > limit else None
            if found.cost <= cheap.cost * (1 + NOISE) or found.peak > limit * (1 + NOISE):
                cheap, is_slack = found, found.peak <= limit * (1 + NOISE)
            else:
                lean = found
        return lean if lean.cost <= cheap.cost * (1 + NOISE) else cheap

    def _forward(self, cost_weight: float, spend_weight: float) -> Point | None:
        """The best plan, unless discounts or the time and room that it needs rule it out."""
        case, instance = self.case, self.case.instance
        if spend_weight and not self.is_quick:
            return None
        rates = instance.rates * cost_weight
        rates[:SHORTAGE] += case.spending * spend_weight
        arguments = instance._replace(rates=rates)
        production = np.empty(instance.periods, np.int64)
        for rows in pool_sizes(instance.periods, max(case.seconds_left / 4, 0)):
            if cheapest_plan(*arguments, rows, 0, False, production) < inf:
                point = case.point(production if case.whole else production.astype(float))
                self.remember(point)
                return point
        self.is_quick = False
        return None
