"""Zangwill's table: the cost of serving a run of periods from one node.

Source: Zangwill (1969), as §2.2 and §4.3.3 of the paper use it.

State: B(l, t, i, j), the least cost of taking d(i, j) from node (l, t) to its demands, for t ≤ i.

Invariant: without capacities some optimal flow is a tree, and each of its arcs carries the demand
of consecutive periods. So the goods split at some period k, into a shipment and the stock:

    B(l, t, i, j) = min over k of  ship(l + 1, t, d(i, k)) + B(l + 1, t, i, k)
                                 + hold(l, t, d(k, j))     + B(l, t + 1, k, j)

This takes O(L·T⁴) time. All 19 units of the example leave the plant as 12, 0 and 7:

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> level, t, end, first = 0, 0, 3, 0
>>> float(serving_costs(example_chain(), 0)[level, t, end, first])  # 2·10 + 2·7·1 + 6·2
46.0
"""

import numpy as np

from planner.lotsizing.chain.paper.arcs import PaperChain, cheaper, holding_cost, inflow_cost
from planner.lotsizing.core.compiled import allocating_step, inline_kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints


@inline_kernel
def serving_costs(chain: PaperChain, top: int) -> Floats:
    """B at [level, t, end, first], for the levels from `top` on.

    `first` is the last index so that the innermost loop runs through memory in order.
    """
    levels, _, periods = chain.rates.shape
    serving = np.empty((levels, periods + 1, periods + 1, periods + 1))
    shipped = np.empty((periods + 1, periods + 1))
    for level in range(levels - 1, top - 1, -1):
        serving[level, periods, periods, periods] = 0.0
        for t in range(periods - 1, -1, -1):
            _fill_node(chain, serving, shipped, level, t)
    return serving


@kernel_step
def _fill_node(chain: PaperChain, serving: Floats, shipped: Floats, level: int, t: int) -> None:
    """B for every run from one node. `shipped[end, first]` is the cost of shipping a run whole."""
    levels, _, periods = chain.rates.shape
    demand_before = chain.demand_before
    here = serving[level, t]
    next_period = serving[level, t + 1]
    for end in range(t, periods + 1):
        here[end, end] = 0.0
        shipped[end, end] = 0.0
        for first in range(t, end):
            if level == levels - 1:  # The last level sells this period's demand and holds the rest.
                kept_from = max(first, t + 1)
                held = holding_cost(chain, level, t, demand_before[end] - demand_before[kept_from])
                here[end, first] = held + next_period[end, kept_from]
            else:
                sent = inflow_cost(chain, level + 1, t, demand_before[end] - demand_before[first])
                shipped[end, first] = sent + serving[level + 1, t, end, first]
                here[end, first] = shipped[end, first]
        if level == levels - 1:
            continue
        for split in range(t + 1, end):
            held = holding_cost(chain, level, t, demand_before[end] - demand_before[split])
            held += next_period[end, split]
            # Unsigned indices need no wrap-around test, so this loop is vectorised.
            for start in range(np.uint64(t), np.uint64(split + 1)):
                here[end, start] = min(here[end, start], shipped[split, start] + held)


@allocating_step
def add_serving(
    chain: PaperChain, serving: Floats, node: tuple[int, int], first: int, end: int, inflows: Ints
) -> None:
    """Add the shipments behind B(node, first, end) to `inflows`. Ties ship later.

    The walk is depth first, so `first` only ever rises. For each level on the current branch it
    keeps the period reached and the end of the run that is left there.
    """
    levels = len(chain.rates)
    demand_before = chain.demand_before
    top, start = node
    reached = np.empty(levels, np.int64)
    ends = np.empty(levels, np.int64)
    reached[top] = start
    ends[top] = end
    level = top
    while level >= top:
        t = reached[level]
        end = ends[level]
        if level == levels - 1 or first == end:
            first = end
            level -= 1
            continue
        best = np.inf
        best_split = end
        for split in range(max(first, t + 1), end + 1):
            cost = holding_cost(chain, level, t, demand_before[end] - demand_before[split])
            cost += serving[level, t + 1, end, split] + serving[level + 1, t, split, first]
            cost += inflow_cost(chain, level + 1, t, demand_before[split] - demand_before[first])
            if cheaper(cost, best):
                best = cost
                best_split = split
        reached[level] = t + 1
        level += 1
        inflows[level, t] += demand_before[best_split] - demand_before[first]
        reached[level] = t
        ends[level] = best_split
