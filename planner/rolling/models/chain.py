"""The chain model in a cycle. Production and shipments are both orders, told apart by level."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from planner.lotsizing.chain.problem import MAX_CHAIN_PERIODS, ChainProblem
from planner.lotsizing.chain.result import ChainResult
from planner.lotsizing.core.values import CostSeries
from planner.rolling.inputs.item_data import Record
from planner.rolling.inputs.parameters import RATES, JsonKeys, numbers
from planner.rolling.inputs.values import BadData, is_empty, whole_number, written
from planner.rolling.models.base import FixedLots, Repair, Solution, changed
from planner.rolling.models.continued import FAR, ModelWithContinuation
from planner.rolling.models.shelf_life import ModelWithShelfLimit, SupplyLot
from planner.rolling.outcome import Alert, ItemPlan, Series

ChainSolution = Solution[ChainProblem, ChainResult]


class ChainModel(
    ModelWithContinuation[ChainProblem, ChainResult], ModelWithShelfLimit[ChainProblem, ChainResult]
):
    name = "chain"

    @cached_property
    def _rows(self) -> list[Record]:
        """The item's rows of `levels`, the factory first."""
        rows = {
            whole_number(row["level"], "levels, level", least=1): row
            for row in self.item.data.levels
        }
        for level in range(1, max(rows, default=1) + 1):
            if level not in rows:
                raise BadData(
                    f"levels: level {level} is missing. Number the levels from 1, the factory."
                )
        return [rows[level] for level in sorted(rows)]

    def lead_times(self) -> list[int]:
        """The factory's row may leave its lead time, like its costs, to the item's."""
        lead_times = []
        for level, row in enumerate(self._rows, 1):
            given = row.get("lead_time")
            if is_empty(given):
                given = self.item.lead_time if level == 1 else 0
            lead_times.append(whole_number(given, f"levels, level {level}, lead_time"))
        self.item.check_one_lead_time(lead_times[0], "levels, level 1")
        return lead_times

    def stock_point_keys(self) -> JsonKeys:
        return {"levels": [self._level_keys(level) for level in range(1, len(self._rows) + 1)]}

    def _level_keys(self, level: int) -> JsonKeys:
        row = self._rows[level - 1]
        rates = numbers(row, f"levels, level {level}", *RATES)
        return {
            "name": str(row.get("name") or f"level {level}"),
            **(self.item.rates(self.position.periods, rates) if level == 1 else rates),
            **self.item.discounts(level=level),
            **self.supply_keys(self.position.levels[level - 1]),
        }

    def own_keys(self) -> JsonKeys:
        return {"demand": self.demand, "compare": True}

    def with_fixed(self, fixed: FixedLots) -> ChainProblem:
        levels = map(self.pinned, self.problem.levels, fixed)
        return changed(self.problem, levels=tuple(levels))

    def plan_only(self, problem: ChainProblem) -> ChainProblem:
        return changed(problem, compare=False)

    @cached_property
    def may_continue(self) -> bool:
        """A shelf life is kept outside the solver, which knows only the window's demand.

        With the longest continuation, the window must also stay within a chain's limit.
        """
        fits = FAR * self.position.periods <= MAX_CHAIN_PERIODS
        return fits and not self.item.shelf_life and super().may_continue

    def factory_rates(self) -> tuple[CostSeries, CostSeries]:
        factory = self.problem.levels[0]
        return factory.setup_cost, factory.holding_cost

    def solve(self, fixed: FixedLots, *, plan_only: bool = False) -> ChainSolution:
        """The saving over separate plans is that of the window, which is all that users see."""
        window = super().solve(fixed, plan_only=plan_only)
        longer = self.continued(replace(window, problem=self.plan_only(window.problem)), fixed)
        if longer.result is window.result:
            return window
        return replace(longer, result=replace(longer.result, saving=window.result.saving))

    def written_off(
        self, problem: ChainProblem, supply: list[SupplyLot], waste: list[int]
    ) -> ChainProblem:
        """Waste leaves the level that has it. As demand, it would be shipped down the chain."""
        steps = self.item.steps
        levels = list(problem.levels)
        for lot, wasted in zip(supply, waste, strict=True):
            if not wasted:
                continue
            level = levels[lot.level - 1]
            if lot.arrival is None:
                level = changed(
                    level, opening_stock=steps.units(steps.of(level.opening_stock) - wasted)
                )
            elif lot.is_order:
                lots = list(level.fixed or ())
                lots[lot.arrival - level.lead_time] = steps.units(lot.quantity - wasted)
                level = changed(level, fixed=tuple(lots))
            else:
                less = [0] * lot.arrival + [-wasted]
                level = changed(level, receipts=self.plus(level.receipts or (), less))
            levels[lot.level - 1] = level
        return changed(problem, levels=tuple(levels))

    def factory_costs(self, problem: ChainProblem) -> JsonKeys:
        factory = problem.levels[0]
        return {
            "setup_cost": factory.setup_cost,
            "unit_cost": factory.unit_cost,
            "holding_cost": factory.holding_cost,
            "discounts": factory.discounts,
        }

    def repair(self, problem: ChainProblem) -> Repair[ChainProblem]:
        """Besides demand, a committed shipment can lack supply. It is then cut to what there is."""
        # It loads the compiler, which a process that only reads plans should not wait for.
        from planner.lotsizing.chain.feasibility import servable

        if len(problem.levels) == 1:
            return self._repair_factory(problem)
        steps = self.item.steps
        in_steps = problem.in_steps(steps.size)
        found = servable(in_steps)
        levels = []
        alerts = []
        for index, level in enumerate(problem.levels):
            lots = {}
            for offset, lot in enumerate(in_steps.levels[index].fixed or ()):
                if lot is None:
                    continue
                missing = int(found.uncovered[index][offset])
                lots[offset] = int(lot) - missing
                if missing:
                    alerts.append(self._uncovered_shipment(index, offset, missing))
            levels.append(self.pinned(level, lots))
        unserved = [int(short) for short in found.unserved]
        pairs = zip(in_steps.demand, unserved, strict=True)
        served = steps.series([int(wanted) - short for wanted, short in pairs])
        feasible = changed(problem, levels=tuple(levels), demand=tuple(served))
        return Repair(feasible, steps.series(unserved), alerts)

    def _repair_factory(self, problem: ChainProblem) -> Repair[ChainProblem]:
        """With no later level to take the rest of a lot, lot rules can clash with `max_stock`."""
        factory = problem.levels[0]
        supply = {key: getattr(factory, key) for key in factory.model_fields_set - {"name"}}
        repair = super().repair(changed(problem, **supply))
        kept = {"demand": repair.problem.demand, "safety_stock": repair.problem.safety_stock}
        return replace(repair, problem=changed(problem, **kept))

    def _uncovered_shipment(self, index: int, offset: int, missing: int) -> Alert:
        source = self.problem.levels[index - 1].name
        target = self.problem.levels[index].name
        order = self.position.levels[index].amendable.get(offset)
        return Alert(
            "order_misfit",
            f"{source} is {written(self.item.steps.units(missing))} short of the shipment to "
            f"{target} that is committed for {self.item.rules.label(offset)}. The plan counts "
            "only on the rest. Amend the shipment.",
            order_id=order.order_id if order else None,
        )

    def inflows(self, solution: ChainSolution) -> list[Sequence[float]]:
        return [level.inflow for level in solution.result.plan.levels]

    def describe(self, solution: ChainSolution) -> ItemPlan:
        plan = super().describe(solution)
        plan.saving = solution.result.saving
        levels = solution.result.plan.levels
        outflows = [*self.inflows(solution)[1:], self.given_demand]
        no_shortage = [0] * self.position.periods
        shortages = [*[no_shortage] * (len(levels) - 1), plan.series.shortage]
        plan.levels = [
            Series(level.cost, outflow, level.inflow, level.stock, shortage, level.name)
            for level, outflow, shortage in zip(levels, outflows, shortages, strict=True)
        ]
        return plan
