"""Read the plan off the functions V(t, ·), from the last period back.

No piece records how it came about. Given a period's end stock, the lot is found again as the one
that minimises the recursion, which takes one pass over the pieces of V(t − 1, ·).

Ties go to the lowest end stock and then to the largest lot, so production is as late as it can be.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import LOST_SALES, Ints
from planner.lotsizing.core.tolerances import TIE
from planner.lotsizing.single.forward.pieces import Pool, Span, cost_at
from planner.lotsizing.single.forward.recursion import lot_cost
from planner.lotsizing.single.forward.stages import Rules, Stage, Stages


@kernel_step
def cheapest_level(pool: Pool, span: Span) -> tuple[int, float]:
    """The lowest of the cheapest levels, and its cost."""
    best_level = 0
    best_cost = np.inf
    for row in range(span.first, span.stop):
        for level in (pool[row].start, pool[row].end):
            cost = cost_at(pool[row], level)
            if improves(cost, best_cost, level < best_level):
                best_level = level
                best_cost = cost
    return best_level, best_cost


@kernel_step
def backtrack(
    pool: Pool, first_rows: Ints, stages: Stages, rules: Rules, level: int, production: Ints
) -> None:
    """Write the open periods' lots on the way to the final stock `level` into `production`.

    V(t, ·) has the rows from `first_rows[t]` up to `first_rows[t + 1]`.
    """
    lead_time = len(stages) - rules.periods - 1
    for t in range(rules.periods - 1, lead_time - 1, -1):
        stage = stages[t]
        level = level_after_lot(level, stage, rules)
        if stage.max_lot:
            lot = _best_lot(pool, Span(first_rows[t], first_rows[t + 1]), level, stage, rules)
            production[t - lead_time] = lot
            level -= lot


@kernel_step
def level_after_lot(end_stock: int, stage: Stage, rules: Rules) -> int:
    """Undo a period's steps in reverse: lost sales, the write-off, and demand and supply."""
    level = end_stock
    if level == 0 and rules.shortage_rule == LOST_SALES:
        level = -stage.lost
    if level == stage.sellable:
        level += stage.written_off
    return int(level + stage.demand - stage.supply)


@kernel_step
def _best_lot(pool: Pool, span: Span, level: int, stage: Stage, rules: Rules) -> int:
    """The largest of the cheapest lots that bring a level of `span` up to `level`."""
    best_lot = 0
    best_cost = np.inf
    for row in range(span.first, span.stop):
        piece = pool[row]
        if piece.start > level or (rules.multiple > 1 and (level - piece.start) % rules.multiple):
            continue
        if level <= piece.end and improves(cost_at(piece, level), best_cost, False):
            best_lot = 0
            best_cost = cost_at(piece, level)
        least = max(level - piece.end, rules.min_lot)
        largest = min(level - piece.start, stage.max_lot)
        if least > largest:
            continue
        # A line plus a concave cost is least at one of its ends.
        for lot in (least, largest):
            cost = cost_at(piece, level - lot) + lot_cost(stage, lot, rules)
            if improves(cost, best_cost, lot > best_lot):
                best_lot = lot
                best_cost = cost
    return best_lot


@kernel_step
def improves(cost: float, best_cost: float, wins_tie: bool) -> bool:
    """Whether `cost` is lower by more than rounding, or `wins_tie` and it is as low."""
    margin = TIE * abs(cost)
    return cost - margin <= best_cost if wins_tie else cost + margin < best_cost
