"""The cost of bringing several levels' opening stocks to one node: Zangwill's table in reverse.

Source: §3.4 of the paper takes opening stock into the concave recursion only. With this table and
`spine`, Zangwill's recursion and that of §4.3 take it too.

State: G(m, n, l, t), the least cost of bringing the stocks of levels m to n − 1 to node (l, t).

Invariant: each arc of the tree carries the stocks of consecutive levels. So they split at some k,
into those that are shipped in now and those that were here a period earlier:

    G(m, n, l, t) = min over k of  ship(l, t, stock(m, k))     + G(m, k, l − 1, t)
                                 + hold(l, t − 1, stock(k, n)) + G(k, n, l, t − 1)

Node (l, T) is level l after the last period. The plant's 5 and the shop's 8 meet at the shop in
the second period, for one setup and a period's holding at each level:

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> first, end, level, t = 0, 2, 1, 1
>>> float(gathering_table(example_chain(stocks=(5, 8)))["cost"][first, end, level, t])
31.0
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.chain.paper.arcs import PaperChain, cheaper, holding_cost, inflow_cost
from planner.lotsizing.core.compiled import inline_kernel, kernel_step
from planner.lotsizing.core.instance import Ints

_ENTRY = np.dtype((np.record, [("cost", np.float64), ("split", np.int64)]))
Gathering = NDArray[Any]


@inline_kernel
def gathering_table(chain: PaperChain) -> Gathering:
    """G and its best k at [first, end, level, t], for the stocks of levels `first` to `end` − 1."""
    levels, _, periods = chain.rates.shape
    table = np.zeros((levels + 1, levels + 1, levels, periods + 1), _ENTRY)
    for level in range(levels):
        for first in range(level, -1, -1):
            for end in range(first + 1, level + 2):
                if chain.echelon_stock[first] > chain.echelon_stock[end]:
                    _fill_periods(chain, table, first, end, level)
    return table


@kernel_step
def _fill_periods(chain: PaperChain, table: Gathering, first: int, end: int, level: int) -> None:
    periods = chain.rates.shape[2]
    stock = chain.echelon_stock
    last_split = min(level, end)  # A level's own stock is never shipped to it.
    for t in range(periods + 1):
        entry = table[first, end, level, t]
        entry.cost = np.inf
        # Nothing was here before the first period, and nothing is shipped after the last.
        lowest = last_split if t == 0 else first
        highest = first if t == periods else last_split
        for split in range(lowest, highest + 1):
            cost = 0.0
            if t > 0:
                cost = holding_cost(chain, level, t - 1, stock[split] - stock[end])
                cost += table[split, end, level, t - 1].cost
            if split > first:
                cost += inflow_cost(chain, level, t, stock[first] - stock[split])
                cost += table[first, split, level - 1, t].cost
            if not cheaper(entry.cost, cost):  # Ties ship later.
                entry.cost = cost
                entry.split = split


@kernel_step
def add_gathering(
    stock: Ints, table: Gathering, sources: tuple[int, int], node: tuple[int, int], inflows: Ints
) -> None:
    """Add the shipments behind G(sources, node) to `inflows`, following each stock back alone."""
    for source in range(sources[0], sources[1]):
        amount = stock[source] - stock[source + 1]
        first, end = sources
        level, t = node
        while amount > 0 and level > source:
            split = table[first, end, level, t].split
            if source < split:
                inflows[level, t] += amount
                end = split
                level -= 1
            else:
                first = split
                t -= 1
