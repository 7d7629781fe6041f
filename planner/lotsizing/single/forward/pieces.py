"""The cost of each stock level, as linear pieces in a pool of rows.

A piece covers the levels `start`, `start + multiple`, ... `end`, where `multiple` is the lot
multiple. A function is a `Span` of the pool's rows, sorted by residue and then by level.

These are not the functions of `core.piecewise`, because the mathematics needs two more things:

- Residue classes. Lots never move a level out of its class modulo the multiple, and each stockout
  can start a new class. Classes interleave, so plain segments would need one for each level.
- Agreement. For the horizon tests, `agreed` counts the leading periods in which the cheapest way to
  a level follows the reported plan. It decides ties, so it is part of every comparison.

An operation writes its result from the row `free` on, so the result's `stop` is the next free row.
When the pool is full it returns `no_room`, and so does every operation after it. A caller therefore
needs to check only once a period.

>>> pool = np.zeros(8, PIECE)
>>> pool[0] = (0, 36, 50.0, 2.0, 0, 0)  # The levels 0, 12, 24 and 36, at 50 and 2 a unit.
>>> middle = restricted(pool, Span(0, 1), 1, 12, 5, 30)
>>> lines_of(pool, middle)
[(12, 24, 74.0, 2.0)]
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.tolerances import TIE

_FIELDS = [
    ("start", np.int64),
    ("end", np.int64),
    ("cost", np.float64),  # At `start`.
    ("slope", np.float64),  # For each unit, not each multiple.
    ("residue", np.int64),  # Which class of levels, from 0 up to the multiple.
    ("agreed", np.int64),
]
PIECE = np.dtype((np.record, np.dtype(_FIELDS, align=True)))
Pool = NDArray[Any]
Piece = Any


class Span(NamedTuple):
    """A function: the pool's rows from `first` up to, and not including, `stop`."""

    first: int
    stop: int


def lines_of(pool: Pool, span: Span) -> list[tuple[int, int, float, float]]:
    """Each piece's start, end, cost and slope, for examples and debugging."""
    return list(pool[["start", "end", "cost", "slope"]][span.first : span.stop].tolist())


@kernel_step
def size(span: Span) -> int:
    """The number of pieces."""
    return span.stop - span.first


@kernel_step
def no_room(pool: Pool) -> Span:
    """What an operation returns when the pool is full: the empty function at its end."""
    return Span(len(pool), len(pool))


@kernel_step
def cost_at(piece: Piece, level: int) -> float:
    """The piece's line at `level`."""
    cost: float = piece.cost + piece.slope * (level - piece.start)
    return cost


@kernel_step
def round_down(units: int, multiple: int) -> int:
    """The largest whole multiple up to `units`. Most problems have none, and skip the division."""
    return units if multiple == 1 else units - units % multiple


@kernel_step
def first_level_from(start: int, low: int, multiple: int) -> int:
    """The first of `start`, `start + multiple`, ... that is at least `low`."""
    return start - round_down(min(start - low, 0), multiple)


@kernel_step
def last_level_to(end: int, high: int, multiple: int) -> int:
    """The first of `end`, `end − multiple`, ... that is at most `high`."""
    return end + round_down(min(high - end, 0), multiple)


@kernel_step
def ends_before(piece: Piece, other: Piece, level: int) -> bool:
    """Whether all of `piece` sorts before this level of `other`."""
    same_class = piece.residue == other.residue
    return bool(piece.end < level if same_class else piece.residue < other.residue)


@kernel_step
def beats(cost: float, agreed: int, other_cost: float, other_agreed: int) -> bool:
    """Whether one way to a level is cheaper than another, or as cheap and agrees for longer."""
    margin = TIE * abs(other_cost)
    if agreed > other_agreed:
        return cost <= other_cost + margin
    return cost < other_cost - margin


@kernel_step
def write(piece: Piece, start: int, end: int, cost: float, slope: float, source: Piece) -> None:
    """Fill in `piece`. It descends from `source`, whose residue and agreement it keeps."""
    piece.start = start
    piece.end = end
    piece.cost = cost
    piece.slope = slope
    piece.residue = source.residue
    piece.agreed = source.agreed


@kernel_step
def write_level(piece: Piece, level: int, cost: float, residue: int, agreed: int) -> None:
    """Make `piece` a single stock level."""
    piece.start = level
    piece.end = level
    piece.cost = cost
    piece.slope = 0.0
    piece.residue = residue
    piece.agreed = agreed


@kernel_step
def copied(pool: Pool, span: Span, free: int) -> Span:
    """A copy from row `free` on. That may lie below the original, to win back scratch rows."""
    if free + size(span) >= len(pool):
        return no_room(pool)
    for offset in range(size(span)):
        piece = pool[span.first + offset]
        write(pool[free + offset], piece.start, piece.end, piece.cost, piece.slope, piece)
    return Span(free, free + size(span))


@kernel_step
def restricted(pool: Pool, span: Span, free: int, multiple: int, low: int, high: int) -> Span:
    """The levels from `low` to `high`."""
    if free + size(span) >= len(pool):
        return no_room(pool)
    stop = free
    for row in range(span.first, span.stop):
        piece = pool[row]
        start = first_level_from(piece.start, low, multiple)
        end = last_level_to(piece.end, high, multiple)
        if start <= end:
            write(pool[stop], start, end, cost_at(piece, start), piece.slope, piece)
            stop += 1
    return Span(free, stop)
