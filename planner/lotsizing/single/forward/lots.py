"""What one more lot makes of a function f of the stock level: a sliding minimum over its pieces.

    g(I) = min over lots x of f(I − x) + setup + rate · x

Within one piece that sum is linear in x. So the best start is the piece's *anchor*: its first level
if the piece is at least as steep as `rate`, and else its last. Where the anchor is out of range, it
is the level that needs the largest or the least lot. g is the lower envelope of those cases, and
takes time in proportion to the pieces, whatever the quantities.

Stock of 0 to 4 costs 5 a unit. A lot of 1 to 10 costs 20, and 1 a unit. Up to level 10 it is best
to start empty, and above that to add a full lot:

>>> import numpy as np
>>> from planner.lotsizing.single.forward.pieces import PIECE, lines_of
>>> pool = np.zeros(32, PIECE)
>>> pool[0] = (0, 4, 0.0, 5.0, 0, 0)
>>> lines_of(pool, with_lot(pool, Span(0, 1), 1, Lot(1, 10, 1, 20.0, 1.0)))
[(1, 10, 21.0, 1.0), (11, 14, 35.0, 5.0)]
"""

from typing import NamedTuple

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.single.forward.envelope import lower_envelope
from planner.lotsizing.single.forward.pieces import (
    Piece,
    Pool,
    Span,
    beats,
    cost_at,
    no_room,
    size,
    write,
)


class Lot(NamedTuple):
    """Any whole multiple from `min_lot` to `max_lot` units, for `setup` and `rate` a unit."""

    min_lot: int
    max_lot: int
    multiple: int
    setup: float
    rate: float


@kernel_step
def with_lot(pool: Pool, span: Span, free: int, lot: Lot) -> Span:
    """The least cost of each level after the lot, wherever that can beat making none."""
    if free + 2 * size(span) >= len(pool):
        return no_room(pool)
    is_rising, best = _from_lowest_starts(pool, span, free, lot)
    if is_rising:
        return best
    largest = _shifted(pool, span, free, lot, True)
    anchored = from_anchors(pool, span, largest.stop, lot)
    best = lower_envelope(pool, largest, anchored, lot.multiple)
    # Without a minimum lot, a flat piece plus the least lot is never cheaper than its next level.
    if lot.min_lot > lot.multiple:
        least = _shifted(pool, span, best.stop, lot, False)
        best = lower_envelope(pool, best, least, lot.multiple)
    return best


@kernel_step
def _from_lowest_starts(pool: Pool, span: Span, free: int, lot: Lot) -> tuple[bool, Span]:
    """`with_lot` in one pass, and whether that is right: f must rise by at least `rate` a unit.

    The best start is then the lowest in range. That is the usual case, as it holds wherever making
    early saves nothing. It is Sandbothe and Thompson's rule that a lot is full or meets no stock.
    """
    full_cost = lot.setup + lot.rate * lot.max_lot
    stop = free
    for row in range(span.first, span.stop):
        piece = pool[row]
        if piece.slope < lot.rate and piece.start < piece.end:
            return False, Span(free, free)
        # The levels that no lower piece reaches start from this one's first, with a partial lot.
        low = piece.start + lot.min_lot
        if row > span.first and pool[row - 1].residue == piece.residue:
            before = pool[row - 1]
            from_below = cost_at(before, before.end) + lot.rate * (piece.start - before.end)
            if beats(piece.cost, piece.agreed, from_below, before.agreed):
                return False, Span(free, free)
            low = max(low, before.end + lot.max_lot + lot.multiple)
        full = piece.start + lot.max_lot
        if low < full:
            cost = piece.cost + lot.setup + lot.rate * (low - piece.start)
            write(pool[stop], low, full, cost, lot.rate, piece)
            stop += 1
            full += lot.multiple
        if full <= piece.end + lot.max_lot:
            cost = cost_at(piece, full - lot.max_lot) + full_cost
            write(pool[stop], full, piece.end + lot.max_lot, cost, piece.slope, piece)
            stop += 1
    return True, Span(free, stop)


@kernel_step
def _shifted(pool: Pool, span: Span, free: int, lot: Lot, steep: bool) -> Span:
    """The steep pieces plus the largest lot, or the flat pieces plus the least."""
    if free + size(span) >= len(pool):
        return no_room(pool)
    units = lot.max_lot if steep else lot.min_lot
    cost = lot.setup + lot.rate * units
    stop = free
    for row in range(span.first, span.stop):
        piece = pool[row]
        # A single level is its own anchor.
        if piece.start < piece.end and (piece.slope >= lot.rate) == steep:
            start = piece.start + units
            write(pool[stop], start, piece.end + units, piece.cost + cost, piece.slope, piece)
            stop += 1
    return Span(free, stop)


@kernel_step
def from_anchors(pool: Pool, span: Span, free: int, lot: Lot) -> Span:
    """The least cost of each level that the lot reaches from an anchor.

    Each anchor's line has the slope `rate`, so one of two is lower wherever both reach. Lines wait
    in a queue, the lowest in front, until their range ends or a lower one arrives. The queue takes
    the rows from `free` on, and the result follows it.
    """
    if free + 2 * size(span) >= len(pool):
        return no_room(pool)
    front = free
    back = free
    first = free + size(span)
    stop = first
    next_level = 0  # The first level that the front line has yet to be written for.
    for row in range(span.first, span.stop):
        piece = pool[row]
        anchor = piece.start if piece.slope >= lot.rate else piece.end
        if row > span.first and anchor < piece.end and _starts_lower(pool[row - 1], piece, lot):
            continue
        cost = cost_at(piece, anchor)
        entry = anchor + lot.min_lot

        # Write out the lines whose range ends before the new line's begins.
        while front < back and (pool[front].end < entry or pool[front].residue != piece.residue):
            _write_lot(pool[stop], pool[front], lot, next_level, pool[front].end)
            next_level = pool[front].end + lot.multiple
            front += 1
            stop += 1

        # Drop the lines that it undercuts. The front one still has the levels before `entry`.
        while front < back:
            last = pool[back - 1]
            if beats(cost_at(last, anchor), last.agreed, cost, piece.agreed):
                break
            back -= 1
            if front == back and next_level < entry:
                _write_lot(pool[stop], last, lot, next_level, entry - lot.multiple)
                stop += 1

        if front == back:
            next_level = entry
        write(pool[back], anchor, anchor + lot.max_lot, cost, lot.rate, piece)
        back += 1

    for row in range(front, back):
        _write_lot(pool[stop], pool[row], lot, next_level, pool[row].end)
        next_level = pool[row].end + lot.multiple
        stop += 1
    return Span(first, stop)


@kernel_step
def _starts_lower(before: Piece, piece: Piece, lot: Lot) -> bool:
    """Whether the level just below `piece` is as good a start for a lot as its own first level."""
    if before.end + lot.multiple != piece.start or before.residue != piece.residue:
        return False
    from_below = cost_at(before, before.end) + lot.rate * lot.multiple
    return not beats(piece.cost, piece.agreed, from_below, before.agreed)


@kernel_step
def _write_lot(piece: Piece, line: Piece, lot: Lot, low: int, high: int) -> None:
    write(piece, low, high, cost_at(line, low) + lot.setup, lot.rate, line)
