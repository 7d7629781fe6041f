"""Shelf life for the models whose solvers do not know it.

The oldest stock goes first, so nothing expires exactly if each period's end stock is at most the
demand of the next `shelf_life` − 1 periods. An item is kept to that in up to four steps.

1. Stock and decided supply that will expire whatever is planned are written off on arrival.
2. If no plan of the result makes anything else that expires, the result stands.
3. Otherwise that demand becomes `max_stock`, where that says the same and the model obeys it.
4. Otherwise each lot is capped at that of the cheapest `single` plan under the shelf life. Making
   less than a plan that wastes nothing wastes nothing, so this is sound, but it may miss a better
   plan. If lot rules force that plan to waste, its lots are fixed instead.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.registry import parse
from planner.lotsizing.single.problem import SingleProblem
from planner.rolling.inputs.parameters import JsonKeys
from planner.rolling.inputs.values import BadData, in_period, round_down
from planner.rolling.models.base import (
    FixedLots,
    Model,
    ProblemType,
    ResultType,
    Solution,
    changed,
)
from planner.rolling.models.single import SingleModel
from planner.rolling.netting.shelf import unsold

_PROXY_KEYS = (
    "capacity",
    "min_lot",
    "lot_multiple",
    "safety_stock",
    "max_stock",
    "lost_sale_cost",
    "backlog_cost",
    "unit_step",
    "time_limit",
)


class SupplyLot(NamedTuple):
    """Supply in steps. Its life begins in `available`, when it can first meet demand."""

    available: int
    quantity: int
    level: int = 1
    arrival: int | None = None
    """The period in which it reaches its level; `None` for opening stock."""
    is_order: bool = False


class ModelWithShelfLimit(Model[ProblemType, ResultType]):
    def solve(
        self, fixed: FixedLots, *, plan_only: bool = False
    ) -> Solution[ProblemType, ResultType]:
        if not self.item.shelf_life:
            return super().solve(fixed, plan_only=plan_only)
        supply = self._decided_supply(fixed)
        waste = self._waste(supply, self._highest_demand)
        solution = self._solve_within_life(fixed, supply, waste, plan_only)
        # What users see is the leading scenario, which may sell less than the highest.
        leading = next(iter(self.position.demand.values()))
        everything = sorted(
            [*supply, *self._new_lots(solution.result.plan.production, fixed)], key=_age
        )
        by_period = self.by_period(everything, self._waste(everything, leading))
        return replace(solution, waste=self.item.steps.series(by_period))

    def _solve_within_life(
        self, fixed: FixedLots, supply: list[SupplyLot], waste: list[int], plan_only: bool
    ) -> Solution[ProblemType, ResultType]:
        def prepared(lots: FixedLots) -> ProblemType:
            problem = self._with_sellable_safety_stock(self.with_fixed(lots))
            problem = self.written_off(problem, supply, waste) if any(waste) else problem
            return self.plan_only(problem) if plan_only else problem

        def wastes_more(production: Sequence[float]) -> bool:
            lots = sorted([*supply, *self._new_lots(production, fixed)], key=_age)
            return sum(self._waste(lots, self._highest_demand)) > sum(waste)

        problem = prepared(fixed)
        solution = self.solve_feasible(problem)
        if not any(wastes_more(plan.production) for plan in solution.result.plans):
            return solution
        has_lot_rules = problem.min_lot or problem.lot_multiple
        if len(self.position.demand) == len(self.position.levels) == 1 and not has_lot_rules:
            with suppress(BadData):  # The model refuses the key.
                return self.solve_feasible(changed(problem, max_stock=self._max_stocks(problem)))
        usable = [lot.quantity - wasted for lot, wasted in zip(supply, waste, strict=True)]
        caps = self._single_plan(problem, self.by_period(supply, usable), fixed[0])
        if not wastes_more(caps):
            with suppress(BadData):  # The model takes no capacity with its other keys.
                return replace(self.solve_feasible(changed(problem, capacity=caps)), is_capped=True)
        lots = {offset: round_down(self.item.steps.of(lot)) for offset, lot in enumerate(caps)}
        solution = self.solve_feasible(prepared([lots | fixed[0], *fixed[1:]]))
        return replace(solution, is_capped=True)

    # What a model may have to say for itself.

    def written_off(
        self, problem: ProblemType, supply: list[SupplyLot], waste: list[int]
    ) -> ProblemType:
        """The problem without the `waste` of each lot. By default it leaves as more demand."""
        assert isinstance(problem, DemandProblem)
        return changed(problem, demand=self.plus(problem.demand, self.by_period(supply, waste)))

    def factory_costs(self, problem: ProblemType) -> JsonKeys:
        """The costs by which a `single` problem stands in for this one."""
        return {
            "setup_cost": problem.setup_cost,
            "unit_cost": problem.unit_cost,
            "holding_cost": problem.holding_cost,
            "discounts": problem.discounts,
        }

    # The sums.

    def by_period(self, supply: list[SupplyLot], quantities: list[int]) -> list[int]:
        totals = [0] * self.position.periods
        for lot, quantity in zip(supply, quantities, strict=True):
            totals[max(lot.available, 0)] += quantity
        return totals

    @property
    def _highest_demand(self) -> list[int]:
        """The demand whose running total is the highest of any scenario's."""
        totals = [accumulate(demand, initial=0) for demand in self.position.demand.values()]
        highest = [max(period) for period in zip(*totals, strict=True)]
        return [after - before for before, after in pairwise(highest)]

    def _waste(self, supply: list[SupplyLot], demand: list[int]) -> list[int]:
        lots = [(lot.available, lot.quantity) for lot in supply]
        return unsold(lots, demand, self.item.shelf_life or 0, self.item.has_backlog)

    def _decided_supply(self, fixed: FixedLots) -> list[SupplyLot]:
        """All that can meet demand in the window without a new lot, oldest first."""
        levels = self.position.levels
        supply = []
        for number, level in enumerate(levels, 1):
            way = sum(later.lead_time for later in levels[number:])
            supply += [SupplyLot(way + age, lot, number) for age, lot in level.old_stock]
            fresh = level.opening_stock - sum(lot for _, lot in level.old_stock)
            supply.append(SupplyLot(way, fresh, number))
            supply += [SupplyLot(way + t, lot, number, t) for t, lot in enumerate(level.receipts)]
        way = sum(level.lead_time for level in levels)
        for offset, lot in fixed[0].items():
            supply.append(SupplyLot(way + offset, lot, 1, offset + levels[0].lead_time, True))
        return sorted(filter(self._counts, supply), key=_age)

    def _new_lots(self, production: Sequence[float], fixed: FixedLots) -> list[SupplyLot]:
        way = sum(level.lead_time for level in self.position.levels)
        lots = (
            SupplyLot(way + offset, round_down(self.item.steps.of(lot)))
            for offset, lot in enumerate(production)
            if offset not in fixed[0]
        )
        return list(filter(self._counts, lots))

    def _counts(self, lot: SupplyLot) -> bool:
        return lot.quantity > 0 and lot.available < self.position.periods

    def _at_most_sellable(
        self, limits: float | Sequence[float | None] | None
    ) -> list[float | None]:
        """Each period's limit, or the end stock that is sold in time if that is less."""
        demand = self._highest_demand
        life = self.item.shelf_life or 0
        lowered = []
        for offset in range(len(demand)):
            limit = in_period(limits, offset)
            if offset + life <= len(demand):
                sellable = self.item.steps.units(sum(demand[offset + 1 : offset + life]))
                limit = sellable if limit is None else min(limit, sellable)
            lowered.append(limit)
        return lowered

    def _with_sellable_safety_stock(self, problem: ProblemType) -> ProblemType:
        if not problem.safety_stock:
            return problem
        return changed(problem, safety_stock=tuple(self._at_most_sellable(problem.safety_stock)))

    def _max_stocks(self, problem: ProblemType) -> tuple[float | None, ...]:
        return tuple(self._at_most_sellable(problem.max_stock))

    def _single_plan(
        self, problem: ProblemType, receipts: list[int], fixed: dict[int, int]
    ) -> tuple[float, ...]:
        """The new lots of the cheapest plan for one stock point that holds all the item's stock."""
        steps = self.item.steps
        keys: JsonKeys = {key: getattr(problem, key) for key in _PROXY_KEYS}
        keys |= self.factory_costs(problem)
        keys |= {
            "demand": steps.series(self._highest_demand),
            "receipts": steps.series(receipts),
            "lead_time": sum(level.lead_time for level in self.position.levels),
            "shelf_life": self.item.shelf_life,
            "horizon": False,
        }
        proxy = parse({key: value for key, value in keys.items() if value is not None})
        assert isinstance(proxy, SingleProblem)
        proxy = self.pinned(proxy, dict.fromkeys(fixed, 0))
        return SingleModel(self.item, self.position).solve_feasible(proxy).result.plan.production


def _age(lot: SupplyLot) -> tuple[int, int]:
    """Of two lots that are as old, the one nearer to the customer is sold first."""
    return lot.available, -lot.level
