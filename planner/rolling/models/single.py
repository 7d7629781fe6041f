"""The single-item model in a cycle: the one that proves horizons and looks past the window."""

from functools import cached_property
from typing import Any, ClassVar, cast

from planner.lotsizing.core.values import MAX_QUANTITY
from planner.lotsizing.registry import solve
from planner.lotsizing.single.result import Horizon, SingleResult
from planner.rolling.inputs.values import round_down
from planner.rolling.models.base import Fixed, Model, Solved
from planner.rolling.outcome import ItemPlan


class Single(Model):
    name = "single"
    plan_only_keys: ClassVar[dict[str, Any]] = {"horizon": False}

    def own_keys(self) -> dict[str, Any]:
        future = self.terms.word("future_demand") or "within_capacity"
        keys: dict[str, Any] = {"demand": self.demand, "future_demand": future}
        return keys | self.plan_only_keys if self._known_past_window() else keys

    @cached_property
    def may_continue(self) -> bool:
        """Not after a forecast that ends early, nor if a fenced order would be all guesswork."""
        rules = self.terms.rules
        return (
            rules.extend_window
            and self.position.periods == rules.window >= rules.fence + self.terms.lead_time
            and not self._known_past_window()
        )

    def solve(self, fixed: Fixed, *, plan_only: bool = False) -> Solved:
        """Solve the window as given; then with a continuation, unless that cannot change an order.

        The plan for the given window stands if the longer problem has no proven optimum.
        """
        solved = super().solve(fixed, plan_only=plan_only)
        given = cast(SingleResult, solved.result)
        is_settled = given.horizon and given.horizon.decision >= self.terms.rules.fence
        if is_settled or not self.may_continue or given.status != "optimal":
            return solved
        if later := self._continuation(fixed[0]):
            problem = solved.problem | {"continuation": later}
            result = solve(problem)
            if result.status == "optimal":
                solved.problem, solved.result = problem, result
        return solved

    def saving(self, solved: Solved, better: Solved) -> float:
        """Costs compare only under one continuation. If the two have their own, both must agree."""
        savings = []
        for later in {tuple(each.problem.get("continuation", ())) for each in (solved, better)}:
            costs = [self._whole_cost(each, later) for each in (solved, better)]
            if costs[0] is not None and costs[1] is not None:
                savings.append(costs[0] - costs[1])
        return min(savings, default=0)

    def _whole_cost(self, solved: Solved, later: tuple[float, ...]) -> float | None:
        result = cast(SingleResult, solved.result)
        if later != tuple(solved.problem.get("continuation", ())):
            keys = {"continuation": later or None} | self.plan_only_keys
            result = cast(SingleResult, solve(solved.problem | keys))
        return None if result.chosen is None else result.plan.cost + (result.continuation_cost or 0)

    def _continuation(self, fixed: dict[int, int]) -> list[float]:
        from planner.rolling.window_end.continuation import WindowEnd, continuation

        steps, level = self.terms.steps, self.position.levels[0]

        def last(key: str) -> Any:
            series = self.problem.get(key)
            return series[-1] if isinstance(series, list) else series

        def in_steps(key: str, default: int) -> int:
            return default if last(key) is None else round_down(steps.of(last(key)))

        supply = list(level.receipts)
        supply[0] += level.opening_stock
        for offset, lot in fixed.items():
            if offset + level.lead_time < len(supply):
                supply[offset + level.lead_time] += lot
        multiple, capacity = in_steps("lot_multiple", 1), in_steps("capacity", MAX_QUANTITY)
        least, largest = max(in_steps("min_lot", 0), multiple), capacity - capacity % multiple
        window = WindowEnd(
            demand=self.position.demand[""],
            supply=supply,
            safety_stock=in_steps("safety_stock", 0),
            setup_cost=last("setup_cost"),
            holding_cost=last("holding_cost") * steps.size,
            least_lot=least,
            largest_lot=largest if largest >= least else 0,
        )
        return steps.series(continuation(window))

    def drop_unservable(self, solved: Solved, in_steps: Any) -> None:
        super().drop_unservable(solved, in_steps)
        solved.problem |= self.plan_only_keys  # A proof would be about other demand.

    def describe(self, solved: Solved) -> ItemPlan:
        plan, result = super().describe(solved), cast(SingleResult, solved.result)
        plan.horizon, plan.regret_bound = result.horizon, result.regret_bound
        if result.horizon:
            plan.horizon_sentence = self._sentence(result.horizon)
        elif solved.unserved:
            plan.horizon_sentence = "No horizon is proven: some demand cannot be met."
        elif reason := self._known_past_window():
            plan.horizon_sentence = f"No horizon is proven: {reason}."
        else:
            plan.horizon_sentence = result.horizon_note or "No horizon is proven."
        return plan

    def _known_past_window(self) -> str | None:
        """A proof assumes that only demand follows the window. Say what else is known to."""
        if self.position.levels[0].goes_past_window:
            return "supply is already arranged for after the last planned period"
        if self.terms.changes_after(self.position.periods):
            return "the calendar changes just after the last planned period"
        return None

    def _sentence(self, horizon: Horizon) -> str:
        periods = self.terms.rules.periods
        start = f"This {periods.kind} holds"
        if horizon.decision > 1:
            start = f"The next {periods.counted(horizon.decision)} hold"
        end = ", as long as it stays within capacity" if horizon.assumes != "any" else ""
        text = f"{start} whatever demand does after {periods.kind} {horizon.forecast}{end}."
        if self.terms.calendar_outlasts(self.position.periods):
            last = f"{periods.kind} {self.position.periods}"
            text += f" This leaves out the calendar after {last}, which a longer window would see."
        return text
