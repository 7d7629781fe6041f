"""An item without lot rules, as demand that new lots must meet and nothing else.

Opening stock, receipts and fixed lots serve the earliest demand that they can, whatever else is
made. What is left, with any rise of the safety stock, is the net demand. Moved back by the lead
time, it gives Wagner and Whitin's problem, with lost sales or Zangwill's backlog. Its plans are the
item's, and their costs differ from the item's by a constant.

Both the fast pricer and the flow network work on this form.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.feasibility import STOCK_FLOOR
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    OPEN,
    RECEIPTS,
    SETUP,
    SHORTAGE,
    UNIT,
    Instance,
    InstanceFields,
    Ints,
)

NETTING = Algorithm(
    "Wagner-Whitin",
    supports=frozenset(
        {"opening_stock", "receipts", "fixed", "lead_time", "safety_stock", "capacity"}
        | {"lost_sale_cost", "backlog_cost"}
    ),
)

NET_PERIOD = np.dtype(
    [
        ("demand", np.float64),
        ("demand_before", np.float64),  # The net demand of all earlier periods.
        ("setup_cost", np.float64),  # Infinite where no new lot can be made.
        ("unit_cost", np.float64),
        ("holding_cost", np.float64),  # Those of the period in which this period's lot arrives.
        ("shortage_cost", np.float64),
        # What this period itself has in the item's own plan, apart from the net demand's lots.
        ("given_lot", np.int64),
        ("given_stock", np.int64),
        ("given_cost", np.float64),
    ],
    align=True,
)
NetPeriods = NDArray[Any]
"""A record for each period of production, and a last one that holds only `demand_before`."""

NOT_NETTED = -1


@borrowing_kernel
def net_out(fields: InstanceFields, reach: Ints, net: NetPeriods) -> int:
    """Fill in `net` and return its shortage rule, or `NOT_NETTED` if the item has no such form."""
    instance = Instance(*fields)
    floor = reach[STOCK_FLOOR]
    quantities = instance.quantities
    periods = quantities.shape[1]
    lead_time = instance.lead_time
    first_arrival = _copy_costs(instance, net) + lead_time
    rule = _shortage_rule(instance, floor, first_arrival)
    stock = instance.opening_stock
    total = 0
    for t in range(periods):
        change = quantities[RECEIPTS, t] - quantities[DEMAND, t]
        if t >= lead_time:
            change += max(quantities[FIXED, t - lead_time], 0)
        if rule == BACKLOG and total > 0 and change > 0:
            return NOT_NETTED  # This supply may clear a backlog, and so depends on the plan.
        stock += change
        if t >= first_arrival:
            missing = max(floor[t] - stock, 0)
            net[t - lead_time].demand = missing
            stock += missing
            total += missing
        _set_given(instance, t, stock, net)
        if instance.shortage_rule != BACKLOG:
            stock = max(stock, 0)
    for t in range(periods):
        net[t + 1].demand_before = net[t].demand_before + net[t].demand
        if net[t].setup_cost < np.inf and quantities[CAPACITY, t] < total:
            return NOT_NETTED
    return rule


@kernel_step
def _set_given(instance: Instance, t: int, stock: int, net: NetPeriods) -> None:
    rates = instance.rates
    lot = max(instance.quantities[FIXED, t], 0)
    cost = rates[HOLDING, t] * stock if stock > 0 else -rates[SHORTAGE, t] * stock
    if lot > 0:
        cost += rates[SETUP, t] + rates[UNIT, t] * lot
    net[t].given_lot = lot
    net[t].given_stock = max(stock, 0)
    net[t].given_cost = cost


@kernel_step
def _copy_costs(instance: Instance, net: NetPeriods) -> int:
    """Return the first period in which a new lot can be made."""
    periods = instance.quantities.shape[1]
    first_open = periods
    for t in range(periods - 1, -1, -1):
        arrival = t + instance.lead_time
        net[t].setup_cost = np.inf
        if arrival >= periods:
            continue
        net[t].unit_cost = instance.rates[UNIT, t]
        net[t].holding_cost = instance.rates[HOLDING, arrival]
        net[t].shortage_cost = instance.rates[SHORTAGE, arrival]
        if instance.quantities[FIXED, t] == OPEN and instance.quantities[CAPACITY, t] > 0:
            net[t].setup_cost = instance.rates[SETUP, t]
            first_open = t
    return int(first_open)


@kernel_step
def _shortage_rule(instance: Instance, floor: Ints, first_arrival: int) -> int:
    """A safety stock rules out a shortage in its period. It must do so in all periods or none."""
    guarded = 0
    for t in range(first_arrival, len(floor)):
        guarded += floor[t] > 0
    if guarded == 0 or instance.shortage_rule == FORBIDDEN:
        return instance.shortage_rule
    return FORBIDDEN if guarded == len(floor) - first_arrival else NOT_NETTED


@kernel_step
def gross_up(net: NetPeriods, rule: int, lead_time: int, lots: Ints, stock: Ints) -> float:
    """Turn the net demand's `lots` into the item's own, fill in `stock`, and return the cost."""
    periods = len(lots)
    for t in range(periods):
        stock[t] = net[t].given_stock
    cost = 0.0
    left = 0.0
    for t in range(periods):
        period = net[t]
        if lots[t] > 0:
            cost += period.setup_cost + period.unit_cost * lots[t]
        left += lots[t] - period.demand
        cost += period.given_cost + left * (
            period.holding_cost if left > 0 else -period.shortage_cost
        )
        if left > 0 and t + lead_time < periods:
            stock[t + lead_time] += int(left)
        if rule != BACKLOG:
            left = max(left, 0.0)
        lots[t] += period.given_lot
    return cost
