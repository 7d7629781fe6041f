"""What the future can make stock worth: the terms of the bounds in `docs/horizons.md`."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import BACKLOG, LOST_SALES, Floats
from planner.lotsizing.single.pieces import FAR
from planner.lotsizing.single.stages import NEVER, Rules, Stage, Stages

_ALL_DEMAND = 2**51
"""More than the demand of any valid problem."""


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
