"""One period of the forward recursion.

State: a period t and its end stock I, which is negative for a backlog. V(t, I) is the least cost of
periods 1 to t among the plans that end t with I:

    V(t, I) = stock_cost(I) + min over lots x of [V(t − 1, I − x − supply + demand) + lot_cost(x)]

With lost sales, every level below 0 becomes 0, at the cost of the units lost. With a shelf life,
every level above what can be sold in time becomes that level, and the rest is written off.

Invariant: a level's cost is that of a plan that keeps every rule so far. Only the levels that no
future needs may be missing, or dearer than V.

Source: this takes the place of equation (22) of Sandbothe and Thompson, and of the subplans C(q, t)
of their §5.1 and §5.2. Their V(t) is V(t, 0) here.

The first period of the example in their §5.1, where 3 are wanted and a lot of up to 8 costs 5 and 1
a unit. An empty store is cheapest by losing the sales, and each unit left costs 1.3 more:

>>> from planner import SingleProblem
>>> from planner.lotsizing.core.instance import build_instance
>>> from planner.lotsizing.single.forward.pieces import PIECE, lines_of
>>> from planner.lotsizing.single.forward.stages import build_stages, rules_of
>>> costs = {"setup_cost": 5, "unit_cost": 1, "holding_cost": 0.3, "lost_sale_cost": 2}
>>> instance = build_instance(SingleProblem(demand=[3], capacity=8, **costs), [3])
>>> stage = build_stages(instance).view(np.recarray)[0]
>>> stage.no_lot_above = NEVER  # Nothing is known of the future.
>>> rules = rules_of(instance, False)
>>> pool = np.zeros(32, PIECE)
>>> lines_of(pool, advance(pool, opening(pool, 0, rules), stage, rules))
[(0, 0, 6.0, 0.0), (1, 5, 9.3, 1.3)]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import as_int, inline_step, kernel_step
from planner.lotsizing.core.instance import ABOVE, CURVE_POINTS, FACTOR, LEVEL, LOST_SALES
from planner.lotsizing.core.pricing import discounted, error_cost, slope_before
from planner.lotsizing.single.forward.envelope import lower_envelope
from planner.lotsizing.single.forward.lots import Lot, with_lot
from planner.lotsizing.single.forward.pieces import (
    Pool,
    Span,
    beats,
    cost_at,
    first_level_from,
    last_level_to,
    no_room,
    restricted,
    round_down,
    size,
    write,
    write_level,
)
from planner.lotsizing.single.forward.stages import NEVER, Rules, Stage, residue_of


class _Way(NamedTuple):
    """A level of a function, with its cost and agreement. The cost is infinite if there is none."""

    level: int
    cost: float
    agreed: int


@kernel_step
def opening(pool: Pool, row: int, rules: Rules) -> Span:
    """V(0, ·): the opening stock, at no cost."""
    write_level(pool[row], rules.opening_stock, 0.0, rules.opening_stock % rules.multiple, 0)
    return Span(row, row + 1)


@kernel_step
def advance(pool: Pool, span: Span, stage: Stage, rules: Rules) -> Span:
    """V(t, ·) from V(t − 1, ·), which must be the last function in the pool."""
    if stage.max_lot:
        span = _produce(pool, span, stage, rules)
    if stage.sellable < NEVER:
        span = _write_off(pool, span, stage, rules.multiple)
    return _serve(pool, span, stage, rules)


@kernel_step
def lot_cost(stage: Stage, units: int, rules: Rules) -> float:
    """The cost of a lot that arrives in `stage`."""
    if units == 0:
        return 0.0
    cost: float = stage.setup_cost + stage.unit_cost * discounted(units, rules.discounts)
    return cost


@inline_step
def stock_cost(stage: Stage, level: int, rules: Rules) -> float:
    """The cost of ending `stage` at `level`, which is negative for a shortage.

    This and `_linear_stretch` are all that the recursion knows of that cost, so it may be any
    piecewise-linear function. The bounds of `future_bounds` need to know from where it rises.
    """
    cost: float = -level * stage.shortage_cost
    if level > 0:
        cost = stage.holding_cost * discounted(level, rules.holding_discounts)
    if len(rules.curves):
        cost += error_cost(rules.curves, stage.period, level)
    return cost


@inline_step
def _linear_stretch(stage: Stage, level: int, rules: Rules) -> tuple[int, float]:
    """The last level up to which `stock_cost` is linear from `level` on, and its slope there."""
    last_level, slope = _plain_stretch(stage, level, rules)
    if len(rules.curves):
        last_on_curve, curve_slope = _curve_stretch(stage, level, rules)
        last_level = min(last_level, last_on_curve)
        slope += curve_slope
    return last_level, slope


@kernel_step
def _curve_stretch(stage: Stage, level: int, rules: Rules) -> tuple[int, float]:
    first = stage.period * CURVE_POINTS
    for row in range(first, first + CURVE_POINTS):
        if level < rules.curves[row, LEVEL]:
            slope = slope_before(rules.curves, row) if row > first else 0.0
            return int(rules.curves[row, LEVEL]), slope
    return NEVER, 0.0


@inline_step
def _plain_stretch(stage: Stage, level: int, rules: Rules) -> tuple[int, float]:
    if level < 0:
        return -1, -stage.shortage_cost
    tiers = rules.holding_discounts
    slope = stage.holding_cost
    for tier in range(len(tiers)):
        if level < tiers[tier, ABOVE]:
            return int(tiers[tier, ABOVE]), slope
        slope = stage.holding_cost * tiers[tier, FACTOR]
    return NEVER, slope


@kernel_step
def _produce(pool: Pool, span: Span, stage: Stage, rules: Rules) -> Span:
    """The least cost of each level after this period's lot, or none."""
    starts = span
    if stage.no_lot_above < NEVER:
        starts = restricted(pool, span, span.stop, rules.multiple, -NEVER, stage.no_lot_above)
    best = span
    free = starts.stop
    # A concave cost is the least of its tiers' lines, so each tier is a lot of its own.
    setup = stage.setup_cost
    factor = 1.0
    for tier in range(len(rules.discounts) + 1):
        if tier > 0:
            above = rules.discounts[tier - 1, ABOVE]
            if above >= stage.max_lot:
                break
            setup += stage.unit_cost * (factor - rules.discounts[tier - 1, FACTOR]) * above
            factor = rules.discounts[tier - 1, FACTOR]
        lot = Lot(rules.min_lot, stage.max_lot, rules.multiple, setup, stage.unit_cost * factor)
        best = lower_envelope(pool, best, with_lot(pool, starts, free, lot), rules.multiple)
        free = best.stop
    return best


@kernel_step
def _write_off(pool: Pool, span: Span, stage: Stage, multiple: int) -> Span:
    """Cut the levels that would end the period above `sellable` down to it."""
    limit = stage.sellable + stage.demand - stage.supply
    below = restricted(pool, span, span.stop, multiple, -NEVER, limit - 1)
    if below.stop + 1 >= len(pool):
        return no_room(pool)
    full = _cheapest_way(pool, span, multiple, limit, NEVER, 0.0)
    if full.cost == np.inf:
        return below
    stage.written_off = full.level - limit
    residue = residue_of(stage.sellable, stage, multiple)
    write_level(pool[below.stop], limit, full.cost, residue, full.agreed)
    return lower_envelope(pool, below, Span(below.stop, below.stop + 1), multiple)


@kernel_step
def _serve(pool: Pool, span: Span, stage: Stage, rules: Rules) -> Span:
    """Receive the supply, serve the demand, and pay for what is left or short."""
    stretches = len(rules.holding_discounts) + 2
    rows = size(span) * stretches
    if len(rules.curves):
        # A point of the curve splits at most one piece of each residue class.
        rows += min(size(span), rules.multiple) * CURVE_POINTS
    if span.stop + rows + 1 >= len(pool):
        return no_room(pool)
    sold_out = Span(span.stop, span.stop)
    floor = stage.floor
    if rules.shortage_rule == LOST_SALES and floor == 0:
        sold_out = _sell_out(pool, span, stage, rules)
        floor = 1

    change = stage.supply - stage.demand
    stop = sold_out.stop
    for row in range(span.first, span.stop):
        piece = pool[row]
        level = first_level_from(piece.start + change, floor, rules.multiple)
        high = min(piece.end + change, stage.ceiling)
        while level <= high:
            last_level, slope = _linear_stretch(stage, level, rules)
            end = level + round_down(min(high, last_level) - level, rules.multiple)
            cost = cost_at(piece, level - change) + stock_cost(stage, level, rules)
            write(pool[stop], level, end, cost, piece.slope + slope, piece)
            level = end + rules.multiple
            stop += 1

    if size(sold_out) and rules.multiple > 1:
        # The empty store may belong to any residue class, so it has to be sorted in.
        return lower_envelope(pool, sold_out, Span(sold_out.stop, stop), rules.multiple)
    return Span(sold_out.first, stop)


@kernel_step
def _sell_out(pool: Pool, span: Span, stage: Stage, rules: Rules) -> Span:
    """The level 0 by the cheapest way, lost sales included; nothing if stock cannot run out."""
    need = stage.demand - stage.supply
    multiple = rules.multiple
    if len(rules.curves):
        empty = _cheapest_way_on_curve(pool, span, stage, rules)
    else:
        empty = _cheapest_way(pool, span, multiple, -NEVER, need, stage.shortage_cost)
    if empty.cost == np.inf:
        return Span(span.stop, span.stop)
    stage.lost = need - empty.level
    write_level(pool[span.stop], 0, empty.cost, residue_of(0, stage, multiple), empty.agreed)
    return Span(span.stop, span.stop + 1)


@kernel_step
def _cheapest_way_on_curve(pool: Pool, span: Span, stage: Stage, rules: Rules) -> _Way:
    """The cheapest way to an empty store, over each stretch on which the loss has one price."""
    need = stage.demand - stage.supply
    best = _Way(as_int(0), np.inf, as_int(0))
    low = min(-need, 0)
    while low <= 0:
        last_level, slope = _linear_stretch(stage, low, rules)
        high = min(last_level, 0)
        way = _cheapest_way(pool, span, rules.multiple, need + low, need + high, -slope)
        cost = way.cost + stock_cost(stage, high, rules)
        if best.cost == np.inf or beats(cost, way.agreed, best.cost, best.agreed):
            best = _Way(way.level, cost, way.agreed)
        low = high + 1
    return best


@kernel_step
def _cheapest_way(pool: Pool, span: Span, multiple: int, low: int, high: int, rate: float) -> _Way:
    """The cheapest level from `low` to `high`, where each unit short of `high` costs `rate` more.

    A tie goes to the longer agreement, and then to the way that has made less.
    """
    best = _Way(as_int(0), np.inf, as_int(0))
    for row in range(span.first, span.stop):
        piece = pool[row]
        if piece.start > high or piece.end < low:
            continue
        start = first_level_from(piece.start, low, multiple)
        if start > high:  # The range lies between two of the piece's levels.
            continue
        for level in (start, last_level_to(piece.end, high, multiple)):
            cost = cost_at(piece, level) + rate * (high - level)
            rank = piece.agreed + 1 if level < best.level else piece.agreed
            if best.cost == np.inf or beats(cost, rank, best.cost, best.agreed):
                best = _Way(level, cost, piece.agreed)
    return best
