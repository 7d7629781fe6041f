"""The single-item model in a cycle: the one that proves horizons."""

from dataclasses import replace
from functools import cached_property

from planner.lotsizing.core.values import CostSeries
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import Horizon, SingleResult
from planner.rolling.inputs.parameters import JsonKeys
from planner.rolling.models.base import FixedLots, Repair, Solution, changed
from planner.rolling.models.continued import FAR, ModelWithContinuation
from planner.rolling.netting.shelf import unsold
from planner.rolling.outcome import Buffering, ItemPlan
from planner.rolling.uncertainty.steadiness import STEADINESS, start_of

SingleSolution = Solution[SingleProblem, SingleResult]


class SingleModel(ModelWithContinuation[SingleProblem, SingleResult]):
    name = "single"

    def own_keys(self) -> JsonKeys:
        future_demand = self.item.word("future_demand") or "within_capacity"
        keys: JsonKeys = {"demand": self.demand, "future_demand": future_demand}
        if self.item.shelf_life:
            keys["shelf_life"] = self.item.shelf_life
            keys["demand"] = self.plus(self.demand, [self._old_waste])
        if self._known_past_window:
            keys["horizon"] = False
        if self.outlook and self.has_curve:
            from planner.rolling.uncertainty.solver_keys import error_keys

            waste = self._old_waste if self.item.shelf_life else 0
            keys |= error_keys(self.item, self.outlook, waste, self._sells_after_window)
        return keys

    @cached_property
    def has_curve(self) -> bool:
        if self.outlook is None:
            return False
        from planner.rolling.uncertainty.solver_keys import has_a_curve

        return has_a_curve(self.item, self.outlook)

    @property
    def _sells_after_window(self) -> bool:
        """Whether a buffer that is left at the end will still be of use."""
        item = self.item
        last_day = item.discontinued_on
        return not last_day or item.rules.offset(last_day) >= FAR * item.rules.window

    def with_fixed(self, fixed: FixedLots) -> SingleProblem:
        problem = super().with_fixed(fixed)
        start = start_of(self.item, self.position) if self.outlook else None
        return changed(problem, start=start, steadiness=STEADINESS) if start else problem

    def buffering(self, solution: SingleSolution) -> Buffering | None:
        result = solution.result
        if result.buffer is None or result.fill_rate is None:
            return super().buffering(solution)
        # What a repair has dropped is not served either.
        served = 1 - solution.total_unserved / (sum(self.demand) or 1)
        return self.explained(result.buffer, round(result.fill_rate * served, 6))

    @cached_property
    def _old_waste(self) -> int:
        """The stock from earlier periods that will expire unsold.

        The solver takes all opening stock to be new, so this part leaves at once, as demand.
        """
        old_stock = self.position.levels[0].old_stock
        return sum(unsold(old_stock, self.position.demand[""], self.item.shelf_life or 0))

    def plan_only(self, problem: SingleProblem) -> SingleProblem:
        return changed(problem, horizon=False)

    def solve(self, fixed: FixedLots, *, plan_only: bool = False) -> SingleSolution:
        solution = self._solve_continued(fixed, plan_only)
        if not solution.result.waste:
            return solution
        return replace(solution, waste=self.plus(solution.result.waste, [self._old_waste]))

    def _solve_continued(self, fixed: FixedLots, plan_only: bool) -> SingleSolution:
        """Solve the window as given; then with a continuation, if that can change an order."""
        solution = super().solve(fixed, plan_only=plan_only)
        if self.has_curve:  # Its `buffer_value` keeps the plan from aiming at an empty store.
            return solution
        horizon = solution.result.horizon
        is_settled = horizon is not None and horizon.decision >= self._fence
        return solution if is_settled else self.continued(solution, fixed)

    def factory_rates(self) -> tuple[CostSeries, CostSeries]:
        return self.problem.setup_cost, self.problem.holding_cost

    def repair(self, problem: SingleProblem) -> Repair[SingleProblem]:
        repair = super().repair(problem)
        means = {"demand_mean": None} if problem.demand_mean else {}
        # A horizon would be proven for other demand than the item's.
        return replace(repair, problem=changed(self.plan_only(repair.problem), **means))

    def describe(self, solution: SingleSolution) -> ItemPlan:
        plan = super().describe(solution)
        plan.horizon = solution.result.horizon
        plan.regret_bound = solution.result.regret_bound
        if plan.horizon:
            plan.horizon_sentence = self._sentence(plan.horizon)
        elif any(solution.unserved):
            plan.horizon_sentence = "No horizon is proven: some demand cannot be met."
        elif solution.alerts:
            plan.horizon_sentence = "No horizon is proven: the safety stock cannot be kept."
        elif self._known_past_window:
            plan.horizon_sentence = f"No horizon is proven: {self._known_past_window}."
        else:
            plan.horizon_sentence = solution.result.horizon_note or "No horizon is proven."
        return plan

    def _sentence(self, horizon: Horizon) -> str:
        periods = self.item.rules.periods
        subject = f"This {periods.kind} holds"
        if horizon.decision > 1:
            subject = f"The next {periods.counted(horizon.decision)} hold"
        condition = "" if horizon.assumes == "any" else ", as long as it stays within capacity"
        text = f"{subject} whatever demand does after {periods.kind} {horizon.forecast}{condition}."
        if self.item.calendar_outlasts(self.position.periods):
            last = f"{periods.kind} {self.position.periods}"
            text += f" This leaves out the calendar after {last}, which a longer window would see."
        if self.outlook:
            text += " The forecast is seen to be wrong, so only the fence is committed."
        return text
