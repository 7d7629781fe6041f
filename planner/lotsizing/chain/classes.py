"""Which of the paper's classes a chain belongs to, and the recursion for each."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.chain.arcs import INFLOW, STOCK, cheaper, tier_table
from planner.lotsizing.chain.concave import concave_work, plan_concave
from planner.lotsizing.chain.fixed_charge import plan_fixed_charge
from planner.lotsizing.chain.linear import plan_linear
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.chain.unlimited import plan_unlimited
from planner.lotsizing.core.compiled import kernel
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
    Ints,
)

LINEAR, FIXED_CHARGE, CONCAVE, BEYOND = range(4)
_MOST_CELLS = 2e7
"""Table entries that a recursion may allocate."""
_STEPS_A_SECOND = 5e8
"""A low estimate, by which a recursion that could overrun the time limit is not started."""
_MOST_CONCAVE_WORK = 3e8
"""Past this many steps HiGHS is the faster."""


@dataclass(slots=True)
class PaperChain:
    """A feasible chain with the paper's keys only, as the inputs that `arcs` describes."""

    shipping: int
    rates: Floats
    tiers: Floats
    due: Ints
    opening: Ints
    capacity: int


@dataclass(slots=True)
class Solved:
    """Optimal inflows, one row a level, and the method that proved them."""

    inflows: Ints
    method: str


def recognise(chain: Chain) -> PaperChain | None:
    """The chain in the paper's terms; `None` if it is infeasible or has more than the paper's."""
    factory, levels = chain.levels[0], chain.levels
    if factory.min_lot > 1 or factory.lot_multiple > 1 or levels[-1].shortage_rule != FORBIDDEN:
        return None
    stocks = [0]
    for level in reversed(levels):
        if level.lead_time:
            return None
        stocks.append(stocks[-1] + level.opening_stock)
    opening, due = np.array(stocks[::-1]), np.empty(chain.periods + 1, np.int64)
    tiers = tier_table(levels)
    shipping, capacity = _classify(chain.quantities, chain.rates, tiers, stocks[-1], due)
    if shipping == BEYOND:
        return None
    return PaperChain(shipping, chain.rates, tiers, due, opening, capacity)


@kernel
def _classify(
    quantities: Ints, rates: Floats, tiers: Floats, stock: int, due: Ints
) -> tuple[int, int]:
    """The class, and the capacity or 0 if it can never bind. Fills in `due`."""
    levels, periods, capacity = rates.shape[0], rates.shape[2], quantities[0, CAPACITY, 0]
    due[0] = 0
    for t in range(periods):
        due[t + 1] = due[t] + quantities[-1, DEMAND, t]
    needed = max(due[periods] - stock, 0)
    capacity = min(capacity, needed)
    charged = speculative = False
    for t in range(periods):
        if min(quantities[0, CAPACITY, t], needed) != capacity or quantities[-1, SAFETY_STOCK, t]:
            return BEYOND, 0
        if (due[t + 1] - stock + t) // (t + 1) > capacity:
            return BEYOND, 0
        for level in range(levels):
            if quantities[level, RECEIPTS, t] or quantities[level, FIXED, t] != OPEN:
                return BEYOND, 0
            charged |= level > 0 and rates[level, SETUP, t] > 0
            if level and t:
                early = rates[level, UNIT, t - 1] + rates[level, HOLDING, t - 1]
                late = rates[level - 1, HOLDING, t - 1] + rates[level, UNIT, t]
                speculative |= cheaper(early, late)
    shipping = LINEAR if not charged else CONCAVE if speculative else FIXED_CHARGE
    for level in range(levels if tiers.shape[2] else 0):
        if tiers[level, STOCK, 0, 0] < np.inf or (level and tiers[level, INFLOW, 0, 0] < np.inf):
            shipping = CONCAVE
    return shipping, capacity if capacity < needed else 0


def by_recursion(chain: PaperChain, time_limit: float) -> Solved | None:
    """The optimum by the fastest recursion that applies; `None` if the chain is too large."""
    levels, _, periods = chain.rates.shape
    given, capacity = (chain.rates, chain.tiers, chain.due, chain.opening), chain.capacity
    needed = max(int(chain.due[-1]) - int(chain.opening[0]), 1)
    lots = needed / capacity if capacity else 1
    totals, steps = (periods + 1) * (lots + 1), time_limit * _STEPS_A_SECOND
    steps = max(steps, 1e6)
    if chain.shipping == LINEAR:
        cells = periods * totals
        if cells > _MOST_CELLS or (10 * cells + levels * periods**2) > steps:
            return None
        return Solved(plan_linear(*given, capacity or needed), "linear shipping recursion")
    tree_work = levels * periods**3 * (periods / 24 + levels)
    if levels * periods**3 > _MOST_CELLS or tree_work > steps:
        return None
    if chain.shipping == FIXED_CHARGE and capacity:
        if periods**2 * totals > _MOST_CELLS or periods**3 * totals / 10 > steps:
            return None
        return Solved(plan_fixed_charge(*given, capacity), "fixed-charge shipping recursion")
    inflows = plan_unlimited(*given)
    if not capacity or inflows[0].max() <= capacity:
        return Solved(inflows, "Zangwill's recursion")
    if concave_work(levels, periods, lots) > min(steps, _MOST_CONCAVE_WORK):
        return None
    kind = "two-level" if levels == 2 else "multilevel"
    return Solved(plan_concave(*given, capacity), f"{kind} concave recursion")
