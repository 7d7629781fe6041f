"""Zangwill's table: the cost of serving a run of periods from one node.

Without capacities some optimal flow is a tree, and each arc carries the demand of consecutive
periods. So the goods at node (l, t) for periods i to j − 1 split at some k:

    B(l, t, i, j) = min over k of  ship(l + 1, t, d(i, k)) + B(l + 1, t, i, k)
                                 + hold(l, t, d(k, j))     + B(l, t + 1, k, j)

This takes O(L·T⁴) time. Source: Zangwill (1969), as §2.2 and §4.3.3 of the paper use it.
"""

import numpy as np

from planner.lotsizing.chain.arcs import cheaper, holding_cost, inflow_cost
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints


@kernel
def serving_costs(rates: Floats, tiers: Floats, due: Ints, top: int) -> Floats:
    """B(l, t, i, j) at [l, t, j, i], for t ≤ i ≤ j and the levels from `top` on."""
    levels, periods = rates.shape[0], rates.shape[2]
    table = np.empty((levels, periods + 1, periods + 1, periods + 1))
    shipped = np.empty((periods + 1, periods + 1))
    for level in range(levels - 1, top - 1, -1):
        table[level, periods, periods, periods] = 0.0
        for t in range(periods - 1, -1, -1):
            for j in range(t, periods + 1):
                table[level, t, j, j] = shipped[j, j] = 0.0
                if level == levels - 1:
                    for i in range(t, j):
                        k = max(i, t + 1)
                        held = holding_cost(rates, tiers, level, t, due[j] - due[k])
                        table[level, t, j, i] = held + table[level, t + 1, j, k]
                    continue
                for i in range(t, j):
                    cost = inflow_cost(rates, tiers, level + 1, t, due[j] - due[i])
                    table[level, t, j, i] = shipped[j, i] = cost + table[level + 1, t, j, i]
                for k in range(t + 1, j):
                    held = holding_cost(rates, tiers, level, t, due[j] - due[k])
                    held += table[level, t + 1, j, k]
                    # Unsigned indices need no wrap-around test, so this loop is vectorised.
                    for at in range(np.uint64(t), np.uint64(k + 1)):
                        table[level, t, j, at] = min(table[level, t, j, at], shipped[k, at] + held)
    return table


@kernel
def add_serving(
    rates: Floats,
    tiers: Floats,
    due: Ints,
    table: Floats,
    level: int,
    t: int,
    first: int,
    end: int,
    inflows: Ints,
) -> None:
    """Add the shipments behind B(level, t, first, end) to `inflows`. Ties ship later."""
    levels = rates.shape[0]
    ends, times = np.empty(levels, np.int64), np.empty(levels, np.int64)
    top, ends[level], times[level] = level, end, t
    while level >= top:
        t, end = times[level], ends[level]
        if level == levels - 1 or first == end:
            first, level = end, level - 1
            continue
        best, split = np.inf, end
        for k in range(max(first, t + 1), end + 1):
            cost = holding_cost(rates, tiers, level, t, due[end] - due[k])
            cost += table[level, t + 1, end, k] + table[level + 1, t, k, first]
            cost += inflow_cost(rates, tiers, level + 1, t, due[k] - due[first])
            if cheaper(cost, best):
                best, split = cost, k
        times[level] = t + 1
        level += 1
        inflows[level, t] += due[split] - due[first]
        ends[level], times[level] = split, t
