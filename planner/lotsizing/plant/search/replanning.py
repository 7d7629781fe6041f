"""Plan one item after another afresh, against the penalty on the load that the others leave.

The penalty is convex and the pricers take only a price a unit. So an item is offered each cell's
mean price for a lot of about its usual size, and its new plan is kept only if it really is better.
"""

from typing import Any, NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import allocating_step, kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.pricing import STOCK
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group, Netted, Records, Usage
from planner.lotsizing.plant.net_demand import NET_PERIOD, NOT_NETTED
from planner.lotsizing.plant.randomness import Generator, uniform
from planner.lotsizing.plant.relaxation.pricers import (
    NETTED_WORK,
    forward_work,
    pass_work,
    plan_netted_item,
    priced_instance,
)
from planner.lotsizing.plant.relaxation.wagner_whitin import CHOICE
from planner.lotsizing.plant.schedule import Schedule, add_load, replay
from planner.lotsizing.plant.search.penalty import cost_of
from planner.lotsizing.single.forward.plan import exact_plan


class Board(NamedTuple):
    """The search's state. Its schedule may overload the cells, but keeps the items' own rules."""

    schedule: Schedule
    penalties: Records
    usage: Usage
    generator: Generator
    by_cell: Floats
    """Scratch space."""

    def fields(self) -> tuple[Any, ...]:
        """The arrays as a plain tuple, from which a kernel's `board_of` makes the board again."""
        return (
            tuple(self.schedule),
            self.penalties,
            tuple(self.usage),
            self.generator,
            self.by_cell,
        )


@allocating_step
def board_of(fields: tuple[Any, ...]) -> Board:
    schedule, penalties, usage, generator, by_cell = fields
    return Board(Schedule(*schedule), penalties, Usage(*usage), generator, by_cell)


def replanning_work(group: Group) -> int:
    """About the work of `replan_all`."""
    return pass_work(group) + NETTED_WORK * group.size // 2


def replan_all(group: Group, board: Board, effort: Effort) -> None:
    """Give every item one turn."""
    _replan_netted_items(board, group.netted)
    effort.spend(1.5 * NETTED_WORK * group.size)
    flows = np.empty((2, group.periods), np.int64)
    fields = board.fields()
    for place in group.general_items:
        if effort.deadline.passed:
            return
        item = group.items[place]
        _lift(fields, place)
        lots = exact_plan(priced_instance(group, place, board.by_cell), effort.deadline)
        if lots is None:
            lots = board.schedule.production[place].copy()
        cost, _ = replay(item.instance.fields(), item.reach, lots, flows)
        _put_back(fields, place, lots, flows[STOCK], cost)
        effort.spend(forward_work(item.instance))


@kernel
def _lift(fields: tuple[Any, ...], item: int) -> None:
    _lift_and_offer_prices(board_of(fields), item)


@kernel
def _put_back(fields: tuple[Any, ...], item: int, lots: Ints, stock: Ints, cost: float) -> None:
    _put_back_the_better(board_of(fields), item, lots, stock, cost)


@kernel
def _replan_netted_items(board: Board, netted: Netted) -> None:
    periods = board.schedule.production.shape[1]
    priced = np.empty(periods + 1, NET_PERIOD)
    choices = np.empty(periods + 1, CHOICE)
    lots = np.empty(periods, np.int64)
    stock = np.empty(periods, np.int64)
    for item in range(len(netted.rules)):
        if netted.rules[item] != NOT_NETTED:
            _lift_and_offer_prices(board, item)
            prices = board.by_cell
            cost = plan_netted_item(netted, board.usage, item, prices, priced, choices, lots, stock)
            _put_back_the_better(board, item, lots, stock, cost)


@kernel_step
def _lift_and_offer_prices(board: Board, item: int) -> None:
    """Take the item's load off, and write the prices that it is offered to `by_cell`."""
    schedule = board.schedule
    usage = board.usage
    lots = schedule.production[item]
    add_load(usage, item, lots, schedule.stock[item], -1.0, schedule.load)
    made = 0
    setups = 0
    for lot in lots:
        made += lot
        setups += lot > 0
    # Varying the size from turn to turn lets an item find gaps of different sizes.
    size = max(made / max(setups, 1), 1.0) * (0.4 + 1.2 * uniform(board.generator))
    for row in range(usage.first_use[item], usage.first_use[item + 1]):
        use = usage.uses[row]
        own = use.setup + (use.unit + use.holding / 2) * size
        cells = usage.cell_of[use.resource]
        for cell in range(cells[0], cells[-1] + 1):
            others = schedule.load[cell]
            penalty = board.penalties[cell]
            extra = cost_of(penalty, others + own) - cost_of(penalty, others)
            board.by_cell[cell] = max(extra, 0.0) / own if own > 0 else 0.0


@kernel_step
def _put_back_the_better(board: Board, item: int, lots: Ints, stock: Ints, cost: float) -> None:
    schedule = board.schedule
    old = schedule.costs[item] + _penalty_with(
        board, item, schedule.production[item], schedule.stock[item]
    )
    if cost + _penalty_with(board, item, lots, stock) < old:
        schedule.costs[item] = cost
        for t in range(len(lots)):
            schedule.production[item, t] = lots[t]
            schedule.stock[item, t] = stock[t]
    add_load(board.usage, item, schedule.production[item], schedule.stock[item], 1.0, schedule.load)


@kernel_step
def _penalty_with(board: Board, item: int, lots: Ints, stock: Ints) -> float:
    """The penalty on the item's cells, if it is put back with this plan."""
    usage = board.usage
    total = 0.0
    for row in range(usage.first_use[item], usage.first_use[item + 1]):
        use = usage.uses[row]
        cells = usage.cell_of[use.resource]
        own = 0.0
        for t in range(len(lots)):
            own += use.unit * lots[t] + use.holding * stock[t] + (use.setup if lots[t] else 0.0)
            if t + 1 == len(lots) or cells[t + 1] != cells[t]:
                total += cost_of(board.penalties[cells[t]], board.schedule.load[cells[t]] + own)
                own = 0.0
    return total
