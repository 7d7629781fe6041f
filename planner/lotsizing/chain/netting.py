"""What is left to decide, once opening stock, receipts and fixed inflows are taken as given."""

from itertools import accumulate, pairwise

import numpy as np

from planner.lotsizing.chain.feasibility import Reach, supply
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.core.instance import (
    BACKLOG,
    DEMAND,
    FIXED,
    HOLDING,
    LOST_SALES,
    OPEN,
    SAFETY_STOCK,
    UNIT,
    Floats,
    Instance,
    Ints,
)


def committed(level: Instance) -> list[int]:
    """A level's fixed inflow, with 0 in its open periods."""
    lots: list[int] = level.quantities[FIXED].clip(0).tolist()
    return lots


def open_periods(level: Instance) -> list[int]:
    """The periods whose inflow is free to choose. What would arrive after the end is not sent."""
    decided = level.quantities[FIXED, : level.periods - level.lead_time].tolist()
    return [t for t, fixed in enumerate(decided) if fixed == OPEN]


def known_changes(chain: Chain) -> list[list[int]]:
    """By level and period: the known supply less the known outflow."""
    outflows = [committed(level) for level in chain.levels[1:]]
    outflows.append(chain.quantities[-1, DEMAND].tolist())
    return [
        [a - b for a, b in zip(supply(level, committed(level)), outflow, strict=True)]
        for level, outflow in zip(chain.levels, outflows, strict=True)
    ]


def net_demand(changes: list[int], floor: list[int]) -> list[int]:
    """What must arrive in each period, at the latest, to keep a stock at its floor."""
    stock, needs = 0, []
    for change, least in zip(changes, floor, strict=True):
        needs.append(max(least - stock - change, 0))
        stock += change + needs[-1]
    return needs


def inflow_rates(chain: Chain) -> Floats:
    """By level and period: what one more unit of inflow adds to the cost if it then stays there.

    That is its unit cost, plus holding it from its arrival to the end, less holding it at the
    level before. With linear costs, a plan's variable cost is these rates times its inflows, plus
    terms that depend on the demand served alone.
    """
    held = np.zeros((len(chain.levels), 2 * chain.periods))
    held[:, : chain.periods] = chain.rates[:, HOLDING, ::-1].cumsum(axis=1)[:, ::-1]
    rates = chain.rates[:, UNIT].copy()
    for place, level in enumerate(chain.levels):
        rates[place] += held[place, level.lead_time : level.lead_time + chain.periods]
    rates[1:] -= held[:-1, : chain.periods]
    return rates


def latest_plan(chain: Chain, reach: Reach) -> Ints:
    """The plan that serves all it can and moves everything as late as it can. Always feasible."""
    changes, last = known_changes(chain), chain.levels[-1]
    fullest = supply(last, reach.inflows[-1])
    known = supply(last, committed(last))
    most = [a - b for a, b in zip(fullest, known, strict=True)]
    if last.shortage_rule == LOST_SALES:
        full_changes = [a + b for a, b in zip(changes[-1], most, strict=True)]
        lost = net_demand(full_changes, [0] * chain.periods)
        changes[-1] = [a + b for a, b in zip(changes[-1], lost, strict=True)]
    needs = net_demand(changes[-1], last.quantities[SAFETY_STOCK].tolist())
    if last.shortage_rule == BACKLOG:
        served = map(min, accumulate(needs), accumulate(most))
        needs = [b - a for a, b in pairwise([0, *served])]
    inflows = chain.quantities[:, FIXED].clip(0)
    for place in reversed(range(len(chain.levels))):
        largest = reach.inflows[0] if place == 0 else [sum(needs)] * chain.periods
        lots = _latest_lots(chain.levels[place], needs, largest)
        inflows[place] += lots
        if place:
            left = [a - b for a, b in zip(changes[place - 1], lots, strict=True)]
            needs = net_demand(left, [0] * chain.periods)
    return inflows


def round_lot(level: Instance, need: int) -> int:
    """The smallest lot that covers `need` under the lot rules."""
    multiple = level.lot_multiple
    return -(-max(need, level.min_lot) // multiple) * multiple if need > 0 else 0


def _latest_lots(level: Instance, needs: list[int], largest: list[int]) -> list[int]:
    is_open, totals = set(open_periods(level)), list(accumulate(needs))
    due, later = [0] * level.periods, 0
    for t in reversed(range(level.periods - level.lead_time)):
        due[t] = max(totals[t + level.lead_time], later)
        later = due[t] - (largest[t] if t in is_open else 0)
    made, lots = 0, []
    for t in range(level.periods):
        lots.append(round_lot(level, due[t] - made) if t in is_open else 0)
        made += lots[-1]
    return lots
