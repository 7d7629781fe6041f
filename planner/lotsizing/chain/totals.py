"""The factory's running totals under a constant capacity C, and one period's step over them.

A subplan has at most one lot that is neither 0 nor C (§3.2). So opening stock plus production to
date is always a whole number of lots C away from the opening stock or from some d(0, j). That is
O(T²) totals. One recursion over all of them replaces the paper's network for each subplan.
"""

import numpy as np

from planner.lotsizing.chain.arcs import INFLOW, ZERO, cheaper, inflow_cost
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import SETUP, UNIT, Floats, Ints


@kernel
def running_totals(due: Ints, stock: int, capacity: int) -> tuple[Ints, int]:
    """The totals in rising order, and how many places apart two are that differ by `capacity`."""
    remainders, count = np.zeros(len(due) + 1, np.int64), 1
    for demand in due:
        remainder, at = max(demand - stock, 0) % capacity, count
        while remainders[at - 1] > remainder:
            at -= 1
        if remainders[at - 1] < remainder:
            for moved in range(count, at, -1):
                remainders[moved] = remainders[moved - 1]
            remainders[at], count = remainder, count + 1
    size = max(due[-1] - stock, 0) // capacity * count
    for at in range(count):
        size += remainders[at] <= max(due[-1] - stock, 0) % capacity
    totals = np.empty(size, np.int64)
    for at in range(size):
        totals[at] = stock + at // count * capacity + remainders[at % count]
    return totals, count


@kernel
def first_reaching(totals: Ints, amount: int) -> int:
    """The place of the first total that is at least `amount`."""
    low, high = 0, len(totals)
    while low < high:
        middle = (low + high) // 2
        if totals[middle] < amount:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def produce(
    rates: Floats,
    tiers: Floats,
    t: int,
    totals: Ints,
    stride: int,
    low: int,
    high: int,
    carried: Floats,
    before: Floats,
    after: Floats,
) -> None:
    """after[y] = min over x of before[x] + make(t, y − x) + carried[y] − carried[x].

    x and y are places from `low` to `high` − 1, at most `stride` apart. A concave cost is the
    least of its tiers' lines, and each line takes one sliding minimum.
    """
    places, values = np.empty(high, np.int64), np.empty(high)
    for y in range(low, high):
        after[y] = before[y]
    fixed, slope = rates[0, SETUP, t], rates[0, UNIT, t]
    for tier in range(-1, tiers.shape[2]):
        if tier >= 0:
            if tiers[0, INFLOW, tier, 0] == np.inf:
                break
            lower = rates[0, UNIT, t] * tiers[0, INFLOW, tier, 1]
            fixed, slope = fixed + (slope - lower) * tiers[0, INFLOW, tier, 0], lower
        head = tail = 0
        for y in range(low, high):
            line = slope * (totals[y] - totals[low]) + carried[y]
            if head < tail and places[head] < y - stride:
                head += 1
            if head < tail:
                after[y] = min(after[y], values[head] + line + fixed)
            while head < tail and values[tail - 1] >= before[y] - line:
                tail -= 1
            places[tail], values[tail] = y, before[y] - line
            tail += 1


@kernel
def lot_start(
    rates: Floats,
    tiers: Floats,
    t: int,
    totals: Ints,
    low: int,
    y: int,
    carried: Floats,
    before: Floats,
) -> int:
    """The x from `low` on that gave `produce` its minimum at y. Ties go to the larger lot."""
    best, start = np.inf, y
    for x in range(low, y + 1):
        cost = inflow_cost(rates, tiers, ZERO, t, totals[y] - totals[x])
        cost += before[x] + max(carried[y] - carried[x], 0.0)
        if cheaper(cost, best):
            best, start = cost, x
    return start
