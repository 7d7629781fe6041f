"""The period model with constant expenditures and setup costs that never rise (§5.2)."""

from math import floor, inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Point
from planner.lotsizing.budget.engine import DirectEngine
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import DEMAND, HOLDING, SETUP, UNIT, Floats, Ints


class PeriodLimit(DirectEngine):
    """A shortest path over subplans, all of which are built backward in O(T²).

    Every lot of a subplan but its first is as large as the limit allows (Proposition 5.2), and is
    made as soon as, going backward, that much is owed (Proposition 5.4). Both hold with the largest
    lot rounded down, which gives whole lots.
    """

    method = "subplans with tight periods"

    def any_within(self, limits: Floats) -> Point | None:
        case = self.case
        production = np.zeros(case.instance.periods)
        demand, costs, limit = case.instance.quantities[DEMAND], case.instance.rates, limits.min()
        if not _subplans(demand, costs, case.spending, limit, case.whole, production):
            return None
        return case.point(production.astype(np.int64) if case.whole else production)


@kernel
def _subplans(
    demand: Ints, costs: Floats, spending: Floats, limit: float, whole: bool, production: Floats
) -> bool:
    periods, allowed = len(demand), limit * (1 + NOISE / 2)
    best, starts = np.zeros(periods + 1), np.zeros(periods + 1, np.int64)
    end, tracing = 1, False
    # The same walk first prices the subplans of each end, then writes the chosen ones out.
    while end > 0:
        if not tracing:
            best[end], starts[end] = best[end - 1] if demand[end - 1] == 0 else inf, end - 1
        stock = cost = 0.0
        for t in range(end - 1, starts[end] - 1 if tracing else -1, -1):
            owed, taken = stock + demand[t], spending[SETUP, 0] + spending[HOLDING, 0] * stock
            if owed == 0 or taken > allowed:
                break
            cost += costs[HOLDING, t] * stock
            stock = owed
            if taken + spending[UNIT, 0] * owed <= allowed:
                total = best[t] + cost + costs[SETUP, t] + costs[UNIT, t] * owed
                if tracing and t == starts[end]:
                    production[t] = owed
                elif not tracing and total < best[end] * (1 - NOISE / 100):
                    best[end], starts[end] = total, t
                continue
            lot = ((allowed if whole else limit) - taken) / spending[UNIT, 0]
            lot = float(floor(lot)) if whole else lot
            if lot <= 0:
                break
            cost += costs[SETUP, t] + costs[UNIT, t] * lot
            stock -= lot
            if tracing:
                production[t] = lot
        if tracing:
            end = starts[end]
        elif end < periods:
            end += 1
        elif best[end] == inf:
            return False
        else:
            tracing = True
    return True
