"""The most that sticking to the first lot can cost against hindsight.

Let Vx be V with the first lot held at the reported one, and B the bounds of `forward.dominance`.
At the last period

    R = max over the levels I left of [min over J of (Vx(J) + B(J, I)) − V(I)],  with B(I, I) = 0.

Hindsight passes through some such I. The plan that is held passes through J, and pays at most R
more. `docs/horizon-proofs.md` has the argument.

If one more unit is wanted in period 2, hindsight holds it for 1, and the plan needs a second setup:

>>> from planner import solve
>>> solve({"demand": [10], "setup_cost": 50, "holding_cost": 1}).regret_bound
49.0
"""

import numpy as np

from planner.lotsizing.core.compiled import inline_kernel, kernel_step
from planner.lotsizing.core.tolerances import TIE
from planner.lotsizing.single.forward.dominance import next_pruning, prune, with_rivals
from planner.lotsizing.single.forward.envelope import lower_envelope
from planner.lotsizing.single.forward.pieces import (
    Pool,
    Span,
    copied,
    cost_at,
    ends_before,
    no_room,
    size,
    write_level,
)
from planner.lotsizing.single.forward.recursion import advance
from planner.lotsizing.single.forward.stages import NEVER, Rules, Stages, residue_of
from planner.lotsizing.single.horizon.agreement import WORK_A_ROW, Finding, Reported, play_period


@inline_kernel
def regret_bound(
    pool: Pool, stages: Stages, rules: Rules, reported: Reported, finding: Finding
) -> tuple[float, bool]:
    """R after a run that proved nothing, and whether the pool had room to compute it."""
    best = finding.function
    last = stages[finding.periods - 1]
    held = _with_first_lot_held(pool, stages, rules, reported, finding)
    both = lower_envelope(pool, best, held, rules.multiple)
    held = with_rivals(pool, held, both, both.stop, last, rules)
    if last.reserve < NEVER:
        # One bound may lead to a level from which another goes on.
        held = with_rivals(pool, held, both, held.stop, last, rules)
    if held.stop == len(pool):
        return np.inf, False
    return _largest_excess(pool, held, best, rules.multiple), True


@inline_kernel
def _with_first_lot_held(
    pool: Pool, stages: Stages, rules: Rules, reported: Reported, finding: Finding
) -> Span:
    """Vx at the finding's last period, in the rows after its function."""
    free = finding.function.stop
    if free + 1 >= len(pool):
        return no_room(pool)
    level = rules.opening_stock
    cost = 0.0
    for t in range(reported.first_choice + 1):
        level, period_cost = play_period(stages[t], level, reported.lots[t], rules)
        cost += period_cost
    residue = residue_of(level, stages[reported.first_choice], rules.multiple)
    write_level(pool[free], level, cost, residue, reported.first_choice + 1)

    span = Span(free, free + 1)
    prune_above = next_pruning(span)
    work = 0
    for t in range(reported.first_choice + 1, finding.periods):
        span = advance(pool, span, stages[t], rules)
        work += size(span)
        if size(span) > prune_above:
            span = prune(pool, span, stages[t], rules)
            prune_above = next_pruning(span)
        if span.stop == len(pool) or work > WORK_A_ROW * len(pool):
            return no_room(pool)
        span = copied(pool, span, free)
    return span


@kernel_step
def _largest_excess(pool: Pool, upper: Span, lower: Span, multiple: int) -> float:
    """The most by which `upper` exceeds `lower`; infinite if it lacks one of its levels."""
    excess = 0.0
    upper_row = upper.first
    for row in range(lower.first, lower.stop):
        piece = pool[row]
        low = piece.start
        while low <= piece.end:
            while upper_row < upper.stop and ends_before(pool[upper_row], piece, low):
                upper_row += 1
            cover = pool[upper_row]
            if upper_row == upper.stop or cover.residue != piece.residue or cover.start > low:
                return np.inf
            high = min(piece.end, cover.end)
            slope_gap = cover.slope - piece.slope
            # Slopes that differ by rounding alone would add up over a long piece.
            rise = slope_gap * (high - low) if slope_gap > TIE * abs(piece.slope) else 0.0
            excess = max(excess, cost_at(cover, low) - cost_at(piece, low) + rise)
            low = high + multiple
    return excess
