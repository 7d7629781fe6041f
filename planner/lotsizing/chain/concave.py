"""Any concave costs under a constant capacity C: two levels (§3) or more (§4.2).

A relaxed subplan serves the periods from i to j − 1 with lots that are all 0 or C but one. Its
state is each level's inflow to date, and those take O(T) values (Propositions 2.2 and 2.3). With
F(t, j) the least cost of serving the periods from j on with lots from period t on, one backward
pass for each (i, j) gives F(t, i) for every t: it adds F(t' + 1, j) to the lot, in period t', that
completes the subplan. Within a period the levels decide one after another.

This takes O(T^(L+4)) time, against the paper's O(T⁷) for two levels and O(L·T^(2L+3)) for more.
"""

from math import comb

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.arcs import cheaper, holding_cost, inflow_cost
from planner.lotsizing.chain.totals import first_reaching
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import UNLIMITED, Floats, Ints

Places = NDArray[np.int16]


def concave_work(levels: int, periods: int, lots: float) -> float:
    """About how many steps `plan_concave` takes, where demand fills `lots` full lots."""
    work = 0.0
    for length in range(1, periods + 1):
        marks = length + round(2 * lots * length / periods) + 1
        passes = (periods - length + 1) * (
            length / levels + (periods - length - lots) / 2 + lots / 2
        )
        work += passes * comb(marks + levels - 1, levels) * (marks + 4 * levels)
    return work


@kernel
def _marks(due: Ints, opening: Ints, capacity: int, first: int, end: int, marks: Ints) -> int:
    """Fill in the values of a subplan's inflows to date, the largest first, and count them."""
    base, total = max(due[first], opening[0]), due[end]
    count, mark = 1, total
    marks[0] = total
    while mark > (due[first] if first else opening[-2]):
        lower = due[first_reaching(due, mark) - 1]
        if mark > base:
            lower = max(
                lower, mark - 1 - min((mark - 1 - base) % capacity, (mark - 1 - total) % capacity)
            )
        for stock in opening:
            if lower < stock < mark:
                lower = stock
        marks[count] = mark = lower
        count += 1
    return count


@kernel
def _number_states(levels: int, count: int) -> tuple[Ints, Places]:
    """A state is a rising tuple x of places in `marks`, numbered by the sum of ranks[l, x[l]]."""
    ranks = np.zeros((levels, count + 1), np.int64)
    for level in range(levels):
        for x in range(count):
            ranks[level, x + 1] = ranks[level, x] + (ranks[level - 1, x + 1] if level else 1)
    states = np.zeros((ranks[-1, count], levels), np.int16)
    for number in range(1, len(states)):
        raised = 0
        while raised < levels - 1 and states[number - 1, raised] == states[number - 1, raised + 1]:
            raised += 1
        for level in range(raised, levels):
            states[number, level] = states[number - 1, level] + (level == raised)
    return ranks, states


@kernel
def _subplan(
    rates: Floats,
    tiers: Floats,
    due: Ints,
    opening: Ints,
    capacity: int,
    first: int,
    end: int,
    marks: Ints,
    ranks: Ints,
    states: Places,
    least: Floats,
    ends: Ints,
    choices: Places,
) -> int:
    """Lower F(t, first) by the subplans up to `end`, and return the number of their first state.

    choices[t, l, state] becomes level l's next place. With one row, only period 0's are kept.
    """
    levels, base, total = rates.shape[0], max(due[first], opening[0]), due[end]
    count = _marks(due, opening, capacity, first, end, marks)
    start = 0
    for level in range(levels):
        x = count - 1
        while marks[x] < opening[level]:
            x -= 1
        start += ranks[level, x]
    values, live = np.full(ranks[-1, count], np.inf), np.empty(ranks[-1, count], np.int64)
    values[0] = 0.0
    costs, makeable = np.empty((count, count)), np.empty(count, np.int64)
    for x in range(count):
        whole = (marks[x] - base) % capacity == 0 or (total - marks[x]) % capacity == 0
        makeable[x] = marks[x] - base if whole and marks[x] >= base else UNLIMITED
    earliest, reached = (base - opening[0] + capacity - 1) // capacity, 1
    for t in range(end - 1, earliest - 1, -1):
        while reached < count and marks[reached] >= due[max(t, first)]:
            reached += 1
        alive = 0
        for number in range(ranks[-1, reached]):
            live[alive] = number
            alive += makeable[states[number, 0]] <= (t + 1 - earliest) * capacity
        for level in range(levels):
            for x in range(reached):
                for y in range(x, reached if level < levels - 1 else x + 1):
                    stock = marks[x] - (marks[y] if level < levels - 1 else due[max(t + 1, first)])
                    costs[x, y] = (
                        holding_cost(rates, tiers, level, t, stock) if stock >= 0 else np.inf
                    )
            for at in range(alive):
                number = live[at]
                values[number] += costs[
                    states[number, level], states[number, min(level + 1, levels - 1)]
                ]
        for level in range(levels - 1, -1, -1):
            for x in range(reached):
                for to in range(x):
                    lot = marks[to] - marks[x]
                    costs[x, to] = inflow_cost(rates, tiers, level, t, lot)
                    if level == 0 and to == 0:
                        costs[x, to] += least[t + 1, end]
            for at in range(alive - 1, -1, -1):
                number = live[at]
                x = choice = np.int64(states[number, level])
                best, others = values[number], number - ranks[level, x]
                for to in range(x - 1, states[number, level - 1] - 1 if level else -1, -1):
                    if level == 0 and marks[to] - marks[x] > capacity:
                        break
                    cost = values[others + ranks[level, to]] + costs[x, to]
                    if cheaper(cost, best):
                        best, choice = cost, to
                values[number], choices[min(t, len(choices) - 1), level, number] = best, choice
        if t <= first:
            cost = values[start] + (least[t, end] if base == total else 0.0)
            if cheaper(cost, least[t, first]):
                least[t, first], ends[t, first] = cost, end
    return start


@kernel
def plan_concave(rates: Floats, tiers: Floats, due: Ints, opening: Ints, capacity: int) -> Ints:
    """The optimal inflows of a feasible chain whose demand exceeds its opening stock."""
    levels, periods = rates.shape[0], rates.shape[2]
    marks = np.empty(3 * periods + levels + 3, np.int64)
    most = periods + levels + 3 + 2 * ((due[-1] - opening[0]) // capacity)
    ranks, states = _number_states(levels, most)
    least, ends = (
        np.full((periods + 1, periods + 1), np.inf),
        np.zeros((periods + 1, periods + 1), np.int64),
    )
    for t in range(periods + 1):
        least[t, periods] = 0.0
    choices = np.empty((1, levels, len(states)), np.int16)
    given = (rates, tiers, due, opening, capacity)
    for first in range(periods - 1, -1, -1):
        for end in range(first + 1, periods + 1):
            if due[end] >= opening[0] and (first == 0 or due[first] >= opening[0]):
                _subplan(*given, first, end, marks, ranks, states, least, ends, choices)
    inflows = np.zeros((levels, periods), np.int64)
    choices = np.empty((periods, levels, len(states)), np.int16)
    first = begin = np.int64(0)
    while first < periods:
        end = ends[begin, first]
        number = _subplan(*given, first, end, marks, ranks, states, least, ends, choices)
        for t in range(begin, end):
            for level in range(levels):
                x, to = states[number, level], choices[t, level, number]
                inflows[level, t] += marks[to] - marks[x]
                number += ranks[level, to] - ranks[level, x]
                begin = t + 1 if level == 0 and to < x else begin
        first = end
    return inflows
