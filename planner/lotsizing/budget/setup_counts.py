"""The whole-horizon model with constant lot rates and proportional holding rates (§4.2, §7.1)."""

from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Case, Point
from planner.lotsizing.budget.engine import NO_PLAN, Answer, Engine, Mask
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, SETUP, Floats, Ints


class SetupCounts(Engine):
    """With n lots, the plan that holds least is best in both objectives, so the front is among
    those plans. `held[n - 1]` is that least holding, at the holding cost or, if that is 0, at the
    holding expenditure.
    """

    method = "least holding for each number of setups"
    listed: list[Point]

    def __init__(self, case: Case, demand: Ints) -> None:
        super().__init__(case)
        self.demand = demand
        costs, spending = case.instance.rates, case.spending
        rates = costs[HOLDING] if costs[HOLDING].any() else spending[HOLDING]
        self.held, plans = _least_holding(demand, rates)
        total = rates.sum() or 1.0
        counts = np.arange(1, len(self.held) + 1)
        cost, spend = (
            (row[SETUP, 0] * counts + row[HOLDING].sum() / total * self.held).tolist()
            for row in (costs, spending)
        )
        # Both objectives are convex in n, so the efficient counts run from one's minimum to the
        # other's. Of equal plans, the one with more lots makes later.
        cheapest, leanest = _minima(cost), _minima(spend)
        if max(cheapest[0], leanest[0]) <= min(cheapest[1], leanest[1]):
            rows = range(min(cheapest[1], leanest[1]), min(cheapest[1], leanest[1]) + 1)
        elif cheapest[1] < leanest[0]:
            rows = range(cheapest[1], leanest[0] + 1)
        else:
            rows = range(cheapest[0], leanest[1] - 1, -1)
        self.listed = [case.point(plans[row]) for row in rows]

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        limit = float(limits[0]) * (1 + NOISE)
        point = next((point for point in self.listed if point.peak <= limit), None)
        return NO_PLAN if point is None else Answer(point, point.cost, True)

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        return Answer(self.listed[-1], self.listed[-1].peak, True)


def _minima(values: list[float]) -> tuple[int, int]:
    """The first and the last place of the least value."""
    least = min(values) * (1 + NOISE)
    places = [place for place, value in enumerate(values) if value <= least]
    return places[0], places[-1]


@kernel
def _least_holding(demand: Ints, rates: Floats) -> tuple[Floats, Ints]:
    """F(n, j) = min over i of F(n − 1, i) + held(i, j), over the periods with demand.

    held is a Monge array, so the best i lies between those of (n − 1, j) and (n, j + 1), and all
    of F takes O(T²). Returns the least holding and the plan for each n from 1.
    """
    periods, due, count = len(demand), np.empty(len(demand), np.int64), 0
    for t in range(periods):
        if demand[t]:
            due[count] = t
            count += 1
    held = np.empty((count + 1, count + 1))
    for first in range(count):
        rate = total = 0.0
        for last in range(first, count):
            for t in range(due[max(last - 1, first)], due[last]):
                rate += rates[t]
            total += rate * demand[due[last]]
            held[last + 1, first] = total
    least, plans = np.zeros(max(count, 1)), np.zeros((max(count, 1), periods), np.int64)
    start, values = np.zeros((count + 1, count + 1), np.int64), np.zeros(count + 1)
    for lots in range(1, count + 1):
        upper = count if lots > 1 else 0
        for end in range(count, lots - 1, -1):
            best, upper = inf, min(upper, end - 1)
            for first in range(min(max(start[lots - 1, end], lots - 1), upper), upper + 1):
                value = values[first] + held[end, first]
                if value <= best * (1 + NOISE / 100):
                    best, start[lots, end] = value, first
            values[end], upper = best, start[lots, end]
        least[lots - 1], end = values[count], count
        for remaining in range(lots, 0, -1):
            first = start[remaining, end]
            for served in range(first, end):
                plans[lots - 1, due[first]] += demand[due[served]]
            end = first
    return least, plans
