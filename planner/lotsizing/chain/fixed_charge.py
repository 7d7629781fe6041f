"""Fixed-charge shipping without speculative motives, with any concave production cost (§4.3).

Goods move as late as their setups allow, so each shipment from the factory ends with some
period's demand, and Zangwill's table prices its way on. That holds with opening stock too, if the
first shipment is priced with the opening stocks' spine. With j periods covered, and y a running
total of `totals`, a period has two steps and then pays for the factory's stock:

    F(j, y) ← min over x of F(j, x) + make(t, y − x)
    F(j, y) ← min over i of F(i, y) + ship(1, t, d(i, j)) + B(1, t, i, j)

This takes O(T⁵ + L·T⁴) time, against the paper's O(T⁷ + L·T⁴).
"""

import numpy as np

from planner.lotsizing.chain.arcs import ZERO, cheaper, inflow_cost
from planner.lotsizing.chain.opening import add_spine, spine_costs, stocked_from
from planner.lotsizing.chain.totals import first_reaching, lot_start, produce, running_totals
from planner.lotsizing.chain.trees import add_serving, serving_costs
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, Floats, Ints


@kernel
def plan_fixed_charge(
    rates: Floats, tiers: Floats, due: Ints, opening: Ints, capacity: int
) -> Ints:
    """The optimal inflows of a feasible chain whose demand exceeds its opening stock."""
    levels, periods, second = rates.shape[0], rates.shape[2], ZERO + 1
    serving = serving_costs(rates, tiers, due, second)
    spine = spine_costs(rates, tiers, due, opening, serving, second)
    m = stocked_from(opening, second)
    totals, stride = running_totals(due, opening[0], capacity)
    covered = first_reaching(due, opening[1] + 1) - 1
    sent, lows = np.empty(periods + 1, np.int64), np.empty(periods + 1, np.int64)
    for j in range(periods + 1):
        sent[j] = max(due[j], opening[1])
        lows[j] = first_reaching(totals, sent[j])
    batches = np.empty((periods, periods + 1, periods + 1))
    started = np.empty((periods + 1, periods + 1, len(totals)))
    made, nothing = np.empty((periods + 1, len(totals))), np.zeros(len(totals))
    for t in range(periods + 1):
        high = min((t + 1) * stride + 1, len(totals))
        for j in range(max(t, covered), periods + 1):
            for y in range(lows[j], high):
                started[t, j, y] = 0.0 if t == y == 0 and j == covered else np.inf
    for t in range(periods):
        first, high = max(t, covered), min((t + 1) * stride + 1, len(totals))
        for j in range(first, periods + 1):
            if lows[j] >= high:
                break
            produce(rates, tiers, t, totals, stride, lows[j], high, nothing, started[t, j], made[j])
            for i in range(first, j + 1 if j > t else first):
                cost = inflow_cost(rates, tiers, second, t, sent[j] - sent[i])
                if i == j:
                    cost = 0.0
                else:
                    cost += spine[0][m, 1, t, j] if i == covered else serving[1, t, j, i]
                batches[t, j, i] = cost
                for at in range(np.uint64(lows[j]), np.uint64(high)):
                    started[t + 1, j, at] = min(started[t + 1, j, at], made[i, at] + cost)
            for y in range(lows[j], high if j > t else 0):
                started[t + 1, j, y] += rates[0, HOLDING, t] * (totals[y] - sent[j])
    inflows = np.zeros((levels, periods), np.int64)
    j, y = periods, len(totals) - 1
    for t in range(periods - 1, -1, -1):
        best, start, origin = np.inf, y, j
        for i in range(max(t, covered), j + 1):
            x = lot_start(
                rates, tiers, t, totals, max(lows[i], y - stride), y, nothing, started[t, i]
            )
            cost = inflow_cost(rates, tiers, ZERO, t, totals[y] - totals[x])
            cost += started[t, i, x] + batches[t, j, i]
            if cheaper(cost, best) or (x < start and not cheaper(best, cost)):
                best, start, origin = cost, x, i
        inflows[0, t] = totals[y] - totals[start]
        inflows[1, t] += sent[j] - sent[origin]
        if origin == covered and j > covered:
            add_spine(rates, tiers, due, opening, serving, spine, m, second, t, j, inflows)
        elif origin < j:
            add_serving(rates, tiers, due, serving, second, t, origin, j, inflows)
        j, y = origin, start
    return inflows
