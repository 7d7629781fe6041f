"""Answer limits with HiGHS.

Every solution is rounded to a plan and priced afresh, and a proof counts only for that true value.
Large lots are first found in fractions, which is far quicker, and then rounded. Whole lots are
searched for only if that leaves a gap.

>>> from planner import solve
>>> rates = {"setup_cost": 3, "holding_cost": 1, "expenditure": {"unit": 2}, "capacity": 4}
>>> limit = {"block": 2, "limit": 11, "whole_units": False}
>>> result = solve({"model": "budget", "demand": [1, 2, 4, 3], **rates, **limit})
>>> result.method.endswith("(HiGHS)"), result.plan.production
(True, (1.0, 3.5, 2.5, 3.0))
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from planner.lotsizing.budget.algorithms import MIP, WEIGHTED_SUMS
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import (
    NO_PLAN,
    THOROUGH_EFFORT,
    BlockMask,
    GeneralSolver,
    LimitAnswer,
)
from planner.lotsizing.budget.mip.formulation import STRAY, BudgetProgram, without_noise
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.instance import HOLDING, UNIT, Floats
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import useful_lots
from planner.lotsizing.core.mip.outcome import MOST_STEPS, MipOutcome
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.pricing import BrokenPlan
from planner.lotsizing.core.tolerances import (
    CLEARLY_WORSE,
    EQUAL_OBJECTIVES,
    MIP_PROOF,
    SAFETY_MARGIN,
)
from planner.lotsizing.single.forward.plan import thinned_plan

MANY_STEPS = 10_000
"""Lots that can be larger than this are first found in fractions."""
_QUICK_GAP = 1e-3
"""Where HiGHS stops when little effort is wanted. Unlike a time limit, it is repeatable."""
_CLOSE = 1e-4
"""A plan in rounded units that is this close to its bound ..."""
_CLOSE_SHARE = 0.05
"""... gets only this share of the time for a proof."""
_UNTIMED_SECONDS = 0.004
"""For each period. With large whole lots, HiGHS can work this long without looking at its clock."""
_FIRST_RUN_SHARE = 0.8
"""Of a search's time, where its solution will be rounded. The rest is for mending that."""
_LONG_HORIZON = 100
"""From this many periods on, a search starts from the rounded relaxation if that is better."""
_RELAXATION_SHARE = 0.5
_FIRST_PLAN_SHARE = 0.05


@dataclass(frozen=True, slots=True)
class _Goal:
    """An objective, as terms and as a plan's value, with the arguments of `restrict`."""

    objective: Terms
    value: Callable[[Point], float]
    limits: Floats
    peak_blocks: BlockMask | None = None
    most_cost: float = inf
    slack: float = 0.0
    """A bound this far under a plan's value still proves it."""


class MipSolver(GeneralSolver):
    """Each run of HiGHS starts from the best plan known for its goal."""

    has_quick_sums = False

    def __init__(self, budget: BudgetInstance) -> None:
        super().__init__(budget)
        largest = max(useful_lots(budget.instance))
        if largest > MOST_STEPS:
            raise InvalidProblem(
                f"demand: this problem needs HiGHS, which is not reliable past a total of "
                f"{MOST_STEPS:,} steps, and it has {largest:,}. Use a larger unit_step."
            )
        self._known: list[Point] = []

    @cached_property
    def _program(self) -> BudgetProgram:
        if not self._known:
            self._find_first_plan()
        return BudgetProgram(self.budget)

    def _find_first_plan(self) -> None:
        """A nearly cheapest plan under no limit, so that there is one however soon time is up."""
        budget = self.budget
        budget.record_run(WEIGHTED_SUMS)
        plan = thinned_plan(budget.instance, budget.deadline.share(_FIRST_PLAN_SHARE)).plan
        self.remember(budget.point(np.array(plan.production, int if budget.whole_lots else float)))

    @cached_property
    def _fullest(self) -> Point:
        """Every lot at its largest. That may break `max_stock`, but shows how large values get."""
        return self.budget.point(np.array(self._program.lots.most, np.int64), check=False)

    def remember(self, point: Point) -> None:
        """Keep a plan to start from, and to fall back on at the time limit."""
        self._known.append(point)

    def cheapest(self, limits: Floats, effort: float = inf) -> LimitAnswer:
        goal = _Goal(self._program.cost, lambda point: point.cost, limits)
        answer = self._minimise(goal, effort)
        if answer.point is None or not answer.proven:
            return answer
        return self.leanest_as_cheap(answer.point, limits)

    def leanest_as_cheap(self, best: Point, limits: Floats) -> LimitAnswer:
        """Break the tie among the plans that cost as little as `best`, which none undercuts."""
        goal = _Goal(
            objective=[(self._program.peak, 1)],
            value=lambda point: point.peak,
            limits=limits,
            peak_blocks=self.all_blocks,
            most_cost=best.cost,
            slack=STRAY * (best.peak + self._program.unit),
        )
        answer = self._minimise(goal)
        # In fractions, the tolerance on cost alone buys a slightly lower peak.
        noise = EQUAL_OBJECTIVES if self.budget.whole_lots else MIP_PROOF
        if answer.point and answer.point.peak < best.peak * (1 - noise):
            best = answer.point
        return LimitAnswer(best, best.cost, answer.proven)

    def least(self, limits: Floats, blocks: BlockMask) -> LimitAnswer:
        goal = _Goal(
            objective=[(self._program.peak, 1)],
            value=lambda point: float(point.expenditures[blocks].max()),
            limits=np.where(blocks, inf, limits),
            peak_blocks=blocks,
        )
        return self._minimise(goal)

    def weighted(self, cost_weight: float, expenditure_weight: float) -> LimitAnswer:
        objective = [(variable, rate * cost_weight) for variable, rate in self._program.cost]
        objective += [(variable, expenditure_weight) for variable in self._program.expenditures]
        goal = _Goal(
            objective=objective,
            value=lambda point: point.weighted_sum(cost_weight, expenditure_weight),
            limits=self.budget.in_every_block(inf),
        )
        return self._minimise(goal)

    def _minimise(self, goal: _Goal, effort: float = inf) -> LimitAnswer:
        budget = self.budget
        gap = 0.0 if effort >= THOROUGH_EFFORT else _QUICK_GAP
        in_fractions = budget.whole_lots and max(self._program.lots.most) > MANY_STEPS
        outcomes = []
        lacks_start = in_fractions and self._best_known(goal) is None
        if lacks_start or budget.instance.periods >= _LONG_HORIZON:
            outcomes.append(self._round_relaxation(goal))
        outcomes.append(self._search(goal, gap, budget.deadline, in_fractions))
        answer = self._answer(goal, outcomes)
        if answer.proven or not in_fractions or (answer.point and effort < inf):
            return answer
        seconds = budget.deadline.seconds_left
        deadline = Deadline(seconds - _UNTIMED_SECONDS * budget.instance.periods)
        is_close = answer.point and answer.bound >= goal.value(answer.point) * (1 - _CLOSE)
        if is_close and budget.instance.lot_multiple == 1:
            deadline = deadline.within(_CLOSE_SHARE * seconds)
        outcomes.append(self._search(goal, gap, deadline, in_fractions=False))
        return self._answer(goal, outcomes)

    def _round_relaxation(self, goal: _Goal) -> MipOutcome:
        """Solve the linear relaxation, and make a plan with a setup wherever that makes anything.

        On a long horizon, or under tight limits, HiGHS can take many seconds to find one as good.
        """
        program = self._program
        deadline = self.budget.deadline.share(_RELAXATION_SHARE)
        program.restrict(goal.limits, goal.peak_blocks, goal.most_cost)
        relaxed = self._run(program.mip, goal, deadline, fractional=range(len(program.mip.lower)))
        if relaxed.values is not None:
            values = relaxed.values.copy()
            values[program.lots.setup] = without_noise(values[program.lots.quantity]) > 0
            self._solve_with_setups(values, goal, deadline)
        return relaxed

    def _search(
        self, goal: _Goal, gap: float, deadline: Deadline, in_fractions: bool
    ) -> MipOutcome:
        """Solve, and remember the plan.

        Rounding, or the tolerance of HiGHS, may take it over a limit. Then the search is repeated
        under slightly lower limits. The bound is still that of the first search.
        """
        program = self._program
        program.restrict(goal.limits, goal.peak_blocks, goal.most_cost)
        if in_fractions:
            first_deadline = deadline.share(_FIRST_RUN_SHARE)
            outcome = self._run(program.mip, goal, first_deadline, gap, program.lot_sizes)
        else:
            outcome = self._run(program.mip, goal, deadline, gap)
        found = self._remember_solution(outcome)
        if found is None or outcome.values is None or self._keeps_limits(found, goal):
            return outcome
        if in_fractions:
            self._solve_with_setups(outcome.values, goal, deadline)
        else:
            lowered = self._lowered(goal.limits, for_rounding=False)
            program.restrict(lowered, goal.peak_blocks, goal.most_cost)
            self._remember_solution(self._run(program.mip, goal, deadline, gap))
        return outcome

    def _solve_with_setups(self, values: Floats, goal: _Goal, deadline: Deadline) -> None:
        """Remember the best lots for a solution's setups, with room in the limits to round them."""
        program = self._program
        lowered = self._lowered(goal.limits, for_rounding=self.budget.whole_lots)
        program.restrict(lowered, goal.peak_blocks, goal.most_cost)
        linear = program.mip.with_integers_at(values, but=program.lot_sizes)
        self._remember_solution(self._run(linear, goal, deadline))

    def _lowered(self, limits: Floats, for_rounding: bool) -> Floats:
        """Limits that leave room for the tolerance and, in each period, for one more multiple."""
        budget = self.budget
        margin = STRAY * self._program.unit
        if for_rounding:
            rates = budget.expenditure_rates[UNIT] + budget.expenditure_rates[HOLDING]
            margin += budget.instance.lot_multiple * np.add.reduceat(rates, budget.block_edges[:-1])
        lowered: Floats = np.maximum(limits * (1 - STRAY) - margin, 0)
        return lowered

    def _run(
        self,
        mip: Mip,
        goal: _Goal,
        deadline: Deadline,
        gap: float = 0.0,
        fractional: Collection[int] = (),
    ) -> MipOutcome:
        if deadline.passed:
            return MipOutcome("time_limit")
        self.budget.record_run(MIP)
        lots = self._program.lots
        best = self._best_known(goal)
        start: dict[int, float] = {}
        if best is not None:
            for t, lot in enumerate(best.plan.production):
                start[lots.quantity[t]] = lot
                start[lots.setup[t]] = lot > 0
        return minimise(
            mip,
            goal.objective,
            deadline,
            start=start,
            size=goal.value(best) if best else max(map(goal.value, [self._fullest, *self._known])),
            fractional=fractional,
            relative_gap=gap,
        )

    def _remember_solution(self, outcome: MipOutcome) -> Point | None:
        """The solution as a plan, unless there is none or rounding has broken a rule."""
        if outcome.values is None:
            return None
        lots = self._program.production(outcome.values)
        try:
            point = self.budget.point(lots.astype(np.int64) if self.budget.whole_lots else lots)
        except BrokenPlan:
            return None
        self.remember(point)
        return point

    def _best_known(self, goal: _Goal) -> Point | None:
        """The best known plan for the goal. Of two that differ only by noise, the earlier."""
        cost_noise = EQUAL_OBJECTIVES if self.budget.whole_lots else CLEARLY_WORSE
        best = None
        for point in self._known:
            if point.cost > goal.most_cost * (1 + cost_noise):
                continue
            improves = best is None or goal.value(point) < goal.value(best) * (1 - EQUAL_OBJECTIVES)
            if improves and self._keeps_limits(point, goal):
                best = point
        return best

    def _keeps_limits(self, point: Point, goal: _Goal) -> bool:
        # Fractional lots are cut to ten decimals. Half the margin keeps them under the next limit.
        noise = EQUAL_OBJECTIVES if self.budget.whole_lots else SAFETY_MARGIN / 2
        return point.within(goal.limits, noise)

    def _answer(self, goal: _Goal, outcomes: list[MipOutcome]) -> LimitAnswer:
        """The best known plan, and what the outcomes for its goal prove about it."""
        point = self._best_known(goal)
        if point is None:
            if any(outcome.status == "infeasible" for outcome in outcomes):
                return NO_PLAN
            return LimitAnswer(None, max(one.bound_under(inf) for one in outcomes), proven=False)
        value = goal.value(point)
        best = max(outcomes, key=lambda outcome: outcome.bound_under(value))
        bound = best.bound_under(value)
        if best.proves(value) or value - bound <= goal.slack:
            return LimitAnswer(point, value, proven=True)
        return LimitAnswer(point, bound, proven=False)
