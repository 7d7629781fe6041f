"""Blocks in which setups and units spend at constant rates, under non-speculative costs.

Source: §6.3, and §6.4 where setups spend nothing. By Lemmas 6.3 and 6.4, a period either makes
nothing, or makes all that later periods still lack, as far as its block's limit allows. A block
whose limit cuts a lot short is *tight*. The lemmas move units to later lots, so they also hold with
closed periods, and with a different room in each block.

State: going backward, (owed, used). *Owed* is what earlier lots must still supply, and so the stock
on entering the period. *Used* is what the block has spent from this period on.
Recursion: each state has two successors in the period before it, one for each choice.
Invariant: the states of a period include the start of a cheapest plan, if there is a plan.

Like the paper's nodes, a state follows from the end of the current run of tight blocks, their
number, their setups and the last lot's period. So a period has O(T³) states, or O(T²) in §6.4. That
is O(T⁴) and O(T³) in all, where the paper needs O(T⁷/ℓ) and O(T⁵). Rounding to whole lots adds a
factor of at most T/ℓ to the first. Dominance leaves far fewer states than that.

At most 5 units in each two periods:

>>> from planner import solve
>>> rates = {"setup_cost": 5, "holding_cost": 1, "expenditure": {"unit": 1}}
>>> result = solve({"model": "budget", "demand": [1, 2, 4, 3], "block": 2, "limit": 5, **rates})
>>> result.method, result.plan.production
('tight blocks, units', (5, 0, 5, 0))
"""

from math import floor, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.algorithms import TIGHT_BLOCKS, TIGHT_BLOCKS_OF_UNITS
from planner.lotsizing.budget.expenditures import FRACTION_NOISE, WITHIN_LIMIT
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.polynomial.base import (
    FOUND,
    INFEASIBLE,
    TOO_LARGE,
    Fallback,
    PolynomialSolver,
    TooManyStates,
)
from planner.lotsizing.budget.polynomial.netting import NetInstance, is_constant
from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import SETUP, UNIT, Floats, Ints
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, TIE

MOST_STATES = 1 << 22
"""Over all periods. Only blocks of hundreds of periods need more."""
_FIRST_SIZE = 1 << 12
_GROWTH = 4
_STATES_A_SECOND = 4e6
"""A kernel has no clock, so it gets only as much room as it can fill in the time left."""

_STATE = np.dtype(
    (np.record, [("owed", "f8"), ("used", "f8"), ("cost", "f8"), ("lot", "f8"), ("parent", "i8")])
)
State = Any
States = NDArray[Any]
_TIGHT = inf
"""As `used`: the block can make no more."""


class _Blocks(NamedTuple):
    edges: Ints
    limits: Floats
    sunk: Floats
    per_setup: float
    per_unit: float
    whole_lots: bool


class _Room(NamedTuple):
    states: States
    """The kept states of every period so far, the last period's first."""
    candidates: States
    """One period's states before dominance."""
    order: Ints
    merged: Ints


class TightBlocks(PolynomialSolver):
    """The backward recursion, with room that grows as it is needed."""

    algorithm = TIGHT_BLOCKS

    @staticmethod
    def fits(budget: BudgetInstance, net: NetInstance) -> bool:
        rates = budget.expenditure_rates
        constant = is_constant(rates[SETUP]) and is_constant(rates[UNIT])
        return constant and rates[UNIT, 0] > 0 and net.is_non_speculative()

    def __init__(self, budget: BudgetInstance, net: NetInstance, fallback: Fallback) -> None:
        super().__init__(budget, net, fallback)
        self._room = _room_for(min(_FIRST_SIZE, MOST_STATES))

    def any_within(self, limits: Floats) -> Point | None:
        budget = self.budget
        if np.count_nonzero(budget.sunk_expenditures > limits * (1 + EQUAL_OBJECTIVES)):
            return None
        blocks = _Blocks(
            edges=budget.block_edges,
            limits=limits,
            sunk=budget.sunk_expenditures,
            per_setup=budget.expenditure_rates[SETUP, 0],
            per_unit=budget.expenditure_rates[UNIT, 0],
            whole_lots=budget.whole_lots,
        )
        lots = np.zeros(len(self.net.demand))
        while (status := _go_backward(self.net, blocks, self._room, lots)) == TOO_LARGE:
            size = _GROWTH * len(self._room.states)
            # A run of up to a quarter of a second still beats starting the fallback.
            if size > min(MOST_STATES, _STATES_A_SECOND * (budget.deadline.seconds_left + 0.25)):
                raise TooManyStates
            self._room = _room_for(size)
        return self._point(lots) if status == FOUND else None


class TightBlocksOfUnits(TightBlocks):
    """The same recursion where setups spend nothing (§6.4), under a name of its own."""

    algorithm = TIGHT_BLOCKS_OF_UNITS


def _room_for(size: int) -> _Room:
    return _Room(
        states=np.empty(size, _STATE),
        candidates=np.empty(size, _STATE),
        order=np.empty(size, np.int64),
        merged=np.empty(size, np.int64),
    )


@borrowing_kernel
def _go_backward(net: NetInstance, blocks: _Blocks, room: _Room, lots: Floats) -> int:
    """Fill in the `lots` of a cheapest plan, and say how that ended."""
    states = room.states
    states[0].owed = 0.0
    states[0].cost = 0.0
    # The states of the period after t are those from `first` up to `last`.
    first = 0
    last = 1
    for block in range(len(blocks.limits) - 1, -1, -1):
        for parent in range(first, last):
            states[parent].used = blocks.sunk[block]
        for t in range(blocks.edges[block + 1] - 1, blocks.edges[block] - 1, -1):
            if last + 2 * (last - first) > len(states):
                return TOO_LARGE
            count = _branch(net, blocks, block, t, room, first, last)
            _sort(room, count)
            first = last
            last = _keep_undominated(room, count, first)
    cheapest = states[first]  # It owes least.
    if cheapest.owed > 0:
        return INFEASIBLE
    for t in range(len(lots)):
        lots[t] = cheapest.lot
        cheapest = states[cheapest.parent]
    return FOUND


@kernel_step
def _branch(
    net: NetInstance, blocks: _Blocks, block: int, t: int, room: _Room, first: int, last: int
) -> int:
    """Write the successors in period t of the states from `first` up to `last`, and count them."""
    count = 0
    for parent in range(first, last):
        state = room.states[parent]
        idle = room.candidates[count]
        idle.owed = state.owed + net.demand[t]
        idle.used = state.used
        idle.cost = state.cost + net.holding_cost[t] * state.owed
        idle.lot = 0.0
        idle.parent = parent
        count += 1
        lot = _largest_lot(idle, blocks, blocks.limits[block])
        if net.is_open[t] and lot > FRACTION_NOISE:
            making = room.candidates[count]
            making.owed = idle.owed - lot
            making.used = idle.used + blocks.per_setup + blocks.per_unit * lot
            if lot < idle.owed:
                making.used = _TIGHT
            making.cost = idle.cost + net.setup_cost[t] + net.unit_cost[t] * lot
            making.lot = lot
            making.parent = parent
            count += 1
    if t == blocks.edges[block]:  # The block is complete, so what it has used no longer matters.
        for place in range(count):
            room.candidates[place].used = 0.0
    return count


@kernel_step
def _largest_lot(state: State, blocks: _Blocks, limit: float) -> float:
    """All that the state owes, or else as much as the limit allows."""
    if state.used == _TIGHT:
        return 0.0
    allowed = limit * WITHIN_LIMIT
    if state.used + blocks.per_setup + blocks.per_unit * state.owed <= allowed:
        return float(state.owed)
    if blocks.whole_lots:
        return float(floor((allowed - state.used - blocks.per_setup) / blocks.per_unit))
    return float((limit - state.used - blocks.per_setup) / blocks.per_unit)


@kernel_step
def _sort(room: _Room, count: int) -> None:
    """Set `order` to the candidates' places by (owed, used, cost).

    It is a merge sort, because Numba's own takes a single key, and seconds to compile.
    """
    for place in range(count):
        room.order[place] = place
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            _merge(room, start, min(start + width, count), min(start + 2 * width, count))
        for place in range(count):
            room.order[place] = room.merged[place]
        width *= 2


@kernel_step
def _merge(room: _Room, start: int, middle: int, end: int) -> None:
    """Merge two sorted runs of `order` into `merged`. Equal states keep their order."""
    order = room.order
    left = start
    right = middle
    for place in range(start, end):
        from_right = left == middle
        if left < middle and right < end:
            from_right = _precedes(room.candidates[order[right]], room.candidates[order[left]])
        if from_right:
            room.merged[place] = order[right]
            right += 1
        else:
            room.merged[place] = order[left]
            left += 1


@kernel_step
def _precedes(one: State, other: State) -> bool:
    if one.owed != other.owed:
        return bool(one.owed < other.owed)
    if one.used != other.used:
        return bool(one.used < other.used)
    return bool(one.cost < other.cost)


@kernel_step
def _keep_undominated(room: _Room, count: int, first: int) -> int:
    """Copy the sorted candidates worth keeping to `states` from `first` on, and return their end.

    A state goes if one as cheap owes the same and has used no more, or owes less and has used
    nothing. A tight state goes if one as cheap owes less at all. That takes three running
    minima, where the shared Pareto filter would compare each state with every one that it keeps.
    """
    last = first
    cheapest = inf
    cheapest_unused = inf
    cheapest_rival = inf
    for place in range(count):
        state = room.candidates[room.order[place]]
        if last > first and state.owed != room.states[last - 1].owed:
            cheapest_rival = cheapest_unused
        to_beat = cheapest if state.used == _TIGHT else cheapest_rival
        if state.cost < to_beat * (1 - TIE):
            _copy_state(state, room.states[last])
            last += 1
            cheapest = min(cheapest, state.cost)
            cheapest_rival = state.cost
            if state.used == 0:
                cheapest_unused = state.cost
    return last


@kernel_step
def _copy_state(source: State, target: State) -> None:
    """Assigning the whole record is slower, as Numba moves it byte by byte."""
    target.owed = source.owed
    target.used = source.used
    target.cost = source.cost
    target.lot = source.lot
    target.parent = source.parent
