"""Linear shipping and holding costs, with any concave production cost (§4.4).

Each unit takes the cheapest path from where it starts to the demand it serves, and units are used
in order: the opening stocks from the last level up, then the lots. With Gₜ(y) the path cost of
the first y units if period t made them, and Y the running totals of `totals`,

    F(t + 1, y) = min over x in Y, y − C ≤ x ≤ y, of  F(t, x) + make(t, y − x) + Gₜ(y) − Gₜ(x)

This takes O(T³ + L·T²) time, against the paper's O(T⁵ + L·T²).
"""

import numpy as np

from planner.lotsizing.chain.arcs import ZERO, cheaper
from planner.lotsizing.chain.totals import first_reaching, lot_start, produce, running_totals
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, UNIT, Floats, Ints


@kernel
def _path_costs(rates: Floats, source: int, start: int, paths: Floats) -> None:
    """The cheapest way for a unit from node (source, start) to every later node."""
    levels, periods = rates.shape[0], rates.shape[2]
    for level in range(source, levels):
        cost = 0.0 if level == source else np.inf
        for t in range(start, periods):
            if level > source:
                cost = min(cost, paths[level - 1, t] + rates[level, UNIT, t])
            paths[level, t] = cost
            cost += rates[level, HOLDING, t]
        paths[level, periods] = cost


@kernel
def _carrying_costs(
    paths: Floats, due: Ints, t: int, totals: Ints, low: int, high: int, carried: Floats
) -> None:
    cost, served, period = 0.0, totals[low], t
    for y in range(low, high):
        while served < totals[y]:
            while due[period + 1] <= served:
                period += 1
            units = min(due[period + 1], totals[y]) - served
            cost, served = cost + units * paths[-1, period], served + units
        carried[y] = cost


@kernel
def _add_paths(
    rates: Floats,
    due: Ints,
    source: int,
    start: int,
    first: int,
    end: int,
    paths: Floats,
    inflows: Ints,
) -> None:
    """Send the units after the `first`-th, up to the `end`-th. Surplus takes the cheapest end."""
    levels, periods = rates.shape[0], rates.shape[2]
    _path_costs(rates, source, start, paths)
    for period in range(start, periods + 1):
        level, t = levels - 1, min(period, periods - 1)
        units = (min(end, due[period + 1]) if period < periods else end) - max(first, due[period])
        if period == periods:
            level = source
            for other in range(source, levels):
                if cheaper(paths[other, periods], paths[level, periods]):
                    level = other
        while units > 0 and level > source:
            if cheaper(paths[level, t], paths[level - 1, t] + rates[level, UNIT, t]):
                t -= 1
            else:
                inflows[level, t] += units
                level -= 1


@kernel
def plan_linear(rates: Floats, tiers: Floats, due: Ints, opening: Ints, capacity: int) -> Ints:
    """The optimal inflows of a feasible chain, one row a level."""
    levels, periods = rates.shape[0], rates.shape[2]
    totals, stride = running_totals(due, opening[0], capacity)
    paths, carried = np.empty((levels, periods + 1)), np.empty(len(totals))
    least, high = np.empty((periods + 1, len(totals))), 1
    least[0, 0] = 0.0
    for t in range(periods):
        for y in range(high, min(high + stride, len(totals))):
            least[t, y] = np.inf
        low, high = first_reaching(totals, due[t]), min(high + stride, len(totals))
        _path_costs(rates, ZERO, t, paths)
        _carrying_costs(paths, due, t, totals, low, high, carried)
        produce(rates, tiers, t, totals, stride, low, high, carried, least[t], least[t + 1])
    inflows = np.zeros((levels, periods), np.int64)
    y = len(totals) - 1
    for t in range(periods - 1, -1, -1):
        low = max(first_reaching(totals, due[t]), y - stride)
        _path_costs(rates, ZERO, t, paths)
        _carrying_costs(paths, due, t, totals, low, y + 1, carried)
        x = lot_start(rates, tiers, t, totals, low, y, carried, least[t])
        if x < y:
            inflows[0, t] = totals[y] - totals[x]
            _add_paths(rates, due, ZERO, t, totals[x], totals[y], paths, inflows)
        y = x
    for level in range(levels - 1):
        _add_paths(rates, due, level, ZERO, opening[level + 1], opening[level], paths, inflows)
    return inflows
