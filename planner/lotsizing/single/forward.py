"""The forward algorithm: solve the 1-period problem, then the 2-period one, and so on."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import FIXED, LOST_SALES, SETUP, UNIT, Floats, Ints
from planner.lotsizing.core.pricing import discounted
from planner.lotsizing.single.dominance import prune
from planner.lotsizing.single.effort import MOST_ROWS
from planner.lotsizing.single.outlook import look_ahead
from planner.lotsizing.single.pieces import PIECE, TIE, Pool, Span, as_bool, as_int, cost_at, moved
from planner.lotsizing.single.recursion import advance, lot_cost, set_level
from planner.lotsizing.single.stages import Rules, Stage, build_stages
from planner.lotsizing.single.thinning import convexified, sampled


@kernel
def cheapest_plan(
    quantities: Ints,
    rates: Floats,
    rule: int,
    opening_stock: int,
    lead_time: int,
    min_lot: int,
    multiple: int,
    discounts: Floats,
    holding_discounts: Floats,
    rows: int,
    width: int,
    relaxed: bool,
    production: Ints,
) -> float:
    """Fill in `production` for a feasible instance, and return its cost.

    The cost is infinite if `rows` pieces do not suffice. A `width` above 0 thins every V(t, ·) of
    over twice that many pieces: the plan is then only feasible, and costs at most that much.
    If `relaxed` too, there is no plan and the cost is a lower bound. A thinned recursion holds
    few of the pieces that it writes, so there `rows` counts them all, to limit its time.
    """
    stages, rules = build_stages(
        quantities, rates, rule, opening_stock, lead_time, min_lot, multiple
    )
    periods = rules.periods
    if relaxed:
        rules = Rules(periods, rule, opening_stock, rules.least, 1)
    stages[periods - 1].floor = max(stages[periods - 1].floor, 0)
    look_ahead(stages, rules, discounts, holding_discounts, periods, as_int(-1))
    pool = np.empty(min(rows, MOST_ROWS), PIECE)
    firsts, zero = np.empty(periods + 1, np.int64), as_int(0)
    set_level(pool[0], opening_stock, 0.0, zero, zero, rules.step)
    span, crowded, written = (zero, zero + 1), 0, 0
    for t in range(periods):
        firsts[t], firsts[t + 1] = span
        span = advance(pool, span, stages[t], rules, discounts, holding_discounts)
        # Pruning costs as much as a period, so it waits until there is something to gain.
        if span[1] - span[0] > crowded:
            span = prune(pool, span, stages[t], rules)
            crowded = 2 * (span[1] - span[0]) + 4
        if 0 < 2 * width < span[1] - span[0]:
            span = convexified(pool, span, width) if relaxed else sampled(pool, span, width)
        written += span[1] - firsts[t + 1]
        if span[1] == len(pool) or (width and written > rows):
            return np.inf
        span = moved(pool, span, zero if relaxed else firsts[t + 1])
    level, cost = _cheapest_level(pool, span)
    for t in range(periods):
        production[t] = max(quantities[FIXED, t], 0)
        if production[t]:
            cost += rates[SETUP, t] + rates[UNIT, t] * discounted(production[t], discounts)
    if relaxed:
        return cost
    for t in range(periods - 1, lead_time - 1, -1):
        stage = stages[t]
        if level == 0 and rule == LOST_SALES:
            level = stage.sold_out
        level += stage.demand - stage.supply
        if stage.most:
            lot = _best_lot(pool, (firsts[t], firsts[t + 1]), level, stage, rules, discounts)
            production[t - lead_time], level = lot, level - lot
    return cost


@kernel
def _cheapest_level(pool: Pool, span: Span) -> tuple[int, float]:
    """The lowest of the cheapest levels, and its cost."""
    best_level, best = 0, np.inf
    for row in range(span[0], span[1]):
        for level in (pool[row].start, pool[row].end):
            cost = cost_at(pool[row], level)
            if _improves(cost, best, level < best_level):
                best_level, best = level, cost
    return best_level, best


@kernel
def _best_lot(
    pool: Pool, span: Span, level: int, stage: Stage, rules: Rules, discounts: Floats
) -> int:
    """The largest of the cheapest lots that bring a level of `span` up to `level`."""
    best_lot, best = 0, np.inf
    for row in range(span[0], span[1]):
        piece = pool[row]
        if piece.start > level or (rules.step > 1 and (level - piece.start) % rules.step):
            continue
        if level <= piece.end and _improves(cost_at(piece, level), best, as_bool(False)):
            best_lot, best = 0, cost_at(piece, level)
        least, most = max(level - piece.end, rules.least), min(level - piece.start, stage.most)
        if least <= most:
            for lot in (least, most):
                cost = cost_at(piece, level - lot) + lot_cost(stage, lot, discounts)
                if _improves(cost, best, lot > best_lot):
                    best_lot, best = lot, cost
    return best_lot


@kernel
def _improves(cost: float, best: float, on_tie: bool) -> bool:
    margin = TIE * abs(cost)
    return cost - margin <= best if on_tie else cost + margin < best
