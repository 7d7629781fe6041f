"""The block model in which only setups spend, each the same amount (§6.2)."""

from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Case, Point
from planner.lotsizing.budget.engine import DirectEngine
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Ints


class SetupLimit(DirectEngine):
    """The limit caps each block's number of lots, and a lot is made only when stock is out
    (Proposition 6.1).

    F(u, n), the least cost from u on with at most n more lots in u's block, is the minimum over v
    of lot(u, v) + F(v, n − 1), or F(v, its block's cap) for v in a later block. The second kind
    does not depend on n, so this takes O(T² + Tℓ²) instead of the paper's O(T²ℓ).
    """

    method = "shortest path over setups in a block"

    def __init__(self, case: Case, demand: Ints) -> None:
        super().__init__(case)
        self._demand = demand

    def any_within(self, limits: Floats) -> Point | None:
        case, rooms = self.case, limits * (1 + NOISE)
        rooms[0] -= case.spent
        production = np.zeros(len(self._demand), np.int64)
        rate, costs = case.spending[SETUP, 0], case.instance.rates
        found = rooms[0] >= 0 and _path(self._demand, costs, case.edges, rooms / rate, production)
        return case.point(production) if found else None


@kernel
def _path(demand: Ints, costs: Floats, edges: Ints, caps: Floats, production: Ints) -> bool:
    periods, longest = len(demand), 0
    for block in range(len(caps)):
        longest = max(longest, edges[block + 1] - edges[block])
    values = np.zeros((periods, longest + 1))
    following = np.zeros((periods, longest + 1), np.int64)
    fresh, cap_at = np.zeros(periods + 1), np.zeros(periods, np.int64)
    for block in range(len(caps) - 1, -1, -1):
        end = edges[block + 1]
        cap = int(min(caps[block], end - edges[block]))
        for start in range(end - 1, edges[block] - 1, -1):
            for lots in range(cap + 1):
                values[start, lots], following[start, lots] = inf, -1
                if demand[start] == 0:
                    values[start, lots] = values[start + 1, lots] if start + 1 < end else fresh[end]
            cost, rate = costs[SETUP, start], costs[UNIT, start]
            leaving, leaves_at = inf, 0
            for until in range(start + 1, periods + 1):
                cost += rate * demand[until - 1]
                rate += costs[HOLDING, until - 1]
                if until >= end and cost + fresh[until] < leaving * (1 - NOISE / 100):
                    leaving, leaves_at = cost + fresh[until], until
                for lots in range(1, cap + 1 if until < end else 0):
                    value = cost + values[until, lots - 1]
                    if value < values[start, lots] * (1 - NOISE / 100):
                        values[start, lots], following[start, lots] = value, until
            for lots in range(1, cap + 1):
                if leaving < values[start, lots] * (1 - NOISE / 100):
                    values[start, lots], following[start, lots] = leaving, leaves_at
            fresh[start], cap_at[start] = values[start, cap], cap
    if fresh[0] == inf:
        return False
    start = block = 0
    lots = cap_at[0]
    while start < periods:
        while start >= edges[block + 1]:
            block, lots = block + 1, cap_at[start]
        until = following[start, lots]
        for served in range(start, until):
            production[start] += demand[served]
        start, lots = (start + 1, lots) if until < 0 else (until, lots - 1)
    return True
