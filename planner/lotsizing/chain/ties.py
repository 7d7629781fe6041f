"""The rule that ties go to later production, for methods that do not keep it themselves."""

from contextlib import suppress

from planner.lotsizing.chain.feasibility import largest_lot
from planner.lotsizing.chain.netting import open_periods
from planner.lotsizing.chain.network import Chain, inflows_of, price_chain
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import CAPACITY, SAFETY_STOCK
from planner.lotsizing.core.pricing import BrokenPlan


def postponed(chain: Chain, plan: ChainPlan, deadline: Deadline) -> ChainPlan:
    """Break ties: move inflow to a later period wherever that costs nothing.

    The last level goes first, since a later shipment lets the level before it wait too.
    """
    for index in reversed(range(len(chain.levels))):
        periods = open_periods(chain.levels[index])
        for position, early in enumerate(periods):
            plan = _postpone_lot(chain, plan, index, early, periods[position + 1 :], deadline)
    return plan


def _postpone_lot(
    chain: Chain, plan: ChainPlan, index: int, early: int, later: list[int], deadline: Deadline
) -> ChainPlan:
    """Try each `later` period for as much of one level's inflow as can wait until then."""
    level = chain.levels[index]
    floor = level.quantities[SAFETY_STOCK]
    for late in later:
        part = plan.levels[index]
        if not part.inflow[early] or deadline.passed:
            break
        held = range(early + level.lead_time, late + level.lead_time)
        spare = int(min(part.inflow[early], *(part.stock[t] - floor[t] for t in held)))
        if spare <= 0:
            break
        late_lot = int(part.inflow[late])
        most = min(int(level.quantities[CAPACITY, late]), late_lot + spare)
        amount = largest_lot(level, most) - late_lot
        if amount <= 0:
            continue
        moved = inflows_of(plan)
        moved[index, early] -= amount
        moved[index, late] += amount
        with suppress(BrokenPlan):
            other = price_chain(chain, moved)
            if other.cost <= plan.cost:
                plan = other
    return plan
