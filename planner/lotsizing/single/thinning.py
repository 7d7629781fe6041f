"""Fewer pieces, for a problem whose exact recursion would pass its time or memory."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.single.pieces import Pool, Span, cost_at, write


@kernel
def thinned(pool: Pool, span: Span, width: int, relaxed: bool) -> Span:
    """At most 2 × `width` pieces, in place, that stand for `width` groups of neighbours.

    `relaxed`, a group becomes one line below all of it, and the recursion gives a lower bound.
    Otherwise it keeps the piece that touches that line, and the recursion gives a plan. The
    highest level is kept too, since it can go on whenever any level can.
    """
    count, top, highest = span[1] - span[0], span[0], span[0]
    for row in range(span[0], span[1]):
        if pool[row].end > pool[highest].end:
            highest = row
    for group in range(width):
        first, end = span[0] + count * group // width, span[0] + count * (group + 1) // width
        left = right = pool[first]
        for row in range(first, end):
            left = pool[row] if pool[row].start < left.start else left
            right = pool[row] if pool[row].end > right.end else right
        low, high = left.start, right.end
        slope = (cost_at(right, high) - left.value) / max(high - low, 1)
        touching, value = first, np.inf
        for row in range(first, end):
            piece = pool[row]
            for level in (piece.start, piece.end):
                if cost_at(piece, level) - slope * (level - low) < value:
                    touching, value = row, cost_at(piece, level) - slope * (level - low)
        if relaxed:
            write(pool[top], low, high, value, slope, left)
            top += 1
            continue
        for row in range(first, end):
            if row == touching or row == highest or row == span[0]:
                piece = pool[row]
                write(pool[top], piece.start, piece.end, piece.value, piece.slope, piece)
                top += 1
    return span[0], top
