"""The cost of a flow on one arc of a chain's network, for the kernels of the paper's classes.

Those kernels share their inputs. `rates` is `Chain.rates`. `tiers[level, INFLOW or STOCK]` holds
discounts, padded with rows that never apply. `due[j]` is the demand of the first j periods, and
`opening[level]` the opening stock of that level and all after it, with a last entry of 0. Node
(level, t) is a level in period t, after its inflow.
"""

import numpy as np

from planner.lotsizing.core.compiled import inline_kernel, kernel
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Instance

INFLOW, STOCK = range(2)
_NO_TIERS = np.empty((0, 2, 0, 2))
_TIE = 1e-13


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
