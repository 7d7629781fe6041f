"""The states of a subplan's network (§3.3, §4.2.1), and their numbering.

A state is each level's inflow to date, counting opening stock as inflow before the first period.
The paper calls them Y and X. Each is one of the subplan's O(T) *marks* (Propositions 2.2 and 2.3):
some period's demand to date, a level's opening stock, or some full lots from either end.

Marks are listed from the largest down, and a level's *position* is the index of its mark. No level
has received more than the one before it, so a state is a rising tuple of positions. The numbering
puts all states with positions below any n first, so one table serves windows of every width:

>>> number_states(2, 3).positions.tolist()
[[0, 0], [0, 1], [1, 1], [0, 2], [1, 2], [2, 2]]
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.paper.arcs import FACTORY, PaperChain
from planner.lotsizing.chain.paper.running_totals import first_reaching
from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.instance import Ints

Positions = NDArray[np.int16]


class States(NamedTuple):
    """The combinatorial number system, both ways."""

    ranks: Ints
    """A state's number is the sum over its levels of `ranks[level, position]`. The last level's
    row also counts the states whose positions are all below a width."""
    positions: Positions
    """By number and level."""


class Subplan(NamedTuple):
    """The relaxed subplans that serve the periods from `first` to `end` − 1."""

    first: int
    end: int
    base: int
    """The running total at its start."""
    total: int
    """The running total at its end."""
    full_lots_from: int
    """`base`, plus the first capacity if nothing has been made before the subplan."""
    earliest: int
    """No period before this one can start with a running total of `base`."""
    marks: Ints
    start: Ints
    """Each level's position at the start."""
    window_start: Ints
    window_end: Ints
    """By period: the range of positions that it can use, from the ceiling down to the demand
    already due. A period's states count their positions from `window_start`."""


@kernel
def number_states(levels: int, width: int) -> States:
    """All rising tuples of `levels` positions below `width`."""
    ranks = np.zeros((levels, width + 1), np.int64)
    for level in range(levels):
        for x in range(width):
            ranks[level, x + 1] = ranks[level, x] + (ranks[level - 1, x + 1] if level else 1)
    positions = np.zeros((ranks[-1, width], levels), np.int16)
    for number in range(1, len(positions)):
        # The next state raises the first position that can rise, and resets those before it.
        before = positions[number - 1]
        raised = 0
        while raised < levels - 1 and before[raised] == before[raised + 1]:
            raised += 1
        for level in range(raised, levels):
            positions[number, level] = before[level]
        positions[number, raised] += 1
    return States(ranks, positions)


@kernel_step
def state_number(ranks: Ints, positions: Ints, window_start: int) -> int:
    """The number of a state in a period's window."""
    number = 0
    for level in range(len(positions)):
        number += ranks[level, positions[level] - window_start]
    return number


@kernel
def build_subplan(chain: PaperChain, ceilings: Ints, first: int, end: int) -> Subplan:
    """The marks and windows of a subplan whose running totals keep within `ceilings`."""
    levels = len(chain.rates)
    demand_before = chain.demand_before
    stock = chain.echelon_stock
    capacity = chain.capacity
    base = max(demand_before[first], stock[FACTORY])
    total = demand_before[end]
    full_lots_from = base + chain.first_capacity if base == stock[FACTORY] else base

    marks = np.empty(end - first + len(stock) + 3 * ((total - base) // capacity) + 4, np.int64)
    marks[0] = total
    count = 1
    lowest = demand_before[first] if first else stock[levels - 1]
    while marks[count - 1] > lowest:
        above = marks[count - 1]
        mark = demand_before[first_reaching(demand_before, above) - 1]
        if above > base:
            for anchor in (base, full_lots_from, total):
                mark = max(mark, above - 1 - (above - 1 - anchor) % capacity)
        for opening in stock:
            if mark < opening < above:
                mark = opening
        marks[count] = mark
        count += 1

    start = np.zeros(levels, np.int64)
    for level in range(levels):
        while start[level] + 1 < count and marks[start[level] + 1] >= stock[level]:
            start[level] += 1

    window_start = np.empty(end + 1, np.int64)
    window_end = np.empty(end + 1, np.int64)
    top = 0
    bottom = 1  # After its last period, the subplan has one state: all levels at `total`.
    for t in range(end, -1, -1):
        while t < end and top < count and marks[top] > ceilings[t]:
            top += 1
        while t < end and bottom < count and marks[bottom] >= demand_before[max(t, first)]:
            bottom += 1
        window_start[t] = top
        window_end[t] = bottom
    earliest = (base - stock[FACTORY] + capacity - 1) // capacity
    return Subplan(
        first,
        end,
        base,
        total,
        full_lots_from,
        earliest,
        marks[:count],
        start,
        window_start,
        window_end,
    )
