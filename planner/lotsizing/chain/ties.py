"""The rule that ties go to later production, for methods that do not keep it themselves."""

from contextlib import suppress
from time import perf_counter

import numpy as np

from planner.lotsizing.chain.feasibility import largest_lot
from planner.lotsizing.chain.netting import open_periods
from planner.lotsizing.chain.network import Chain, price_chain
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.core.instance import CAPACITY, SAFETY_STOCK
from planner.lotsizing.core.pricing import BrokenPlan


def postponed(chain: Chain, plan: ChainPlan, deadline: float) -> ChainPlan:
    """Break ties: move inflow to a later period wherever that costs nothing."""
    inflows = np.array([level.inflow for level in plan.levels], np.int64)
    for place in reversed(range(len(chain.levels))):
        level, periods = chain.levels[place], open_periods(chain.levels[place])
        floor = level.quantities[SAFETY_STOCK].tolist()
        for index, early in enumerate(periods):
            for late in periods[index + 1 :]:
                held = range(early + level.lead_time, late + level.lead_time)
                stock = plan.levels[place].stock
                spare = min(inflows[place, early], *(int(stock[t]) - floor[t] for t in held))
                if spare <= 0 or perf_counter() >= deadline:
                    break
                had = inflows[place, late]
                room = largest_lot(level, min(level.quantities[CAPACITY, late], had + spare)) - had
                if room <= 0:
                    continue
                moved = inflows.copy()
                moved[place, early] -= room
                moved[place, late] += room
                with suppress(BrokenPlan):
                    if (other := price_chain(chain, moved)).cost <= plan.cost:
                        plan, inflows = other, moved
    return plan
