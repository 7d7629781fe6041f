"""A chain as arrays, and the price of a plan for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.lotsizing.chain.problem import ChainProblem, Level, level_names
from planner.lotsizing.chain.result import ChainPlan, LevelPlan
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    LOST_SALES,
    MAX_STOCK,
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
    blank_quantities,
    discount_table,
)
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import CostSplit
from planner.lotsizing.core.tolerances import MIP_PROOF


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

    @property
    def has_max_stock(self) -> bool:
        """Whether the last level's stock has a limit in any period."""
        return bool(self.quantities[-1, MAX_STOCK].min() < UNLIMITED)


class Candidate(NamedTuple):
    """A plan, the algorithm behind it, and a lower bound on the cost of every plan."""

    plan: ChainPlan
    method: str
    bound: float = 0.0

    @property
    def is_proven(self) -> bool:
        """Whether the bound meets the plan's cost, but for rounding."""
        return self.plan.cost * (1 - MIP_PROOF) <= self.bound


def build_chain(problem: ChainProblem) -> Chain:
    """The arrays of a problem that is already in steps."""
    count = len(problem.levels)
    quantities = blank_quantities(problem.periods)[None].repeat(count, axis=0)
    rates = np.zeros((count, 4, problem.periods))
    levels = []
    for index, level in enumerate(problem.levels):
        is_factory = index == 0
        is_last = index == count - 1
        own_quantities = quantities[index]
        own_rates = rates[index]
        _set_level_rows(level, own_quantities, own_rates)
        if is_factory:
            _set_factory_rows(problem, own_quantities)
        rule = _set_selling_rows(problem, own_quantities, own_rates) if is_last else FORBIDDEN
        lead_time = level.lead_time or (problem.lead_time if is_factory else 0)
        instance = Instance(
            quantities=own_quantities,
            rates=own_rates,
            shortage_rule=rule,
            opening_stock=int(level.opening_stock),
            lead_time=min(lead_time, problem.periods),
            min_lot=int(problem.min_lot) if is_factory else 0,
            lot_multiple=int(problem.lot_multiple or 1) if is_factory else 1,
            discounts=discount_table(level.discounts),
            holding_discounts=discount_table(level.holding_discounts),
        )
        levels.append(instance)
    return Chain(level_names(problem.levels), levels, quantities, rates)


def _set_level_rows(level: Level, quantities: Ints, rates: Floats) -> None:
    rates[SETUP] = level.setup_cost
    rates[UNIT] = level.unit_cost
    rates[HOLDING] = level.holding_cost
    if level.receipts:
        quantities[RECEIPTS] = level.receipts
    if level.fixed:
        quantities[FIXED] = _filled(level.fixed, OPEN)


def _set_factory_rows(problem: ChainProblem, quantities: Ints) -> None:
    if problem.fixed:
        quantities[FIXED] = _filled(problem.fixed, OPEN)
    if problem.capacity is not None:
        quantities[CAPACITY] = _filled(problem.capacity, UNLIMITED)


def _set_selling_rows(problem: ChainProblem, quantities: Ints, rates: Floats) -> int:
    """Set the last level's rows, and return its shortage rule."""
    quantities[DEMAND] = problem.demand
    if problem.safety_stock:
        quantities[SAFETY_STOCK] = problem.safety_stock
    if problem.max_stock is not None:
        quantities[MAX_STOCK] = _filled(problem.max_stock, UNLIMITED)
    if problem.lost_sale_cost is not None:
        rates[SHORTAGE] = problem.lost_sale_cost
        return LOST_SALES
    if problem.backlog_cost is not None:
        rates[SHORTAGE] = problem.backlog_cost
        return BACKLOG
    return FORBIDDEN


def _filled(series: float | Sequence[float | None], gap: int) -> float | list[float]:
    if isinstance(series, int | float):
        return series
    return [gap if value is None else value for value in series]


def price_chain(chain: Chain, inflows: Ints, *, check: bool = True) -> ChainPlan:
    """Price one row of inflows a level. With `check`, breaking a rule raises `BrokenPlan`."""
    chain.quantities[:-1, DEMAND] = inflows[1:]
    levels = []
    setup = unit = holding = 0.0
    for index, level in enumerate(chain.levels):
        part = price(level, inflows[index], check=check)
        setup += part.cost_split.setup
        unit += part.cost_split.unit
        holding += part.cost_split.holding
        name = chain.names[index]
        levels.append(
            LevelPlan(name=name, inflow=part.production, stock=part.stock, cost=part.cost)
        )
    shortage = part.cost_split.shortage  # Only the last level can fall short.
    return ChainPlan(
        production=levels[0].inflow,
        stock=part.stock,
        shortage=part.shortage,
        cost=tidy(setup + unit + holding + shortage),
        cost_split=CostSplit(tidy(setup), tidy(unit), tidy(holding), shortage),
        levels=tuple(levels),
    )


def inflows_of(plan: ChainPlan) -> Ints:
    """A plan's inflows, as `price_chain` takes them."""
    return np.array([level.inflow for level in plan.levels], np.int64)
