"""Whether a chain is the paper's, and which class of shipping cost it has (§2.3).

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> shipping_class(example_chain()) == FIXED_CHARGE
True
>>> shipping_class(example_chain(shop_setup=0)) == LINEAR
True
>>> shipping_class(example_chain(shop_holding=0.5)) == CONCAVE  # It pays to ship early.
True
"""

import numpy as np

from planner.lotsizing.chain.network import Chain
from planner.lotsizing.chain.paper.arcs import (
    ABOVE,
    FACTORY,
    INFLOW,
    STOCK,
    PaperChain,
    cheaper,
    tier_table,
)
from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import CAPACITY, DEMAND, HOLDING, SETUP, UNIT, Floats, Ints

PAPER_FEATURES = frozenset(
    {"capacity", "levels.opening_stock", "levels.discounts", "levels.holding_discounts"}
)
"""The paper's keys, beside demand and costs."""

LINEAR, FIXED_CHARGE, CONCAVE = range(3)
"""The classes of shipping cost: §4.4, §4.3, and all others."""

_WIDEST_RATES = 1e7
"""The linear recursion takes differences of running sums, in which smaller rates could drown."""


def as_paper_chain(chain: Chain) -> PaperChain | None:
    """A chain that has only `PAPER_FEATURES`; `None` if it is infeasible or its capacity varies."""
    stocks = [0]
    for level in reversed(chain.levels):
        stocks.append(stocks[-1] + level.opening_stock)
    demand_before = np.empty(chain.periods + 1, np.int64)
    capacity = _constant_capacity(chain.quantities, stocks[-1], demand_before)
    if not capacity:
        return None
    tiers = tier_table(chain.levels)
    return PaperChain(chain.rates, tiers, demand_before, np.array(stocks[::-1]), capacity, capacity)


@borrowing_kernel
def _constant_capacity(quantities: Ints, stock: int, demand_before: Ints) -> int:
    """`PaperChain.capacity`, or 0 if it varies or is too small. Fills in `demand_before`."""
    periods = quantities.shape[2]
    demand_before[0] = 0
    for t in range(periods):
        demand_before[t + 1] = demand_before[t] + quantities[-1, DEMAND, t]
    to_make = demand_before[periods] - stock
    if to_make <= 0:
        return 1
    capacity = min(quantities[FACTORY, CAPACITY, 0], to_make)
    for t in range(periods):
        varies = min(quantities[FACTORY, CAPACITY, t], to_make) != capacity
        # Condition (7) of the paper, as a division, which cannot overflow.
        falls_short = (demand_before[t + 1] - stock + t) // (t + 1) > capacity
        if varies or falls_short:
            return 0
    return int(capacity)


@borrowing_kernel
def shipping_class(chain: PaperChain) -> int:
    """The narrowest class that holds the chain. Production may have any concave cost in each."""
    rates = chain.rates
    levels, _, periods = rates.shape
    for level in range(len(chain.tiers)):
        if chain.tiers[level, STOCK, 0, ABOVE] < np.inf:
            return CONCAVE
        if level > FACTORY and chain.tiers[level, INFLOW, 0, ABOVE] < np.inf:
            return CONCAVE
    charged = False
    speculative = False
    cheapest = np.inf
    dearest = 0.0
    for level in range(levels):
        if level > FACTORY:
            charged |= _has_fixed_charge(rates, level)
            speculative |= _pays_to_ship_early(rates, level)
        for t in range(periods):
            for rate in (rates[level, HOLDING, t], rates[level, UNIT, t]):
                if rate > 0:
                    cheapest = min(cheapest, rate)
                    dearest = max(dearest, rate)
    if not charged and dearest <= _WIDEST_RATES * cheapest:
        return LINEAR
    return CONCAVE if speculative or levels == 1 else FIXED_CHARGE


@kernel_step
def _has_fixed_charge(rates: Floats, level: int) -> bool:
    """A closed arc after an open one counts as a charge: a lot could be cut off from its demand."""
    was_open = False
    for t in range(rates.shape[2]):
        setup = rates[level, SETUP, t]
        if 0 < setup < np.inf or (setup == np.inf and was_open):
            return True
        was_open = setup == 0
    return False


@kernel_step
def _pays_to_ship_early(rates: Floats, level: int) -> bool:
    """The speculative motive: shipping a unit and holding it beats holding it and shipping it."""
    shipped_then_held = np.inf
    held_upstream = 0.0
    for t in range(rates.shape[2]):
        if rates[level, SETUP, t] < np.inf:
            if cheaper(shipped_then_held, held_upstream + rates[level, UNIT, t]):
                return True
            shipped_then_held = rates[level, UNIT, t]
            held_upstream = 0.0
        shipped_then_held += rates[level, HOLDING, t]
        held_upstream += rates[level - 1, HOLDING, t]
    return False
