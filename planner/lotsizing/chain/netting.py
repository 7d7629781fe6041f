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
        minus(supply(level, committed(level)), outflow)
        for level, outflow in zip(chain.levels, outflows, strict=True)
    ]


def minus(first: list[int], second: list[int]) -> list[int]:
    """The difference of two series."""
    return [one - other for one, other in zip(first, second, strict=True)]


def net_demand(changes: list[int], floor: list[int]) -> list[int]:
    """What must arrive in each period, at the latest, to keep a stock at its floor.

    >>> net_demand([10 - 4, -4, -4, -4], floor=[3, 3, 3, 0])  # 10 in stock, and 4 sold a period.
    [0, 1, 4, 1]
    """
    stock = 0
    needs = []
    for change, least in zip(changes, floor, strict=True):
        needs.append(max(least - stock - change, 0))
        stock += change + needs[-1]
    return needs


def servable_needs(chain: Chain, reach: Reach) -> list[int]:
    """The last level's net demand, less what even the fullest plan loses or must leave waiting."""
    last = chain.levels[-1]
    changes = known_changes(chain)[-1]
    most_arrivals = minus(supply(last, reach.inflows[-1]), supply(last, committed(last)))
    if last.shortage_rule == LOST_SALES:
        fullest = [change + most for change, most in zip(changes, most_arrivals, strict=True)]
        losses = net_demand(fullest, [0] * chain.periods)
        changes = [change + lost for change, lost in zip(changes, losses, strict=True)]
    needs = net_demand(changes, last.quantities[SAFETY_STOCK].tolist())
    if last.shortage_rule == BACKLOG:
        served = map(min, accumulate(needs), accumulate(most_arrivals))
        needs = [after - before for before, after in pairwise([0, *served])]
    return needs


def inflow_rates(chain: Chain) -> Floats:
    """By level and period: what one more unit of inflow adds to the cost if it then stays there.

    That is its unit cost, plus holding it from its arrival to the end, less holding it at the
    level before. With linear costs, a plan's variable cost is these rates times its inflows, plus
    terms that depend on the demand served alone.
    """
    periods = chain.periods
    held_to_end = np.zeros((len(chain.levels), 2 * periods))
    held_to_end[:, :periods] = chain.rates[:, HOLDING, ::-1].cumsum(axis=1)[:, ::-1]
    rates = chain.rates[:, UNIT].copy()
    for index, level in enumerate(chain.levels):
        rates[index] += held_to_end[index, level.lead_time : level.lead_time + periods]
    rates[1:] -= held_to_end[:-1, :periods]
    return rates


def round_lot(level: Instance, need: int) -> int:
    """The smallest lot that covers `need` under the lot rules."""
    multiple = level.lot_multiple
    return -(-max(need, level.min_lot) // multiple) * multiple if need > 0 else 0
