"""The block model with constant setup and unit expenditures, and none for holding (§6.3, §6.4)."""

from collections.abc import Callable
from functools import cached_property
from math import floor, inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Case, Point
from planner.lotsizing.budget.engine import Answer, DirectEngine, Engine, Mask
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Ints

_OWED, _USED, _COST, _LOT, _PARENT = range(5)
_FIRST_SIZE, _MOST_STATES = 1 << 12, 1 << 22


class _TooLarge(Exception):
    """The states do not fit in memory."""


class BlockLimit(DirectEngine):
    """A backward recursion with one choice a period: make nothing, or make all that is owed as far
    as the block's limit allows (Lemmas 6.3 and 6.4).

    A state is (owed, used in this block). Like the paper's nodes it follows from the end of the
    current run of tight blocks, their number, their setups and the last lot's period, so there are
    O(T³) a period, or O(T²) if setups spend nothing. Each has two successors: O(T⁴) and O(T³) in
    all, where the paper needs O(T⁷/ℓ) and O(T⁵). Rounding to whole lots adds a factor of at most
    T/ℓ to the first. Dominance leaves far fewer states than that; where it does not, as
    with blocks of hundreds of periods, the `fallback` takes over.
    """

    def __init__(self, case: Case, demand: Ints, fallback: Callable[[Case], Engine]) -> None:
        super().__init__(case)
        self._make_fallback = fallback
        self._demand, self._size = demand, _FIRST_SIZE
        kind = "setups and units" if case.spending[SETUP, 0] else "units"
        self.method = f"tight blocks, {kind}"

    @cached_property
    def _fallback(self) -> Engine:
        engine = self._make_fallback(self.case)
        self.method = engine.method
        return engine

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        try:
            return super().cheapest(limits)
        except _TooLarge:
            return self._fallback.cheapest(limits, effort)

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        try:
            return super().least(limits, blocks)
        except _TooLarge:
            return self._fallback.least(limits, blocks)

    def any_within(self, limits: Floats) -> Point | None:
        case, production = self.case, np.zeros(len(self._demand))
        if case.spent > limits[0] * (1 + NOISE):
            return None
        while self._size <= _MOST_STATES:
            found = _backward(
                self._demand,
                case.instance.rates,
                case.spending,
                case.edges,
                limits,
                case.spent,
                case.whole,
                np.empty((self._size, 5)),
                production,
            )
            if found >= 0:
                lots = production.astype(np.int64) if case.whole else production
                return case.point(lots) if found else None
            self._size *= 4
        raise _TooLarge


@kernel
def _backward(
    demand: Ints,
    costs: Floats,
    spending: Floats,
    edges: Ints,
    limits: Floats,
    spent: float,
    whole: bool,
    states: Floats,
    production: Floats,
) -> int:
    """1 if there is a plan, 0 if there is none, and −1 if `states` is too small.

    A state that has exhausted its block has used an infinite amount.
    """
    periods, setup, unit = len(demand), spending[SETUP, 0], spending[UNIT, 0]
    for column in range(5):
        states[0, column] = 0.0
    first, last = 0, 1
    for block in range(len(limits) - 1, -1, -1):
        opening = 0.0 if block else spent
        for t in range(edges[block + 1] - 1, edges[block] - 1, -1):
            if last + 2 * (last - first) > len(states):
                return -1
            count = last
            for parent in range(first, last):
                owed, used = states[parent, _OWED] + demand[t], states[parent, _USED]
                used = opening if t == edges[block + 1] - 1 else used
                cost = states[parent, _COST] + costs[HOLDING, t] * states[parent, _OWED]
                lot = owed
                if used + setup + unit * owed > limits[block] * (1 + NOISE / 2):
                    lot = (limits[block] * (1 + NOISE / 2 * whole) - used - setup) / unit
                    lot = float(floor(max(lot, 0.0))) if whole else lot
                for makes in range(2 if lot > 1e-9 and used < inf else 1):
                    states[count, _OWED], states[count, _USED] = owed, used
                    states[count, _COST], states[count, _LOT] = cost, 0.0
                    states[count, _PARENT] = parent
                    if makes:
                        states[count, _OWED], states[count, _LOT] = owed - lot, lot
                        states[count, _USED] = used + setup + unit * lot if lot == owed else inf
                        states[count, _COST] = cost + costs[SETUP, t] + costs[UNIT, t] * lot
                    if t == edges[block]:
                        states[count, _USED] = 0.0
                    count += 1
            first, last = last, last + _prune(states[last:count])
    if states[first, _OWED] > 0:
        return 0
    for t in range(periods):
        production[t], first = states[first, _LOT], int(states[first, _PARENT])
    return 1


@kernel
def _prune(states: Floats) -> int:
    """Sort by (owed, used, cost), move the states worth keeping to the front, and count them.

    A state goes if one as cheap owes as much and has used no more, or owes less and has used
    nothing, or, where the block is exhausted, owes less at all.
    """
    count = len(states)
    order, spare = np.arange(count), np.arange(count)
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            left, middle = start, min(start + width, count)
            right, end = middle, min(start + 2 * width, count)
            for place in range(start, end):
                from_right = left == middle
                if left < middle and right < end:
                    column, one, other = _OWED, order[left], order[right]
                    while column < _COST and states[one, column] == states[other, column]:
                        column += 1
                    from_right = states[other, column] < states[one, column]
                spare[place] = order[right] if from_right else order[left]
                left, right = (left, right + 1) if from_right else (left + 1, right)
        order, spare, width = spare, order, 2 * width
    kept, source = 0, states.copy()
    overall = untouched = same = inf
    for row in order:
        owed, used, cost = source[row, _OWED], source[row, _USED], source[row, _COST]
        if kept and owed != states[kept - 1, _OWED]:
            same = untouched
        if cost < (overall if used == inf else same) * (1 - NOISE / 100):
            for column in range(5):
                states[kept, column] = source[row, column]
            kept, same, overall = kept + 1, cost, min(overall, cost)
            untouched = cost if used == 0 else untouched
    return kept
