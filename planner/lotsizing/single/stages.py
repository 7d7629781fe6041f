"""A problem by arrival period: what each stage can make, and what the future makes stock worth.

`docs/horizons.md` proves the three bounds whose terms `look_ahead` works out.
"""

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
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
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
_ALL_DEMAND = 2**51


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
    reach = best_reach(quantities, rule, opening_stock, lead_time, min_lot, step)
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


@kernel
def look_ahead(
    stages: Stages,
    rules: Rules,
    discounts: Floats,
    holding_discounts: Floats,
    known: int,
    peak: int,
) -> None:
    """Set each stage's bounds, for futures that keep the demand of the first `known` periods.

    After those, demand is anything up to `peak`, for any time. With a negative `peak` the problem
    ends there.
    """
    ends = peak < 0
    unit_share = discounts[-1, 1] if len(discounts) else 1.0
    holding_share = holding_discounts[-1, 1] if len(holding_discounts) else 1.0
    last = stages[len(stages) - 1]
    can_lose = rules.shortage == LOST_SALES and (ends or last.safety_stock == 0)
    reserve, most, setup, rate = -NEVER, FAR, 0.0, 0.0
    if not ends:
        reserve = _lasting_reserve(last, peak, can_lose, last.holding * holding_share)
        most, setup, rate = last.most or FAR, last.setup, last.unit
    can_wait = rules.shortage == BACKLOG and rules.least == rules.step
    waiting, waiting_rate = 0, last.unit * unit_share
    for t in range(known - 1 if ends else len(stages) - 1, -1, -1):
        stage = stages[t]
        stage.loss_rate = stage.shortage if can_lose else np.inf
        stage.reserve = reserve + rules.least - rules.step
        if t >= known - 1:
            stage.reserve = max(stage.reserve, 0)  # A problem that ends here allows no backlog.
        stage.catch_up_most, stage.catch_up_setup, stage.catch_up_rate = most, setup, rate
        stage.waiting, stage.waiting_rate = waiting if can_wait else -NEVER, waiting_rate

        floor = max(stage.floor, 0) if t < known else stage.safety_stock
        stage.needy = NEVER
        no_cheaper = stage.setup >= setup and stage.unit * unit_share >= rate
        if no_cheaper and stage.most <= most and stage.reserve < NEVER:
            stage.needy = max(stage.reserve, floor) + stage.demand - stage.supply - 1
        can_lose = can_lose and floor == 0
        demand = stage.demand if t < known else peak
        if stage.most >= FAR:
            reserve, most, setup, rate = -NEVER, stage.most, stage.setup, stage.unit
        else:
            unbounded = reserve >= NEVER or demand >= NEVER
            reserve = max(reserve, floor) + demand - stage.most - stage.supply
            reserve = NEVER if unbounded else min(reserve, NEVER)
            rate = max(rate - stage.holding * holding_share, 0.0)
            if stage.most:
                most, setup = min(most, stage.most), max(setup, stage.setup)
                rate = max(rate, stage.unit)
        waiting = min(waiting, 0) - stage.supply + (stage.demand if t < known else 0)
        waiting_rate += stage.shortage
        if stage.most:
            waiting_rate = min(waiting_rate, stage.unit * unit_share)
    _set_ceilings(stages, rules, ends)


@kernel
def _lasting_reserve(last: Stage, peak: int, can_lose: bool, holding: float) -> int:
    """The reserve for endless periods like `last`."""
    if last.most >= FAR:
        return -NEVER
    if last.most >= peak:
        return int(last.safety_stock)
    if not can_lose or holding == 0 or peak >= NEVER:
        return NEVER
    # Stock that is held for longer than this saves less than it cost.
    periods = np.ceil(max(last.shortage - last.unit, 0.0) / holding) + 1
    units = periods * (peak - last.most)
    return int(units) if units < _ALL_DEMAND else NEVER


@kernel
def _set_ceilings(stages: Stages, rules: Rules, ends: bool) -> None:
    """Above all later demand, the safety stock, a least lot and given supply, a lot can shrink."""
    demand = safety_stock = 0
    for t in range(rules.periods):
        demand += stages[t].demand
        safety_stock = max(safety_stock, stages[t].safety_stock)
    base = (demand if ends else _ALL_DEMAND) + safety_stock + rules.least + rules.opening_stock
    for t in range(rules.periods):
        stages[t].ceiling = base + stages[t].drift
