"""Variants of a stored problem, solved and priced on one scale.

The scale is what the cycle minimised: the cost, with the demand that it assumed after the window,
the price of forecast error, and overtime. The stored plan is put on it by pinning all its lots.

A solver lets a pinned lot stand whatever the rules say, and lowers the safety stock to what is then
in reach. So a trial's plan is checked against those rules here, by `fault_of`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from time import monotonic
from typing import Any

from planner.lotsizing.registry import parse, solve
from planner.rolling.explaining.room import Block, Room
from planner.rolling.explaining.subject import Subject
from planner.rolling.explaining.variants import AnyProblem, capped, prepared, with_pins
from planner.rolling.inputs.values import Steps, in_period, written

Pins = Mapping[int, float]
"""Lots of the order's level, by period."""
TIE = 1e-6
_SOLVES = 8
"""One solve may take this part of the time for all. Most take far less."""


class Unsolved(Exception):
    """A trial has no answer. The message says why, for users."""


@dataclass(frozen=True, slots=True)
class Trial:
    """A solved variant. Its series run on through any demand that is assumed after the window.

    Attributes:
        lots: Those of the order's level.
        made: Those of the factory.
        stocks: The last level's end stocks, in each scenario.
        value: Its place on the scale.
        measure: The model's second objective, if it has one: see `Trials.measure_name`.
        is_proven: Whether the solver proved it best for its variant.
    """

    lots: Sequence[float]
    made: Sequence[float]
    stocks: Sequence[Sequence[float]]
    shortage: float
    value: float
    measure: float | None
    is_proven: bool


class Trials:
    """Solves for about `seconds` in all. After that, each further trial is `Unsolved`."""

    def __init__(self, subject: Subject, seconds: float) -> None:
        self.subject = subject
        self._stop_at = monotonic() + seconds
        stored: AnyProblem = parse(subject.problem)
        self.steps = Steps(stored.unit_step)
        self._is_steadied = bool(getattr(stored, "start", None))
        self.looks_past_window = (
            bool(getattr(stored, "continuation", None)) and not subject.is_joint
        )
        self.problem: AnyProblem = prepared(
            subject, stored, min(stored.time_limit, seconds / _SOLVES)
        )
        made_in = [subject.schedule.release_period(offset) for offset in range(subject.periods)]
        made = subject.levels[0].production
        stock = subject.levels[-1].stock
        self.rooms = [Room(each, made_in, made, stock) for each in subject.resources]

    # What the item's rule is.

    @property
    def is_by_cost(self) -> bool:
        """Whether the item's rule picks the plan with the least `value`."""
        problem = self.problem
        rule = getattr(problem, "choose", "cheapest")
        return rule in ("cheapest", "expected") and getattr(problem, "weight", None) is None

    @property
    def why_not_cheapest(self) -> str:
        """Why the stored plan may have passed over a cheaper one, in a sentence."""
        subject = self.subject
        if in_period(subject.level_keys.get("fixed"), subject.offset) is not None:
            return "The order was already committed when this plan was made."
        if not self.is_by_cost:
            return "The item's rule is not cost alone."
        if subject.is_joint:
            return "A group's plan keeps to the last one, and its search ends at a small gap."
        if self._is_steadied:
            return "The plan keeps to the last one's setups unless a change clearly pays."
        return "The plan is not proven to be the cheapest."

    @property
    def measure_name(self) -> str | None:
        if self.problem.model == "scenarios":
            return "largest regret" if self.problem.choose == "minimax_regret" else "highest cost"
        return {"budget": "expenditure", "stock": "total stock"}.get(self.problem.model)

    # Solving.

    @cached_property
    def stored(self) -> Trial:
        """The stored plan, on the scale."""
        problem = self.problem
        for level, series in enumerate(self.subject.levels, 1):
            problem = with_pins(problem, level, dict(enumerate(series.production)))
        trial = self._solved(problem)
        if trial is None:
            raise Unsolved("The plan gave up a rule to fit its resources, so no other compares.")
        return trial

    @cached_property
    def reference(self) -> Trial:
        """The plan that other choices are measured from: planned anew around the order itself.

        The stored plan may be dearer than that for reasons far from the order, such as steadiness.
        Every other choice would then seem to save the difference.
        """
        stored = self.stored
        anew = self.best({self.subject.offset: self.subject.lot})
        if anew is None or self.fault_of(anew):
            return stored
        return stored if self.is_by_cost and stored.value <= anew.value + TIE else anew

    def best(self, pins: Pins, problem: AnyProblem | None = None) -> Trial | None:
        """The item's own choice among the plans with these lots, or `None` if there is none.

        Lots are capped at what the resources have left. The item's solver sees no overtime, so
        where there is some it tries with and without, and the better plan counts.
        """
        problem = with_pins(problem or self.problem, self.subject.level, pins)
        ways = (
            [False, True] if any(room.overtime_cost is not None for room in self.rooms) else [False]
        )
        solved = (
            self._solved(capped(self.subject, problem, self.rooms, with_overtime=with_overtime))
            for with_overtime in ways
        )
        found = [trial for trial in solved if trial]
        return min(found, key=lambda trial: (bool(self.fault_of(trial)), trial.value), default=None)

    def alone(self, pins: Pins) -> Trial | None:
        """The item's own choice with the resources to itself, and so without overtime."""
        trial = self._solved(with_pins(self.problem, self.subject.level, pins))
        return trial and replace(
            trial, value=trial.value - self._more_overtime_cost(trial.made, trial.stocks[0])
        )

    def fault_of(self, trial: Trial) -> str | None:
        """A rule that the trial breaks by more than the stored plan has to, in a sentence."""
        label = self.subject.rules.label
        for stocks, stored_stocks in zip(trial.stocks, self.stored.stocks, strict=True):
            for offset, (stock, stored) in enumerate(zip(stocks, stored_stocks, strict=True)):
                least = in_period(self.problem.safety_stock, offset) or 0
                if stock < min(least, stored) - TIE:
                    kept = f"the safety stock of {written(least)}"
                    return f"The stock would fall below {kept} in {label(offset)}."
                most = in_period(self.problem.max_stock, offset)
                if most is not None and stock > max(most, stored) + TIE:
                    return (
                        f"The stock would pass its ceiling of {written(most)} in {label(offset)}."
                    )
        return self._past_limit(trial) or self._past_shelf_life(trial) or self._overload(trial)

    def span(self, block: Block) -> str:
        """A block's periods, in words."""
        first, last = (self.subject.rules.label(block.offsets[end]) for end in (0, -1))
        return first if first == last else f"{first} to {last}"

    def _past_limit(self, trial: Trial) -> str | None:
        limit = getattr(self.problem, "limit", None)
        if limit is None or (trial.measure or 0) <= max(limit, self.stored.measure or 0) + TIE:
            return None
        reached = written(trial.measure or 0)
        return f"Its {self.measure_name} would be {reached}, and the limit is {written(limit)}."

    def _past_shelf_life(self, trial: Trial) -> str | None:
        """Only the `single` solver knows a shelf life, and prices what is written off."""
        life = self.subject.shelf_life
        if not life or self.problem.model == "single":
            return None
        scenarios = getattr(self.problem, "scenarios", [self.problem])
        for scenario, stocks, stored in zip(
            scenarios, trial.stocks, self.stored.stocks, strict=True
        ):
            # The window does not show what the stock of its last periods will serve.
            for offset in range(len(stocks) - life + 1):
                sellable = sum(scenario.demand[offset + 1 : offset + life])
                if stocks[offset] > max(sellable, stored[offset]) + TIE:
                    period = self.subject.rules.label(offset)
                    return f"The plan that was found would hold stock in {period} that expires."
        return None

    def _overload(self, trial: Trial) -> str | None:
        for room in self.rooms:
            for block, lacks in room.lacking(trial.made, trial.stocks[0], with_overtime=True):
                return (
                    f"The plan that was found needs {written(lacks)} {room.unit} more of "
                    f'"{room.name}" in {self.span(block)} than the other items leave.'
                )
        return None

    def _solved(self, problem: AnyProblem) -> Trial | None:
        if monotonic() > self._stop_at:
            raise Unsolved("There was no time left to solve it.")
        result: Any = solve(problem)
        if result.status == "infeasible":
            return None
        if result.chosen is None:
            raise Unsolved(f"It could not be solved: {result.message}")
        plan = result.plan
        levels = getattr(plan, "levels", None)
        stocks = getattr(plan, "stocks", [plan.stock])
        value = plan.objective + (getattr(result, "continuation_cost", None) or 0)
        value += self._more_overtime_cost(plan.production, stocks[0])
        return Trial(
            lots=levels[self.subject.level - 1].inflow if levels else plan.production,
            made=plan.production,
            stocks=stocks,
            shortage=sum(plan.shortage[: self.subject.periods]),
            value=value,
            measure=self._measure_of(plan),
            is_proven=not result.gap,
        )

    def _more_overtime_cost(self, lots: Sequence[float], stock: Sequence[float]) -> float:
        return sum(room.more_overtime_cost(lots, stock) for room in self.rooms)

    def _measure_of(self, plan: Any) -> float | None:
        if self.problem.model != "scenarios":
            return getattr(plan, "expenditure", getattr(plan, "total_stock", None))
        if self.problem.choose != "minimax_regret":
            return float(max(plan.costs))
        return float(
            max(cost - best for cost, best in zip(plan.costs, self._best_costs, strict=True))
        )

    @cached_property
    def _best_costs(self) -> Sequence[float]:
        """A pin raises a scenario's best cost too, so regret is measured from those without one."""
        result: Any = solve(self.problem)
        if not getattr(result, "best_costs", None):
            raise Unsolved(f"It could not be solved: {result.message}")
        return tuple(result.best_costs)
