"""Compare two functions level by level, in one pass over their pieces.

Two lines cross at most once, so where two pieces overlap, one wins a first stretch and the other
the rest. In both operations the second function must be the last one in the pool.

>>> from planner.lotsizing.single.forward.pieces import PIECE, lines_of
>>> pool = np.zeros(16, PIECE)
>>> pool[0] = (0, 10, 0.0, 3.0, 0, 0)  # 3 a unit.
>>> pool[1] = (2, 20, 10.0, 1.0, 0, 0)  # 8, and 1 a unit.
>>> lines_of(pool, lower_envelope(pool, Span(0, 1), Span(1, 2), 1))
[(0, 4, 0.0, 3.0), (5, 20, 13.0, 1.0)]
>>> lines_of(pool, unbeaten(pool, Span(0, 1), Span(1, 2), 1, True))
[(0, 3, 0.0, 3.0)]
"""

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, inline_step, kernel_step
from planner.lotsizing.core.tolerances import TIE
from planner.lotsizing.single.forward.pieces import (
    Piece,
    Pool,
    Span,
    copied,
    cost_at,
    ends_before,
    no_room,
    round_down,
    size,
    write,
)

_ROWS_FOR_EACH_PIECE = 3
"""A comparison uses up a piece, and writes at most one stretch before the overlap and two in it."""


@borrowing_kernel
def lower_envelope(pool: Pool, ours: Span, theirs: Span, multiple: int) -> Span:
    """The cheaper of two functions at each level that either has.

    A tie goes to the longer agreement, and then to `ours`.
    """
    free = theirs.stop
    if size(theirs) == 0:
        return ours if ours.stop == free else copied(pool, ours, free)
    if free + _ROWS_FOR_EACH_PIECE * (size(ours) + size(theirs)) >= len(pool):
        return no_room(pool)
    result = Span(free, free)
    our_row = ours.first
    their_row = theirs.first
    # The first level of each current piece that is not dealt with yet.
    our_low = pool[our_row].start
    their_low = pool[their_row].start
    while our_row < ours.stop and their_row < theirs.stop:
        our = pool[our_row]
        their = pool[their_row]
        we_finish = ends_before(our, their, their_low)
        they_finish = ends_before(their, our, our_low)
        if we_finish:
            result = _appended(pool, result, our, our_low, our.end, multiple)
        elif they_finish:
            result = _appended(pool, result, their, their_low, their.end, multiple)
        else:
            low = max(our_low, their_low)
            high = min(our.end, their.end)
            they_lead, crossing = _crossing(our, their, low, high, multiple, False)
            leader = their if they_lead else our
            other = our if they_lead else their
            leader_low = their_low if they_lead else our_low
            other_low = our_low if they_lead else their_low
            if other_low < low:
                result = _appended(pool, result, other, other_low, low - multiple, multiple)
            result = _appended(pool, result, leader, leader_low, crossing - multiple, multiple)
            if crossing <= high:
                result = _appended(pool, result, other, crossing, high, multiple)
            our_low = high + multiple
            their_low = high + multiple
            we_finish = our.end == high
            they_finish = their.end == high
        if we_finish:
            our_row += 1
            our_low = pool[our_row].start
        if they_finish:
            their_row += 1
            their_low = pool[their_row].start

    rest = Span(our_row, ours.stop) if our_row < ours.stop else Span(their_row, theirs.stop)
    low = our_low if our_row < ours.stop else their_low
    for row in range(rest.first, rest.stop):
        result = _appended(pool, result, pool[row], low, pool[row].end, multiple)
        low = pool[row + 1].start
    return result


@borrowing_kernel
def unbeaten(pool: Pool, span: Span, rivals: Span, multiple: int, rivals_win_ties: bool) -> Span:
    """The levels of `span` at which no rival is cheaper.

    A tie goes to the longer agreement, and then as `rivals_win_ties` says.
    """
    free = rivals.stop
    if free + _ROWS_FOR_EACH_PIECE * (size(span) + size(rivals)) >= len(pool):
        return no_room(pool)
    result = Span(free, free)
    rival_row = rivals.first
    for row in range(span.first, span.stop):
        piece = pool[row]
        level = piece.start
        while level <= piece.end:
            while rival_row < rivals.stop and ends_before(pool[rival_row], piece, level):
                rival_row += 1
            rival = pool[rival_row]
            if rival_row == rivals.stop or ends_before(piece, rival, rival.start):
                result = _appended(pool, result, piece, level, piece.end, multiple)
                break
            low = max(level, rival.start)
            high = min(piece.end, rival.end)
            rival_leads, crossing = _crossing(piece, rival, low, high, multiple, rivals_win_ties)
            first_lost = low if rival_leads else crossing
            if level < first_lost:
                result = _appended(pool, result, piece, level, first_lost - multiple, multiple)
            if rival_leads and crossing <= high:
                result = _appended(pool, result, piece, crossing, high, multiple)
            level = high + multiple
    return result


@inline_step
def _crossing(
    our: Piece, their: Piece, low: int, high: int, multiple: int, they_win_ties: bool
) -> tuple[bool, int]:
    """Whether `their` wins at `low`, and the first level with the other winner.

    That level is past `high` if one piece wins throughout.
    """
    favoured = their.agreed >= our.agreed if they_win_ties else their.agreed > our.agreed
    margin = TIE if favoured else -TIE
    our_cost = cost_at(our, low)
    lead = our_cost - cost_at(their, low) + margin * abs(our_cost)
    they_lead = lead >= 0 if favoured else lead > 0
    slope_gap = our.slope - their.slope
    # Slopes that differ by rounding alone would make long pieces cross somewhere.
    if abs(slope_gap) > TIE * abs(our.slope):
        wider_margin = margin * (abs(cost_at(our, high)) - abs(our_cost))
        last_lead = lead + slope_gap * (high - low) + wider_margin
        they_lead_last = last_lead >= 0 if favoured else last_lead > 0
        if they_lead != they_lead_last:
            distance = lead / (lead - last_lead) * (high - low)
            # The level at which the lines meet exactly goes to the favoured piece.
            kept = int(distance) if they_lead == favoured else int(np.ceil(distance)) - 1
            return they_lead, min(low + round_down(max(kept, 0), multiple) + multiple, high)
    return they_lead, high + multiple


@kernel_step
def _appended(pool: Pool, result: Span, source: Piece, low: int, high: int, multiple: int) -> Span:
    """Add the levels `low` to `high` of `source`: to the last piece, if they continue its line."""
    cost = cost_at(source, low)
    if size(result):
        last = pool[result.stop - 1]
        if (
            (last.slope == source.slope or low == high)
            and last.end + multiple == low
            and last.agreed == source.agreed
            and last.residue == source.residue
            and abs(cost_at(last, low) - cost) <= TIE * abs(cost)
        ):
            last.end = high
            return result
    write(pool[result.stop], low, high, cost, source.slope, source)
    return Span(result.first, result.stop + 1)
