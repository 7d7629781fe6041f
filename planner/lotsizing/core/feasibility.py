"""What the plan that makes the most can reach, which bounds every other plan.

More supply never lowers a later stock or raises a shortage. So this one plan has the highest
stock and the least shortage in every period at once.
"""

import numpy as np

from planner.lotsizing.core.compiled import inline_kernel, kernel
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    UNLIMITED,
    Instance,
    Ints,
)

STOCK_FLOOR, LEAST_SHORTAGE = range(2)
"""The rows of `best_reach`: the safety stock that binds, and the shortage that no plan avoids."""


@inline_kernel
def largest_lot(capacity: int, fixed: int, min_lot: int, lot_multiple: int) -> int:
    """The most that a period can make under the lot rules; `UNLIMITED` stays so."""
    if fixed != OPEN:
        return fixed
    if capacity == UNLIMITED:
        return capacity
    lot = capacity if lot_multiple == 1 else capacity - capacity % lot_multiple
    return lot if lot >= min_lot else 0


@kernel
def best_reach(instance: Instance) -> Ints:
    """The rows `STOCK_FLOOR` and `LEAST_SHORTAGE`, from playing the plan that makes the most."""
    quantities = instance.quantities
    reach = np.zeros((2, quantities.shape[1]), np.int64)
    net_stock = instance.opening_stock
    for t in range(quantities.shape[1]):
        net_stock += quantities[RECEIPTS, t] - quantities[DEMAND, t]
        made = t - instance.lead_time
        if made >= 0:
            capacity = quantities[CAPACITY, made]
            fixed = quantities[FIXED, made]
            lot = largest_lot(capacity, fixed, instance.min_lot, instance.lot_multiple)
            net_stock = min(net_stock + lot, UNLIMITED)
        reach[STOCK_FLOOR, t] = min(quantities[SAFETY_STOCK, t], max(net_stock, 0))
        reach[LEAST_SHORTAGE, t] = max(-net_stock, 0)
        if instance.shortage_rule != BACKLOG:
            net_stock = max(net_stock, 0)
    return reach


def stock_floor(instance: Instance) -> Ints:
    """The least end stock of each period: the safety stock, or what any plan can reach.

    Demand is served from what is there, so a floor above 0 also rules out a shortage in its
    period. A floor of 0 asks nothing.
    """
    floor: Ints = best_reach(instance)[STOCK_FLOOR]
    return floor


def unservable_demand(instance: Instance) -> Ints:
    """The least demand to drop, by period, for the instance to be feasible.

    Every plan with the least total shortage falls short in just these periods. With backlog, the
    demand still waiting at the end is the latest demand.
    """
    short: Ints = best_reach(instance)[LEAST_SHORTAGE]
    if instance.shortage_rule == FORBIDDEN:
        return short
    if instance.shortage_rule == LOST_SALES:
        return np.zeros_like(short)
    demand = instance.quantities[DEMAND]
    later = demand.sum() - demand.cumsum()
    dropped: Ints = np.clip(short[-1] - later, 0, demand)
    return dropped


def infeasibility(instance: Instance, unit_step: float = 1) -> str | None:
    """Why no plan exists, with the first period and the amount short; `None` if one does."""
    if instance.shortage_rule == LOST_SALES:
        return None
    short = best_reach(instance)[LEAST_SHORTAGE]
    # A backlog may be cleared at any time, so only the last period can fail.
    period = instance.periods - 1 if instance.shortage_rule == BACKLOG else (short > 0).argmax()
    if not short[period]:
        return None
    remedy = "Add capacity or stock, or allow lost sales with lost_sale_cost."
    amount = f"{short[period] * unit_step:.15g}"
    return f"Period {period + 1} is {amount} short even at full production. {remedy}"
