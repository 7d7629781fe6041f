"""Any concave costs under a constant capacity C: two levels (§3) or more (§4.2).

A relaxed subplan serves the periods from i to j − 1 with lots that are all 0 or C but one. Its
state is each level's inflow to date, and those take O(T) values (Propositions 2.2 and 2.3). With
F(t, j) the least cost of serving the periods from j on with lots from period t on, one backward
pass for each (i, j) gives F(t, i) for every t: it adds F(t' + 1, j) to the lot, in period t', that
completes the subplan. Within a period the levels decide one after another.

This takes O(T^(L+4)) time, against the paper's O(T⁷) for two levels and O(L·T^(2L+3)) for more.
`ceilings[t]`, a bound on opening stock plus production up to period t, narrows each pass.
"""

from math import comb
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.arcs import ZERO, PaperChain, cheaper, holding_cost, inflow_cost
from planner.lotsizing.chain.totals import first_reaching
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints

Places = NDArray[np.int16]
_MOST_CHOICES = 10**8


def concave_work(chain: PaperChain, ceilings: Ints) -> float:
    """About how many steps `plan_concave` takes; infinite if its tables are too large."""
    levels, _, periods = chain.rates.shape
    widths = _widths(chain, ceilings)
    if periods * levels * comb(max(widths) + 2 * levels, levels) > _MOST_CHOICES:
        return np.inf
    return float(
        sum(
            (t + 1) * (periods - t) * comb(width + levels - 1, levels) * (width + 4 * levels)
            for t, width in enumerate(widths)
        )
    )


def _widths(chain: PaperChain, ceilings: Ints) -> list[int]:
    """By period: the most marks, opening stocks aside, from the demand to date to the ceiling."""
    served = np.searchsorted(chain.due, ceilings, "right") - np.arange(len(ceilings))
    lots = (ceilings - chain.due[:-1]) // chain.capacity + 1
    widths: list[int] = (served + 2 * lots).tolist()
    return widths


def plan_concave(chain: PaperChain, ceilings: Ints, deadline: float) -> Ints | None:
    """The optimal inflows, if demand exceeds the opening stock; `None` at the deadline."""
    levels, _, periods = chain.rates.shape
    due, stock = chain.due.tolist(), int(chain.opening[0])
    ranks, states = _number_states(levels, max(_widths(chain, ceilings)) + levels)
    least = np.full((periods + 1, periods + 1), np.inf)
    least[:, periods] = 0
    ends = np.zeros((periods + 1, periods + 1), np.int64)
    choices = np.empty((1, levels, len(states)), np.int16)
    inflows = np.zeros((levels, periods), np.int64)
    given = (*chain.arrays(), chain.capacity, ceilings, ranks, states, least, ends, inflows)
    for first in reversed(range(periods)):
        for end in range(first + 1, periods + 1):
            if due[first or end] >= stock:
                _subplan(*given, choices, first, end, -1)
            if perf_counter() > deadline:
                return None
    choices = np.empty((periods, levels, len(states)), np.int16)
    first = begin = 0
    while first < periods:
        end = int(ends[begin, first])
        first, begin = end, _subplan(*given, choices, first, end, begin)
    return inflows


@kernel
def _marks(due: Ints, opening: Ints, capacity: int, first: int, end: int) -> Ints:
    """The values that a subplan's inflows to date can take, the largest first."""
    base, total = max(due[first], opening[0]), due[end]
    marks = np.empty(end - first + len(opening) + 2 * ((total - base) // capacity) + 3, np.int64)
    marks[0] = mark = total
    count = 1
    while mark > (due[first] if first else opening[-2]):
        lower = due[first_reaching(due, mark) - 1]
        if mark > base:
            below = min((mark - 1 - base) % capacity, (mark - 1 - total) % capacity)
            lower = max(lower, mark - 1 - below)
        for stock in opening:
            if lower < stock < mark:
                lower = stock
        marks[count] = mark = lower
        count += 1
    return marks[:count]


@kernel
def _number_states(levels: int, count: int) -> tuple[Ints, Places]:
    """A state is a rising tuple x of places below `count`, numbered by Σ ranks[l, x[l]]."""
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
def _decide(
    level: int, costs: Floats, ranks: Ints, states: Places, live: Ints, values: Floats, made: Places
) -> None:
    """Put a level's choice of inflow in front of `values`, and record its next place in `made`."""
    for at in range(len(live) - 1, -1, -1):
        number = live[at]
        x = choice = ZERO + states[number, level]
        best, others = values[number], number - ranks[level, x]
        for to in range(x - 1, states[number, level - 1] - 1 if level else -1, -1):
            if costs[x, to] == np.inf:
                break
            cost = values[others + ranks[level, to]] + costs[x, to]
            if cheaper(cost, best):
                best, choice = cost, to
        values[number], made[number] = best, choice


@kernel
def _subplan(
    rates: Floats,
    tiers: Floats,
    due: Ints,
    opening: Ints,
    capacity: int,
    ceilings: Ints,
    ranks: Ints,
    states: Places,
    least: Floats,
    ends: Ints,
    inflows: Ints,
    choices: Places,
    first: int,
    end: int,
    begin: int,
) -> int:
    """Lower F(t, first) by the subplans up to `end`.

    Unless `begin` is −1, also add the one that starts in that period to `inflows`, and return the
    period after its last lot. A period's places count from `tops[t]`, its highest mark.
    """
    levels, base, total = rates.shape[0], max(due[first], opening[0]), due[end]
    marks = _marks(due, opening, capacity, first, end)
    places, tops = np.zeros(levels, np.int64), np.zeros(end + 1, np.int64)
    for level in range(levels):
        while places[level] + 1 < len(marks) and marks[places[level] + 1] >= opening[level]:
            places[level] += 1
    values, later = np.empty(len(states)), np.empty(len(states))
    live, makeable = np.empty(len(states), np.int64), np.empty(ranks.shape[1], np.int64)
    costs = np.empty((levels, ranks.shape[1], ranks.shape[1]))
    values[0], bottom = 0.0, 1
    earliest = (base - opening[0] + capacity - 1) // capacity
    for t in range(end - 1, earliest - 1, -1):
        if ceilings[t] < base:
            break
        top, known = tops[t + 1], bottom - tops[t + 1]
        while top < len(marks) and marks[top] > ceilings[t]:
            top += 1
        while bottom < len(marks) and marks[bottom] >= due[max(t, first)]:
            bottom += 1
        tops[t], shift, width = top, top - tops[t + 1], bottom - top
        values, later, alive = later, values, 0
        for x in range(width):
            mark = marks[top + x]
            whole = (mark - base) % capacity == 0 or (total - mark) % capacity == 0
            makeable[x] = whole and 0 <= mark - base <= (t + 1 - earliest) * capacity
            for level in range(levels):
                for y in range(x, width if level < levels - 1 else x + 1):
                    passed = marks[top + y] if level < levels - 1 else due[max(t + 1, first)]
                    held = holding_cost(rates, tiers, level, t, mark - passed)
                    costs[level, x, y] = held if mark >= passed else np.inf
        for number in range(ranks[-1, width]):
            cost, same = np.inf, 0
            if makeable[states[number, 0]]:
                live[alive], alive = number, alive + 1
                if states[number, levels - 1] + shift < known:
                    cost = 0.0
                    for level in range(levels):
                        x = states[number, level]
                        cost += costs[level, x, states[number, min(level + 1, levels - 1)]]
                        same += ranks[level, x + shift]
                    cost += later[same]
            values[number] = cost
        for level in range(levels - 1, -1, -1):
            for x in range(width):
                for y in range(x):
                    lot = marks[top + y] - marks[top + x]
                    cost = inflow_cost(rates, tiers, level, t, lot)
                    if level == 0 and top + y == 0:
                        cost += least[t + 1, end]
                    costs[level, x, y] = cost if level or lot <= capacity else np.inf
            made = choices[min(t, len(choices) - 1), level]
            _decide(ZERO + level, costs[level], ranks, states, live[:alive], values, made)
        if t <= first and places[-1] < bottom:
            cost = values[_number(ranks, places, top)] + (least[t, end] if base == total else 0.0)
            if cheaper(cost, least[t, first]):
                least[t, first], ends[t, first] = cost, end
    for t in range(begin, end if begin >= 0 else begin):
        for level in range(levels):
            to = tops[t] + choices[t, level, _number(ranks, places, tops[t])]
            inflows[level, t] += marks[to] - marks[places[level]]
            begin = t + 1 if level == 0 and to < places[level] else begin
            places[level] = to
    return begin


@kernel
def _number(ranks: Ints, places: Ints, top: int) -> int:
    number = 0
    for level in range(len(places)):
        number += ranks[level, places[level] - top]
    return number
