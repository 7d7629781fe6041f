"""What one more lot makes of a piecewise-linear cost: a sliding minimum over pieces.

Of the levels of one piece that can reach a given level, the best is the piece's cheaper end
(its anchor) or, where that is out of range, the level that needs the largest or the least lot.
"""

from typing import NamedTuple

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.single.pieces import (
    Piece,
    Pool,
    Span,
    as_bool,
    as_int,
    beats,
    cost_at,
    lower,
    write,
)


class Lot(NamedTuple):
    """Any of `least`, `least + step`, ... `most` units, for `setup` and `rate` a unit."""

    least: int
    most: int
    step: int
    setup: float
    rate: float


@kernel
def with_lot(pool: Pool, span: Span, top: int, lot: Lot) -> Span:
    """The least cost of each level after the lot, wherever that can beat making none."""
    full = _shifted(pool, span, top, lot, as_bool(True))
    anchored = from_anchors(pool, span, full[1], lot)
    best = lower(pool, full, anchored, anchored[1], lot.step)
    if lot.least > lot.step:
        least = _shifted(pool, span, best[1], lot, as_bool(False))
        best = lower(pool, best, least, least[1], lot.step)
    return best


@kernel
def _shifted(pool: Pool, span: Span, top: int, lot: Lot, steep: bool) -> Span:
    """The pieces as steep as the lot's rate with its most units, or the others with its least."""
    first, units = top, lot.most if steep else lot.least
    if top + span[1] - span[0] >= len(pool):
        return len(pool), len(pool)
    cost = lot.setup + lot.rate * units
    for row in range(span[0], span[1]):
        piece = pool[row]
        if piece.start < piece.end and (piece.slope >= lot.rate) == steep:
            start, end = piece.start + units, piece.end + units
            write(pool[top], start, end, piece.value + cost, piece.slope, piece)
            top += 1
    return first, top


@kernel
def from_anchors(pool: Pool, span: Span, top: int, lot: Lot) -> Span:
    """The least cost of each level by adding the lot to an anchor.

    Anchors wait in a queue, the best in front, until their range ends or a better one arrives.
    """
    count = span[1] - span[0]
    if top + 2 * count >= len(pool):
        return len(pool), len(pool)
    front = back = top
    first = top = top + count
    low = as_int(0)
    for row in range(span[0], span[1]):
        piece = pool[row]
        anchor = piece.start if piece.slope >= lot.rate else piece.end
        if row > span[0] and anchor < piece.end and _climbs(pool[row - 1], piece, lot):
            continue
        value, entry = cost_at(piece, anchor), anchor + lot.least
        while front < back and (pool[front].end < entry or pool[front].residue != piece.residue):
            _lot_from(pool[top], pool[front], lot, low, pool[front].end)
            low, front, top = pool[front].end + lot.step, front + 1, top + 1
        while front < back:
            last = pool[back - 1]
            if beats(cost_at(last, anchor), last.agreed, value, piece.agreed):
                break
            back -= 1
            if front == back and low < entry:
                _lot_from(pool[top], last, lot, low, entry - lot.step)
                top += 1
        if front == back:
            low = entry
        write(pool[back], anchor, anchor + lot.most, value, lot.rate, piece)
        back += 1
    for row in range(front, back):
        _lot_from(pool[top], pool[row], lot, low, pool[row].end)
        low, top = pool[row].end + lot.step, top + 1
    return first, top


@kernel
def _climbs(before: Piece, piece: Piece, lot: Lot) -> bool:
    """Whether the level just below `piece` is as good a start for a lot as its own first."""
    if before.end + lot.step != piece.start or before.residue != piece.residue:
        return False
    below = cost_at(before, before.end) + lot.rate * lot.step
    return not beats(piece.value, piece.agreed, below, before.agreed)


@kernel
def _lot_from(piece: Piece, anchor: Piece, lot: Lot, low: int, high: int) -> None:
    write(piece, low, high, cost_at(anchor, low) + lot.setup, lot.rate, anchor)
