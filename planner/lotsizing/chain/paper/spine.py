"""The tree that holds the opening stocks (§3.4), in a network without capacities.

Invariant: flows that cross can be uncrossed at no cost, so the opening stocks are used from the
last level up, and before any production. Their tree has a spine, a path that starts at the first
demand. Trees that gather stocks join it on one side, and trees that serve demand leave it on the
other.

State: S(m, j, node), the least cost of a spine that has come to `node`, and has joined the stocks
of levels m and after and the first j demands. It carries their difference: a shortfall back
toward production if demand is larger, and else a surplus onward.

    S(m, j, node) = min of  S(m, i, node) + B(node, i, j)        serve more demand
                            S(n, j, node) + G(m, n, node)        gather more stock
                            S(m, j, neighbour) + the arc's cost  move on

B is the table of `serving`, and G that of `gathering`. This takes O(L²·T³) time. Node (l, T) is
level l after the last period. With 5 at the plant and 8 at the shop, a lot made in the second
period serves the rest of the example for a shipment of 11, and holding costs of 5, 2·2 and 7·2:

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> trees = build_trees(example_chain(stocks=(5, 8)), 0)
>>> level, t, served = 0, 1, 3
>>> float(trees.spine["cost"][trees.first_stocked, level, t, served])
33.0
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.paper.arcs import PaperChain, holding_cost, inflow_cost
from planner.lotsizing.chain.paper.gathering import Gathering, add_gathering, gathering_table
from planner.lotsizing.chain.paper.serving import add_serving, serving_costs
from planner.lotsizing.core.compiled import allocating_step, as_int, kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints

_SERVE, _GATHER, _HOLD, _SHIP, _RESTART = range(5)
_FIELDS = [
    ("cost", np.float64),
    ("move", np.int16),  # The last move of the cheapest spine to this state.
    ("origin", np.int16),  # What that move changed was this before: j, m, or else the level.
    ("origin_period", np.int32),
]
_STATE = np.dtype((np.record, _FIELDS))


class Trees(NamedTuple):
    """The tables that price flows without a capacity, for the levels from `top` on."""

    serving: Floats
    gathering: Gathering
    spine: NDArray[Any]
    """S at [m, level, t, j]. A level without stock changes nothing, so it has no entries as m."""
    top: int
    first_stocked: int
    """The m of a spine that has joined all the opening stock from `top` on."""


@kernel
def build_trees(chain: PaperChain, top: int) -> Trees:
    """B, G and S for the levels from `top` on."""
    levels, _, periods = chain.rates.shape
    spine = np.empty((levels + 1, levels, periods + 1, periods + 1), _STATE)
    first_stocked = _next_stocked(chain.echelon_stock, top)
    trees = Trees(serving_costs(chain, top), gathering_table(chain), spine, top, first_stocked)
    for stocked in range(levels, top - 1, -1):
        if _next_stocked(chain.echelon_stock, stocked) != stocked:
            continue
        for served in range(periods + 1):
            shortfall = chain.demand_before[served] - chain.echelon_stock[stocked]
            states = spine[stocked, :, :, served]
            _join_trees(chain, trees, stocked, served)
            if shortfall == 0:
                _restart(states, top, 0)
                continue
            _move_on(chain, states, top, shortfall)
            if shortfall < 0 and served == periods:
                _restart(states, top, periods)
    return trees


@kernel_step
def _next_stocked(echelon_stock: Ints, level: int) -> int:
    """The first level from `level` on that has opening stock, or the number of levels."""
    while level < len(echelon_stock) - 1 and echelon_stock[level] == echelon_stock[level + 1]:
        level += 1
    return level


@kernel_step
def _join_trees(chain: PaperChain, trees: Trees, stocked: int, served: int) -> None:
    """Start each node's state with the best tree that serves demand or gathers stock there."""
    levels, _, periods = chain.rates.shape
    stock = chain.echelon_stock
    spine = trees.spine
    for level in range(trees.top, levels):
        for t in range(periods + 1):
            best = 0.0 if stocked == levels and served == 0 else np.inf
            origin = 0
            for first in range(t, served):
                cost = spine[stocked, level, t, first].cost + trees.serving[level, t, served, first]
                if cost <= best:
                    best = cost
                    origin = first
            move = _SERVE
            for end in range(stocked + 1, level + 2):
                if stock[end] < stock[end - 1]:
                    earlier = _next_stocked(stock, end)
                    cost = spine[earlier, level, t, served].cost
                    cost += trees.gathering[stocked, end, level, t].cost
                    if cost < best:
                        best = cost
                        origin = earlier
                        move = _GATHER
            state = spine[stocked, level, t, served]
            state.cost = best
            state.move = move
            state.origin = origin


@kernel_step
def _move_on(chain: PaperChain, states: NDArray[Any], top: int, shortfall: int) -> None:
    """Extend the spines by one arc after another: against the flow, or with it for a surplus."""
    levels, _, periods = chain.rates.shape
    step = -1 if shortfall > 0 else 1
    first_level = levels - 1 if shortfall > 0 else top
    first_period = periods if shortfall > 0 else 0
    amount = abs(shortfall)
    for level in range(first_level, first_level + step * (levels - top), step):
        for t in range(first_period, first_period + step * (periods + 1), step):
            state = states[level, t]
            if t != first_period and states[level, t - step].cost < state.cost:
                cost = holding_cost(chain, level, min(t, t - step), amount)
                cost += states[level, t - step].cost
                if cost < state.cost:
                    state.cost = cost
                    state.move = _HOLD
                    state.origin_period = t - step
            if level != first_level and t < periods and states[level - step, t].cost < state.cost:
                cost = inflow_cost(chain, max(level, level - step), t, amount)
                cost += states[level - step, t].cost
                if cost < state.cost:
                    state.cost = cost
                    state.move = _SHIP
                    state.origin = level - step


@kernel_step
def _restart(states: NDArray[Any], top: int, first_period: int) -> None:
    """Give all nodes from `first_period` on the cost of the cheapest among them.

    A spine that carries nothing may restart at any node. So may one that has served all demand
    and taken its surplus past the last period, where the level no longer matters.
    """
    levels, nodes = states.shape
    least = np.inf
    best_level = top
    best_period = first_period
    for level in range(top, levels):
        for t in range(first_period, nodes):
            if states[level, t].cost < least:
                least = states[level, t].cost
                best_level = level
                best_period = t
    for level in range(top, levels):
        for t in range(first_period, nodes):
            if level != best_level or t != best_period:
                state = states[level, t]
                state.cost = least
                state.move = _RESTART
                state.origin = best_level
                state.origin_period = best_period


@allocating_step
def add_spine(chain: PaperChain, trees: Trees, t: int, served: int, inflows: Ints) -> None:
    """Add to `inflows` the shipments of the spine that ends at node (top, t) with all the stock."""
    stocked = trees.first_stocked
    level = trees.top
    while stocked < len(chain.rates) or served > 0:
        state = trees.spine[stocked, level, t, served]
        origin = as_int(state.origin)
        if state.move == _SERVE:
            add_serving(chain, trees.serving, (level, t), origin, served, inflows)
            served = origin
        elif state.move == _GATHER:
            sources = (stocked, min(origin, level + 1))
            add_gathering(chain.echelon_stock, trees.gathering, sources, (level, t), inflows)
            stocked = origin
        elif state.move == _HOLD:
            t = as_int(state.origin_period)
        elif state.move == _SHIP:
            shortfall = chain.demand_before[served] - chain.echelon_stock[stocked]
            inflows[max(level, origin), t] += abs(shortfall)
            level = origin
        else:
            level = origin
            t = as_int(state.origin_period)
