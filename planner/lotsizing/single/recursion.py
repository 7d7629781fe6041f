"""One period of the forward recursion over V(t, I), the least cost of ending period t with I.

    V(t, I) = holding(I) + min over lots x of [V(t − 1, I − x − supply + demand) + cost(x)]

With lost sales every level below 0 becomes 0, at the cost of the units lost.
"""

from planner.lotsizing.core.compiled import inline_kernel, kernel
from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.pricing import discounted
from planner.lotsizing.single.lots import Lot, with_lot
from planner.lotsizing.single.pieces import (
    Piece,
    Pool,
    Span,
    as_int,
    beats,
    between,
    cost_at,
    lower,
    whole_steps,
    write,
)
from planner.lotsizing.single.stages import NEVER, Rules, Stage


@kernel
def set_level(piece: Piece, level: int, cost: float, agreed: int, drift: int, step: int) -> None:
    """Make `piece` one stock level, in a period by whose end stock has drifted by `drift`."""
    piece.start, piece.end, piece.value, piece.slope = level, level, cost, 0.0
    piece.residue, piece.agreed = 0 if step == 1 else (level - drift) % step, agreed


@kernel
def lot_cost(stage: Stage, units: int, discounts: Floats) -> float:
    """The cost of a lot that arrives in `stage`."""
    return stage.setup + stage.unit * discounted(units, discounts) if units else 0.0


@inline_kernel
def stock_cost(stage: Stage, level: int, holding_discounts: Floats) -> float:
    """The cost of ending `stage` at `level`, which is negative for a shortage."""
    cost: float = -level * stage.shortage
    return stage.holding * discounted(level, holding_discounts) if level > 0 else cost


@kernel
def advance(
    pool: Pool,
    span: Span,
    stage: Stage,
    rules: Rules,
    discounts: Floats,
    holding_discounts: Floats,
) -> Span:
    """V(t, ·) from V(t − 1, ·), which is the last function in the pool."""
    best = span
    if stage.most:
        needy = span
        if stage.needy < NEVER:
            needy = best = between(pool, span, span[1], rules.step, -as_int(NEVER), stage.needy)
        # A concave cost is the least of its tiers' lines.
        setup, factor = stage.setup, 1.0
        for tier in range(len(discounts) + 1):
            if tier:
                above, next_factor = discounts[tier - 1, 0], discounts[tier - 1, 1]
                if above >= stage.most:
                    break
                setup, factor = setup + stage.unit * (factor - next_factor) * above, next_factor
            lot = Lot(rules.least, stage.most, rules.step, setup, stage.unit * factor)
            made = with_lot(pool, needy, best[1], lot)
            best = lower(pool, best if tier else span, made, made[1], rules.step)
    return _serve(pool, best, stage, rules, holding_discounts)


@kernel
def _serve(pool: Pool, span: Span, stage: Stage, rules: Rules, holding_discounts: Floats) -> Span:
    """Receive the supply, serve the demand and pay for what is left or short."""
    step, change, first = rules.step, stage.supply - stage.demand, span[1]
    if first + (span[1] - span[0]) * (len(holding_discounts) + 2) + 1 >= len(pool):
        return len(pool), len(pool)
    can_empty = rules.shortage == LOST_SALES and stage.floor == 0
    emptied = can_empty and _sell_out(pool, span, stage, step)
    top, floor = first + emptied, stage.floor + can_empty
    for row in range(span[0], span[1]):
        piece = pool[row]
        level, high = piece.start + change, piece.end + change
        level -= whole_steps(min(level - floor, 0), step)
        high = min(high, stage.ceiling)
        while level <= high:
            end, rate = min(high, -1), -stage.shortage
            if level >= 0:
                end, rate = high, stage.holding
                for tier in range(len(holding_discounts)):
                    if level < holding_discounts[tier, 0]:
                        end = min(high, as_int(holding_discounts[tier, 0]))
                        break
                    rate = stage.holding * holding_discounts[tier, 1]
            end = level + whole_steps(end - level, step)
            value = cost_at(piece, level - change) + stock_cost(stage, level, holding_discounts)
            write(pool[top], level, end, value, piece.slope + rate, piece)
            level, top = end + step, top + 1
    if emptied and step > 1:
        return lower(pool, (first, first + 1), (first + 1, top), top, step)
    return first, top


@kernel
def _sell_out(pool: Pool, span: Span, stage: Stage, step: int) -> bool:
    """Write the cheapest way to an empty store after `span`, and tell whether there is one."""
    need = stage.demand - stage.supply
    found, best, agreed = False, 0.0, as_int(0)
    for row in range(span[0], span[1]):
        piece = pool[row]
        if piece.start > need:
            continue
        for level in (piece.start, piece.end + whole_steps(min(need - piece.end, 0), step)):
            cost = cost_at(piece, level) + stage.shortage * (need - level)
            # Of equal ways, the one that has made less.
            rank = piece.agreed + (found and level - need < stage.sold_out)
            if not found or beats(cost, rank, best, agreed):
                found, best, agreed, stage.sold_out = True, cost, piece.agreed, level - need
    if found:
        set_level(pool[span[1]], as_int(0), best, agreed, stage.drift, step)
    return found
