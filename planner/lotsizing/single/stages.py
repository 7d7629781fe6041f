"""A problem by arrival period. `outlook` fills in the fields that depend on the future."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.feasibility import best_reach, largest_lot
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    HOLDING,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
    Ints,
)
from planner.lotsizing.single.pieces import FAR

_WHOLE = (
    "most",  # The largest lot that can still be chosen; 0 if there is no choice.
    "supply",  # Receipts and fixed orders.
    "demand",
    "safety_stock",
    "floor",  # The least end stock that the problem allows; only backlog goes below 0.
    "ceiling",  # No plan needs more end stock.
    "drift",  # Supply less demand so far.
    "reserve",  # From this end stock up, more stock can be made up for by a later lot ...
    "catch_up_most",  # ... of at most this size, at the two catch-up costs.
    "waiting",  # Up to this end stock, more stock saves at least `waiting_rate` a unit.
    "needy",  # Above this opening stock, a lot is dominated by making none.
    "sold_out",  # Stock less demand on the cheapest way to an empty store.
)
_REAL = (
    "setup",
    "unit",
    "holding",
    "shortage",
    "loss_rate",  # The most that a unit of end stock can save; infinite if unknown.
    "catch_up_setup",
    "catch_up_rate",
    "waiting_rate",
)
STAGE = np.dtype(
    [(name, np.int64) for name in _WHOLE] + [(name, np.float64) for name in _REAL], align=True
)
Stages = NDArray[Any]
Stage = Any

NEVER = 2**56
"""As a stock level, one that is out of reach; as a demand, one without a limit."""


class Rules(NamedTuple):
    """What holds in every period. `least` is the least lot and `step` the lot multiple."""

    periods: int
    shortage: int
    opening_stock: int
    least: int
    step: int


@kernel
def build_stages(
    quantities: Ints,
    rates: Floats,
    rule: int,
    opening_stock: int,
    lead_time: int,
    min_lot: int,
    step: int,
) -> tuple[Stages, Rules]:
    """The given periods, those in which their lots arrive, and one that stands for all later."""
    periods = quantities.shape[1]
    reach = best_reach(
        Instance(quantities, rates, rule, opening_stock, lead_time, min_lot, step, rates, rates)
    )
    stages = np.empty(periods + lead_time + 1, STAGE)
    drift = 0
    for t in range(len(stages)):
        stage, now = stages[t], min(t, periods - 1)
        made = min(max(t - lead_time, 0), periods - 1)
        fixed = quantities[FIXED, made] if t < len(stages) - 1 else OPEN
        fixed = fixed if t >= lead_time else 0
        largest = largest_lot(quantities[CAPACITY, made], fixed, min_lot, step)
        stage.most = min(largest, FAR + (-FAR) % step) if fixed == OPEN else 0
        stage.supply = max(fixed, 0) + (quantities[RECEIPTS, t] if t < periods else 0)
        stage.demand = quantities[DEMAND, t] if t < periods else 0
        stage.safety_stock = quantities[SAFETY_STOCK, now]
        stage.floor = -NEVER if rule == BACKLOG and reach[0, now] == 0 else reach[0, now]
        drift += stage.supply - stage.demand
        stage.drift = drift
        stage.setup, stage.unit = rates[SETUP, made], rates[UNIT, made]
        stage.holding, stage.shortage = rates[HOLDING, now], rates[SHORTAGE, now]
    least = max(min_lot + (-min_lot) % step, step)
    return stages, Rules(periods, rule, opening_stock, least, step)
