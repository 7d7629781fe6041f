"""A segment's cost, its best quantities under given prices, and its four arcs."""

from typing import Any

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import BACKLOG, LOST_SALES
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT
from planner.lotsizing.plant.flow.network import Segment
from planner.lotsizing.plant.net_demand import NetPeriods

Item = Any


@kernel_step
def settle(segment: Segment, item: Item, net: NetPeriods, price: float, next_price: float) -> None:
    """Set `level`, `lost` and `cost` to the best at the prices of its lot's period and the next's.

    `net` is the item's. The cost is infinite if the segment's demand cannot be met.
    """
    outside = len(net) - 1
    start = segment.period
    end = segment.next
    segment.level = net[end].demand_before
    segment.lost = 0.0
    if start == outside:
        _settle_before_first_lot(segment, item.rule, net)
        return
    unit_cost = net[start].unit_cost + price * item.unit_use
    if item.rule == LOST_SALES:
        delivered_cost = unit_cost
        for t in range(start, end):
            if delivered_cost > net[t].shortage_cost:
                segment.lost += net[t].demand
            delivered_cost += net[t].holding_cost
    if end != outside:
        _settle_level(segment, item.rule, net, unit_cost - next_price * item.unit_use)
    segment.cost = _cost(segment, net)


@kernel_step
def _settle_before_first_lot(segment: Segment, rule: int, net: NetPeriods) -> None:
    end = segment.next
    segment.cost = 0.0
    if rule == LOST_SALES:
        segment.cost = -net[end].unit_cost * segment.level
        for t in range(end):
            segment.cost += net[t].shortage_cost * net[t].demand
    elif rule == BACKLOG and end < len(net) - 1:
        segment.level = 0.0
        for t in range(end):
            segment.cost += net[t].shortage_cost * net[t + 1].demand_before
    elif segment.level > 0:
        segment.cost = np.inf


@kernel_step
def _settle_level(segment: Segment, rule: int, net: NetPeriods, relative_cost: float) -> None:
    """Walk down the convex cost of `level` for as long as its slope is above 0."""
    slope = relative_cost - net[segment.next].unit_cost
    for t in range(segment.period, segment.next):
        slope += net[t].holding_cost
    if slope < 0:  # Making early pays, so this lot makes everything.
        segment.level = net[len(net) - 1].demand_before
    elif rule == BACKLOG:
        for t in range(segment.next - 1, segment.period - 1, -1):
            slope -= net[t].holding_cost + net[t].shortage_cost
            if slope <= 0:
                return
            segment.level = net[t].demand_before
        segment.level = 0.0


@kernel_step
def _cost(segment: Segment, net: NetPeriods) -> float:
    """Units up to `level` pay this lot's unit cost. Those up to the last level were paid before."""
    first = net[segment.period]
    cost = first.setup_cost + first.unit_cost * (segment.level - segment.lost)
    cost -= net[segment.next].unit_cost * segment.level
    end_demand = net[segment.next].demand_before
    for t in range(segment.period, segment.next):
        lost_later = min(segment.lost, end_demand - net[t + 1].demand_before)
        stock = segment.level - net[t + 1].demand_before - lost_later
        cost += stock * (net[t].holding_cost if stock > 0 else -net[t].shortage_cost)
    return float(cost + segment.lost * first.shortage_cost)


@kernel_step
def priced_value(segment: Segment, item: Item, price: float, next_price: float) -> float:
    """The segment's term of the Lagrangian function."""
    own_load = item.setup_use + item.unit_use * (segment.level - segment.lost)
    return float(segment.cost + price * own_load - next_price * item.unit_use * segment.level)


@kernel_step
def refresh(segment: Segment, item: Item, net: NetPeriods) -> None:
    """Bring the cost and the arcs up to date with `level` and `lost`. A closed arc is infinite."""
    outside = len(net) - 1
    segment.raise_cost = segment.lower_cost = segment.lose_cost = segment.serve_cost = np.inf
    if segment.period == outside or item.unit_use == 0:
        return
    segment.cost = _cost(segment, net)
    if segment.next != outside:
        _refresh_level_arcs(segment, item, net)
    if item.rule == LOST_SALES:
        _refresh_loss_arcs(segment, item, net)


@kernel_step
def _refresh_level_arcs(segment: Segment, item: Item, net: NetPeriods) -> None:
    """The slope changes at each level at which a period turns from stock to backlog."""
    slope_above = slope_below = net[segment.period].unit_cost - net[segment.next].unit_cost
    room_above = net[len(net) - 1].demand_before - segment.level
    room_below = segment.level
    if item.rule != BACKLOG:
        room_below -= net[segment.next].demand_before
    for t in range(segment.period, segment.next):
        stock = segment.level - net[t + 1].demand_before
        if stock > -FRACTIONAL_LOT:
            slope_above += net[t].holding_cost
        else:
            slope_above -= net[t].shortage_cost
            room_above = min(room_above, -stock)
        if stock > FRACTIONAL_LOT:
            slope_below += net[t].holding_cost
            room_below = min(room_below, stock)
        else:
            slope_below -= net[t].shortage_cost
    if room_above > FRACTIONAL_LOT:
        segment.raise_cost = slope_above / item.unit_use
        segment.raise_room = room_above * item.unit_use
    if room_below > FRACTIONAL_LOT:
        segment.lower_cost = -slope_below / item.unit_use
        segment.lower_room = room_below * item.unit_use


@kernel_step
def _refresh_loss_arcs(segment: Segment, item: Item, net: NetPeriods) -> None:
    """The next unit to lose is the last one served, and the next to serve is the first one lost."""
    served_up_to = net[segment.next].demand_before - segment.lost
    delivered_cost = net[segment.period].unit_cost
    for t in range(segment.period, segment.next):
        served = min(served_up_to - net[t].demand_before, net[t].demand)
        margin = (net[t].shortage_cost - delivered_cost) / item.unit_use
        if served > FRACTIONAL_LOT:
            segment.lose_cost = margin
            segment.lose_room = served * item.unit_use
        if net[t].demand - served > FRACTIONAL_LOT and net[t].demand > 0:
            segment.serve_cost = -margin
            segment.serve_room = (net[t].demand - served) * item.unit_use
            return
        delivered_cost += net[t].holding_cost
