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
def best_reach(
    quantities: Ints, rule: int, opening_stock: int, lead_time: int, min_lot: int, multiple: int
) -> Ints:
    """Two rows: each period's binding safety stock, and the shortage that no plan avoids."""
    reach = np.zeros((2, quantities.shape[1]), np.int64)
    net = opening_stock
    for t in range(quantities.shape[1]):
        net += quantities[RECEIPTS, t] - quantities[DEMAND, t]
        if t >= lead_time:
            made = t - lead_time
            lot = largest_lot(
                quantities[CAPACITY, made], quantities[FIXED, made], min_lot, multiple
            )
            net = min(net + lot, UNLIMITED)
        reach[0, t] = min(quantities[SAFETY_STOCK, t], max(net, 0))
        reach[1, t] = max(-net, 0)
        if rule != BACKLOG:
            net = max(net, 0)
    return reach


def _reach(instance: Instance) -> Ints:
    return best_reach(
        instance.quantities,
        instance.shortage_rule,
        instance.opening_stock,
        instance.lead_time,
        instance.min_lot,
        instance.lot_multiple,
    )


def stock_floor(instance: Instance) -> Ints:
    """The least end stock of each period: the safety stock, or what any plan can reach.

    Demand is served from what is there, so a floor above 0 also rules out a shortage in its
    period. A floor of 0 asks nothing.
    """
    floor: Ints = _reach(instance)[0]
    return floor


def unservable_demand(instance: Instance) -> Ints:
    """The least demand to drop, by period, for the instance to be feasible.

    Every plan with the least total shortage falls short in just these periods. With backlog, the
    demand still waiting at the end is the latest demand.
    """
    short: Ints = _reach(instance)[1]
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
    short = _reach(instance)[1]
    period = instance.periods - 1 if instance.shortage_rule == BACKLOG else (short > 0).argmax()
    if not short[period]:
        return None
    remedy = "Add capacity or stock, or allow lost sales with lost_sale_cost."
    amount = f"{short[period] * unit_step:.15g}"
    return f"Period {period + 1} is {amount} short even at full production. {remedy}"
