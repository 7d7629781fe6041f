"""Simulated annealing on one item's lots: a move shifts a quantity from one period to another.

The one pricing function plays each new plan, so a move obeys every key that the item has.
"""

from math import log
from typing import Any, NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import inline_step, kernel, kernel_step
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    OPEN,
    SETUP,
    UNIT,
    Instance,
    InstanceFields,
    Ints,
)
from planner.lotsizing.core.pricing import SHORT, STOCK, play
from planner.lotsizing.plant.net_demand import NETTING
from planner.lotsizing.plant.randomness import below, uniform
from planner.lotsizing.plant.schedule import add_load
from planner.lotsizing.plant.search.penalty import cost_of
from planner.lotsizing.plant.search.replanning import Board, board_of

LINEAR_COSTS = Algorithm(
    "shifts at linear costs",
    supports=NETTING.supports | {"min_lot", "lot_multiple", "max_stock"},
)
"""For these items, most shifts can be refused without playing the plan."""

DRAW_WORK = 100
_PLAY_WORK = 10
"""For each period."""
_NOWHERE = -1
"""In place of a period: the quantity is added to the plan, or taken out of it."""


class Turn(NamedTuple):
    """An item's turn. A shift that adds c to the cost is made with chance exp(−c/temperature)."""

    item: int
    work: int
    temperature: float
    has_linear_costs: bool


@kernel
def shift_lots(
    board_fields: tuple[Any, ...], turn_fields: tuple[Any, ...], fields: InstanceFields, reach: Ints
) -> None:
    """Try shifts until the turn's work is done. Plain tuples are far quicker to pass in."""
    board = board_of(board_fields)
    turn = Turn(*turn_fields)
    instance = Instance(*fields)
    item = turn.item
    lots = board.schedule.production[item]
    trial = lots.copy()
    flows = np.empty((2, len(lots)), np.int64)
    play(instance, reach, lots, 0.0, flows)
    shortage = flows[SHORT].copy()
    work = 0
    while work < turn.work:
        work += DRAW_WORK
        source, target = _draw_periods(board, instance, lots)
        quantity = _draw_quantity(board, item, instance, source, target)
        if source == target or quantity <= 0:
            continue
        allowance = -turn.temperature * log(uniform(board.generator))
        if turn.has_linear_costs and _moves_only_stock(instance, shortage, source, target):
            work += 4 * abs(target - source)
            if _least_change(board, item, instance, source, target, quantity) >= allowance:
                continue
        work += _PLAY_WORK * len(lots)
        if source != _NOWHERE:
            trial[source] -= quantity
        if target != _NOWHERE:
            trial[target] += quantity
        setup, unit, holding, short, error, broken, _ = play(instance, reach, trial, 0.0, flows)
        cost = setup + unit + holding + short + error
        change = cost - board.schedule.costs[item]
        if not broken and change + _penalty_change(board, item, trial, flows[STOCK]) < allowance:
            _adopt(board, item, trial, flows[STOCK], cost)
            work += _PLAY_WORK * len(lots)
            for t in range(len(lots)):
                shortage[t] = flows[SHORT, t]
        trial[source] = lots[source]
        trial[target] = lots[target]


@inline_step
def _moves_only_stock(instance: Instance, shortage: Ints, source: int, target: int) -> bool:
    """Whether a shift can serve no demand that is short now."""
    if source == _NOWHERE or target == _NOWHERE:
        return False
    for t in range(target, source):  # noqa: SIM110 (Numba compiles no generators here)
        if shortage[t + instance.lead_time]:
            return False
    return True


@inline_step
def _least_change(
    board: Board, item: int, instance: Instance, source: int, target: int, quantity: int
) -> float:
    """What a shift costs if it causes no shortage. It only steers, so it may err inside a block."""
    rates = instance.rates
    lots = board.schedule.production[item]
    closes = lots[source] == quantity
    opens = lots[target] == 0
    added_stock = quantity if target < source else -quantity
    first = min(source, target) + instance.lead_time
    end = max(source, target) + instance.lead_time
    change = opens * rates[SETUP, target] - closes * rates[SETUP, source]
    change += quantity * (rates[UNIT, target] - rates[UNIT, source])
    for t in range(first, end):
        change += rates[HOLDING, t] * max(added_stock, -board.schedule.stock[item, t])
        if board.schedule.stock[item, t] + added_stock < 0 and instance.shortage_rule == FORBIDDEN:
            return np.inf
    for row in range(board.usage.first_use[item], board.usage.first_use[item + 1]):
        use = board.usage.uses[row]
        cells = board.usage.cell_of[use.resource]
        freed = use.unit * quantity + closes * use.setup
        taken = use.unit * quantity + opens * use.setup
        if cells[source] == cells[target]:
            change += _load_change(board, cells[source], taken - freed)
        else:
            change += _load_change(board, cells[source], -freed)
            change += _load_change(board, cells[target], taken)
        if use.holding > 0:
            for t in range(first, end):
                change += _load_change(board, cells[t], use.holding * added_stock)
    return float(change)


@inline_step
def _load_change(board: Board, cell: int, extra: float) -> float:
    penalty = board.penalties[cell]
    load = board.schedule.load[cell]
    return cost_of(penalty, load + extra) - cost_of(penalty, load)


@inline_step
def _draw_periods(board: Board, instance: Instance, lots: Ints) -> tuple[int, int]:
    """Mostly a lot and its neighbour, and sometimes a lot and a period close to it."""
    generator = board.generator
    direction = 1 if uniform(generator) < 0.5 else -1
    start = below(generator, len(lots))
    source = _next_lot(instance, lots, start, direction)
    kind = uniform(generator)
    if source == _NOWHERE:
        return _NOWHERE, start if _is_open(instance, start) else _NOWHERE
    if kind < 0.05:
        return source, _NOWHERE
    if kind < 0.1:
        return _NOWHERE, source if kind < 0.08 or not _is_open(instance, start) else start
    direction = 1 if uniform(generator) < 0.5 else -1
    if kind < 0.6:
        return source, _next_lot(instance, lots, source + direction, direction)
    target = source + direction * (1 + int(uniform(generator) ** 3 * 5))
    return source, target if _is_open(instance, target) else source


@inline_step
def _is_open(instance: Instance, t: int) -> bool:
    if not 0 <= t < instance.quantities.shape[1] - instance.lead_time:
        return False
    return bool(instance.quantities[FIXED, t] == OPEN and instance.quantities[CAPACITY, t] > 0)


@inline_step
def _next_lot(instance: Instance, lots: Ints, t: int, direction: int) -> int:
    while 0 <= t < len(lots):
        if lots[t] > 0 and instance.quantities[FIXED, t] == OPEN:
            return t
        t += direction
    return _NOWHERE


@inline_step
def _draw_quantity(board: Board, item: int, instance: Instance, source: int, target: int) -> int:
    """One of the amounts at which a cost or a limit changes, in whole multiples."""
    lots = board.schedule.production[item]
    multiple = instance.lot_multiple
    kind = uniform(board.generator)
    if kind < 0.2 and source != _NOWHERE:
        wanted = float(lots[source])
    elif kind < 0.4 and source != _NOWHERE:
        wanted = -_spare_units(board, item, source)
    elif kind < 0.6 and target != _NOWHERE:
        wanted = _spare_units(board, item, target) // multiple * multiple
    elif kind < 0.8:
        t = min(max(source, target) + instance.lead_time + below(board.generator, 2), len(lots) - 1)
        wanted = float(instance.quantities[DEMAND, t])
    else:
        wanted = max(lots[source], lots[target], 2) * uniform(board.generator) ** 4
    quantity = int(np.ceil(min(wanted, 2.0**53) / multiple)) * multiple
    if _NOWHERE < source < target and kind >= 0.2:
        quantity = min(quantity, _stock_to_spare(board, item, instance, source, target))
    if target != _NOWHERE:
        room = instance.quantities[CAPACITY, target] - lots[target]
        quantity = min(quantity, room - room % multiple)
    return int(quantity if source == _NOWHERE else min(quantity, lots[source]))


@inline_step
def _spare_units(board: Board, item: int, t: int) -> float:
    """The units that still fit on the item's fullest resource; below 0, those that do not."""
    usage = board.usage
    spare = np.inf
    for row in range(usage.first_use[item], usage.first_use[item + 1]):
        use = usage.uses[row]
        if use.unit + use.holding > 0:
            cell = usage.cell_of[use.resource, t]
            load = board.schedule.load[cell]
            limits = board.penalties[cell]
            limit = limits.allowed if load > limits.allowed else limits.capacity
            setup = 0.0 if board.schedule.production[item, t] else use.setup
            spare = min(spare, (limit - load - setup) / (use.unit + use.holding))
    return spare if spare < np.inf else 0.0


@inline_step
def _stock_to_spare(board: Board, item: int, instance: Instance, source: int, target: int) -> int:
    """What can be made later without a shortage. If that is nothing, a shortage is worth a try."""
    stock = board.schedule.stock[item]
    least = stock[source + instance.lead_time]
    for t in range(source + 1, target):
        least = min(least, stock[t + instance.lead_time])
    least -= least % instance.lot_multiple
    return int(least if least > 0 else board.schedule.production[item, source])


@kernel_step
def _penalty_change(board: Board, item: int, lots: Ints, stock: Ints) -> float:
    usage = board.usage
    old_lots = board.schedule.production[item]
    old_stock = board.schedule.stock[item]
    total = 0.0
    for row in range(usage.first_use[item], usage.first_use[item + 1]):
        use = usage.uses[row]
        cells = usage.cell_of[use.resource]
        change = 0.0
        for t in range(len(lots)):
            if lots[t] != old_lots[t]:
                setups = int(lots[t] > 0) - int(old_lots[t] > 0)
                change += use.unit * (lots[t] - old_lots[t]) + use.setup * setups
            change += use.holding * (stock[t] - old_stock[t])
            if change != 0 and (t + 1 == len(lots) or cells[t + 1] != cells[t]):
                total += _load_change(board, cells[t], change)
                change = 0.0
    return total


@kernel_step
def _adopt(board: Board, item: int, lots: Ints, stock: Ints, cost: float) -> None:
    schedule = board.schedule
    add_load(
        board.usage, item, schedule.production[item], schedule.stock[item], -1.0, schedule.load
    )
    add_load(board.usage, item, lots, stock, 1.0, schedule.load)
    schedule.costs[item] = cost
    for t in range(len(lots)):
        schedule.production[item, t] = lots[t]
        schedule.stock[item, t] = stock[t]
