"""Weighted sums as single-item problems, whose recursion does not slow down as quantities grow.

A weighted sum of cost and expenditure is the cost of the same item at other rates. So the forward
algorithm finds both ends of the front and, with one block, every *supported* plan: a corner of the
front's convex hull (§7.1). HiGHS finds the rest, and starts from those plans.

>>> from planner import solve
>>> rates = {"setup_cost": 5e6, "holding_cost": 2, "capacity": 5e6}
>>> result = solve({"model": "stock", "demand": [3e6, 2e6, 1e6], "max_plans": 1, **rates})
>>> result.method, result.plan.production
('weighted sums by the forward algorithm', (3000000, 3000000, 0))
"""

from dataclasses import replace
from functools import cached_property
from math import inf

from planner.lotsizing.budget.algorithms import WEIGHTED_SUMS
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import NO_PLAN, BlockMask, LimitAnswer
from planner.lotsizing.budget.mip.search import MipSolver
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.single.forward.plan import exact_plan

_SUM_SHARE = 0.25
"""The most of the time left that one weighted sum may take. After that HiGHS does them all."""


class WeightedSums(MipSolver):
    """The forward algorithm where it can answer, and HiGHS where it cannot."""

    def __init__(self, budget: BudgetInstance) -> None:
        super().__init__(budget)
        # A discount lowers a rate's cost and not its expenditure, so the two do not add up.
        instance = budget.instance
        lots_clash = len(instance.discounts) and budget.expenditure_rates[UNIT].any()
        stocks_clash = len(instance.holding_discounts) and budget.expenditure_rates[HOLDING].any()
        self.has_quick_sums = not (lots_clash or stocks_clash)

    def weighted(self, cost_weight: float, expenditure_weight: float) -> LimitAnswer:
        point = self._forward(cost_weight, expenditure_weight)
        if point is None:
            return super().weighted(cost_weight, expenditure_weight)
        return LimitAnswer(point, point.weighted_sum(cost_weight, expenditure_weight), proven=True)

    def least(self, limits: Floats, blocks: BlockMask) -> LimitAnswer:
        leanest = self._leanest  # With several blocks, HiGHS starts from it.
        if len(limits) == 1 and leanest:
            return LimitAnswer(leanest, leanest.peak, proven=True)
        return super().least(limits, blocks)

    def cheapest(self, limits: Floats, effort: float = inf) -> LimitAnswer:
        unlimited = self._cheapest
        leanest = self._leanest
        if unlimited is None:
            return super().cheapest(limits, effort)
        if len(limits) == 1 and leanest:
            if not leanest.within(limits):
                return NO_PLAN
            if corner := self._supported(unlimited, leanest, float(limits[0])):
                return LimitAnswer(corner, corner.cost, proven=True)
        if unlimited.within(limits):
            return self.leanest_as_cheap(unlimited, limits)
        answer = super().cheapest(limits, effort)
        return replace(answer, bound=max(answer.bound, unlimited.cost))

    @cached_property
    def _cheapest(self) -> Point | None:
        return self._forward(1, 0)

    @cached_property
    def _leanest(self) -> Point | None:
        """The plan that spends least over all blocks together."""
        return self._forward(0, 1)

    def _supported(self, cheap: Point, lean: Point, limit: float) -> Point | None:
        """The answer for one block's limit, if it is a corner of the front's convex hull.

        `cheap` and `lean` close in on the limit from either side. Each step asks for the best plan
        at the weight at which they tie, until no plan lies under the line between them.
        """
        equal = 1 + EQUAL_OBJECTIVES
        while lean.cost > cheap.cost * equal and cheap.peak > lean.peak * equal:
            saved = cheap.peak - lean.peak
            extra = lean.cost - cheap.cost
            found = None if self.budget.deadline.passed else self._forward(1, extra / saved)
            if found is None:
                return None
            line = saved * cheap.cost + extra * cheap.peak
            if saved * found.cost + extra * found.peak >= line * (1 - EQUAL_OBJECTIVES):
                if cheap.peak <= limit * equal:
                    return cheap
                # An unsupported plan may use what `lean` leaves of the limit.
                return lean if self.budget.limit_steps.above(lean.peak) > limit else None
            if found.cost <= cheap.cost * equal or found.peak > limit * equal:
                cheap = found
            else:
                lean = found
        return lean if lean.cost <= cheap.cost * equal else cheap

    def _forward(self, cost_weight: float, expenditure_weight: float) -> Point | None:
        """The best plan, unless discounts or the time and room that it needs rule it out."""
        budget = self.budget
        if expenditure_weight and not self.has_quick_sums:
            return None
        budget.record_run(WEIGHTED_SUMS)
        rates = budget.instance.rates * cost_weight
        rates[[SETUP, UNIT, HOLDING]] += budget.expenditure_rates * expenditure_weight
        weighted = budget.instance._replace(rates=rates)
        production = exact_plan(weighted, budget.deadline.share(_SUM_SHARE))
        if production is None:
            self.has_quick_sums = False
            return None
        point = budget.point(production if budget.whole_lots else production.astype(float))
        self.remember(point)
        return point
