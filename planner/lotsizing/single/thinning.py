"""Fewer pieces, for a problem whose exact recursion would pass its time or memory.

Both methods split a function into `width` groups of neighbouring pieces.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.single.pieces import Pool, Span, cost_at, write


@kernel
def sampled(pool: Pool, span: Span, width: int) -> Span:
    """Keep, in place, the piece farthest below each group's chord. The recursion gives a plan.

    The first piece stays too, and so does the highest level, which can go on whenever any can.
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
        slope = (cost_at(right, right.end) - left.value) / max(right.end - left.start, 1)
        best, least = first, np.inf
        for row in range(first, end):
            for level in (pool[row].start, pool[row].end):
                height = cost_at(pool[row], level) - slope * (level - left.start)
                if height < least:
                    best, least = row, height
        for row in range(first, end):
            if row in (best, highest, span[0]):
                piece = pool[row]
                write(pool[top], piece.start, piece.end, piece.value, piece.slope, piece)
                top += 1
    return span[0], top


@kernel
def convexified(pool: Pool, span: Span, width: int) -> Span:
    """Each group's lower convex hull, for a step of 1. The recursion gives a lower bound."""
    count, top = span[1] - span[0], span[1]
    sides = width + 8  # Hulls grow with every period, so they need a limit too.
    if top + 2 * count >= len(pool):
        return len(pool), len(pool)
    for group in range(width):
        first = top
        for row in range(span[0] + count * group // width, span[0] + count * (group + 1) // width):
            piece = pool[row]
            for level in range(piece.start, piece.end + 1, max(piece.end - piece.start, 1)):
                cost = cost_at(piece, level)
                while top > first + 1 and cost <= cost_at(pool[top - 2], level):
                    top -= 1
                if top > first:
                    last = pool[top - 1]
                    last.end, last.slope = level - 1, (cost - last.value) / (level - last.start)
                write(pool[top], level, level, cost, 0.0, piece)
                top += 1
        if top > first + 1:
            top -= 1
            pool[top - 1].end += 1
        if top - first > sides:
            top = _tangents(pool, first, top - first, sides)
    return span[1], top


@kernel
def _tangents(pool: Pool, first: int, count: int, sides: int) -> int:
    """Replace each run of a convex function's pieces by its middle one's line, which lies below."""
    for side in range(sides):
        low = first + count * side // sides
        high = first + count * (side + 1) // sides - 1
        middle, start = pool[(low + high) // 2], pool[low].start
        value = cost_at(middle, start)
        write(pool[first + side], start, pool[high].end, value, middle.slope, middle)
    return first + sides
