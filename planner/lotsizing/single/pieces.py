"""Piecewise-linear costs of stock levels, and their lower envelope.

A function is a span, (first row, row after the last), of a pool of pieces. A piece covers the
levels `start`, `start + step`, ... `end`, where `step` is the lot multiple. Lots never move a
level out of its `residue` class, so rows are sorted by residue and then by level. `agreed` counts
the leading periods in which the cheapest way to a level follows the reported plan.

An operation writes its result from row `top` on, and the result's end is the next free row. Out
of room, it returns the empty span at the pool's end, and so does every operation after it.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_kernel, kernel

PIECE = np.dtype(
    [
        ("start", np.int64),
        ("end", np.int64),
        ("value", np.float64),
        ("slope", np.float64),
        ("residue", np.int64),
        ("agreed", np.int64),
    ],
    align=True,
)
Pool = NDArray[Any]
Piece = Any
Span = tuple[int, int]

# Numba compiles a kernel again for each constant that is passed to it without these.
as_int = cast(Callable[[float], int], np.int64)
as_bool = cast(Callable[[bool], bool], np.bool_)

TIE = 1e-14
"""Costs this close, relatively, are equal: the same sum in another order differs by as much."""
FAR = 2**54
"""More units than any valid problem can use."""


@kernel
def cost_at(piece: Piece, level: int) -> float:
    """The piece's line at `level`."""
    cost: float = piece.value + piece.slope * (level - piece.start)
    return cost


@kernel
def whole_steps(units: int, step: int) -> int:
    """`units` rounded down to a multiple of `step`."""
    return units if step == 1 else units - units % step


@kernel
def beats(cost: float, agreed: int, other_cost: float, other_agreed: int) -> bool:
    """Whether a way is cheaper than another, or as cheap and agrees for longer."""
    margin = TIE * abs(other_cost)
    return cost <= other_cost + margin if agreed > other_agreed else cost < other_cost - margin


@kernel
def write(piece: Piece, start: int, end: int, value: float, slope: float, source: Piece) -> None:
    """Fill in `piece`, as one that descends from `source`."""
    piece.start, piece.end, piece.value, piece.slope = start, end, value, slope
    piece.residue, piece.agreed = source.residue, source.agreed


@kernel
def _append(pool: Pool, first: int, top: int, step: int, source: Piece, low: int, high: int) -> int:
    """Add the levels `low` to `high` of `source`, to the row before if they continue its line."""
    value = cost_at(source, low)
    if top > first:
        last = pool[top - 1]
        if (
            (last.slope == source.slope or low == high)
            and last.end + step == low
            and last.agreed == source.agreed
            and last.residue == source.residue
            and abs(cost_at(last, low) - value) <= TIE * abs(value)
        ):
            last.end = high
            return top
    write(pool[top], low, high, value, source.slope, source)
    return top + 1


@kernel
def lower(pool: Pool, ours: Span, theirs: Span, top: int, step: int) -> Span:
    """The lower envelope. A tie goes to the longer agreement, and then to `ours`."""
    if theirs[0] == theirs[1] and ours[1] <= theirs[1] == top:
        return ours if ours[1] == top else moved(pool, ours, top)
    return _contest(pool, ours, theirs, top, step, as_bool(True), as_bool(False))


@kernel
def unbeaten(pool: Pool, ours: Span, rivals: Span, top: int, step: int, on_tie: bool) -> Span:
    """The levels of `ours` where no rival is cheaper. `on_tie`, an equal rival wins too."""
    return _contest(pool, ours, rivals, top, step, as_bool(False), on_tie)


@kernel
def _contest(
    pool: Pool, ours: Span, theirs: Span, top: int, step: int, keep: bool, they_tie: bool
) -> Span:
    """Where we win, with where they win if `keep`."""
    (i, our_end), (j, their_end), first = ours, theirs, top
    if top + 3 * (our_end - i + their_end - j) >= len(pool):
        return len(pool), len(pool)
    our_low, their_low = pool[i].start, pool[j].start
    while i < our_end and j < their_end:
        our, their = pool[i], pool[j]
        same = our.residue == their.residue
        we_finish = our.end < their_low if same else our.residue < their.residue
        they_finish = their.end < our_low if same else not we_finish
        if we_finish:
            top = _append(pool, first, top, step, our, our_low, our.end)
        elif they_finish:
            if keep:
                top = _append(pool, first, top, step, their, their_low, their.end)
        else:
            low, high = max(our_low, their_low), min(our.end, their.end)
            they_open, change = _duel(our, their, low, high, step, they_tie)
            if our_low < low and they_open:
                top = _append(pool, first, top, step, our, our_low, low - step)
            elif their_low < low and keep and not they_open:
                top = _append(pool, first, top, step, their, their_low, low - step)
            if not they_open:
                top = _append(pool, first, top, step, our, our_low, change - step)
            elif keep:
                top = _append(pool, first, top, step, their, their_low, change - step)
            if change <= high and (they_open or keep):
                top = _append(pool, first, top, step, our if they_open else their, change, high)
            our_low = their_low = high + step
            we_finish, they_finish = our.end == high, their.end == high
        if we_finish:
            i += 1
            our_low = pool[i].start
        if they_finish:
            j += 1
            their_low = pool[j].start
    if keep and j < their_end:
        i, our_end, our_low = j, their_end, their_low
    while i < our_end:
        top = _append(pool, first, top, step, pool[i], our_low, pool[i].end)
        i += 1
        our_low = pool[i].start
    return first, top


@inline_kernel
def _duel(
    our: Piece, their: Piece, low: int, high: int, step: int, they_tie: bool
) -> tuple[bool, int]:
    """Whether they win at `low`, and the first level with the other winner (past `high`: none)."""
    favoured = their.agreed + they_tie > our.agreed
    margin = TIE if favoured else -TIE
    cost = cost_at(our, low)
    lead = cost - cost_at(their, low) + margin * abs(cost)
    they_open = lead >= 0 if favoured else lead > 0
    drift = our.slope - their.slope
    if abs(drift) > TIE * abs(our.slope):
        last_lead = lead + drift * (high - low) + margin * (abs(cost_at(our, high)) - abs(cost))
        if they_open != (last_lead >= 0 if favoured else last_lead > 0):
            distance = lead / (lead - last_lead) * (high - low)
            held = int(distance) if they_open == favoured else int(np.ceil(distance)) - 1
            return they_open, min(low + whole_steps(max(held, 0), step) + step, high)
    return they_open, high + step


@kernel
def moved(pool: Pool, span: Span, top: int) -> Span:
    """A copy from row `top` on, which may be below the original."""
    count = span[1] - span[0]
    if top + count >= len(pool):
        return len(pool), len(pool)
    for row in range(count):
        piece = pool[span[0] + row]
        write(pool[top + row], piece.start, piece.end, piece.value, piece.slope, piece)
    return top, top + count


@kernel
def between(pool: Pool, span: Span, top: int, step: int, low: int, high: int) -> Span:
    """The levels from `low` to `high`."""
    first = top
    if top + span[1] - span[0] >= len(pool):
        return len(pool), len(pool)
    for row in range(span[0], span[1]):
        piece = pool[row]
        start = piece.start - whole_steps(min(piece.start - low, 0), step)
        end = piece.end + whole_steps(min(high - piece.end, 0), step)
        if start <= end:
            write(pool[top], start, end, cost_at(piece, start), piece.slope, piece)
            top += 1
    return first, top
