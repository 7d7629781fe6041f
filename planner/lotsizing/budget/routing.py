"""Which algorithm solves a case. Every assumption of a fast one is checked here."""

import numpy as np

from planner.lotsizing.budget.block_limit import BlockLimit
from planner.lotsizing.budget.case import NOISE, Case
from planner.lotsizing.budget.engine import Engine, GeneralEngine
from planner.lotsizing.budget.grid import build_grid
from planner.lotsizing.budget.period_limit import PeriodLimit
from planner.lotsizing.budget.setup_counts import SetupCounts
from planner.lotsizing.budget.setup_limit import SetupLimit
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SETUP,
    UNIT,
    Floats,
    Instance,
    Ints,
)


def best_engine(case: Case) -> Engine:
    """The fastest exact algorithm whose assumptions the case meets."""
    return _polynomial_engine(case) or general_engine(case)


def general_engine(case: Case) -> GeneralEngine:
    """The label recursion where it applies, and weighted sums with HiGHS elsewhere."""
    # Both load HiGHS, which the polynomial classes do without.
    from planner.lotsizing.budget.recursion import Recursion
    from planner.lotsizing.budget.sums import Sums

    grid = build_grid(case)
    return Sums(case) if grid is None else Recursion(grid)


def _polynomial_engine(case: Case) -> Engine | None:
    instance, spending, costs = case.instance, case.spending, case.instance.rates
    demand = _classical_demand(instance, case.whole)
    if demand is None:
        return None
    cost_varies = (costs != costs[:, :1]).any(axis=1).tolist()
    spend_varies = (spending != spending[:, :1]).any(axis=1).tolist()
    if spend_varies[SETUP] or spend_varies[UNIT]:
        return None
    constant_lots = not cost_varies[SETUP] and not cost_varies[UNIT]
    if case.block_count == 1 and constant_lots and _proportional(costs[HOLDING], spending[HOLDING]):
        return SetupCounts(case, demand)
    carried = costs[UNIT, :-1] + costs[HOLDING, :-1]
    if cost_varies[UNIT] and (carried * (1 + NOISE / 1000) < costs[UNIT, 1:]).any():
        return None
    if (
        case.block_count == instance.periods
        and not (spend_varies[HOLDING] or case.spent)
        and not (cost_varies[SETUP] and (costs[SETUP, 1:] > costs[SETUP, :-1]).any())
        and not (instance.opening_stock or instance.quantities[[RECEIPTS, SAFETY_STOCK]].any())
    ):
        return PeriodLimit(case)
    if spending[HOLDING].any():
        return None
    if spending[UNIT, 0]:
        return BlockLimit(case, demand, general_engine)
    return SetupLimit(case, demand) if spending[SETUP, 0] else None


def _classical_demand(instance: Instance, whole: bool) -> Ints | None:
    """Demand net of stock, receipts and safety stock, if no other key restricts the lots."""
    quantities = instance.quantities
    if (
        instance.shortage_rule != FORBIDDEN
        or instance.lead_time
        or instance.min_lot > whole
        or instance.lot_multiple > 1
        or len(instance.discounts)
        or len(instance.holding_discounts)
        or quantities[FIXED].max() != OPEN
    ):
        return None
    needed = (quantities[DEMAND] - quantities[RECEIPTS]).cumsum() + quantities[SAFETY_STOCK]
    needed = np.maximum.accumulate(np.maximum(needed - instance.opening_stock, 0))
    if quantities[CAPACITY].min() < needed[-1]:
        return None
    demand: Ints = needed.copy()
    demand[1:] -= needed[:-1]
    return demand


def _proportional(one: Floats, other: Floats) -> bool:
    """Whether either row is a multiple of the other, up to the rounding of their entries."""
    left, right = one * other.max(), other * one.max()
    return bool((abs(left - right) <= NOISE / 1000 * left).all())
