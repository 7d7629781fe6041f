"""The cost of a relaxed subplan (§3.3, §4.2.1): a shortest path through its states.

State: V(t, x), the least cost from the start of period t on, if the levels' inflows to date are at
the positions x of `subplan_states`. It includes the later subplans: the lot that completes this
one, in period t, also pays F(t + 1, end), the cost of all that follows.

The paper's arcs choose all levels' inflows at once. Here they choose one after another, which
leaves O(T) choices at each step. Backward through a period:

    V(x) ← Σ over l of hold(l, t, x[l] − x[l + 1]) + V(t + 1, x)
    V(x) ← min over z of inflow(l, t, z − x[l]) + V(x with z for x[l])     for l = L − 1 down to 0

Invariant: after the step of level l, V holds the best inflows of the levels from l on. As the pass
runs backward, it meets the subplan's starting state in every period, and so prices the subplans of
all starting periods at once (the end of §3.3). `concave` has an example.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.paper.arcs import (
    FACTORY,
    PaperChain,
    cheaper,
    holding_cost,
    inflow_cost,
)
from planner.lotsizing.chain.paper.subplan_states import (
    Positions,
    States,
    Subplan,
    build_subplan,
    state_number,
)
from planner.lotsizing.core.compiled import as_int, inline_kernel, kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints


class Tables(NamedTuple):
    """What the passes have found so far, and the room in which one pass works."""

    least: Floats
    """F at [t, first]: the least cost of the periods from `first` on, with lots from t on."""
    ends: Ints
    """At [t, first]: the end of the first subplan on that path."""
    choices: Positions
    """By period, level and state: the position that the level moves to. With room for only one
    period, all periods share it, which is enough until a plan is traced."""
    values: Floats
    """V by state, in two rows that even and odd periods take in turn."""
    live: Ints
    """The states of the current period whose running total the factory can have."""
    makeable: NDArray[np.bool_]
    """By position: whether that is so."""
    arc_costs: Floats
    """By level and two positions: the cost of the current step between them."""


def empty_tables(chain: PaperChain, states: States) -> Tables:
    """Tables in which only the empty rest of the horizon has a cost."""
    periods = chain.periods
    count = len(states.positions)
    width = states.ranks.shape[1]
    least = np.full((periods + 1, periods + 1), np.inf)
    least[:, periods] = 0
    return Tables(
        least=least,
        ends=np.zeros((periods + 1, periods + 1), np.int64),
        choices=np.empty((1, chain.levels, count), np.int16),
        values=np.empty((2, count)),
        live=np.empty(count, np.int64),
        makeable=np.empty(width, np.bool_),
        arc_costs=np.empty((chain.levels, width, width)),
    )


@kernel
def price_subplans(
    chain: PaperChain, ceilings: Ints, states: States, tables: Tables, first: int, ends: Ints
) -> None:
    """Lower F(t, first) wherever a subplan up to one of the `ends` is a better start."""
    for end in ends:
        _backward_pass(chain, states, build_subplan(chain, ceilings, first, end), tables)


@kernel_step
def _backward_pass(chain: PaperChain, states: States, subplan: Subplan, tables: Tables) -> None:
    first = subplan.first
    end = subplan.end
    tables.values[end % 2, 0] = 0.0
    for t in range(end - 1, subplan.earliest - 1, -1):
        top = subplan.window_start[t]
        if top > subplan.start[FACTORY]:
            break  # The ceiling is below the subplan's start, here and in all earlier periods.
        _price_stocks(chain, subplan, tables, t)
        live = tables.live[: _hold(states, subplan, tables, t)]
        values = tables.values[t % 2]
        choices = tables.choices[min(t, len(tables.choices) - 1)]
        for level in range(len(chain.rates) - 1, -1, -1):
            _price_inflows(chain, subplan, tables, level, t)
            _choose_inflow(states, live, level, tables.arc_costs[level], values, choices[level])
        if t <= first and subplan.start[-1] < subplan.window_end[t]:
            cost = values[state_number(states.ranks, subplan.start, top)]
            if subplan.base == subplan.total:  # It has no lot that could pay for what follows.
                cost += tables.least[t, end]
            if cheaper(cost, tables.least[t, first]):
                tables.least[t, first] = cost
                tables.ends[t, first] = end


@inline_kernel
def _price_stocks(chain: PaperChain, subplan: Subplan, tables: Tables, t: int) -> None:
    """Set `makeable`, and `arc_costs` to each level's holding cost given the next one's mark."""
    last = len(chain.rates) - 1
    capacity = chain.capacity
    marks = subplan.marks[subplan.window_start[t] : subplan.window_end[t]]
    sold = chain.demand_before[max(t + 1, subplan.first)]
    for x in range(len(marks)):
        mark = marks[x]
        made = mark - subplan.base
        in_full_lots = (
            made % capacity == 0
            or (subplan.total - mark) % capacity == 0
            or (mark - subplan.full_lots_from) % capacity == 0
        )
        tables.makeable[x] = in_full_lots and 0 <= made <= (t + 1 - subplan.earliest) * capacity
        for level in range(last):
            for y in range(x, len(marks)):
                tables.arc_costs[level, x, y] = holding_cost(chain, level, t, mark - marks[y])
        left = mark - sold
        tables.arc_costs[last, x, x] = holding_cost(chain, last, t, left) if left >= 0 else np.inf


@inline_kernel
def _hold(states: States, subplan: Subplan, tables: Tables, t: int) -> int:
    """The first step: V at the period's end. List the live states, and return their number."""
    positions = states.positions
    last = positions.shape[1] - 1
    values = tables.values[t % 2]
    next_values = tables.values[(t + 1) % 2]
    width = subplan.window_end[t] - subplan.window_start[t]
    next_width = subplan.window_end[t + 1] - subplan.window_start[t + 1]
    shift = subplan.window_start[t] - subplan.window_start[t + 1]
    count = 0
    for number in range(states.ranks[last, width]):
        cost = np.inf
        if tables.makeable[positions[number, FACTORY]]:
            tables.live[count] = number
            count += 1
            if positions[number, last] + shift < next_width:
                cost = 0.0
                next_number = 0
                for level in range(last + 1):
                    x = positions[number, level]
                    cost += tables.arc_costs[level, x, positions[number, min(level + 1, last)]]
                    next_number += states.ranks[level, x + shift]
                cost += next_values[next_number]
        values[number] = cost
    return count


@inline_kernel
def _price_inflows(chain: PaperChain, subplan: Subplan, tables: Tables, level: int, t: int) -> None:
    """Set a level's `arc_costs` to the cost of its inflow from each mark to each larger one."""
    marks = subplan.marks[subplan.window_start[t] : subplan.window_end[t]]
    for x in range(len(marks)):
        for to in range(x):
            quantity = marks[to] - marks[x]
            cost = inflow_cost(chain, level, t, quantity)
            if level == FACTORY and quantity > chain.capacity:
                cost = np.inf
            elif level == FACTORY and marks[to] == subplan.total:
                cost += tables.least[t + 1, subplan.end]
            tables.arc_costs[level, x, to] = cost


@inline_kernel
def _choose_inflow(
    states: States, live: Ints, level: int, costs: Floats, values: Floats, choices: Positions
) -> None:
    """The step of one level, in place: a state reads only lower numbers, which are done later."""
    ranks = states.ranks
    for index in range(len(live) - 1, -1, -1):
        number = live[index]
        x = as_int(states.positions[number, level])
        supplied_to = states.positions[number, level - 1] if level > FACTORY else 0
        other_levels = number - ranks[level, x]
        best = values[number]
        choice = x
        for to in range(x - 1, supplied_to - 1, -1):
            if costs[x, to] == np.inf:
                break
            cost = values[other_levels + ranks[level, to]] + costs[x, to]
            if cheaper(cost, best):
                best = cost
                choice = to
        values[number] = best
        choices[number] = choice
