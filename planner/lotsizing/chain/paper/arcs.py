"""The paper's network (§2.1), and the cost of a flow on one of its arcs.

Node (level, t) is a level in period t, after its inflow. One arc brings that inflow, from
production or from node (level − 1, t). Another holds stock for node (level, t + 1). Every arc's
cost is concave. An inflow arc whose setup cost is infinite is closed.
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Instance, Ints
from planner.lotsizing.core.tolerances import ROUNDING

FACTORY = 0
INFLOW, STOCK = range(2)
"""The two kinds of arc, as the second index of `PaperChain.tiers`."""
ABOVE, FACTOR = range(2)
"""A discount's two numbers, as its last index."""
_NO_TIERS = np.empty((0, 2, 0, 2))


class PaperChain(NamedTuple):
    """A feasible chain with no lead times, no shortage and one constant capacity."""

    rates: Floats
    """By level, `SETUP`, `UNIT` or `HOLDING`, and period."""
    tiers: Floats
    """By level and kind of arc: the discounts, padded with rows that never apply."""
    demand_before: Ints
    """Entry j is d(0, j), the demand of the first j periods."""
    echelon_stock: Ints
    """By level: the opening stock there and at all later levels. A last entry is 0."""
    capacity: int
    """At least 1. Without a limit, it is all that has to be made."""
    first_capacity: int
    """That of the first period that can produce. It may be less, as the period may be under way."""

    @property
    def levels(self) -> int:
        return int(self.rates.shape[0])

    @property
    def periods(self) -> int:
        return int(self.rates.shape[2])

    @property
    def to_make(self) -> int:
        """The demand that the opening stock leaves uncovered."""
        return max(int(self.demand_before[-1] - self.echelon_stock[FACTORY]), 0)


def tier_table(levels: list[Instance]) -> Floats:
    """Every level's discounts in one array."""
    most = max([len(level.discounts) + len(level.holding_discounts) for level in levels])
    if not most:
        return _NO_TIERS
    tiers = np.full((len(levels), 2, most, 2), np.inf)
    for index, level in enumerate(levels):
        tiers[index, INFLOW, : len(level.discounts)] = level.discounts
        tiers[index, STOCK, : len(level.holding_discounts)] = level.holding_discounts
    return tiers


@kernel_step
def inflow_cost(chain: PaperChain, level: int, t: int, quantity: int) -> float:
    """The cost of making or shipping `quantity` into node (level, t)."""
    setup = chain.rates[level, SETUP, t] if quantity else 0.0
    units = _discounted(chain.tiers, level, INFLOW, quantity)
    return float(setup + chain.rates[level, UNIT, t] * units)


@kernel_step
def holding_cost(chain: PaperChain, level: int, t: int, quantity: int) -> float:
    """The cost of holding `quantity` from node (level, t) to the next period."""
    return float(chain.rates[level, HOLDING, t] * _discounted(chain.tiers, level, STOCK, quantity))


@kernel_step
def _discounted(tiers: Floats, level: int, arc: int, quantity: int) -> float:
    """How many undiscounted units `quantity` costs as much as."""
    units = float(quantity)
    factor = 1.0
    for tier in range(tiers.shape[2]):
        past = quantity - tiers[level, arc, tier, ABOVE]
        if past > 0:
            units -= (factor - tiers[level, arc, tier, FACTOR]) * past
            factor = tiers[level, arc, tier, FACTOR]
    return units


@kernel_step
def cheaper(cost: float, best: float) -> bool:
    """Whether `cost` beats `best` by more than rounding. Costs are not negative."""
    return cost < best * (1 - ROUNDING)
