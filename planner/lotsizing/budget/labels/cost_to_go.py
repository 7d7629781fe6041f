"""The plain backward recursion over the grid, for a weighted sum of cost and expenditures.

State: (t, s), the stock s with which stage t starts.
Recursion: V(t, s) = min over lots x of price(x) + A(t, s + x + inflow), where
A(t, y) = charge(y) + V(t + 1, y) adds the holding or the shortage at level y.
Invariant: the table holds A for every stage after t. Within a discount tier price(x) is linear, so
the minimum is over a window of levels that slides with s, and a stage takes linear time.
Source: Wagner and Whitin's functional equation, with every stock level as a state.

>>> from planner.lotsizing.budget.labels.grid import build_grid
>>> from planner.lotsizing.budget.problem import BudgetProblem
>>> from planner.lotsizing.budget.solver import budget_of
>>> rates = {"setup_cost": 5, "holding_cost": 2, "expenditure": {"setup": 1}}
>>> grid = build_grid(budget_of(BudgetProblem(demand=[3, 2, 1], **rates)))
>>> table = weighted_table(grid, 1, np.array([4.0]))
>>> table.start, table.production.tolist()
(17.0, [6, 0, 0])
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.budget.labels.grid import LevelGrid, Stage, Stages
from planner.lotsizing.core.compiled import borrowing_kernel, kernel_step
from planner.lotsizing.core.instance import ABOVE, FACTOR, Floats, Ints
from planner.lotsizing.core.pricing import discounted
from planner.lotsizing.core.tolerances import TIE

_NO_ROOMS = np.empty(0)


@dataclass(frozen=True, slots=True)
class ValueTable:
    """A for every level of every stage, V at the opening stock, and the plan that achieves it."""

    values: Floats
    start: float
    production: Ints


class _Objective(NamedTuple):
    cost_weight: float
    block_weights: Floats
    rooms: Floats
    """Empty, except for `least_expenditure_table`."""


class _Weights(NamedTuple):
    """The objective within one block."""

    cost: float
    expenditure: float


class _Tiers(NamedTuple):
    """The two tables of discounts."""

    of_lots: Floats
    of_stock: Floats


class _CostLine(NamedTuple):
    """What a lot adds to the objective in one discount tier, and the multiple that it comes in."""

    setup: float
    unit: float
    multiple: int


class _Scratch(NamedTuple):
    onward: Floats
    """V of the stage last done, from its `min_opening` on."""
    queue: Ints
    """The levels in the window that no later level undercuts ..."""
    queue_values: Floats
    """... and the values by which they are compared."""


def weighted_table(grid: LevelGrid, cost_weight: float, block_weights: Floats) -> ValueTable:
    """Minimise weighted cost plus each block's weighted expenditure, sunk amounts aside."""
    return _table(grid, _Objective(float(cost_weight), block_weights, _NO_ROOMS))


def least_expenditure_table(grid: LevelGrid, rooms: Floats) -> ValueTable:
    """The least that the rest of a block must spend for every later block to fit its room.

    At a block's start the value is checked against that block's room, and then set to 0 or to
    infinity. Of what is carried into a block the check sees only the last stage's share, so with a
    lead time of 2 or more a value can be too low.
    """
    return _table(grid, _Objective(0.0, np.ones(len(rooms)), rooms))


def _table(grid: LevelGrid, objective: _Objective) -> ValueTable:
    instance = grid.budget.instance
    values = np.empty(grid.size)
    arrivals = np.zeros(len(grid.stages), np.int64)
    scratch = _Scratch(np.zeros(grid.width), np.empty(grid.width, np.int64), np.empty(grid.width))
    tiers = _Tiers(instance.discounts, instance.holding_discounts)
    start = _fill_table(grid.stages, tiers, objective, scratch, values, arrivals)
    return ValueTable(values, start, grid.production(arrivals))


@borrowing_kernel
def _fill_table(
    stages: Stages,
    tiers: _Tiers,
    objective: _Objective,
    scratch: _Scratch,
    table: Floats,
    arrivals: Ints,
) -> float:
    """Fill in A, trace the best plan's `arrivals`, and return V at the opening stock."""
    cost_weight, block_weights, rooms = objective
    onward = scratch.onward
    for t in range(len(stages) - 1, -1, -1):
        stage = stages[t]
        values = table[stage.offset :]
        weights = _Weights(cost_weight, block_weights[stage.block])
        of_stock = weights
        if stage.carries:  # Under rooms, `_check_room` counts this expenditure instead.
            next_weight = 0.0 if len(rooms) > 0 else block_weights[stage.block + 1]
            of_stock = _Weights(cost_weight, next_weight)
        _charge_levels(stage, of_stock, tiers.of_stock, onward, values)
        _make_nothing(stage, values, onward)
        if stage.max_lot > 0:
            _try_each_tier(stage, weights, tiers.of_lots, scratch, values)
        if len(rooms) > 0 and (t == 0 or stages[t - 1].block != stage.block):
            carried = stages[t - 1].holding_expenditure if t > 0 and stages[t - 1].carries else 0.0
            _check_room(stage, rooms[stage.block], carried, onward)
    if onward[0] < inf:
        stock = stages[0].min_opening
        for t in range(len(stages)):
            stage = stages[t]
            weights = _Weights(cost_weight, block_weights[stage.block])
            arrivals[t] = _best_lot(stage, weights, tiers.of_lots, table[stage.offset :], stock)
            stock += stage.inflow + arrivals[t]
            if stage.loses_sales:
                stock = max(stock, 0)
    return float(onward[0])


@kernel_step
def _charge_levels(
    stage: Stage, weights: _Weights, discounts: Floats, onward: Floats, values: Floats
) -> None:
    """Set A(t, ·) from V(t + 1, ·)."""
    holding_expenditure = weights.expenditure * stage.holding_expenditure
    holding_cost = weights.cost * stage.holding_cost
    shortage_cost = weights.cost * stage.shortage_cost
    loses_sales = stage.loses_sales
    low = stage.low
    least_stock = max(low, 0) if loses_sales else low
    for level in range(low, min(0, stage.high + 1)):
        stock = 0 if loses_sales else level
        values[level - low] = onward[stock - least_stock] - shortage_cost * level
    for level in range(max(low, 0), stage.high + 1):
        charge = holding_cost * discounted(level, discounts) + holding_expenditure * level
        values[level - low] = onward[level - least_stock] + charge


@kernel_step
def _make_nothing(stage: Stage, values: Floats, onward: Floats) -> None:
    """Set V(t, ·) to the value without a lot, which is infinite outside the stage's levels."""
    openings = stage.max_opening - stage.min_opening + 1
    too_low = min(stage.low - (stage.min_opening + stage.inflow), openings)
    for place in range(openings):
        onward[place] = inf
    enough = onward[too_low:openings]
    for slot in range(min(len(enough), stage.high - stage.low + 1)):
        enough[slot] = values[slot]


@kernel_step
def _try_each_tier(
    stage: Stage, weights: _Weights, discounts: Floats, scratch: _Scratch, values: Floats
) -> None:
    """Lower V(t, ·) by making a lot. A concave cost is the least of its tiers' straight lines."""
    factor = 1.0
    intercept = 0.0  # Of the tier's line, in units at the undiscounted rate.
    for tier in range(len(discounts) + 1):
        if tier > 0:
            above = discounts[tier - 1, ABOVE]
            intercept += (factor - discounts[tier - 1, FACTOR]) * above
            factor = discounts[tier - 1, FACTOR]
        setup = weights.cost * (stage.setup_cost + stage.unit_cost * intercept)
        setup += weights.expenditure * stage.setup_expenditure
        unit = (
            weights.cost * stage.unit_cost * factor + weights.expenditure * stage.unit_expenditure
        )
        # Stocks that differ by a lot multiple reach the same levels, and so share a window.
        last_origin = min(stage.min_opening + stage.lot_multiple - 1, stage.max_opening)
        line = _CostLine(setup, unit, stage.lot_multiple)
        for origin in range(stage.min_opening, last_origin + 1):
            if origin + stage.inflow + stage.max_lot >= stage.high:
                _widen_window(stage, origin, line, scratch.onward, values)
            else:
                _slide_window(stage, origin, line, scratch, values)


@kernel_step
def _slide_window(
    stage: Stage, origin: int, line: _CostLine, scratch: _Scratch, values: Floats
) -> None:
    """Lower V(t, s) for s = `origin`, `origin` + `multiple`, … by the lots of one cost line."""
    setup, unit, multiple = line
    onward, queue, queue_values = scratch
    # The compiler cannot tell that the loop leaves the stage alone, and would read it each time.
    low = stage.low
    high = stage.high
    min_lot = stage.min_lot
    max_lot = stage.max_lot
    inflow = stage.inflow
    min_opening = stage.min_opening
    head = 0
    tail = 0
    level = _first_level(stage, origin + inflow, multiple)
    for stock in range(origin, stage.max_opening + 1, multiple):
        without_lot = stock + inflow
        while level <= min(without_lot + max_lot, high):
            value = values[level - low] + unit * level
            while tail > head and queue_values[tail - 1] >= value:
                tail -= 1
            queue[tail] = level
            queue_values[tail] = value
            tail += 1
            level += multiple
        while head < tail and queue[head] < without_lot + min_lot:
            head += 1
        if head < tail:
            best = queue[head]
            value = setup + unit * (best - without_lot) + values[best - low]
            place = stock - min_opening
            onward[place] = min(onward[place], value)


@kernel_step
def _widen_window(
    stage: Stage, origin: int, line: _CostLine, onward: Floats, values: Floats
) -> None:
    """The same where capacity does not bind. Going down, no level ever leaves the window."""
    setup, unit, multiple = line
    low = stage.low
    inflow = stage.inflow
    min_lot = stage.min_lot
    min_opening = stage.min_opening
    level = stage.high - (stage.high - origin - inflow) % multiple
    best = level
    best_value = inf
    highest_stock = stage.max_opening - (stage.max_opening - origin) % multiple
    for stock in range(highest_stock, origin - 1, -multiple):
        without_lot = stock + inflow
        while level >= max(without_lot + min_lot, low):
            value = values[level - low] + unit * level
            if value < best_value:
                best = level
                best_value = value
            level -= multiple
        if best_value < inf:
            value = setup + unit * (best - without_lot) + values[best - low]
            onward[stock - min_opening] = min(onward[stock - min_opening], value)


@kernel_step
def _first_level(stage: Stage, without_lot: int, multiple: int) -> int:
    """The lowest level of the stage that a lot can reach. It may lie above them all."""
    level = without_lot + stage.min_lot
    if level < stage.low:
        level += (stage.low - level + multiple - 1) // multiple * multiple
    return int(level)


@kernel_step
def _check_room(stage: Stage, room: float, carried_per_unit: float, onward: Floats) -> None:
    """At a block's first stage, set V to 0 where the block fits its room, and else to infinity."""
    for place, stock in enumerate(range(stage.min_opening, stage.max_opening + 1)):
        needed = onward[place] + carried_per_unit * max(stock, 0)
        onward[place] = 0.0 if needed <= room and needed < inf else inf


@kernel_step
def _best_lot(
    stage: Stage, weights: _Weights, discounts: Floats, values: Floats, stock: int
) -> int:
    """The lot that achieves V(t, stock). A tie goes to the smaller, so that production is late."""
    without_lot = stock + stage.inflow
    best = values[without_lot - stage.low] if without_lot >= stage.low else inf
    best_lot = 0
    first = _first_level(stage, without_lot, stage.lot_multiple)
    last = min(without_lot + stage.max_lot, stage.high)
    for level in range(first, last + 1, stage.lot_multiple):
        lot = level - without_lot
        cost = stage.setup_cost + stage.unit_cost * discounted(lot, discounts)
        value = weights.cost * cost
        value += weights.expenditure * (stage.setup_expenditure + stage.unit_expenditure * lot)
        value += values[level - stage.low]
        if value < best * (1 - TIE):
            best = value
            best_lot = lot
    return best_lot
