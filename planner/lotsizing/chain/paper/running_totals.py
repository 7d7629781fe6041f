"""The factory's running totals under a constant capacity C (§3.2), and a period's step over them.

A running total is the opening stock of the whole chain plus production to date.

Invariant: a subplan has at most one lot that is neither 0 nor full (Proposition 2.2). Before that
lot, the total is some full lots above the subplan's start; after it, some full lots below its end.
Subplans start and end at the opening stock or at some d(0, j). So there are O(T) remainders
modulo C, and O(T²) totals. One recursion over all of them replaces the paper's network for each
subplan. A smaller first capacity adds one remainder.

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> totals = running_totals(example_chain(capacity=10))
>>> print(totals.amounts.tolist(), totals.stride)
[0, 2, 6, 9, 10, 12, 16, 19] 4
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.paper.arcs import (
    ABOVE,
    FACTOR,
    FACTORY,
    INFLOW,
    PaperChain,
    cheaper,
    inflow_cost,
)
from planner.lotsizing.core.compiled import borrowing_kernel, kernel, kernel_step
from planner.lotsizing.core.instance import SETUP, UNIT, Floats, Ints

_QUEUE_ENTRY = np.dtype((np.record, [("index", np.int64), ("value", np.float64)]))


class Totals(NamedTuple):
    """The totals that an optimal plan needs. The recursions refer to one by its index."""

    amounts: Ints
    """In rising order."""
    stride: int
    """Two totals that differ by a full lot are this many indices apart."""
    ceilings: Ints
    """By period: the highest total that it can end with."""
    carrying: Floats
    """By total: a cost of which a lot pays the difference between its two totals. 0 but in §4.4."""
    queue: NDArray[Any]
    """Room for the sliding minimum of `produce`."""


@kernel
def running_totals(chain: PaperChain) -> Totals:
    """The totals from the opening stock up to all demand."""
    stock = chain.echelon_stock[FACTORY]
    to_make = max(chain.demand_before[-1] - stock, 0)
    remainders = np.zeros(len(chain.demand_before) + 2, np.int64)
    stride = _insert(remainders, 1, chain.first_capacity % chain.capacity)
    for demand in chain.demand_before:
        stride = _insert(remainders, stride, max(demand - stock, 0) % chain.capacity)
    size = to_make // chain.capacity * stride
    size += first_reaching(remainders[:stride], to_make % chain.capacity) + 1
    amounts = np.empty(size, np.int64)
    for index in range(size):
        amounts[index] = stock + index // stride * chain.capacity + remainders[index % stride]
    ceilings = np.empty(chain.rates.shape[2], np.int64)
    made = 0
    for t in range(len(ceilings)):
        if chain.rates[FACTORY, SETUP, t] < np.inf:
            made = min(made + (chain.capacity if made else chain.first_capacity), to_make)
        ceilings[t] = stock + made
    return Totals(amounts, stride, ceilings, np.zeros(size), np.empty(size, _QUEUE_ENTRY))


@kernel_step
def _insert(rising: Ints, count: int, value: int) -> int:
    """Put a value among the first `count`, unless it is there. Return the new count."""
    index = first_reaching(rising[:count], value)
    if index < count and rising[index] == value:
        return count
    for moved in range(count, index, -1):
        rising[moved] = rising[moved - 1]
    rising[index] = value
    return count + 1


@kernel_step
def first_reaching(rising: Ints, amount: int) -> int:
    """The index of the first entry that is at least `amount`."""
    low = 0
    high = len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < amount:
            low = middle + 1
        else:
            high = middle
    return low


@borrowing_kernel
def produce(
    chain: PaperChain, totals: Totals, t: int, low: int, high: int, before: Floats, after: Floats
) -> None:
    """after[y] = min over x of before[x] + make(t, y − x) + carrying[y] − carrying[x].

    x and y are indices from `low` to `high` − 1, at most a full lot apart. A concave cost is the
    least of its tiers' lines, and each line takes one sliding minimum.
    """
    amounts = totals.amounts
    queue = totals.queue
    for y in range(low, high):
        after[y] = before[y]
    intercept = chain.rates[FACTORY, SETUP, t]
    slope = chain.rates[FACTORY, UNIT, t]
    for tier in range(-1, chain.tiers.shape[2]):  # −1 is the line without a discount.
        if tier >= 0:
            above = chain.tiers[FACTORY, INFLOW, tier, ABOVE]
            if above == np.inf:
                break
            discounted = chain.rates[FACTORY, UNIT, t] * chain.tiers[FACTORY, INFLOW, tier, FACTOR]
            intercept += (slope - discounted) * above
            slope = discounted
        # The queue has the x within a full lot of y that no later one beats, the cheapest first.
        head = 0
        tail = 0
        for y in range(low, high):
            variable = slope * (amounts[y] - amounts[low]) + totals.carrying[y]
            if head < tail and queue[head].index < y - totals.stride:
                head += 1
            if head < tail:
                after[y] = min(after[y], queue[head].value + variable + intercept)
            value = before[y] - variable
            while head < tail and queue[tail - 1].value >= value:
                tail -= 1
            queue[tail].index = y
            queue[tail].value = value
            tail += 1


@kernel_step
def lot_start(chain: PaperChain, totals: Totals, t: int, low: int, y: int, before: Floats) -> int:
    """The x from `low` on that gave `produce` its minimum at y. Ties go to the larger lot."""
    best = np.inf
    start = y
    for x in range(max(low, y - totals.stride), y + 1):
        cost = inflow_cost(chain, FACTORY, t, totals.amounts[y] - totals.amounts[x])
        cost += before[x] + max(totals.carrying[y] - totals.carrying[x], 0.0)
        if cheaper(cost, best):
            best = cost
            start = x
    return start
