"""One period of the multiobjective recursion with branch and bound (§5).

A label is a subplan: a row of its costs in each scenario, the marks that its future depends on, a
spare column, its level and its parent's row. With lost sales the marks are the units lost so far,
which are paid for only at the end; where safety stocks are tangled with losses, their negatives
follow, so that only equal losses compare. Labels are kept by rising level.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import BACKLOG, HOLDING, LOST_SALES, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.dominance import undominated
from planner.lotsizing.scenarios.network import ABOVE, FACTOR, UNITS
from planner.lotsizing.scenarios.piecewise import lookup, whole
from planner.lotsizing.scenarios.recursion import grown

LEVEL, PARENT = -2, -1
"""The last two columns of a label."""
CLOSED, PASSING, TOUCHING = range(3)
"""For extreme plans: no lot may reach a level, a stock runs out there later, or it does now."""
_REMEMBERED = 128


@kernel
def held(tiers: Floats, scenario: int, stock: float) -> float:
    """How many plain units `stock` costs as much as to hold."""
    tier = 0
    while tier + 1 < tiers.shape[1] and tiers[scenario, tier + 1, ABOVE] < stock:
        tier += 1
    past = stock - tiers[scenario, tier, ABOVE]
    return float(tiers[scenario, tier, UNITS] + tiers[scenario, tier, FACTOR] * past)


@kernel
def _promising(
    pool: Floats,
    count: int,
    level: float,
    units: float,
    lost_sale_costs: Floats,
    table: Floats,
    spans: Ints,
    weights: Floats,
    ceilings: Floats,
    meter: Ints,
) -> int:
    """Keep the labels whose lower bound set reaches under a corner of the upper bound set.

    Bound k adds up functions, each in a span of `table`: spans[k, s] for one of scenario s's
    supply plus losses, and spans[k, −1] for one of the level. `ceilings` is a binary heap: a
    leaf is a corner under each bound's weights, and any other row the highest of its children.
    `lost_sale_costs` is empty unless sales can be lost.
    """
    bounds, scenarios = weights.shape
    future, sums = np.zeros(bounds), np.empty(bounds)
    for k in range(bounds):
        if spans[k, -1, 1]:
            future[k] = lookup(table, spans[k, -1, 0], spans[k, -1, 1], level)
    # Many labels have lost the same amount, so what that costs from here on is remembered.
    losing = len(lost_sale_costs)
    tags, charges = np.empty((losing, _REMEMBERED)), np.empty((losing, _REMEMBERED, bounds))
    for s in range(losing):
        for slot in range(_REMEMBERED):
            tags[s, slot] = -1
    kept, work = 0, 4 * bounds + 8 * losing
    for row in range(count):
        for k in range(bounds):
            total = future[k]
            for s in range(scenarios):
                total += weights[k, s] * pool[row, s]
            sums[k] = total
        for s in range(losing):
            lost = pool[row, scenarios + s]
            slot = int(lost) & (_REMEMBERED - 1)
            for k in range(bounds if tags[s, slot] != lost else 0):
                charges[s, slot, k], work = 0.0, work + 1
                if spans[k, s, 1]:
                    later = lookup(table, spans[k, s, 0], spans[k, s, 1], units + lost)
                    charges[s, slot, k] = later + weights[k, s] * lost_sale_costs[s] * lost
            tags[s, slot] = lost
            for k in range(bounds):
                sums[k] += charges[s, slot, k]
        work += 1 + bounds * (1 + scenarios) // 6
        node = 1
        while node:
            k, work = 0, work + 1
            while k < bounds and sums[k] <= ceilings[node, k]:
                k += 1
            if k < bounds:
                while node & 1:
                    node >>= 1
                node += node > 0
            elif 2 * node < len(ceilings):
                node *= 2
            else:
                for column in range(pool.shape[1]):
                    pool[kept, column] = pool[row, column]
                kept += 1
                break
    meter[0] -= work
    return kept


@kernel
def _end_period(
    pool: Floats,
    count: int,
    units: float,
    t: int,
    need: Ints,
    floor: Ints,
    rates: Floats,
    tiers: Floats,
    rule: int,
) -> int:
    """Serve the period's demand and pay for its stock. Keep the labels that stay feasible."""
    scenarios, kept = len(need), 0
    mirrored = pool.shape[1] == 3 * scenarios + 3
    for row in range(count):
        for column in range(pool.shape[1]):
            pool[kept, column] = pool[row, column]
        feasible = True
        for s in range(scenarios):
            net = units - need[s, t]
            if rule == LOST_SALES:
                lost = max(pool[kept, scenarios + s], -net)
                pool[kept, scenarios + s], net = lost, net + lost
                feasible &= net >= floor[s, t]
                if mirrored:
                    pool[kept, 2 * scenarios + s] = -lost
            if net > 0:
                pool[kept, s] += rates[HOLDING, s, t] * held(tiers, s, net)
            elif rule == BACKLOG:
                pool[kept, s] -= rates[SHORTAGE, s, t] * net
        kept += feasible
    return kept


@kernel
def _gather(
    pool: Floats,
    count: int,
    labels: Floats,
    rows: Ints,
    level: float,
    least: int,
    lot_cost: Floats,
) -> Floats:
    """`pool` with the labels in `rows`, raised to `level` by a lot, after its first `count`."""
    if count + len(rows) > len(pool):
        pool = grown(pool, count, 2 * (count + len(rows)))
    for row in rows:
        for column in range(labels.shape[1]):
            pool[count, column] = labels[row, column]
        lot = level - labels[row, LEVEL]
        for s in range(lot_cost.shape[1] if lot else 0):
            pool[count, s] += lot_cost[0, s] + lot_cost[1, s] * (lot - least)
        pool[count, LEVEL], pool[count, PARENT] = level, row
        count += 1
    return pool


@kernel
def extend(
    labels: Floats,
    t: int,
    levels: Ints,
    gates: Ints,
    most: int,
    ranges: Ints,
    lot_costs: Floats,
    pack: int,
    need: Ints,
    floor: Ints,
    rates: Floats,
    tiers: Floats,
    rule: int,
    lost_sale_costs: Floats,
    table: Floats,
    spans: Ints,
    weights: Floats,
    ceilings: Floats,
    meter: Ints,
) -> Floats:
    """The efficient labels at each of `levels` after period t, from those before it.

    Within a lot range, cost is linear, so a label that is beaten at one level is beaten at every
    higher one that both can reach. Each range therefore keeps a sliding window of efficient
    labels, and no pair of levels is ever tried. `gates` is empty unless plans must be extreme;
    then the first mark is 1 while a label's last lot has not run out. `meter` has the work left,
    the most labels, and a flag that stops the work; the result is void if no work is left.
    """
    scenarios, marks, size = len(need), labels.shape[1] - 3, len(labels)
    out, pool = np.empty((size + 16, marks + 3)), np.empty((64, marks + 3))
    windows = np.empty((len(ranges) + 1, size), np.int64)
    sizes, entered = np.zeros(len(ranges) + 1, np.int64), np.zeros(len(ranges) + 1, np.int64)
    sifted = np.zeros(len(ranges) + 1, np.int64)
    stored = whole(0)
    for place in range(len(levels)):
        level, count = float(levels[place]), whole(0)
        # Larger lots come first, so that of equal labels the one that produces later is kept.
        for slot in range(len(ranges), -1, -1):
            index = max(slot - 1, 0)
            least, largest = (ranges[index, 0], min(ranges[index, 1], most)) if slot else (0, 0)
            if least > largest or (slot and len(gates) and gates[place] == CLOSED):
                continue
            window, filled = windows[slot], 0
            for row in window[: sizes[slot]]:
                window[filled] = row
                filled += labels[row, LEVEL] + largest >= level
            carried, row = filled, entered[slot]
            while row < size and labels[row, LEVEL] + least <= level:
                waiting = slot > 0 and len(gates) > 0 and labels[row, scenarios] > 0
                window[filled] = row
                filled += labels[row, LEVEL] + largest >= level and not waiting
                row += 1
            entered[slot] = row
            sifted[slot] = min(sifted[slot], carried)
            if slot and filled > 1 + 1.3 * sifted[slot]:
                first = whole(0)
                raised = np.empty((filled, marks + 3))
                _gather(raised, first, labels, window[:filled], level, least, lot_costs[index])
                for row in range(filled):
                    raised[row, marks] = -min(labels[window[row], LEVEL] + largest, levels[-1])
                kept = undominated(raised, filled, marks + 1, scenarios, meter)
                for row in range(len(kept)):
                    window[row] = window[kept[row]]
                filled = sifted[slot] = len(kept)
            pool = _gather(pool, count, labels, window[:filled], level, least, lot_costs[index])
            if len(gates) and (slot or gates[place] == TOUCHING):
                for row in range(count, count + filled):
                    pool[row, scenarios] = gates[place] != TOUCHING
            sizes[slot], count = filled, count + filled
        meter[0] -= 4 + 2 * count
        units = level * pack
        if count and len(weights):
            count = _promising(
                pool, count, level, units, lost_sale_costs, table, spans, weights, ceilings, meter
            )
        if count:
            count = _end_period(pool, count, units, t, need, floor, rates, tiers, rule)
            if stored + count > len(out):
                out = grown(out, stored, 2 * (stored + count))
            for row in undominated(pool, count, marks, scenarios, meter):
                for column in range(marks + 3):
                    out[stored, column] = pool[row, column]
                stored += 1
        if meter[0] <= 0 or stored > meter[1] or meter[2]:
            meter[0] = 0
            break
    return out[:stored]
