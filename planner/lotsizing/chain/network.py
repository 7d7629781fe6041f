"""A chain as arrays, and the price of a plan for it."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.chain.problem import ChainProblem, level_names
from planner.lotsizing.chain.result import ChainPlan, LevelPlan
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SETUP,
    SHORTAGE,
    UNIT,
    UNLIMITED,
    Floats,
    Instance,
    Ints,
    discount_table,
)
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import CostSplit

_PROOF_TOLERANCE = 1e-8
_BLANK = np.zeros((5, 1), np.int64)
_BLANK[CAPACITY], _BLANK[FIXED] = UNLIMITED, OPEN


@dataclass(slots=True)
class Chain:
    """One `Instance` a level, factory first, whose arrays are slices of `quantities` and `rates`.

    The demand of a level before the last is the next level's inflow, so only pricing sets it.
    """

    names: list[str]
    levels: list[Instance]
    quantities: Ints
    rates: Floats

    @property
    def periods(self) -> int:
        return int(self.quantities.shape[2])


def build_chain(problem: ChainProblem) -> Chain:
    """The arrays of a problem that is already in steps."""
    count, periods = len(problem.levels), len(problem.demand)
    quantities = np.empty((count, 5, periods), np.int64)
    quantities[:] = _BLANK
    rates = np.zeros((count, 4, periods))
    levels: list[Instance] = []
    for place, level in enumerate(problem.levels):
        amounts, costs = quantities[place], rates[place]
        costs[SETUP], costs[UNIT] = level.setup_cost, level.unit_cost
        costs[HOLDING] = level.holding_cost
        if level.receipts:
            amounts[RECEIPTS] = level.receipts
        if fixed := level.fixed or (None if place else problem.fixed):
            amounts[FIXED] = [OPEN if lot is None else lot for lot in fixed]
        lead_time = min(level.lead_time or (0 if place else problem.lead_time), periods)
        tiers = discount_table(level.discounts), discount_table(level.holding_discounts)
        stock = int(level.opening_stock)
        levels.append(Instance(amounts, costs, FORBIDDEN, stock, lead_time, 0, 1, *tiers))
    _add_common_keys(problem, levels)
    return Chain(level_names(problem.levels), levels, quantities, rates)


def _add_common_keys(problem: ChainProblem, levels: list[Instance]) -> None:
    levels[0] = levels[0]._replace(
        min_lot=int(problem.min_lot), lot_multiple=int(problem.lot_multiple or 1)
    )
    factory = levels[0]
    last = levels[-1]
    capacity = problem.capacity
    if isinstance(capacity, tuple):
        factory.quantities[CAPACITY] = [UNLIMITED if most is None else most for most in capacity]
    elif capacity is not None:
        factory.quantities[CAPACITY] = np.asarray(capacity)
    last.quantities[DEMAND] = problem.demand
    if problem.safety_stock:
        last.quantities[SAFETY_STOCK] = problem.safety_stock
    if problem.lost_sale_cost is not None:
        levels[-1] = last._replace(shortage_rule=LOST_SALES)
        last.rates[SHORTAGE] = problem.lost_sale_cost
    elif problem.backlog_cost is not None:
        levels[-1] = last._replace(shortage_rule=BACKLOG)
        last.rates[SHORTAGE] = problem.backlog_cost


def price_chain(chain: Chain, inflows: Ints) -> ChainPlan:
    """Price one row of inflows a level. A plan that breaks a rule raises `BrokenPlan`."""
    chain.quantities[:-1, DEMAND] = inflows[1:]
    levels = []
    setup = unit = holding = 0.0
    for place, level in enumerate(chain.levels):
        part = price(level, inflows[place])
        split = part.cost_split
        setup, unit, holding = setup + split.setup, unit + split.unit, holding + split.holding
        name = chain.names[place]
        levels.append(
            LevelPlan(name=name, inflow=part.production, stock=part.stock, cost=part.cost)
        )
    return ChainPlan(
        production=levels[0].inflow,
        stock=part.stock,
        shortage=part.shortage,
        cost=tidy(setup + unit + holding + split.shortage),
        cost_split=CostSplit(tidy(setup), tidy(unit), tidy(holding), split.shortage),
        levels=tuple(levels),
    )


def proven(plan: ChainPlan, bound: float) -> bool:
    """Whether a lower bound meets the plan's cost, but for rounding."""
    return plan.cost * (1 - _PROOF_TOLERANCE) <= bound
