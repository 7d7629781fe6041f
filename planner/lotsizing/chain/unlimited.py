"""Unlimited capacity with any concave costs: Zangwill's recursion, with opening stock.

Each lot serves consecutive periods, and the first one also ends the opening stocks' spine:

    F(j) = min over i and t ≤ i of  F(i) + make(t, d(i, j)) + B(0, t, i, j),
           or over t of             make(t, d(0, j) − opening stock) + S(0, j, (0, t))
"""

import numpy as np

from planner.lotsizing.chain.arcs import ZERO, cheaper, inflow_cost
from planner.lotsizing.chain.opening import add_spine, spine_costs, stocked_from
from planner.lotsizing.chain.trees import add_serving, serving_costs
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints


@kernel
def plan_unlimited(rates: Floats, tiers: Floats, due: Ints, opening: Ints) -> Ints:
    """The optimal inflows, one row a level."""
    levels, periods, factory = rates.shape[0], rates.shape[2], ZERO
    serving = serving_costs(rates, tiers, due, factory)
    spine = spine_costs(rates, tiers, due, opening, serving, factory)
    m = stocked_from(opening, factory)
    least = np.empty(periods + 1)
    starts, times = np.empty(periods + 1, np.int64), np.empty(periods + 1, np.int64)
    for j in range(periods + 1):
        least[j], starts[j], times[j] = np.inf, -1, periods
        if due[j] == opening[0]:
            least[j] = spine[0][m, 0, periods, j]
        if due[j] <= opening[0]:
            continue
        for t in range(j - 1, -1, -1):
            for i in range(j - 1, t - 1, -1):
                cost = least[i] + serving[0, t, j, i]
                if cost < least[j]:
                    cost += inflow_cost(rates, tiers, factory, t, due[j] - due[i])
                    if cheaper(cost, least[j]):
                        least[j], starts[j], times[j] = cost, i, t
            cost = inflow_cost(rates, tiers, factory, t, due[j] - opening[0])
            if cheaper(cost + spine[0][m, 0, t, j], least[j]):
                least[j], starts[j], times[j] = cost + spine[0][m, 0, t, j], -1, t
    inflows = np.zeros((levels, periods), np.int64)
    end: int = periods
    while starts[end] >= 0:
        t, i = times[end], starts[end]
        inflows[0, t] += due[end] - due[i]
        add_serving(rates, tiers, due, serving, factory, t, i, end, inflows)
        end = i
    t = times[end]
    if due[end] > opening[0]:
        inflows[0, t] += due[end] - opening[0]
    add_spine(rates, tiers, due, opening, serving, spine, m, factory, t, end, inflows)
    return inflows
