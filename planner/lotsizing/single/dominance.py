"""Stock levels that no future needs, because another level does at least as well in all of them.

A rival of level I is another level's cost plus the most that being there instead can cost later.
`docs/horizons.md` proves the three kinds: the loss, catch-up and waiting bounds.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.single.lots import Lot, from_anchors, with_lot
from planner.lotsizing.single.pieces import (
    FAR,
    Pool,
    Span,
    as_bool,
    as_int,
    between,
    lower,
    moved,
    unbeaten,
    whole_steps,
)
from planner.lotsizing.single.stages import NEVER, Rules, Stage


@kernel
def prune(pool: Pool, span: Span, stage: Stage, rules: Rules) -> Span:
    """The undominated levels of the last function in the pool."""
    kept, step = span, rules.step
    if stage.reserve < NEVER:
        rivals = _catch_up_rivals(pool, span, kept[1], stage, rules)
        kept = unbeaten(pool, kept, rivals, rivals[1], step, as_bool(True))
    if stage.loss_rate < np.inf:
        rivals = _loss_rivals(pool, span, span, kept[1], stage, step)
        kept = unbeaten(pool, kept, rivals, rivals[1], step, as_bool(True))
    if stage.waiting > -NEVER:
        # These rivals are higher levels. Taking them from `kept` stops two from ousting each other.
        rivals = _waiting_rivals(pool, kept, kept, kept[1], stage, step)
        kept = unbeaten(pool, kept, rivals, rivals[1], step, as_bool(False))
    return kept


@kernel
def widened(pool: Pool, span: Span, targets: Span, top: int, stage: Stage, rules: Rules) -> Span:
    """The lower envelope of `span` and its rivals, for the levels of `targets`."""
    span, step = moved(pool, span, top), rules.step
    if stage.loss_rate < np.inf:
        rivals = _loss_rivals(pool, span, targets, span[1], stage, step)
        span = lower(pool, span, rivals, rivals[1], step)
    if stage.reserve < NEVER:
        rivals = _catch_up_rivals(pool, span, span[1], stage, rules)
        span = lower(pool, span, rivals, rivals[1], step)
    if stage.waiting > -NEVER:
        rivals = _waiting_rivals(pool, span, targets, span[1], stage, step)
        span = lower(pool, span, rivals, rivals[1], step)
    return span


@kernel
def _catch_up_rivals(pool: Pool, span: Span, top: int, stage: Stage, rules: Rules) -> Span:
    step = rules.step
    safe = between(pool, span, top, step, stage.reserve, as_int(NEVER))
    most = whole_steps(stage.catch_up_most, step)
    lot = Lot(rules.least, most, step, stage.catch_up_setup, stage.catch_up_rate)
    return with_lot(pool, safe, safe[1], lot)


@kernel
def _waiting_rivals(
    pool: Pool, span: Span, targets: Span, top: int, stage: Stage, step: int
) -> Span:
    """Rivals from higher levels. Their lines start near `targets`, or rounding would ruin them."""
    short = between(pool, span, top, step, as_int(-NEVER), stage.waiting)
    if short[0] == short[1]:
        return short
    depth = max(pool[short[1] - 1].end - pool[targets[0]].start, step)
    lot = Lot(-depth, -step, step, 0.0, stage.waiting_rate)
    return from_anchors(pool, short, short[1], lot)


@kernel
def _loss_rivals(pool: Pool, span: Span, targets: Span, top: int, stage: Stage, step: int) -> Span:
    """Rivals from every lower level of `span`, for each residue class of `targets`.

    The envelope of all classes so far is carried from class to class, twice round.
    """
    lot = Lot(step, whole_steps(as_int(FAR), step), step, 0.0, stage.loss_rate)
    if targets[0] == targets[1] or pool[targets[0]].residue == pool[targets[1] - 1].residue:
        return from_anchors(pool, span, top, lot)
    first, carried, residue = top, (top, top), pool[targets[1] - 1].residue
    for lap in range(2):
        source = span[0]
        for row in range(targets[0], targets[1]):
            if pool[row].residue == residue:
                continue
            gap, residue = (pool[row].residue - residue) % step, pool[row].residue
            for index in range(carried[0], carried[1]):
                piece = pool[index]
                piece.start, piece.end, piece.residue = piece.start + gap, piece.end + gap, residue
                piece.value += gap * lot.rate
            if lap:
                top = carried[1]
            own_first = source
            while source < span[1] and pool[source].residue == residue:
                source += 1
            own = from_anchors(pool, (own_first, source), carried[1], lot)
            own = lower(pool, (own_first, source), own, own[1], step)
            carried = lower(pool, carried, own, own[1], step)
            if carried[1] == len(pool):
                return carried
            carried = moved(pool, carried, top)
    return first, top
