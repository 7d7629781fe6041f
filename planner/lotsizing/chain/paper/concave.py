"""Any concave costs under a constant capacity: two levels (§3.1) or more (§4.1).

State: F(t, i), the least cost of serving the periods from i on with lots from period t on.

Invariant: some optimal plan is a row of relaxed subplans (Theorem 4.3). Each serves consecutive
periods with lots that are all 0 or full but one. With ψ the cost of one, which makes its lots from
period t to u − 1 for the periods from i to j − 1:

    F(t, i) = min over u and j of  ψ(t, u, i, j) + F(u, j)

The paper computes all ψ in a first phase. Here one pass of `subplan` for each (i, j) takes the
minimum over u as it goes, and gives F(t, i) for every t. That takes O(T^(L+4)) time, against the
paper's O(T⁷) for two levels and O(L·T^(2L+3)) for more.

Where the shop holds stock for less than the plant, each lot is shipped at once:

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> from planner.lotsizing.chain.paper.running_totals import running_totals
>>> chain = example_chain(capacity=10, shop_holding=0.5)
>>> plan_concave(chain, running_totals(chain).ceilings, Deadline()).tolist()
[[9, 10, 0], [9, 10, 0]]
"""

from math import comb

import numpy as np

from planner.lotsizing.chain.paper.arcs import FACTORY, PaperChain
from planner.lotsizing.chain.paper.subplan import Tables, empty_tables, price_subplans
from planner.lotsizing.chain.paper.subplan_states import (
    States,
    Subplan,
    build_subplan,
    number_states,
    state_number,
)
from planner.lotsizing.core.compiled import borrowing_kernel
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Ints

_MOST_CHOICES = 10**8
"""Entries of two bytes, in the table from which a plan is traced."""
_STEPS_A_BATCH = 10**7
"""About the most work between two looks at the clock, unless one subplan takes more."""


def concave_work(chain: PaperChain, ceilings: Ints) -> float:
    """About how many steps `plan_concave` takes; infinite if its tables are too large."""
    levels, _, periods = chain.rates.shape
    widths = _widths(chain, ceilings)
    if periods * levels * comb(max(widths) + 2 * levels, levels) > _MOST_CHOICES:
        return np.inf
    steps = 0
    for t, width in enumerate(widths):
        subplans = (t + 1) * (periods - t)
        states = comb(width + levels - 1, levels)
        steps += subplans * states * (width + 4 * levels)
    return float(steps)


def _widths(chain: PaperChain, ceilings: Ints) -> list[int]:
    """By period: the most marks, opening stocks aside, from the demand to date to the ceiling."""
    demands = np.searchsorted(chain.demand_before, ceilings, "right") - np.arange(len(ceilings))
    full_lots = (ceilings - chain.demand_before[:-1]) // chain.capacity + 1
    anchors = 2 if chain.first_capacity == chain.capacity else 3
    widths: list[int] = (demands + anchors * full_lots).tolist()
    return widths


def plan_concave(chain: PaperChain, ceilings: Ints, deadline: Deadline) -> Ints | None:
    """The optimal inflows of a chain whose demand exceeds its opening stock; `None` if too late.

    `ceilings` bounds the running total at each period's end. The lower they are, the less work.
    """
    periods = chain.periods
    states = number_states(chain.levels, max(_widths(chain, ceilings)) + chain.levels)
    tables = empty_tables(chain, states)
    # The first subplan uses up the opening stock (§3.4), and the others start after that.
    boundaries = np.flatnonzero(chain.demand_before[1:] >= chain.echelon_stock[FACTORY]) + 1
    batch = max(_STEPS_A_BATCH // (periods * states.positions.size * states.ranks.shape[1]), 1)
    for first in [*reversed(boundaries.tolist()), 0]:
        ends = boundaries[boundaries > first]
        for start in range(0, len(ends), batch):
            price_subplans(chain, ceilings, states, tables, first, ends[start : start + batch])
            if deadline.passed:
                return None
    return _trace(chain, ceilings, states, tables)


def _trace(chain: PaperChain, ceilings: Ints, states: States, tables: Tables) -> Ints:
    """Repeat the passes of the best path's subplans, this time keeping every period's choices."""
    choices = np.empty((chain.periods, *tables.choices.shape[1:]), np.int16)
    tables = tables._replace(choices=choices)
    inflows = np.zeros((chain.levels, chain.periods), np.int64)
    first = 0
    t = 0
    while first < chain.periods:
        subplan = build_subplan(chain, ceilings, first, int(tables.ends[t, first]))
        price_subplans(chain, ceilings, states, tables, first, np.array([subplan.end]))
        t = _add_subplan(states, subplan, tables, t, inflows)
        first = subplan.end
    return inflows


@borrowing_kernel
def _add_subplan(
    states: States, subplan: Subplan, tables: Tables, begin: int, inflows: Ints
) -> int:
    """Follow the choices from period `begin`. Return the period after the subplan's last lot."""
    positions = subplan.start
    after_last_lot = begin
    for t in range(begin, subplan.end):
        top = subplan.window_start[t]
        for level in range(len(positions)):
            to = top + tables.choices[t, level, state_number(states.ranks, positions, top)]
            quantity = subplan.marks[to] - subplan.marks[positions[level]]
            inflows[level, t] += quantity
            positions[level] = to
            if level == FACTORY and quantity > 0:
                after_last_lot = t + 1
    return after_last_lot
