"""Linear shipping and holding costs, with any concave production cost (§4.4).

State: F(t, y), the least cost of reaching the running total y before period t, with every unit
taken all the way to its demand.

Invariant: each unit takes the cheapest path from where it starts to the demand that it serves, and
units are used in order: the opening stocks from the last level up, then the lots. With Gₜ(y) the
path cost of the first y units if period t made them, and x and y from `running_totals`,

    F(t + 1, y) = min over y − C ≤ x ≤ y of  F(t, x) + make(t, y − x) + Gₜ(y) − Gₜ(x)

This takes O(T³ + L·T²) time, against the paper's O(T⁵ + L·T²).

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> plan_linear(example_chain(capacity=10, shop_setup=0)).tolist()
[[9, 10, 0], [6, 6, 7]]
"""

import numpy as np

from planner.lotsizing.chain.paper.arcs import FACTORY, PaperChain, cheaper
from planner.lotsizing.chain.paper.running_totals import (
    Totals,
    first_reaching,
    lot_start,
    produce,
    running_totals,
)
from planner.lotsizing.core.compiled import as_int, kernel, kernel_step
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Ints


@kernel
def plan_linear(chain: PaperChain) -> Ints:
    """The optimal inflows, one row a level."""
    levels, _, periods = chain.rates.shape
    factory = as_int(FACTORY)
    totals = running_totals(chain)
    amounts = totals.amounts
    paths = np.empty((levels, periods + 1))
    least = np.empty((periods + 1, len(amounts)))
    least[0, 0] = 0.0
    reached = 1
    for t in range(periods):
        low = first_reaching(amounts, chain.demand_before[t])
        high = first_reaching(amounts, totals.ceilings[t] + 1)
        for y in range(reached, high):
            least[t, y] = np.inf
        reached = high
        _find_paths(chain.rates, FACTORY, t, paths)
        _set_carrying(chain.demand_before, paths, t, totals, low, high)
        produce(chain, totals, t, low, high, least[t], least[t + 1])

    inflows = np.zeros((levels, periods), np.int64)
    y = len(amounts) - 1
    for t in range(periods - 1, -1, -1):
        low = max(first_reaching(amounts, chain.demand_before[t]), y - totals.stride)
        _find_paths(chain.rates, FACTORY, t, paths)
        _set_carrying(chain.demand_before, paths, t, totals, low, y + 1)
        x = lot_start(chain, totals, t, low, y, least[t])
        if x < y:
            inflows[FACTORY, t] = amounts[y] - amounts[x]
            _add_paths(chain, paths, (factory, t), amounts[x], amounts[y], inflows)
        y = x
    stock = chain.echelon_stock
    for level in range(levels - 1):
        _find_paths(chain.rates, level, 0, paths)
        _add_paths(chain, paths, (level, as_int(0)), stock[level + 1], stock[level], inflows)
    return inflows


@kernel_step
def _find_paths(rates: Floats, source: int, start: int, paths: Floats) -> None:
    """§4.4.2: the least cost of a unit's way from node (source, start) to every later node."""
    levels, _, periods = rates.shape
    for level in range(source, levels):
        cost = 0.0 if level == source else np.inf
        for t in range(start, periods):
            if level > source:
                # The setup is 0, or infinite on a closed arc.
                shipping = rates[level, UNIT, t] + rates[level, SETUP, t]
                cost = min(cost, paths[level - 1, t] + shipping)
            paths[level, t] = cost
            cost += rates[level, HOLDING, t]
        paths[level, periods] = cost


@kernel_step
def _set_carrying(
    demand_before: Ints, paths: Floats, t: int, totals: Totals, low: int, high: int
) -> None:
    """Gₜ for the totals from `low` to `high` − 1, counted from the first of them."""
    cost = 0.0
    served = totals.amounts[low]
    period = t
    for y in range(low, high):
        while served < totals.amounts[y]:
            while demand_before[period + 1] <= served:
                period += 1
            units = min(demand_before[period + 1], totals.amounts[y]) - served
            cost += units * paths[-1, period]
            served += units
        totals.carrying[y] = cost


@kernel_step
def _add_paths(
    chain: PaperChain, paths: Floats, node: tuple[int, int], first: int, end: int, inflows: Ints
) -> None:
    """Send the units after the `first`-th, up to the `end`-th, along the `paths` from `node`."""
    rates = chain.rates
    levels, _, periods = rates.shape
    source, start = node
    for period in range(start, periods + 1):
        sold_before = max(first, chain.demand_before[period])
        if period < periods:
            units = min(end, chain.demand_before[period + 1]) - sold_before
            level = levels - 1
        else:  # What no period needs ends at the level where that is cheapest.
            units = end - sold_before
            level = source
            for other in range(source, levels):
                if cheaper(paths[other, periods], paths[level, periods]):
                    level = other
        t = min(period, periods - 1)
        while units > 0 and level > source:  # Walk the path backward. Ties ship later.
            shipping = rates[level, UNIT, t] + rates[level, SETUP, t]
            if cheaper(paths[level, t], paths[level - 1, t] + shipping):
                t -= 1
            else:
                inflows[level, t] += units
                level -= 1
