"""Unlimited capacity with any concave costs: Zangwill's recursion (§2.2), with opening stock.

State: F(j), the least cost of serving the first j periods, with all the opening stock used up.

Invariant: each lot serves consecutive periods, and the first lot also ends the stocks' spine.

    F(j) = min over i and t ≤ i of  F(i) + make(t, d(i, j)) + B(0, t, i, j),
           or over t of             make(t, d(0, j) − opening stock) + S(0, j, (0, t))

B and S are the tables of `serving` and `spine`, which take most of the O(L·T⁴ + L²·T³) time.

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> plan_uncapacitated(example_chain()).tolist()
[[19, 0, 0], [12, 0, 7]]
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.paper.arcs import FACTORY, PaperChain, cheaper, inflow_cost
from planner.lotsizing.chain.paper.serving import add_serving
from planner.lotsizing.chain.paper.spine import Trees, add_spine, build_trees
from planner.lotsizing.core.compiled import as_int, kernel, kernel_step
from planner.lotsizing.core.instance import Ints

_FIELDS = [
    ("cost", np.float64),  # F(j).
    ("made_in", np.int64),  # The period of the last lot.
    ("serves_from", np.int64),  # Its first period of demand, or `_ENDS_SPINE`.
]
_STATE = np.dtype((np.record, _FIELDS))
_ENDS_SPINE = -1


@kernel
def plan_uncapacitated(chain: PaperChain) -> Ints:
    """The optimal inflows if the capacity is ignored, one row a level."""
    levels, _, periods = chain.rates.shape
    demand_before = chain.demand_before
    factory = as_int(FACTORY)
    trees = build_trees(chain, factory)
    states = np.empty(periods + 1, _STATE)
    for served in range(periods + 1):
        _choose_last_lot(chain, trees, states, served)
    inflows = np.zeros((levels, periods), np.int64)
    end: int = periods
    while states[end].serves_from != _ENDS_SPINE:
        t = states[end].made_in
        first = states[end].serves_from
        inflows[FACTORY, t] += demand_before[end] - demand_before[first]
        add_serving(chain, trees.serving, (factory, t), first, end, inflows)
        end = first
    t = states[end].made_in
    first_lot = demand_before[end] - chain.echelon_stock[FACTORY]
    if first_lot > 0:
        inflows[FACTORY, t] += first_lot
    add_spine(chain, trees, t, end, inflows)
    return inflows


@kernel_step
def _choose_last_lot(chain: PaperChain, trees: Trees, states: NDArray[Any], end: int) -> None:
    """F(end). Later lots are tried first, and so win ties."""
    periods = chain.rates.shape[2]
    demand_before = chain.demand_before
    spines = trees.spine[trees.first_stocked, FACTORY]
    shortfall = demand_before[end] - chain.echelon_stock[FACTORY]
    state = states[end]
    state.cost = spines[periods, end].cost if shortfall == 0 else np.inf
    state.made_in = periods  # Without a lot, the spine ends after the last period.
    state.serves_from = _ENDS_SPINE
    if shortfall <= 0:
        return
    for t in range(end - 1, -1, -1):
        for first in range(end - 1, t - 1, -1):
            cost = states[first].cost + trees.serving[FACTORY, t, end, first]
            if cost >= state.cost:
                continue
            cost += inflow_cost(chain, FACTORY, t, demand_before[end] - demand_before[first])
            if cheaper(cost, state.cost):
                state.cost = cost
                state.made_in = t
                state.serves_from = first
        cost = inflow_cost(chain, FACTORY, t, shortfall) + spines[t, end].cost
        if cheaper(cost, state.cost):
            state.cost = cost
            state.made_in = t
            state.serves_from = _ENDS_SPINE
