"""One forward pass of labels (cost, expenditure in the block, peak so far) over a grid.

A label is dropped if another at its stock level is as good, if the rest of the horizon cannot keep
the limits, or if its Lagrangian bound is past a threshold.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE
from planner.lotsizing.budget.grid import (
    BLOCK,
    CARRIES,
    CHANGE,
    FLOOR,
    HIGH,
    LARGEST,
    LOW,
    POSTPONES,
    SMALLEST,
    SPEND_HOLDING,
    SPEND_SETUP,
    SPEND_UNIT,
    START,
    Grid,
)
from planner.lotsizing.budget.ranking import MOST_KEYS, ranked
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, LOST_SALES, SETUP, SHORTAGE, UNIT, Floats, Ints
from planner.lotsizing.core.pricing import discounted

_STOCK, _COST, _SPEND, _PEAK, _CARRY, _MADE, _EARLY, _SPARE, _BOUND, _LOT, _PARENT = range(11)
"""A label's columns. `_CARRY` is already spent of the next block. `_EARLY` sums cumulative
production, so the lower of two equal labels is the later plan. `_SPARE` is 1 if the last lot could
hand units on to a lot now, at no loss: then only a full lot is worth making."""
_WIDTH = 11
_MOST_KEPT = 24_000_000
_STEPS_PER_LABEL = 40
_STEPS_A_SECOND = 1e8
"""A kernel has no clock, so one call gets only the steps that fit the time left, and a few more."""


@dataclass(frozen=True, slots=True)
class Bounds:
    """The limits, and what is known of the future under them.

    `to_go` is the grid's table for cost plus `multipliers` times expenditure; `must_spend` is its
    table for the limits alone. Peaks up to `least_peak` count as equal.
    """

    limits: Floats
    multipliers: Floats
    to_go: Floats
    must_spend: Floats
    least_peak: float = 0.0


@dataclass(frozen=True, slots=True)
class Sweep:
    """The labels that reached the end, if the pass was `finished`, and the steps that it took."""

    finished: bool
    steps: int
    ends: Floats
    trail: list[Ints]

    @property
    def objectives(self) -> Floats:
        """Each label's cost and peak, with later production first among equals."""
        return np.column_stack([self.ends[:, _COST], self.ends[:, _SPEND : _CARRY + 1].max(axis=1)])

    def arrivals(self, label: int) -> Ints:
        """The open lots on the way to a label."""
        lots = np.empty(len(self.trail), np.int64)
        label = int(self.ends[label, _PARENT])
        for t in range(len(lots) - 1, -1, -1):
            lots[t], label = self.trail[t][label]
        return lots


def sweep(grid: Grid, bounds: Bounds, threshold: float, effort: float, beam: int = 0) -> Sweep:
    """Find the plans whose bound stays within `threshold`, in at most `effort` steps.

    With a `beam`, the pass is a heuristic: it tries only lots that end at a corner of `to_go` or
    use up the limit, and keeps that many labels a stage.
    """
    instance, blocks = grid.case.instance, [*grid.stages[:, BLOCK].tolist(), -1]
    credits = bounds.multipliers * np.where(bounds.multipliers > 0, bounds.limits - grid.sunk, 0)
    credits = (credits[::-1].cumsum()[::-1] + bounds.multipliers * grid.sunk).tolist()
    threshold += 10 * NOISE * (abs(threshold) + max(credits))
    multipliers, sunk = [*bounds.multipliers.tolist(), 0.0], [*grid.sunk.tolist(), 0.0]
    limits = [*(bounds.limits * (1 + NOISE)).tolist(), inf]
    labels = np.zeros((1, _WIDTH))
    labels[0, : _PEAK + 1] = (
        instance.opening_stock,
        grid.sunk_cost,
        grid.sunk[blocks[0]],
        max(grid.sunk.max(), bounds.least_peak),
    )
    children, keys = np.empty((4096, _WIDTH)), np.empty(4096)
    trail: list[Ints] = []
    steps = kept = 0
    while (t := len(trail)) < instance.periods and len(labels):
        block, following = blocks[t : t + 2]
        room = min(effort - steps, (max(grid.case.seconds_left, 0) + 0.2) * _STEPS_A_SECOND)
        count, work = _extend(
            grid.stages,
            grid.rates,
            t,
            instance.lot_multiple,
            instance.shortage_rule == LOST_SALES,
            instance.discounts,
            instance.holding_discounts,
            bounds.to_go,
            bounds.must_spend,
            multipliers[block],
            multipliers[block + 1],
            limits[block],
            limits[block + 1] - sunk[block + 1],
            threshold + credits[block],
            sunk[following] if following > block else -1.0,
            beam > 0,
            float(room),
            labels,
            children,
            keys,
        )
        steps, overflow = steps + work, count == len(keys)
        too_many = kept > _MOST_KEPT or count == MOST_KEYS
        if work > room or too_many or grid.case.seconds_left <= 0:
            return Sweep(False, steps, labels[:0], [])
        if overflow:
            children, keys = np.empty((4 * count, _WIDTH)), np.empty(4 * count)
            continue
        labels = np.empty((count, _WIDTH))
        low, high = grid.stages[t, LOW], grid.stages[t, HIGH]
        labels = labels[: _undominated(low, high, children, ranked(keys[:count]), labels)]
        if 0 < beam < len(labels):
            labels = labels[np.sort(labels[:, _BOUND].argsort(kind="stable")[:beam])]
        trail.append(labels[:, _LOT:].astype(np.int32))
        steps, kept = steps + _STEPS_PER_LABEL * count, kept + len(labels)
    labels[:, _CARRY] += sunk[blocks[-2] + 1]
    labels[:, _PARENT] = np.arange(len(labels))
    return Sweep(True, steps, labels[labels[:, _EARLY].argsort(kind="stable")], trail)


@kernel
def _extend(
    stages: Ints,
    rates: Floats,
    t: int,
    step: int,
    lost: bool,
    discounts: Floats,
    holding_discounts: Floats,
    to_go: Floats,
    must_spend: Floats,
    multiplier: float,
    next_multiplier: float,
    limit: float,
    next_room: float,
    threshold: float,
    restart: float,
    corners_only: bool,
    effort: float,
    labels: Floats,
    children: Floats,
    keys: Floats,
) -> tuple[int, int]:
    """Write the children of stage t; a `restart` of 0 or more is the next block's first spending.

    Labels come by rising key, the expenditure less that of making their stock now. So lots reach
    each level by rising expenditure, and one that is dearer than an earlier one is dominated.
    """
    low, high, change = stages[t, LOW], stages[t, HIGH], stages[t, CHANGE]
    smallest, largest, at = stages[t, SMALLEST], stages[t, LARGEST], stages[t, START] - low
    spend_setup, spend_unit = rates[t, SPEND_SETUP], rates[t, SPEND_UNIT]
    setup = rates[t, SETUP] + multiplier * spend_setup
    unit = rates[t, UNIT] * (discounts[-1, 1] if len(discounts) else 1.0) + multiplier * spend_unit
    next_unit = rates[min(t + 1, len(rates) - 1), SPEND_UNIT]
    least, bottom, top = inf, high + 1, low - 1
    for label in range(len(labels)):
        idle = int(labels[label, _STOCK]) + change
        charged = multiplier * labels[label, _SPEND] + next_multiplier * labels[label, _CARRY]
        least = min(least, labels[label, _COST] + charged - unit * idle)
        bottom, top = min(bottom, idle + smallest), max(top, idle + largest)
    bottom, top = max(bottom, low), min(top, high)
    width = max(top - bottom + 1, 0)
    targets, scores = np.empty(width, np.int64), np.empty(width)
    before, cheapest = np.zeros(width + 1, np.int64), np.empty((width, _WIDTH))
    found = 0
    for level in range(bottom, top + 1):
        value = to_go[at + level]
        wanted = least + setup + unit * level + value <= threshold and must_spend[at + level] < inf
        if wanted and corners_only and step == 1 and low < level < high:
            bend = to_go[at + level - 1] + to_go[at + level + 1] - 2 * value
            wanted = bend > NOISE * value or must_spend[at + level - 1] == inf
        if wanted:
            targets[found], scores[found] = level, unit * level + value
            found += 1
        before[level - bottom + 1], cheapest[level - bottom, _COST] = found, inf
    count, work = 0, width
    lots = np.empty(width + 4, np.int64)
    # The least cost of a child without stock that spends less than each share of the limit.
    stairs = np.empty(min(len(labels), 4096) + 2)
    for stair in range(len(stairs)):
        stairs[stair] = inf
    # At a block's end only cost counts, so the cheapest labels go first.
    for label in range(len(labels) - 1, -1, -1) if restart >= 0 else range(0, len(labels), 1):
        idle = int(labels[label, _STOCK]) + change
        cost, spend, carry = labels[label, _COST], labels[label, _SPEND], labels[label, _CARRY]
        allowance = threshold - next_multiplier * carry
        lots[0], tries = 0, 1
        first, last = max(idle + smallest, bottom), min(idle + largest, top)
        if first <= last and labels[label, _SPARE] and not corners_only:
            lots[1], tries = largest, 2
        elif first <= last:
            slack = allowance - (cost + multiplier * spend - unit * idle + setup)
            for index in range(before[first - bottom], before[last - bottom + 1]):
                if scores[index] <= slack and (step == 1 or (targets[index] - idle) % step == 0):
                    lots[tries] = targets[index] - idle
                    tries += 1
            work += (before[last - bottom + 1] - before[first - bottom]) // 4
            if corners_only and step == 1:
                lots[tries] = first - idle
                while first < last:
                    middle = (first + last + 1) // 2
                    rest = must_spend[at + middle]
                    if (
                        rest < inf
                        and spend + spend_setup + spend_unit * (middle - idle) + rest > limit
                    ):
                        last = middle - 1
                    else:
                        first = middle
                lots[tries + 1] = first - idle
                tries += 2
        work += tries
        if work > effort:
            break
        for index in range(tries):
            lot = lots[index]
            level, paid, used, ahead = idle + lot, cost, spend, carry
            if level < low or level > high:
                continue
            if lot:
                paid += rates[t, SETUP] + rates[t, UNIT] * discounted(lot, discounts)
                used += spend_setup + spend_unit * lot
            bound, rest = paid + multiplier * used + to_go[at + level], must_spend[at + level]
            if bound > allowance or rest == inf or used + rest > limit:
                continue
            peak, made = labels[label, _PEAK], labels[label, _MADE] + lot
            early, rival = labels[label, _EARLY] + made, level - bottom
            if lot:
                if paid > cheapest[rival, _COST] * (1 + NOISE):
                    continue
                if paid >= cheapest[rival, _COST] * (1 - NOISE / 10):
                    more = used - cheapest[rival, _SPEND]
                    is_worse = more > NOISE * used or (
                        more >= 0 and early >= cheapest[rival, _EARLY]
                    )
                    if is_worse and peak >= cheapest[rival, _PEAK]:
                        continue
                if not carry:
                    cheapest[rival, _COST], cheapest[rival, _SPEND] = paid, used
                    cheapest[rival, _PEAK], cheapest[rival, _EARLY] = peak, early
            if level > 0:
                paid += rates[t, HOLDING] * discounted(level, holding_discounts)
                used += rates[t, SPEND_HOLDING] * level * (1 - stages[t, CARRIES])
                ahead += rates[t, SPEND_HOLDING] * level * stages[t, CARRIES]
                if ahead > next_room:
                    continue
            else:
                paid -= rates[t, SHORTAGE] * level
            if lost and level <= 0 and limit > 0:
                stair = int(used / limit * (len(stairs) - 2)) if restart < 0 else 0
                if paid > stairs[stair + (restart >= 0)] * (1 + NOISE):
                    continue
                while not carry and stair + 1 < len(stairs) and stairs[stair + 1] > paid:
                    stair += 1
                    stairs[stair] = paid
            stock = max(level, 0) if lost else level
            if restart >= 0:
                peak, used, ahead = max(peak, used), restart + ahead, 0.0
            spare = (lot > smallest or smallest == step) if lot else labels[label, _SPARE] > 0
            spare = spare and stages[t, POSTPONES] > 0 and level - step >= stages[t, FLOOR]
            children[count, _STOCK], children[count, _COST] = stock, paid
            children[count, _SPEND], children[count, _PEAK] = used, peak
            children[count, _MADE], children[count, _EARLY] = made, early
            children[count, _SPARE], children[count, _CARRY] = spare, ahead
            children[count, _BOUND] = bound - allowance
            children[count, _LOT], children[count, _PARENT] = lot, label
            keys[count] = used - next_unit * stock
            count += 1
            if count == len(keys):
                return count, work
    return count, work


@kernel
def _undominated(low: int, high: int, labels: Floats, order: Ints, kept: Floats) -> int:
    """Copy the labels that are cheaper, or as cheap with a lower peak, than the last one kept at
    their stock level, and return their number."""
    latest, count = np.zeros(high - low + 1, np.int64), 0
    for label in order:
        level, place = int(labels[label, _STOCK]) - low, count
        better = True
        if latest[level]:
            rival = latest[level] - 1
            tied = labels[label, _SPEND] <= kept[rival, _SPEND] * (1 + NOISE / 100)
            column, margin = _COST, NOISE / 10 * kept[rival, _COST]
            if abs(labels[label, _COST] - kept[rival, _COST]) <= margin:
                column, margin = _PEAK, NOISE / 10 * kept[rival, _PEAK]
                if tied and abs(labels[label, _PEAK] - kept[rival, _PEAK]) <= margin:
                    column, margin = _EARLY, 0.0
            better = labels[label, column] < kept[rival, column] - margin
            if not better and labels[label, _CARRY] >= kept[rival, _CARRY]:
                continue
            if better and tied and labels[label, _CARRY] <= kept[rival, _CARRY]:
                place = rival
        for column in range(_WIDTH):
            kept[place, column] = labels[label, column]
        latest[level], count = place + 1 if better else latest[level], max(count, place + 1)
    return count
