"""The whole model as a mixed-integer program, for what no other algorithm covers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, RESOLUTION, Case, Point
from planner.lotsizing.budget.engine import NO_PLAN, QUICK_EFFORT, Answer, GeneralEngine, Mask
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.instance import BACKLOG, DEMAND, HOLDING, RECEIPTS, SETUP, UNIT, Floats
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import (
    Stocks,
    add_lots,
    add_stocks,
    lot_cost,
    useful_lots,
)
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.mip.scaling import unit_of
from planner.lotsizing.core.pricing import BrokenPlan

TOLERANCE = 1e-7
"""How far HiGHS may stray from a row or from a whole number."""
MOST_STEPS = 10**9
_CUT_PERIODS = 6
_QUICK_GAP = 1e-3
"""Where HiGHS stops when little effort is wanted. Unlike a time limit, it is repeatable."""
_MANY_STEPS = 10_000
"""With lots this large HiGHS is far quicker in fractions, and rounding them costs little."""
_CLOSE, _CLOSE_SHARE = 1e-4, 0.05
"""A rounded plan this close to its bound gets only this share of the time for a proof."""


@dataclass(frozen=True, slots=True)
class _Goal:
    """An objective, as terms and as a plan's value, and the arguments of `Program.restrict`."""

    objective: Terms
    value: Callable[[Point], float]
    limits: Floats
    peak_blocks: Mask | None = None
    most_cost: float = inf


class Program(GeneralEngine):
    """HiGHS on the common formulation, with a row for each block and a variable for the peak."""

    method = "mixed-integer program (HiGHS)"
    is_quick = False

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        instance, mip = case.instance, Mip()
        self.mip, useful = mip, useful_lots(instance)
        if max(useful) > MOST_STEPS:
            raise InvalidProblem(
                f"demand: this problem needs HiGHS, which is not reliable past a total of "
                f"{MOST_STEPS:,} steps, and it has {max(useful):,}. Use a larger unit_step."
            )
        self.lots = add_lots(mip, instance, useful, whole=case.whole)
        stocks = add_stocks(mip, instance, self.lots)
        self.cost = lot_cost(mip, instance, self.lots) + stocks.cost
        self._tighten(stocks)
        self.unit = unit_of(case.spending)
        self.peak = mip.variable(unit=self.unit)
        self._cost_row = mip.row(self.cost)
        self._spends = [mip.variable(unit=self.unit) for _ in range(case.block_count)]
        self._peak_rows = [mip.row([(spend, 1), (self.peak, -1)]) for spend in self._spends]
        users = ((SETUP, self.lots.setup), (UNIT, self.lots.quantity), (HOLDING, stocks.stock))
        for block, spend in enumerate(self._spends):
            periods = range(case.edges[block], case.edges[block + 1])
            terms = [(used[t], -case.spending[row, t]) for row, used in users for t in periods]
            spent = 0.0 if block else case.spent
            mip.row([(spend, 1), *terms], spent, spent)
        self._known = [case.point(np.array(self.lots.most, np.int64))]

    def remember(self, point: Point) -> None:
        """Keep a plan to start from, and to fall back on at the time limit."""
        self._known.append(point)

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        answer = self._minimise(_Goal(self.cost, lambda point: point.cost, limits), effort)
        if answer.point is None or not answer.proven:
            return answer
        return self.leanest_as_cheap(answer.point, limits)

    def leanest_as_cheap(self, best: Point, limits: Floats) -> Answer:
        """Break the tie among the plans that cost as little as `best`, which none undercuts."""
        every = np.ones(len(limits), np.bool_)
        goal = _Goal([(self.peak, 1)], lambda point: point.peak, limits, every, best.cost)
        slack = 10 * TOLERANCE * (best.peak + self.unit)
        answer = self._minimise(goal, slack=slack)
        leaner = NOISE if self.case.whole else 10 * RESOLUTION
        if answer.point and answer.point.peak < best.peak * (1 - leaner):
            best = answer.point
        return Answer(best, best.cost, answer.proven)

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        def value(point: Point) -> float:
            return float(point.blocks[blocks].max())

        return self._minimise(_Goal([(self.peak, 1)], value, np.where(blocks, inf, limits), blocks))

    def weighted(self, cost_weight: float, spend_weight: float) -> Answer:
        def value(point: Point) -> float:
            return cost_weight * point.cost + spend_weight * float(point.blocks.sum())

        objective = [(variable, rate * cost_weight) for variable, rate in self.cost]
        objective += [(spend, spend_weight) for spend in self._spends]
        return self._minimise(_Goal(objective, value, self.case.limits(inf)))

    def restrict(self, limits: Floats, peak_blocks: Mask | None, most_cost: float = inf) -> None:
        """Set each block's limit, the blocks that the peak variable covers, and a cap on cost."""
        self.mip.bound_row(self._cost_row, upper=most_cost * (1 + NOISE))
        for block, (spend, row) in enumerate(zip(self._spends, self._peak_rows, strict=True)):
            self.mip.bound_variable(spend, 0, limits[block] * (1 + NOISE * self.case.whole))
            self.mip.bound_row(
                row, upper=inf if peak_blocks is None or not peak_blocks[block] else 0
            )

    def production(self, values: Floats) -> Floats:
        """A solution's lots, without the solver's noise."""
        lots = values[self.lots.quantity].round(10)
        lots[(values[self.lots.setup] < 0.5) & (lots < 0.5)] = 0
        lots[lots < 1e-8] = 0
        if self.case.whole:  # Running totals that are rounded down still cover whole demands.
            lots = np.diff(np.floor(lots.cumsum() + 1e-3), prepend=0)
        clipped: Floats = lots.clip(0, self.lots.most)
        return clipped

    def _tighten(self, stocks: Stocks) -> None:
        """Add short (l, S) inequalities: until a lot arrives, demand is met from stock or lost."""
        instance, lead_time = self.case.instance, self.case.instance.lead_time
        if instance.shortage_rule == BACKLOG:
            return
        demand, receipts = instance.quantities[[DEMAND, RECEIPTS]].tolist()
        for first in range(max(lead_time, 1), instance.periods):
            for end in range(first + 1, min(first + _CUT_PERIODS, instance.periods) + 1):
                terms: Terms = [(stocks.stock[first - 1], 1)]
                for t in range(first, end):
                    terms.append((self.lots.setup[t - lead_time], sum(demand[t:end])))
                    terms.append((stocks.shortage[t], 1))
                self.mip.row(terms, lower=sum(demand[first:end]) - sum(receipts[first:end]))

    def _best(self, goal: _Goal) -> Point | None:
        """The best known plan for the goal. Of two that differ only by noise, the earlier."""
        best = None
        for point in self._known:
            if self._keeps(point, goal) and (
                best is None or goal.value(point) < goal.value(best) * (1 - NOISE)
            ):
                best = point
        return best

    def _keeps(self, point: Point, goal: _Goal) -> bool:
        over, dearer = (NOISE, NOISE) if self.case.whole else (500 * NOISE, 100 * NOISE)
        return point.cost <= goal.most_cost * (1 + dearer) and point.within(goal.limits, over)

    def _minimise(self, goal: _Goal, effort: float = inf, slack: float = 0) -> Answer:
        """Large lots are found in fractions and rounded, and as whole ones only for a proof."""
        gap = 0.0 if effort >= QUICK_EFFORT else _QUICK_GAP
        rounds = self.case.whole and max(self.lots.most) > _MANY_STEPS
        first = self._search(goal, gap, rounds, self.case.seconds_left)
        answer = self._answer(goal, first, slack)
        if answer.proven or not rounds or (answer.point and effort < inf):
            return answer
        is_close = answer.point and answer.bound >= goal.value(answer.point) * (1 - _CLOSE)
        seconds = self.case.seconds_left * (_CLOSE_SHARE if is_close else 1)
        exact = self._answer(goal, self._search(goal, gap, False, seconds), slack)
        return max(exact, self._answer(goal, first, slack), key=lambda answer: answer.bound)

    def _search(self, goal: _Goal, gap: float, rounds: bool, seconds: float) -> MipOutcome:
        """Solve, and remember the plan.

        Rounding, or HiGHS's tolerance, may take it over a limit. Then the search is repeated a
        little lower, after rounding with the same setups. The bound is still the first search's.
        """
        case, reserve = self.case, self.case.seconds_left - seconds
        step = case.spending[UNIT] + case.spending[HOLDING]
        margin = 10 * TOLERANCE * self.unit + rounds * np.add.reduceat(step, case.edges[:-1])
        outcomes: list[MipOutcome] = []
        for limits in (goal.limits, np.maximum(goal.limits * (1 - 10 * TOLERANCE) - margin, 0)):
            self.restrict(limits, goal.peak_blocks, goal.most_cost)
            mip, seconds = self.mip, case.seconds_left - reserve
            if rounds and outcomes and outcomes[0].values is not None:
                mip = mip.with_integers_at(outcomes[0].values, but=self.lots.quantity)
            outcomes.append(outcome := self._run(mip, goal, gap, rounds, seconds))
            if outcome.values is None:
                break
            lots = self.production(outcome.values)
            try:
                found = case.point(lots.astype(np.int64) if case.whole else lots)
            except BrokenPlan:
                break
            self.remember(found)
            if self._keeps(found, replace(goal, most_cost=inf)):
                break
        return outcomes[0]

    def _run(self, mip: Mip, goal: _Goal, gap: float, rounds: bool, seconds: float) -> MipOutcome:
        """One run from the best known plan. A numerical failure proves nothing, like a time-out."""
        unknown = MipOutcome("time_limit", None, inf, 0.0)
        if seconds <= 0:
            return unknown
        self.method, best = Program.method, self._best(goal)
        start: dict[int, float] = {}
        for t, lot in enumerate(best.plan.production if best else ()):
            start |= {self.lots.quantity[t]: lot, self.lots.setup[t]: lot > 0}
        try:
            return minimise(
                mip,
                goal.objective,
                Deadline(seconds),
                size=goal.value(best) if best else max(map(goal.value, self._known)),
                start=start,
                fractional=self.lots.quantity if rounds else (),
                relative_gap=gap,
            )
        except ArithmeticError:
            return unknown

    def _answer(self, goal: _Goal, outcome: MipOutcome, slack: float) -> Answer:
        """Trust the solver's proof only as far as the plan, priced afresh, bears it out."""
        point = self._best(goal)
        if point is None:
            unproven = Answer(None, outcome.bound_under(inf), False)
            return NO_PLAN if outcome.status == "infeasible" else unproven
        value = goal.value(point)
        bound = outcome.bound_under(value)
        if value - bound <= (slack or 1e-9 * value + 1e-6 * min(value, 1)):
            return Answer(point, value, True)
        return Answer(point, bound, False)
