"""Stock levels that no future needs, because another level does at least as well in all of them.

Let the rest of the problem cost at most B(J, I) more from level J than from level I. Then
V(t, J) + B(J, I) is a *rival* of level I, and I can go if a rival is as cheap. Each B has the form
of a lot's cost, so `lots` finds the cheapest rival of every level at once:

    loss       B = loss_rate · (I − J)                         for J < I
    catch-up   B = catch_up_setup + catch_up_rate · (I − J)    for reserve ≤ J < I
    waiting    B = −waiting_rate · (J − I)                     for I < J ≤ waiting_level

Invariant: every future has an optimal plan through a level that is left.
`docs/horizon-proofs.md` has the proofs, and `future_bounds` works out the terms.

Stock has cost 3 a unit, and catching up costs 10 and 1 a unit. So 5 units or more are not needed:

>>> from planner.lotsizing.single.forward.pieces import PIECE, lines_of
>>> from planner.lotsizing.single.forward.stages import STAGE
>>> pool = np.zeros(64, PIECE)
>>> pool[0] = (0, 50, 0.0, 3.0, 0, 0)
>>> stage = np.zeros(1, STAGE)[0]
>>> stage.catch_up_lot, stage.catch_up_setup, stage.catch_up_rate = 100, 10, 1
>>> stage.loss_rate, stage.waiting_level = np.inf, -NEVER
>>> rules = Rules(1, 0, 0, min_lot=1, multiple=1, discounts=(), holding_discounts=(), curves=())
>>> lines_of(pool, prune(pool, Span(0, 1), stage, rules))
[(0, 4, 0.0, 3.0)]
"""

import numpy as np

from planner.lotsizing.core.compiled import as_bool, kernel_step
from planner.lotsizing.single.forward.envelope import lower_envelope, unbeaten
from planner.lotsizing.single.forward.lots import Lot, from_anchors, with_lot
from planner.lotsizing.single.forward.pieces import (
    Pool,
    Span,
    copied,
    restricted,
    round_down,
    size,
)
from planner.lotsizing.single.forward.stages import ANY_LOT, NEVER, Rules, Stage


@kernel_step
def prune(pool: Pool, span: Span, stage: Stage, rules: Rules) -> Span:
    """The undominated levels of the last function in the pool."""
    kept = span
    if stage.reserve < NEVER:
        rivals = _catch_up_rivals(pool, span, kept.stop, stage, rules)
        kept = unbeaten(pool, kept, rivals, rules.multiple, as_bool(True))
    if stage.loss_rate < np.inf:
        rivals = _loss_rivals(pool, span, span, kept.stop, stage, rules.multiple)
        kept = unbeaten(pool, kept, rivals, rules.multiple, as_bool(True))
    if stage.waiting_level > -NEVER:
        # These rivals are higher levels. Taking them from `kept` stops two from ousting each other.
        rivals = _waiting_rivals(pool, kept, kept, kept.stop, stage, rules.multiple)
        kept = unbeaten(pool, kept, rivals, rules.multiple, as_bool(False))
    return kept


@kernel_step
def next_pruning(span: Span) -> int:
    """The number of pieces above which pruning pays again. It costs as much as a period does."""
    return 2 * size(span) + 4


@kernel_step
def with_rivals(
    pool: Pool, span: Span, targets: Span, free: int, stage: Stage, rules: Rules
) -> Span:
    """The lower envelope of `span` and its rivals, at least for the levels of `targets`."""
    span = copied(pool, span, free)
    if stage.loss_rate < np.inf:
        rivals = _loss_rivals(pool, span, targets, span.stop, stage, rules.multiple)
        span = lower_envelope(pool, span, rivals, rules.multiple)
    if stage.reserve < NEVER:
        rivals = _catch_up_rivals(pool, span, span.stop, stage, rules)
        span = lower_envelope(pool, span, rivals, rules.multiple)
    if stage.waiting_level > -NEVER:
        rivals = _waiting_rivals(pool, span, targets, span.stop, stage, rules.multiple)
        span = lower_envelope(pool, span, rivals, rules.multiple)
    return span


@kernel_step
def _catch_up_rivals(pool: Pool, span: Span, free: int, stage: Stage, rules: Rules) -> Span:
    safe = restricted(pool, span, free, rules.multiple, stage.reserve, NEVER)
    max_lot = round_down(stage.catch_up_lot, rules.multiple)
    lot = Lot(rules.min_lot, max_lot, rules.multiple, stage.catch_up_setup, stage.catch_up_rate)
    return with_lot(pool, safe, safe.stop, lot)


@kernel_step
def _waiting_rivals(
    pool: Pool, span: Span, targets: Span, free: int, stage: Stage, multiple: int
) -> Span:
    """Rivals from higher levels, which is a lot of a negative size."""
    backlogs = restricted(pool, span, free, multiple, -NEVER, stage.waiting_level)
    if size(backlogs) == 0:
        return backlogs
    # A line that started far below `targets` would lose its digits on the way there.
    depth = max(pool[backlogs.stop - 1].end - pool[targets.first].start, multiple)
    lot = Lot(-depth, -multiple, multiple, 0.0, stage.waiting_rate)
    return from_anchors(pool, backlogs, backlogs.stop, lot)


@kernel_step
def _loss_rivals(
    pool: Pool, span: Span, targets: Span, free: int, stage: Stage, multiple: int
) -> Span:
    """Rivals from every lower level of `span`, for each residue class of `targets`.

    This bound holds between classes too. So the envelope of the classes so far is carried on to
    the next class. A first lap gathers all of them, and a second keeps each class's result.
    """
    lot = Lot(multiple, round_down(ANY_LOT, multiple), multiple, 0.0, stage.loss_rate)
    if size(targets) == 0 or pool[targets.first].residue == pool[targets.stop - 1].residue:
        return from_anchors(pool, span, free, lot)
    carried = Span(free, free)
    residue = pool[targets.stop - 1].residue
    for is_second_lap in (False, True):
        own = Span(span.first, span.first)
        for row in range(targets.first, targets.stop):
            if pool[row].residue == residue:
                continue
            residue = pool[row].residue
            _raise_to_class(pool, carried, residue, lot)
            destination = carried.stop if is_second_lap else free
            own = _next_class(pool, Span(own.stop, span.stop), residue)
            rivals = lower_envelope(pool, own, from_anchors(pool, own, carried.stop, lot), multiple)
            carried = lower_envelope(pool, carried, rivals, multiple)
            if carried.stop == len(pool):
                return carried
            carried = copied(pool, carried, destination)
    return Span(free, carried.first)


@kernel_step
def _raise_to_class(pool: Pool, span: Span, residue: int, lot: Lot) -> None:
    """Move each level up to the next one of the class `residue`, at the lot's rate."""
    for row in range(span.first, span.stop):
        piece = pool[row]
        units = (residue - piece.residue) % lot.multiple
        piece.start += units
        piece.end += units
        piece.cost += units * lot.rate
        piece.residue = residue


@kernel_step
def _next_class(pool: Pool, span: Span, residue: int) -> Span:
    """The leading pieces of `span` that have this residue."""
    stop = span.first
    while stop < span.stop and pool[stop].residue == residue:
        stop += 1
    return Span(span.first, stop)
