"""Blocks in which only setups spend, each the same amount, under non-speculative costs.

Source: §6.2. The limit caps each block's number of lots, and a lot is made only when the stock is
out (Proposition 6.1). A closed period is the paper's period with an infinite setup cost.

State: (u, n), no stock at the start of period u, and at most n more lots in u's block.
Recursion: F(u, n) = min over v > u of lot(u, v) + F(v, n − 1), where lot(u, v) is the cost of a lot
in u that serves the periods up to v. For a v in a later block, that block's cap replaces n − 1.
Invariant: the best v in a later block does not depend on n, and is found once for each u. So this
takes O(T² + Tℓ²) for blocks of ℓ periods, where the paper needs O(T²ℓ).

One lot in each two periods:

>>> from planner import solve
>>> rates = {"setup_cost": 1, "holding_cost": 2, "expenditure": {"setup": 1}}
>>> result = solve({"model": "budget", "demand": [3, 2, 1, 4], "block": 2, "limit": 1, **rates})
>>> result.method, result.plan.production
('shortest path over setups in a block', (6, 0, 0, 4))
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.budget.algorithms import BLOCK_SETUPS
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.polynomial.base import Fallback, PolynomialSolver
from planner.lotsizing.budget.polynomial.netting import NetInstance, is_constant
from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import SETUP, Floats, Ints
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, TIE

_NO_LOT = -1


class _Paths(NamedTuple):
    values: Floats
    """F(u, n)."""
    lot_end: Ints
    """The best v for (u, n), or `_NO_LOT` if period u makes nothing."""
    on_entry: Floats
    """F(u, the cap of u's block), for a path that has no lot in that block yet."""


class BlockSetups(PolynomialSolver):
    """A shortest path from the first period to the end, found backward."""

    algorithm = BLOCK_SETUPS

    @staticmethod
    def fits(budget: BudgetInstance, net: NetInstance) -> bool:
        rates = budget.expenditure_rates[SETUP]
        return rates[0] > 0 and is_constant(rates) and net.is_non_speculative()

    def __init__(self, budget: BudgetInstance, net: NetInstance, fallback: Fallback) -> None:
        super().__init__(budget, net, fallback)
        periods = len(net.demand)
        self._block_lengths = budget.block_edges[1:] - budget.block_edges[:-1]
        shape = (periods, self._block_lengths.max() + 1)
        self._paths = _Paths(np.empty(shape), np.empty(shape, np.int64), np.zeros(periods + 1))

    def any_within(self, limits: Floats) -> Point | None:
        budget = self.budget
        rooms = limits * (1 + EQUAL_OBJECTIVES) - budget.sunk_expenditures
        if rooms.min() < 0:
            return None
        affordable = rooms / budget.expenditure_rates[SETUP, 0]
        caps = np.minimum(affordable, self._block_lengths).astype(np.int64)
        lots = np.zeros(len(self.net.demand), np.int64)
        found = _shortest_path(self.net, budget.block_edges, caps, self._paths, lots)
        return self._point(lots) if found else None


@borrowing_kernel
def _shortest_path(net: NetInstance, edges: Ints, caps: Ints, paths: _Paths, lots: Ints) -> bool:
    """Fill in `lots` with at most `caps` of them in each block, and say if that is possible."""
    for block in range(len(caps) - 1, -1, -1):
        for start in range(edges[block + 1] - 1, edges[block] - 1, -1):
            _start_without_lot(net, start, edges[block + 1], caps[block], paths)
            if net.is_open[start]:
                _try_lots(net, start, edges[block + 1], caps[block], paths)
            paths.on_entry[start] = paths.values[start, caps[block]]
    if paths.on_entry[0] == inf:
        return False
    start = 0
    for block in range(len(caps)):
        lots_left = caps[block]
        while start < edges[block + 1]:
            end = paths.lot_end[start, lots_left]
            if end == _NO_LOT:
                start += 1
                continue
            for served in range(start, end):
                lots[start] += net.demand[served]
            start = end
            lots_left -= 1
    return True


@kernel_step
def _start_without_lot(
    net: NetInstance, start: int, block_end: int, cap: int, paths: _Paths
) -> None:
    """Set F(start, ·) to the cost of making nothing, which only a period without demand can."""
    for lots_left in range(cap + 1):
        paths.lot_end[start, lots_left] = _NO_LOT
        if net.demand[start] > 0:
            paths.values[start, lots_left] = inf
        elif start + 1 < block_end:
            paths.values[start, lots_left] = paths.values[start + 1, lots_left]
        else:
            paths.values[start, lots_left] = paths.on_entry[block_end]


@kernel_step
def _try_lots(net: NetInstance, start: int, block_end: int, cap: int, paths: _Paths) -> None:
    """Lower F(start, ·) by each lot that `start` can make. A tie goes to the smaller lot."""
    cost = net.setup_cost[start]
    per_unit = net.unit_cost[start]
    past_block = inf  # The best path whose lot reaches the end of this block, or beyond.
    past_block_end = 0
    for end in range(start + 1, len(net.demand) + 1):
        cost += per_unit * net.demand[end - 1]
        per_unit += net.holding_cost[end - 1]
        if end < block_end:
            for lots_left in range(1, cap + 1):
                value = cost + paths.values[end, lots_left - 1]
                if value < paths.values[start, lots_left] * (1 - TIE):
                    paths.values[start, lots_left] = value
                    paths.lot_end[start, lots_left] = end
        elif cost + paths.on_entry[end] < past_block * (1 - TIE):
            past_block = cost + paths.on_entry[end]
            past_block_end = end
    for lots_left in range(1, cap + 1):
        if past_block < paths.values[start, lots_left] * (1 - TIE):
            paths.values[start, lots_left] = past_block
            paths.lot_end[start, lots_left] = past_block_end
