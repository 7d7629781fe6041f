"""What the plan that makes the most can reach, which bounds every other plan.

More supply never lowers a later stock or raises a shortage. So this one plan has the highest
stock and the least shortage in every period at once. Under `max_stock` it makes the most that fits.

One case is left over. Under `max_stock` together with `min_lot` or `lot_multiple`, no lot of an
allowed size may fit. What is infeasible here is then infeasible, but the rest takes a search, as in
`single.repair`.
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
    MAX_STOCK,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SELLABLE,
    UNLIMITED,
    Instance,
    Ints,
)

STOCK_FLOOR, LEAST_SHORTAGE, STOCK_CEILING = range(3)
"""The rows of `best_reach`: `stock_floor`, the unavoidable shortage, and `stock_ceiling`."""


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
    """The rows `STOCK_FLOOR`, `LEAST_SHORTAGE` and `STOCK_CEILING`.

    A period's values depend on no later period, which the horizon proofs rely on.
    """
    quantities = instance.quantities
    reach = np.empty((3, quantities.shape[1]), np.int64)
    # The net stocks of the plan that makes the most, and of one that makes only what must be made.
    fullest = instance.opening_stock
    leanest = instance.opening_stock
    for t in range(quantities.shape[1]):
        change = quantities[RECEIPTS, t] - quantities[DEMAND, t]
        fullest += change
        leanest += change
        made = t - instance.lead_time
        if made >= 0:
            capacity = quantities[CAPACITY, made]
            fixed = quantities[FIXED, made]
            fullest += largest_lot(capacity, fixed, instance.min_lot, instance.lot_multiple)
            if fixed != OPEN:
                leanest += fixed
        leanest = min(leanest, quantities[SELLABLE, t])
        ceiling = max(quantities[MAX_STOCK, t], leanest)
        fullest = min(fullest, quantities[SELLABLE, t], ceiling)
        reach[STOCK_CEILING, t] = ceiling
        reach[STOCK_FLOOR, t] = min(quantities[SAFETY_STOCK, t], max(fullest, 0))
        reach[LEAST_SHORTAGE, t] = max(-fullest, 0)
        if instance.shortage_rule != BACKLOG:
            fullest = max(fullest, 0)
        leanest = max(leanest, min(quantities[SAFETY_STOCK, t], fullest))
    return reach


def stock_floor(instance: Instance) -> Ints:
    """The least end stock of each period: the safety stock, or what any plan can reach.

    Demand is served from what is there, so a floor above 0 also rules out a shortage in its
    period. A floor of 0 asks nothing.
    """
    floor: Ints = best_reach(instance)[STOCK_FLOOR]
    return floor


def stock_ceiling(instance: Instance) -> Ints:
    """The most end stock of each period, or `UNLIMITED`.

    It is `max_stock`, or more where that cannot be helped: what opening stock, receipts and fixed
    lots leave if new lots only just cover the demand and the safety stock. It is never below the
    floor.

    >>> from planner import SingleProblem
    >>> from planner.lotsizing.core.instance import build_instance
    >>> problem = SingleProblem(demand=[100, 100, 100], opening_stock=400, max_stock=150)
    >>> stock_ceiling(build_instance(problem, problem.demand)).tolist()
    [300, 200, 150]
    """
    ceiling: Ints = best_reach(instance)[STOCK_CEILING]
    return ceiling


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
    return latest_demand(instance.quantities[DEMAND], short[-1])


def latest_demand(demand: Ints, units: int) -> Ints:
    """The last `units` of the demand, by period."""
    later = demand.sum() - demand.cumsum()
    latest: Ints = np.clip(units - later, 0, demand)
    return latest


def infeasibility(instance: Instance, unit_step: float = 1) -> str | None:
    """Why no plan exists, with the first period and the amount short; `None` if one does."""
    if instance.shortage_rule == LOST_SALES:
        return None
    short = best_reach(instance)[LEAST_SHORTAGE]
    # A backlog may be cleared at any time, so only the last period can fail.
    period = instance.periods - 1 if instance.shortage_rule == BACKLOG else (short > 0).argmax()
    if not short[period]:
        return None
    shortfall = f"Period {period + 1} is {short[period] * unit_step:.15g} short"
    limits = " and ".join(_binding_limits(instance, int(period), short[period]))
    if limits:
        return (
            f"{shortfall}, with as much made ahead as {limits} can hold. Raise {limits}, add "
            "capacity, or allow lost sales with lost_sale_cost."
        )
    remedy = "Add capacity or stock, or allow lost sales with lost_sale_cost."
    return f"{shortfall} even at full production. {remedy}"


def _binding_limits(instance: Instance, period: int, shortage: int) -> list[str]:
    """The limits on stock that the instance has, if without them `period` would be less short."""
    rows = {"max_stock": MAX_STOCK, "shelf_life": SELLABLE}
    quantities = instance.quantities.copy()
    quantities[list(rows.values())] = UNLIMITED
    if best_reach(instance._replace(quantities=quantities))[LEAST_SHORTAGE, period] == shortage:
        return []
    return [key for key, row in rows.items() if instance.quantities[row].min() < UNLIMITED]
