"""The forward recursion on a table with a cell for every stock level, for small quantities.

State and recursion are those of `recursion`. Pieces cost the same whatever the quantities, but each
takes as long as some fifty cells, which the processor fills several at a time.

Invariant: where making early saves nothing, V(t, ·) has no gaps, and rises by at least the next
lot's unit cost from each level to the next. So the cheapest lot that leads to a level is the
largest, and a cell is the lesser of two numbers: the same level with no lot, and that lot's cost.

Source: Sandbothe and Thompson's §3, by which a lot is either full or meets an empty store. This is
the example of their §5.2:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> from planner.lotsizing.single.forward.future_bounds import Future, set_future_bounds
>>> from planner.lotsizing.single.forward.stages import build_stages, rules_of
>>> costs = {"setup_cost": 5, "unit_cost": 1, "holding_cost": 0.3, "lost_sale_cost": 2.7}
>>> problem = SingleProblem(demand=[6, 9, 4, 4, 6], capacity=[9, 8, 7, 6, 7], **costs)
>>> instance = build_instance(problem, problem.demand)
>>> stages, rules = build_stages(instance).view(np.recarray), rules_of(instance, False)
>>> set_future_bounds(stages, rules, Future(known=5, peak=0, ends=True))
>>> production = np.zeros(5, np.int64)
>>> float(round(solve_by_table(stages, rules, production), 9)), production.tolist()
(51.1, [8, 8, 7, 0, 6])
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import allocating_step, kernel_step
from planner.lotsizing.core.instance import BACKLOG, LOST_SALES, Floats, Ints
from planner.lotsizing.single.forward.backtracking import improves, level_after_lot
from planner.lotsizing.single.forward.stages import NEVER, Rules, Stage, Stages

MAX_LEVELS = 1000
"""With more stock levels than this in a period, pieces are as quick."""
_MAX_LOT = MAX_LEVELS // 4
"""A period has about as many levels as four lots have units, so larger lots are not tried."""
_MAX_PERIODS = 2000
"""The table then takes at most 16 MB."""


class _Table(NamedTuple):
    """V(t, ·) has the cells from `first_cells[t]` to the next one's, from `lowest_levels[t]` up."""

    cells: Floats
    first_cells: Ints
    lowest_levels: Ints


@allocating_step
def solve_by_table(stages: Stages, rules: Rules, production: Ints) -> float:
    """Write the open periods' lots into `production`, and return the cost without the fixed ones.

    The cost is infinite, and nothing is written, if the problem is not one for a table.
    """
    if not _suits(stages, rules):
        return np.inf
    table = _Table(
        np.empty(rules.periods * MAX_LEVELS + 1),
        np.empty(rules.periods + 2, np.int64),
        np.empty(rules.periods + 1, np.int64),
    )
    if not _fill(table, np.empty(MAX_LEVELS), stages, rules):
        return np.inf
    _backtrack(table, stages, rules, production)
    return float(table.cells[table.first_cells[rules.periods]])


@kernel_step
def _suits(stages: Stages, rules: Rules) -> bool:
    """Small lots without lot rules, linear costs, and no gain from making early."""
    has_tiers = len(rules.discounts) + len(rules.holding_discounts) + len(rules.curves) > 0
    if has_tiers or rules.min_lot > 1 or rules.shortage_rule == BACKLOG:
        return False
    least_rise = np.inf
    for t in range(rules.periods):
        stage = stages[t]
        if stage.sellable < NEVER or (stage.max_lot and stage.unit_cost > least_rise):
            return False
        if min(stage.max_lot, stage.ceiling + stage.demand) > _MAX_LOT:
            return False
        if stage.max_lot:
            least_rise = stage.unit_cost
        least_rise += stage.holding_cost
    return rules.periods <= _MAX_PERIODS


@kernel_step
def _fill(table: _Table, scratch: Floats, stages: Stages, rules: Rules) -> bool:
    """Compute every V(t, ·). False if one has too many levels, or none."""
    table.cells[0] = 0.0
    table.first_cells[0] = 0
    table.first_cells[1] = 1
    table.lowest_levels[0] = rules.opening_stock
    for t in range(rules.periods):
        stage = stages[t]
        before = table.cells[table.first_cells[t] : table.first_cells[t + 1]]
        # From here on, levels are end stocks. Those below 0 are lost sales.
        lowest = table.lowest_levels[t] + stage.supply - stage.demand
        levels = min(len(before) + stage.max_lot, stage.ceiling - lowest + 1)
        if not 0 < levels <= MAX_LEVELS:
            return False
        supplied = scratch[:levels]
        _produce(before, supplied, stage)

        first = table.first_cells[t + 1]
        lowest, levels = _serve(supplied, lowest, table.cells[first:], stage, rules)
        if levels <= 0:
            return False
        table.lowest_levels[t + 1] = lowest
        needed = _undominated(table.cells[first : first + levels], lowest, stage)
        table.first_cells[t + 2] = first + needed
    return True


@kernel_step
def _produce(before: Floats, supplied: Floats, stage: Stage) -> None:
    """The least cost of each level after this period's lot, or none.

    Each loop runs over slices from their first cell, which lets the compiler vectorise it.
    """
    unit_cost = stage.unit_cost
    with_setup = before[0] + stage.setup_cost
    partial = supplied[: stage.max_lot + 1]
    for lot in range(len(partial)):
        partial[lot] = with_setup + unit_cost * lot

    full_cost = stage.setup_cost + unit_cost * stage.max_lot
    full = supplied[len(partial) :]
    starts = before[1:]
    for cell in range(len(full)):
        full[cell] = starts[cell] + full_cost

    for cell in range(min(len(before), len(supplied))):
        supplied[cell] = min(supplied[cell], before[cell])


@kernel_step
def _serve(
    supplied: Floats, lowest: int, after: Floats, stage: Stage, rules: Rules
) -> tuple[int, int]:
    """Write V(t, ·) into `after`. Returns its lowest level, and how many it has."""
    floor = max(lowest, stage.floor)
    held = supplied[floor - lowest :]
    holding_cost = stage.holding_cost
    for cell in range(len(held)):
        after[cell] = held[cell] + holding_cost * (floor + cell)
    stage.lost = 0
    if rules.shortage_rule != LOST_SALES or floor > 0:
        return floor, len(held)

    # A tie goes to the way that has made less.
    empty = np.inf
    for cell in range(min(1 - lowest, len(supplied))):
        lost = -lowest - cell
        cost = supplied[cell] + stage.shortage_cost * lost
        if improves(cost, empty, False):
            empty = cost
            stage.lost = lost
    after[0] = empty
    return 0, max(len(held), 1)


@kernel_step
def _undominated(costs: Floats, lowest: int, stage: Stage) -> int:
    """How many levels are left when the highest go, for as long as they have a rival.

    The rivals are two of those in `dominance`: the lowest level, and the one a catch-up lot below.
    """
    lot = stage.catch_up_lot
    lot_cost = stage.catch_up_setup + stage.catch_up_rate * lot
    first_safe = max(stage.reserve - lowest, 0)
    top = len(costs) - 1
    while top > 0:
        by_loss = costs[0] + stage.loss_rate * top <= costs[top]
        by_catch_up = top - lot >= first_safe and costs[top - lot] + lot_cost <= costs[top]
        if not (by_loss or by_catch_up):
            break
        top -= 1
    return top + 1


@kernel_step
def _backtrack(table: _Table, stages: Stages, rules: Rules, production: Ints) -> None:
    """As in `backtracking`: end at the lowest level, and on a tie make the lot."""
    lead_time = len(stages) - rules.periods - 1
    level = table.lowest_levels[rules.periods]
    for t in range(rules.periods - 1, lead_time - 1, -1):
        stage = stages[t]
        level = level_after_lot(level, stage, rules)
        if stage.max_lot:
            before = table.cells[table.first_cells[t] : table.first_cells[t + 1]]
            cell = level - table.lowest_levels[t]
            lot = min(cell, stage.max_lot)
            cost = before[cell - lot] + stage.setup_cost + stage.unit_cost * lot
            if cell < len(before) and not improves(cost, before[cell], True):
                lot = 0
            production[t - lead_time] = lot
            level -= lot
