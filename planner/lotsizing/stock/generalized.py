"""The stability region of the generalized solution: the best last lot of every shorter horizon.

Source: Richter's recursion (6) and Theorem 1, with costs counted in units of the holding cost.

State: t, the first t periods served and no stock left.
Recursion: f(t) = min over k < t of f(k) + ratio + stock(k, t), where period k has demand and makes
the last lot, and ratio is the setup cost over the holding cost.
Invariant: while no earlier choice changes, each rival k is a straight line in the ratio, whose
slope is its number of lots. So the region ends where a rival's line first crosses the best one.

The paper's Table 1:

>>> generalized_region(np.array([3, 2, 1]), 5 / 2)
(2.0, 3.0)
"""

from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES


class _Lines(NamedTuple):
    lots: Floats
    """The number of lots of f(t)'s plan, which is the paper's c̄(t)."""
    stock: Floats
    """That plan's total stock."""
    last_lot_stock: Floats
    """stock(k, t) for each k, at the current t."""


def generalized_region(demand: Ints, ratio: float) -> tuple[float, float]:
    """The ratios around `ratio` at which every step of the recursion keeps its choice."""
    size = len(demand) + 1
    return _region(demand, ratio, _Lines(np.zeros(size), np.zeros(size), np.zeros(size)))


@borrowing_kernel
def _region(demand: Ints, ratio: float, lines: _Lines) -> tuple[float, float]:
    lots, stock, last_lot_stock = lines
    low = 0.0
    high = inf
    for t in range(len(demand)):
        lots[t + 1] = lots[t]
        stock[t + 1] = stock[t]
        if demand[t] == 0:
            continue
        best = inf
        for k in range(t + 1):
            last_lot_stock[k] += (t - k) * float(demand[t])
            value = ratio * (lots[k] + 1) + stock[k] + last_lot_stock[k]
            if demand[k] > 0 and value <= best * (1 + EQUAL_OBJECTIVES):  # Ties go to the later.
                best = value
                lots[t + 1] = lots[k] + 1
                stock[t + 1] = stock[k] + last_lot_stock[k]
        for k in range(t + 1):
            more_lots = lots[k] + 1 - lots[t + 1]
            if demand[k] == 0 or more_lots == 0:
                continue
            crossing = (stock[t + 1] - stock[k] - last_lot_stock[k]) / more_lots
            if more_lots > 0:
                low = max(low, crossing)
            else:
                high = min(high, crossing)
    return low, high
