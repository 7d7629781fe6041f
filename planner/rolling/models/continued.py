"""What the models that look past the window do alike. `window_end` chooses the demand to assume."""

from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from planner.lotsizing.chain.result import ChainResult
from planner.lotsizing.core.continuation import ContinuedProblem
from planner.lotsizing.core.values import MAX_QUANTITY, CostSeries
from planner.lotsizing.single.result import SingleResult
from planner.rolling.inputs.values import in_period, round_down
from planner.rolling.models.base import AnySolution, FixedLots, Model, Solution, changed

Continued = TypeVar("Continued", bound=ContinuedProblem)
ContinuedResult = TypeVar("ContinuedResult", bound=SingleResult | ChainResult)
FAR = 3
"""In windows: the window, and the longest continuation."""


class ModelWithContinuation(Model[Continued, ContinuedResult]):
    @cached_property
    def may_continue(self) -> bool:
        """Not after a forecast that ends early or is about to, nor if a fenced order would be all
        guesswork. Customer orders are no reason to expect more of them."""
        item = self.item
        rules = item.rules
        if item.discontinued_on and rules.offset(item.discontinued_on) < FAR * rules.window:
            return False
        return (
            rules.extend_window
            and self.position.forecasts[""].last_period >= rules.window - 1
            and rules.window >= self._fence + sum(level.lead_time for level in self.position.levels)
            and not self._known_past_window
        )

    @property
    def _fence(self) -> int:
        """How many periods have their lot inside the fence."""
        return self.item.schedule.lots_released_within(self.item.rules.fence)

    @cached_property
    def _known_past_window(self) -> str | None:
        """A proof or a continuation assumes that only demand follows the window.

        Say what else is known to.
        """
        if any(level.goes_past_window for level in self.position.levels):
            return "supply is already arranged for after the last planned period"
        if self.item.changes_after(self.position.periods):
            return "the calendar changes just after the last planned period"
        return None

    def factory_rates(self) -> tuple[CostSeries, CostSeries]:
        """The setup and holding cost by which the continuation's length is chosen."""
        raise NotImplementedError

    def continued(
        self, solution: Solution[Continued, ContinuedResult], fixed: FixedLots
    ) -> Solution[Continued, ContinuedResult]:
        """A solution of the window, solved again with a continuation if it may have one.

        The plan for the given window stands if the longer problem has no proven optimum.
        """
        if not self.may_continue or solution.result.status != "optimal":
            return solution
        if continuation := self._continuation(fixed[0]):
            longer = self.solve_as_given(changed(solution.problem, continuation=continuation))
            if longer.result.status == "optimal":
                return replace(solution, problem=longer.problem, result=longer.result)
        return solution

    def saving(
        self,
        solution: Solution[Continued, ContinuedResult],
        better: Solution[Continued, ContinuedResult],
    ) -> float:
        """Costs compare only under one continuation. If the two have their own, both must agree."""
        savings = []
        for continuation in {_continuation_of(solution), _continuation_of(better)}:
            before = self._cost_under(continuation, solution)
            after = self._cost_under(continuation, better)
            if before is not None and after is not None:
                savings.append(before - after)
        return min(savings, default=0)

    def _cost_under(
        self, continuation: tuple[float, ...], solution: Solution[Continued, ContinuedResult]
    ) -> float | None:
        result = solution.result
        if continuation != _continuation_of(solution):
            problem = self.plan_only(changed(solution.problem, continuation=continuation or None))
            result = self.solve_as_given(problem).result
        if result.chosen is None:
            return None
        return result.plan.objective + (result.continuation_cost or 0)

    def _continuation(self, fixed: dict[int, int]) -> tuple[float, ...]:
        # It loads the compiler, which a process that only reads plans should not wait for.
        from planner.rolling.window_end.continuation import WindowEnd, continuation

        problem = self.problem
        steps = self.item.steps
        levels = self.position.levels
        setup_cost, holding_cost = self.factory_rates()

        def in_steps(quantity: float | None, default: int = 0) -> int:
            return default if quantity is None else round_down(steps.of(quantity))

        # A chain counts as its factory with all of its stock, since the next lot is what matters.
        receipts = zip(*(level.receipts for level in levels), strict=True)
        supply = [sum(arrivals) for arrivals in receipts]
        supply[0] += sum(level.opening_stock for level in levels)
        for offset, lot in fixed.items():
            if offset + levels[0].lead_time < len(supply):
                supply[offset + levels[0].lead_time] += lot
        multiple = in_steps(problem.lot_multiple, default=1)
        capacity = in_steps(in_period(problem.capacity, -1), default=MAX_QUANTITY)
        min_lot = max(in_steps(problem.min_lot), multiple)
        max_lot = capacity - capacity % multiple
        window = WindowEnd(
            demand=self.position.demand[""],
            supply=supply,
            safety_stock=in_steps(in_period(problem.safety_stock, -1)),
            setup_cost=in_period(setup_cost, -1) or 0,
            holding_cost=(in_period(holding_cost, -1) or 0) * steps.size,
            min_lot=min_lot,
            max_lot=max_lot if max_lot >= min_lot else 0,
        )
        return tuple(steps.series(continuation(window)))


def _continuation_of(solution: AnySolution) -> tuple[float, ...]:
    return tuple(solution.problem.continuation or ())
