"""The second objective of a `budget` or `stock` item, and how a rule of thumb keeps its limit.

Total stock is an expenditure of 1 for each unit held, so one `Limit` serves both models.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

import numpy as np

from planner.backtest.heuristics import Rule
from planner.backtest.models.level_mrp import level_lots, rounded_up
from planner.lotsizing.budget.problem import BudgetProblem
from planner.lotsizing.core.instance import (
    HOLDING,
    LOST_SALES,
    SAFETY_STOCK,
    SETUP,
    UNIT,
    Floats,
    Instance,
)
from planner.lotsizing.core.pricing import price
from planner.lotsizing.core.problem import Problem
from planner.lotsizing.core.result import Plan
from planner.lotsizing.stock.problem import StockProblem

_SURCHARGES = (0, 0.25, 0.5, 1, 2, 4, 16)
"""In multiples of the surcharge at which expenditure weighs as much as setups and holding."""
_LEAST_WEIGHT = 1e-9


@dataclass(frozen=True, slots=True, kw_only=True)
class Limit:
    """What a lot, a step made and a step held each spend, and the most that a block may."""

    setup: float = 0
    unit: float = 0
    holding: float = 0
    block_starts: Sequence[int]
    already_spent: float = 0
    most: float | None
    surcharge: float = 0
    """What a unit spent is worth in cost, whatever the limit: a stock item's `weight` says so."""

    def spent(self, plan: Plan) -> Floats:
        """The expenditure of each block."""
        lots = np.array(plan.production)
        by_period = self.setup * (lots > 0) + self.unit * lots + self.holding * np.array(plan.stock)
        spent: Floats = np.add.reduceat(by_period.astype(np.float64), self.block_starts)
        spent[0] += self.already_spent
        return spent

    def excesses(self, plan: Plan) -> Floats:
        """How far each block is over the limit."""
        most = np.inf if self.most is None else self.most
        excesses: Floats = (self.spent(plan) - most).clip(0).round(6)
        return excesses


def limit_of(problem: Problem, window: int) -> Limit | None:
    """A problem's second objective. Without blocks, each run of `window` periods is one."""
    windows = range(0, problem.periods, window)
    size = problem.unit_step
    if isinstance(problem, StockProblem):
        weight = 1 if problem.weight is None else problem.weight
        surcharge = (1 - weight) / max(weight, _LEAST_WEIGHT)
        return Limit(holding=size, block_starts=windows, most=problem.limit, surcharge=surcharge)
    if not isinstance(problem, BudgetProblem):
        return None
    # A cycle gives each rate as one number, and blocks as their lengths.
    rates = problem.expenditure
    lengths = problem.block if isinstance(problem.block, tuple) else ()
    return Limit(
        setup=float(np.max(rates.setup)),
        unit=float(np.max(rates.unit)) * size,
        holding=float(np.max(rates.holding)) * size,
        block_starts=[0, *accumulate(lengths[:-1])] if lengths else windows,
        already_spent=problem.already_spent,
        most=problem.limit,
    )


def lots_within(limit: Limit, point: Instance, rule: Rule, is_last: bool) -> list[int]:
    """The rule's lots, split, merged or trimmed until they keep the limit.

    A rising surcharge on expenditure splits lots where stock spends most, and merges them where
    setups do. Each plan that is still over the limit is also trimmed. Of all these, the one that is
    least over it wins, and then the cheapest.
    """
    plain = _priced(point, level_lots(point, rule, is_last))
    spent = float(limit.spent(plain).sum()) - limit.already_spent
    even = (plain.cost_split.setup + plain.cost_split.holding or 1) / (spent or 1)
    plans: list[Plan] = []
    for multiple in _SURCHARGES:
        charged = _surcharged(point, limit, limit.surcharge + multiple * even)
        plan = _priced(point, level_lots(charged, rule, is_last))
        if plan in plans:
            continue
        plans.append(plan)
        if not limit.excesses(plan).any():
            break
        trim = partial(_trimmed, limit, point)
        plans.append(_priced(point, level_lots(charged, rule, is_last, trim)))

    def rank(plan: Plan) -> tuple[float, float]:
        cost = plan.cost - plan.stock[-1] * point.rates[UNIT].min()
        return limit.excesses(plan).sum(), cost + limit.surcharge * limit.spent(plan).sum()

    return list(map(int, min(plans, key=rank).production))


def _surcharged(point: Instance, limit: Limit, surcharge: float) -> Instance:
    rates = point.rates.copy()
    rates[SETUP] += surcharge * limit.setup
    rates[HOLDING] += surcharge * limit.holding
    return point._replace(rates=rates)


def _trimmed(limit: Limit, point: Instance, lots: list[int], release: int, need: int) -> int:
    """The largest part of a lot that takes no block further over the limit than it must be.

    Like the planner, a rule may lose sales to keep the limit. It gives up no safety stock, and no
    demand that must be served at some time.
    """

    def excess(lot: int) -> float:
        tried = [*lots[:release], lot, *lots[release + 1 :]]
        return float(limit.excesses(_priced(point, tried)).sum())

    safety_stock = point.quantities[SAFETY_STOCK, release + point.lead_time]
    may_lose = point.shortage_rule == LOST_SALES and not safety_stock
    least = 0 if may_lose else min(need, lots[release])
    allowed = excess(least)
    if excess(lots[release]) <= allowed:
        return lots[release]
    sizes = range(rounded_up(point, least + 1), lots[release], point.lot_multiple)
    fitting = bisect_right(sizes, allowed, key=excess)
    return sizes[fitting - 1] if fitting else least


def _priced(point: Instance, lots: list[int]) -> Plan:
    return price(point, np.array(lots, np.int64), check=False)
