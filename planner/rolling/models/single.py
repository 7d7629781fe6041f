"""The single-item model in a cycle: the one that proves horizons and looks past the window."""

from dataclasses import replace
from functools import cached_property

from planner.lotsizing.core.values import MAX_QUANTITY
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import Horizon, SingleResult
from planner.rolling.inputs.parameters import JsonKeys
from planner.rolling.inputs.values import in_period, round_down
from planner.rolling.models.base import FixedLots, Model, Repair, Solution, changed
from planner.rolling.netting.shelf import unsold
from planner.rolling.outcome import Alert, ItemPlan

SingleSolution = Solution[SingleProblem, SingleResult]
_FAR = 3
"""In windows: the window, and the longest continuation."""


class SingleModel(Model[SingleProblem, SingleResult]):
    name = "single"

    def own_keys(self) -> JsonKeys:
        future_demand = self.item.word("future_demand") or "within_capacity"
        keys: JsonKeys = {"demand": self.demand, "future_demand": future_demand}
        if self.item.shelf_life:
            keys["shelf_life"] = self.item.shelf_life
            keys["demand"] = self.plus(self.demand, [self._old_waste])
        if self._known_past_window:
            keys["horizon"] = False
        return keys

    @cached_property
    def _old_waste(self) -> int:
        """The stock from earlier periods that will expire unsold.

        The solver takes all opening stock to be new, so this part leaves at once, as demand.
        """
        old_stock = self.position.levels[0].old_stock
        return sum(unsold(old_stock, self.position.demand[""], self.item.shelf_life or 0))

    def plan_only(self, problem: SingleProblem) -> SingleProblem:
        return changed(problem, horizon=False)

    @cached_property
    def may_continue(self) -> bool:
        """Not after a forecast that ends early or is about to, nor if a fenced order would be all
        guesswork. Customer orders are no reason to expect more of them."""
        item = self.item
        rules = item.rules
        if item.discontinued_on and rules.offset(item.discontinued_on) < _FAR * rules.window:
            return False
        return (
            rules.extend_window
            and self.position.forecasts[""].last_period >= rules.window - 1
            and rules.window >= self._fence + item.lead_time
            and not self._known_past_window
        )

    @property
    def _fence(self) -> int:
        """How many periods have their lot inside the fence."""
        return self.item.schedule.lots_released_within(self.item.rules.fence)

    def solve(self, fixed: FixedLots, *, plan_only: bool = False) -> SingleSolution:
        solution = self._solve_continued(fixed, plan_only)
        if not solution.result.waste:
            return solution
        return replace(solution, waste=self.plus(solution.result.waste, [self._old_waste]))

    def _solve_continued(self, fixed: FixedLots, plan_only: bool) -> SingleSolution:
        """Solve the window as given; then with a continuation, unless that cannot change an order.

        The plan for the given window stands if the longer problem has no proven optimum.
        """
        solution = super().solve(fixed, plan_only=plan_only)
        horizon = solution.result.horizon
        is_settled = horizon is not None and horizon.decision >= self._fence
        if is_settled or not self.may_continue or solution.result.status != "optimal":
            return solution
        if continuation := self._continuation(fixed[0]):
            longer = self.solve_as_given(changed(solution.problem, continuation=continuation))
            if longer.result.status == "optimal":
                return replace(solution, problem=longer.problem, result=longer.result)
        return solution

    def repair(self, problem: SingleProblem) -> Repair[SingleProblem]:
        # It loads the compiler, which a process that only reads plans should not wait for.
        from planner.lotsizing.single.repair import least_repair

        steps = self.item.steps
        found = least_repair(problem.in_steps(steps.size))
        served = self.plus(problem.demand, [-short for short in found.unserved])
        # A horizon would be proven for other demand than the item's.
        problem = changed(problem, demand=served, horizon=False)
        alerts = []
        if found.safety_stock is not None:
            problem = changed(problem, safety_stock=tuple(steps.series(list(found.safety_stock))))
            text = "No lot that min_lot and lot_multiple allow keeps both the safety stock and"
            alerts.append(Alert("over_limit", f"{text} max_stock, so the safety stock gives way."))
        return Repair(problem, steps.series(list(found.unserved)), alerts)

    def saving(self, solution: SingleSolution, better: SingleSolution) -> float:
        """Costs compare only under one continuation. If the two have their own, both must agree."""
        savings = []
        for continuation in {_continuation_of(solution), _continuation_of(better)}:
            before = self._cost_under(continuation, solution)
            after = self._cost_under(continuation, better)
            if before is not None and after is not None:
                savings.append(before - after)
        return min(savings, default=0)

    def _cost_under(
        self, continuation: tuple[float, ...], solution: SingleSolution
    ) -> float | None:
        result = solution.result
        if continuation != _continuation_of(solution):
            problem = changed(solution.problem, continuation=continuation or None, horizon=False)
            result = self.solve_as_given(problem).result
        if result.chosen is None:
            return None
        return result.plan.cost + (result.continuation_cost or 0)

    def _continuation(self, fixed: dict[int, int]) -> tuple[float, ...]:
        # It loads the compiler, which a process that only reads plans should not wait for.
        from planner.rolling.window_end.continuation import WindowEnd, continuation

        problem = self.problem
        steps = self.item.steps
        level = self.position.levels[0]

        def in_steps(quantity: float | None, default: int = 0) -> int:
            return default if quantity is None else round_down(steps.of(quantity))

        supply = list(level.receipts)
        supply[0] += level.opening_stock
        for offset, lot in fixed.items():
            if offset + level.lead_time < len(supply):
                supply[offset + level.lead_time] += lot
        multiple = in_steps(problem.lot_multiple, default=1)
        capacity = in_steps(in_period(problem.capacity, -1), default=MAX_QUANTITY)
        min_lot = max(in_steps(problem.min_lot), multiple)
        max_lot = capacity - capacity % multiple
        window = WindowEnd(
            demand=self.position.demand[""],
            supply=supply,
            safety_stock=in_steps(in_period(problem.safety_stock, -1)),
            setup_cost=in_period(problem.setup_cost, -1) or 0,
            holding_cost=(in_period(problem.holding_cost, -1) or 0) * steps.size,
            min_lot=min_lot,
            max_lot=max_lot if max_lot >= min_lot else 0,
        )
        return tuple(steps.series(continuation(window)))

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

    @cached_property
    def _known_past_window(self) -> str | None:
        """A proof assumes that only demand follows the window. Say what else is known to."""
        if self.position.levels[0].goes_past_window:
            return "supply is already arranged for after the last planned period"
        if self.item.changes_after(self.position.periods):
            return "the calendar changes just after the last planned period"
        return None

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
        return text


def _continuation_of(solution: SingleSolution) -> tuple[float, ...]:
    return tuple(solution.problem.continuation or ())
