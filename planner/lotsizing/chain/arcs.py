"""A chain with the paper's keys as its kernels read it, and the cost of a flow on one arc."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from planner.lotsizing.core.compiled import inline_kernel, kernel
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Instance, Ints

LINEAR, FIXED_CHARGE, CONCAVE = range(3)
"""The classes of shipping cost: §4.4, §4.3, and all others."""
INFLOW, STOCK = range(2)
ZERO = cast(int, np.int64(0))
"""A 0 to pass to kernels. For a literal one, numba would compile them once more."""
_NO_TIERS = np.empty((0, 2, 0, 2))
_TIE = 1e-13


@dataclass(slots=True)
class PaperChain:
    """A feasible chain with a constant `capacity`, which is 0 if it can never bind.

    `rates` is `Chain.rates`. `tiers[level, INFLOW or STOCK]` holds discounts, padded with rows that
    never apply. `due[j]` is the demand of the first j periods, and `opening[level]` the opening
    stock of that level and all after it, with a last entry of 0. Node (level, t) of its network is
    a level in period t, after its inflow.
    """

    shipping: int
    rates: Floats
    tiers: Floats
    due: Ints
    opening: Ints
    capacity: int

    def arrays(self) -> tuple[Floats, Floats, Ints, Ints]:
        """The first arguments of every recursion."""
        return self.rates, self.tiers, self.due, self.opening


def tier_table(levels: list[Instance]) -> Floats:
    """Every level's discounts in one array."""
    most = max([len(level.discounts) + len(level.holding_discounts) for level in levels])
    if not most:
        return _NO_TIERS
    tiers = np.full((len(levels), 2, most, 2), np.inf)
    for place, level in enumerate(levels):
        tiers[place, INFLOW, : len(level.discounts)] = level.discounts
        tiers[place, STOCK, : len(level.holding_discounts)] = level.holding_discounts
    return tiers


@inline_kernel
def _units(tiers: Floats, level: int, kind: int, quantity: int) -> float:
    units, factor = float(quantity), 1.0
    for row in range(tiers.shape[2]):
        if quantity > tiers[level, kind, row, 0]:
            units -= (factor - tiers[level, kind, row, 1]) * (quantity - tiers[level, kind, row, 0])
            factor = tiers[level, kind, row, 1]
    return units


@kernel
def inflow_cost(rates: Floats, tiers: Floats, level: int, t: int, quantity: int) -> float:
    """The cost of making or shipping `quantity` into node (level, t)."""
    setup = rates[level, SETUP, t] if quantity else 0.0
    return float(setup + rates[level, UNIT, t] * _units(tiers, level, INFLOW, quantity))


@kernel
def holding_cost(rates: Floats, tiers: Floats, level: int, t: int, quantity: int) -> float:
    """The cost of holding `quantity` from node (level, t) to the next period."""
    return float(rates[level, HOLDING, t] * _units(tiers, level, STOCK, quantity))


@kernel
def cheaper(cost: float, best: float) -> bool:
    """Whether `cost` beats `best` by more than rounding. Costs are not negative."""
    return cost < best * (1 - _TIE)
