"""Which of the paper's classes a chain belongs to."""

import numpy as np

from planner.lotsizing.chain.arcs import (
    CONCAVE,
    FIXED_CHARGE,
    INFLOW,
    LINEAR,
    STOCK,
    PaperChain,
    cheaper,
    tier_table,
)
from planner.lotsizing.chain.network import Chain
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

_BEYOND = -1
_WIDEST_RATES = 1e7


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
    if shipping == _BEYOND:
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
    needed = max(int(due[periods]) - stock, 0)
    capacity = min(capacity, needed)
    charged = speculative = False
    cheapest, dearest = np.inf, 0.0
    for t in range(periods):
        if min(quantities[0, CAPACITY, t], needed) != capacity or quantities[-1, SAFETY_STOCK, t]:
            return _BEYOND, 0
        if (due[t + 1] - stock + t) // (t + 1) > capacity:
            return _BEYOND, 0
        for level in range(levels):
            if quantities[level, RECEIPTS, t] or quantities[level, FIXED, t] != OPEN:
                return _BEYOND, 0
            charged |= level > 0 and rates[level, SETUP, t] > 0
            for rate in (rates[level, HOLDING, t], rates[level, UNIT, t]):
                cheapest, dearest = min(cheapest, rate if rate else np.inf), max(dearest, rate)
            if level and t:
                early = rates[level, UNIT, t - 1] + rates[level, HOLDING, t - 1]
                late = rates[level - 1, HOLDING, t - 1] + rates[level, UNIT, t]
                speculative |= cheaper(early, late)
    # The linear recursion takes differences of running sums, in which small rates could drown.
    linear = not charged and dearest <= _WIDEST_RATES * cheapest
    shipping = LINEAR if linear else CONCAVE if speculative or levels == 1 else FIXED_CHARGE
    for level in range(levels if tiers.shape[2] else 0):
        if tiers[level, STOCK, 0, 0] < np.inf or (level and tiers[level, INFLOW, 0, 0] < np.inf):
            shipping = CONCAVE
    return shipping, capacity if capacity < needed else 0
