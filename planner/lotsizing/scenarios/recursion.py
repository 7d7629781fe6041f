"""The cheapest path for one weighted sum of the scenarios' costs.

    G(t, k) = stock cost(t, k) + min over lots q of (lot cost(t + 1, q) + G(t + 1, k + q))

The same table gives plans, by tracing it, and the lower bound sets of §5.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.network import ABOVE, FACTOR, HIGHEST, LOWEST, MOST, UNITS
from planner.lotsizing.scenarios.piecewise import (
    END,
    NOISE,
    START,
    added,
    after_lot,
    at,
    coarsened,
    lookup,
    lower,
    put,
    shifted,
    whole,
)

CARRIED, OWN_TABLE = -1.0, -2.0
"""Restarts that are not a cost: a shortage is carried on, or the table has the restart's cost."""


@kernel
def _flat(start: float, end: float, value: float) -> Floats:
    out = np.empty((1, 4))
    return out[: put(out, whole(0), start, end if value < np.inf else start - 1, value, 0.0)]


@kernel
def _stock_cost(
    need: float, holding: float, penalty: float, tiers: Floats, pack: int, start: float, end: float
) -> Floats:
    out = np.empty((len(tiers) + 1, 4))
    last = min(np.ceil(need / pack) - 1, end)
    short = need - pack * (last if penalty > 0 else start)
    count = put(out, whole(0), start, last, penalty * short, -penalty * pack)
    for tier in range(len(tiers)):
        first, last = max(last + 1, start), end
        if tier + 1 < len(tiers):
            last = min(np.ceil((need + tiers[tier + 1, ABOVE]) / pack) - 1, end)
        past = pack * first - need - tiers[tier, ABOVE]
        low = holding * (tiers[tier, UNITS] + tiers[tier, FACTOR] * past)
        count = put(out, count, first, last, low, holding * tiers[tier, FACTOR] * pack)
    return out[:count]


@kernel
def cost_to_go(
    need: Ints,
    holding: Floats,
    penalty: Floats,
    tiers: Floats,
    limits: Ints,
    ranges: Ints,
    lot_costs: Floats,
    pack: int,
    restarts: Floats,
    most_segments: int,
) -> tuple[Floats, Ints]:
    """G as a table of segments, in which period t has the rows from offsets[t + 1] to offsets[t].

    `holding` and `penalty` are weighted rates for a unit in stock and a unit short. With one
    scenario whose sales are lost, `restarts` has the cost from each period on after a stockout.
    Past `most_segments` in a period, G is rounded down.
    """
    periods = need.shape[1]
    table, offsets = np.empty((64 * periods, 4)), np.zeros(periods + 1, np.int64)
    future = _flat(0.0, float(limits[HIGHEST, periods - 1]), 0.0)
    for t in range(periods - 1, -1, -1):
        start, end = float(limits[LOWEST, t]), float(limits[HIGHEST, t])
        if restarts[t] != CARRIED and need[0, t] > 0:
            served, restart = np.ceil(need[0, t] / pack), restarts[t]
            if restart == OWN_TABLE:
                restart = lookup(future, whole(0), len(future), served)
            future = lower(_flat(0.0, served - 1, restart), shifted(future, 0.0, 0.0, served, end))
        stage = _flat(start, end, 0.0)
        for s in range(len(need)):
            own = _stock_cost(
                float(need[s, t]), holding[s, t], penalty[s, t], tiers[s], pack, start, end
            )
            stage = added(stage, own)
        here = added(stage, future)
        while len(here) > most_segments:
            before, here = len(here), coarsened(here)
            if len(here) == before:
                break
        used = offsets[t + 1]
        offsets[t] = used + len(here)
        if offsets[t] > len(table):
            table = grown(table, used, 2 * offsets[t])
        for row in range(len(here)):
            for column in range(4):
                table[used + row, column] = here[row, column]
        if t:
            start = float(limits[LOWEST, t - 1])
            future = shifted(here, 0.0, 0.0, start, end)
            for index in range(len(ranges)):
                least, most = float(ranges[index, 0]), float(min(ranges[index, 1], limits[MOST, t]))
                if least <= most:
                    cost, rate = lot_costs[t, index, 0], lot_costs[t, index, 1]
                    future = lower(future, after_lot(here, least, most, cost, rate, start, end))
    return table[: offsets[0]], offsets


@kernel
def grown(matrix: Floats, used: int, rows: int) -> Floats:
    """A matrix of `rows` rows that starts with the first `used` of `matrix`."""
    larger = np.empty((rows, matrix.shape[1]))
    for row in range(used):
        for column in range(matrix.shape[1]):
            larger[row, column] = matrix[row, column]
    return larger


@kernel
def trace(
    table: Floats, offsets: Ints, most: Ints, ranges: Ints, lot_costs: Floats, refill: Ints
) -> tuple[float, Ints]:
    """The least cost from level 0, and the lots that reach it, each as small as it can be.

    A level below `refill` rises to it at the period's end, as a stockout's lost sales do.
    """
    lots, level, total = np.zeros(len(most), np.int64), 0.0, np.inf
    for t in range(len(most)):
        best, target = lookup(table, offsets[t + 1], offsets[t], level), level
        for index in range(len(ranges)):
            first, last = level + ranges[index, 0], level + min(ranges[index, 1], most[t])
            for row in range(offsets[t + 1], offsets[t]):
                start, end = max(table[row, START], first), min(table[row, END], last)
                if table[row, START] > last:
                    break
                for side in range(2 if start <= end else 0):
                    point = end if side else start
                    value = lot_costs[t, index, 0] + lot_costs[t, index, 1] * (point - first)
                    value += at(table, row, point)
                    if value + 10 * NOISE * abs(value) < best:
                        best, target = value, point
        if t == 0:
            total = best
        lots[t], level = int(target - level), max(target, float(refill[t]))
    return total, lots
