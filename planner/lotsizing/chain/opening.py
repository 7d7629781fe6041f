"""Opening stock at every level (§3.4), in trees like Zangwill's.

Flows that cross can be uncrossed at no cost, so the opening stocks are used from the last level
up, and before any production. The tree that holds them has a spine, which starts at the first
demand. Trees that gather opening stocks join it on one side, and trees that serve demand leave it
on the other. With the stocks of levels m and after and the first j demands joined, the spine
carries their difference: upstream from the node if demand is larger, else downstream.

    S(m, j, node) = min of  S(m, i, node) + B(node, i, j)        serve more demand
                            S(n, j, node) + G(node, m, n)        gather more stock
                            S(m, j, neighbour) + the arc's cost  move on

This takes O(L²·T³) time. Here node (l, T) is level l after the last period.
"""

import numpy as np

from planner.lotsizing.chain.arcs import cheaper, holding_cost, inflow_cost
from planner.lotsizing.chain.trees import add_serving
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints

_ALONG, _ACROSS, _RESTART, _GATHER = -1, -2, -3, -4
"""How the spine came to a state. `_GATHER` − n is from state n, and i ≥ 0 from i demands."""


@kernel
def gathering_costs(rates: Floats, tiers: Floats, opening: Ints) -> tuple[Floats, Ints]:
    """G at [m, n, l, t]: the cost of bringing the stocks of levels m to n − 1 to node (l, t).

    Also the first of those levels whose stock was at level l a period earlier.
    """
    levels, periods = rates.shape[0], rates.shape[2]
    table = np.zeros((levels + 1, levels + 1, levels, periods + 1))
    splits = np.zeros((levels + 1, levels + 1, levels, periods + 1), np.int64)
    for level in range(levels):
        for m in range(level, -1, -1):
            for n in range(m + 1, level + 2):
                for t in range(periods + 1 if opening[m] > opening[n] else 0):
                    best = np.inf
                    for k in range(m if t else min(level, n), min(level, n) + 1):
                        cost = 0.0
                        if t:
                            cost = holding_cost(rates, tiers, level, t - 1, opening[k] - opening[n])
                            cost += table[k, n, level, t - 1]
                        if k > m and t < periods:
                            cost += inflow_cost(rates, tiers, level, t, opening[m] - opening[k])
                            cost += table[m, k, level - 1, t]
                        if (k == m or t < periods) and not cheaper(best, cost):
                            best, splits[m, n, level, t] = cost, k
                    table[m, n, level, t] = best
    return table, splits


@kernel
def _add_gathering(
    opening: Ints, splits: Ints, m: int, n: int, level: int, t: int, inflows: Ints
) -> None:
    for source in range(m, n):
        first, end, at, now = m, n, level, t
        while at > source and opening[source] > opening[source + 1]:
            k = splits[first, end, at, now]
            if source < k:
                inflows[at, now] += opening[source] - opening[source + 1]
                end, at = k, at - 1
            else:
                first, now = k, now - 1


@kernel
def stocked_from(opening: Ints, level: int) -> int:
    """The first level from `level` on that has opening stock, or the number of levels."""
    while level < len(opening) - 1 and opening[level] == opening[level + 1]:
        level += 1
    return level


@kernel
def spine_costs(
    rates: Floats, tiers: Floats, due: Ints, opening: Ints, serving: Floats, top: int
) -> tuple[Floats, Ints, Ints, Ints]:
    """S at [m, l, t, j] for the levels from `top` on, and three tables for `add_spine`.

    A spine that carries nothing may restart at any node. So may one that has served all demand
    and taken its surplus to the end: with j = T, a surplus costs the same at every node (l, T).
    """
    levels, periods = rates.shape[0], rates.shape[2]
    gathering, splits = gathering_costs(rates, tiers, opening)
    table = np.empty((levels + 1, levels, periods + 1, periods + 1))
    came = np.empty((levels + 1, levels, periods + 1, periods + 1), np.int64)
    restarts = np.empty((levels + 1, periods + 1, 2), np.int64)
    stocked = np.empty(levels + 1, np.int64)
    for m in range(levels, top - 1, -1):
        stocked[m] = stocked_from(opening, m)
        for j in range(periods + 1 if stocked[m] == m else 0):
            need = due[j] - opening[m]
            step, least = -1 if need > 0 else 1, np.inf
            for row in range(top, levels):
                level = levels - 1 + top - row if need > 0 else row
                for column in range(periods + 1):
                    t = periods - column if need > 0 else column
                    best, how = 0.0 if m == levels and j == 0 else np.inf, _RESTART
                    for i in range(t, j):
                        cost = table[m, level, t, i] + serving[level, t, j, i]
                        if cost <= best:
                            best, how = cost, i
                    for end in range(m + 1, level + 2):
                        if opening[end] < opening[end - 1]:
                            n = stocked[end]
                            cost = table[n, level, t, j] + gathering[m, end, level, t]
                            if cost < best:
                                best, how = cost, _GATHER - n
                    if need and column and table[m, level, t - step, j] < best:
                        cost = holding_cost(rates, tiers, level, min(t, t - step), abs(need))
                        if cost + table[m, level, t - step, j] < best:
                            best, how = cost + table[m, level, t - step, j], _ALONG
                    if need and row > top and t < periods and table[m, level - step, t, j] < best:
                        cost = inflow_cost(rates, tiers, max(level, level - step), t, abs(need))
                        if cost + table[m, level - step, t, j] < best:
                            best, how = cost + table[m, level - step, t, j], _ACROSS
                    table[m, level, t, j], came[m, level, t, j] = best, how
                    if (need == 0 or (need < 0 and t == j == periods)) and best < least:
                        least, restarts[m, j, 0], restarts[m, j, 1] = best, level, t
            for level in range(top, levels if least < np.inf else top):
                for t in range(periods if need else 0, periods + 1):
                    table[m, level, t, j] = least
                    if level != restarts[m, j, 0] or t != restarts[m, j, 1]:
                        came[m, level, t, j] = _RESTART
    return table, came, restarts, splits


@kernel
def add_spine(
    rates: Floats,
    tiers: Floats,
    due: Ints,
    opening: Ints,
    serving: Floats,
    spine: tuple[Floats, Ints, Ints, Ints],
    m: int,
    level: int,
    t: int,
    j: int,
    inflows: Ints,
) -> None:
    """Add the shipments behind S(m, j, (level, t)) to `inflows`."""
    _, came, restarts, splits = spine
    while m < rates.shape[0] or j > 0:
        how, need = came[m, level, t, j], due[j] - opening[m]
        step = -1 if need > 0 else 1
        if how >= 0:
            add_serving(rates, tiers, due, serving, level, t, how, j, inflows)
            j = how
        elif how == _ALONG:
            t -= step
        elif how == _ACROSS:
            inflows[max(level, level - step), t] += abs(need)
            level -= step
        elif how == _RESTART:
            level, t = restarts[m, j, 0], restarts[m, j, 1]
        else:
            _add_gathering(opening, splits, m, min(_GATHER - how, level + 1), level, t, inflows)
            m = _GATHER - how
