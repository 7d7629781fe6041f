"""The whole model as a mixed-integer program, for what no other algorithm covers."""

from collections.abc import Mapping
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, RESOLUTION, Case, Point
from planner.lotsizing.budget.engine import NO_PLAN, QUICK_EFFORT, Answer, GeneralEngine, Mask
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.formulation import Stocks, add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.instance import BACKLOG, DEMAND, HOLDING, RECEIPTS, SETUP, UNIT, Floats
from planner.lotsizing.core.mip import Mip, MipOutcome, Terms, unit_of
from planner.lotsizing.core.pricing import BrokenPlan

TOLERANCE = 1e-7
"""How far HiGHS may stray from a row or from a whole number."""
MOST_STEPS = 10**9
_CUT_PERIODS = 6
_QUICK_GAP = 1e-3
"""Where HiGHS stops when little effort is wanted. Unlike a time limit, it is repeatable."""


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
        gap = 0.0 if effort >= QUICK_EFFORT else _QUICK_GAP
        start = min(self._within(limits), key=lambda point: (point.cost, point.peak), default=None)
        size = start.cost if start else max(point.cost for point in self._known)
        outcome, found = self._search(self.cost, size, limits, None, start, gap=gap)
        best = found if found and found.beats(start) else start
        if best is None:
            return NO_PLAN if outcome.status == "infeasible" else _answer(None, inf, outcome)
        answer = _answer(best, best.cost, outcome)
        if not answer.proven:
            return answer
        every = np.ones(len(limits), np.bool_)
        outcome, found = self._search([(self.peak, 1)], best.peak, limits, every, best, best.cost)
        leaner, dearer = (NOISE, NOISE) if self.case.whole else (10 * RESOLUTION, 100 * NOISE)
        if found and found.peak < best.peak * (1 - leaner):
            best = found if found.cost <= best.cost * (1 + dearer) else best
        unproven = best.peak - outcome.bound_under(best.peak)
        return Answer(best, best.cost, unproven <= 10 * TOLERANCE * (best.peak + self.unit))

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        limits = np.where(blocks, inf, limits)

        def value(point: Point) -> float:
            return float(point.blocks[blocks].max())

        start = min(self._within(limits), key=value, default=None)
        size = value(start) if start else max(map(value, self._known))
        outcome, _ = self._search([(self.peak, 1)], size, limits, blocks, start)
        best = min(self._within(limits), key=value, default=None)
        if best is None and outcome.status == "infeasible":
            return NO_PLAN
        return _answer(best, value(best) if best else inf, outcome)

    def weighted(self, cost_weight: float, spend_weight: float) -> Answer:
        def value(point: Point) -> float:
            return cost_weight * point.cost + spend_weight * float(point.blocks.sum())

        objective = [(variable, rate * cost_weight) for variable, rate in self.cost]
        objective += [(spend, spend_weight) for spend in self._spends]
        size = min(map(value, self._known))
        outcome, _ = self._search(objective, size, self.case.limits(inf), None, None)
        best = min(self._known, key=value)
        return _answer(best, value(best), outcome)

    def restrict(self, limits: Floats, peak_blocks: Mask | None, most_cost: float = inf) -> None:
        """Set each block's limit, the blocks that the peak variable covers, and a cap on cost."""
        self.mip.bound_row(self._cost_row, upper=most_cost * (1 + NOISE))
        for block, (spend, row) in enumerate(zip(self._spends, self._peak_rows, strict=True)):
            self.mip.bound_variable(spend, 0, limits[block] * (1 + NOISE * self.case.whole))
            self.mip.bound_row(
                row, upper=inf if peak_blocks is None or not peak_blocks[block] else 0
            )

    def _run(
        self, objective: Terms, size: float, start: Mapping[int, float], gap: float
    ) -> MipOutcome:
        """Solve in the time that is left. A numerical failure proves nothing, like a time-out."""
        options = {"mip_feasibility_tolerance": TOLERANCE, "mip_rel_gap": gap}
        unknown = MipOutcome("time_limit", None, inf, 0.0)
        if (seconds := self.case.seconds_left) <= 0:
            return unknown
        try:
            return self.mip.solve(objective, seconds, size=size, start=start, options=options)
        except ArithmeticError:
            return unknown

    def production(self, values: Floats) -> Floats:
        """A solution's lots, without the solver's noise."""
        lots = values[self.lots.quantity].round(0 if self.case.whole else 10)
        lots[(values[self.lots.setup] < 0.5) & (lots < 0.5)] = 0
        lots[lots < 1e-8] = 0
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

    def _within(self, limits: Floats) -> list[Point]:
        return [point for point in self._known if self._keeps(point, limits)]

    def _keeps(self, point: Point, limits: Floats) -> bool:
        return point.within(limits, NOISE if self.case.whole else 500 * NOISE)

    def _search(
        self,
        objective: Terms,
        size: float,
        limits: Floats,
        peak_blocks: Mask | None,
        start: Point | None,
        most_cost: float = inf,
        gap: float = 0.0,
    ) -> tuple[MipOutcome, Point | None]:
        """The outcome, and its plan if that really keeps the limits.

        HiGHS may overshoot a limit by its tolerance. Then the search is repeated a little lower,
        for a plan only: the bound is still the first search's.
        """
        values: dict[int, float] = {}
        if start is not None:
            for t, lot in enumerate(start.plan.production):
                values |= {self.lots.quantity[t]: lot, self.lots.setup[t]: lot > 0}
        outcomes = []
        for margin in (0, 10 * TOLERANCE):
            tighter = np.maximum(limits * (1 - margin) - margin * self.unit, 0)
            self.restrict(tighter, peak_blocks, most_cost)
            outcomes.append(outcome := self._run(objective, size, values, gap))
            if outcome.values is None:
                break
            lots = self.production(outcome.values)
            try:
                found = self.case.point(lots.astype(np.int64) if self.case.whole else lots)
            except BrokenPlan:
                break
            self.remember(found)
            if self._keeps(found, limits):
                return outcomes[0], found
        return outcomes[0], None


def _answer(point: Point | None, value: float, outcome: MipOutcome) -> Answer:
    """Trust the solver's proof only as far as the plan, priced afresh, bears it out."""
    bound = outcome.bound_under(value)
    if point is not None and value - bound <= 1e-9 * value + 1e-6 * min(value, 1):
        return Answer(point, value, True)
    return Answer(point, bound, False)
