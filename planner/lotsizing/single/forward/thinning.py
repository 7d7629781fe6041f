"""Fewer pieces, for a problem whose exact recursion would pass its time or memory.

Both methods split a function into `width` groups of neighbouring pieces.

- `sampled` keeps some of the pieces. Each level still has a plan at its cost, so the recursion
  ends with a feasible plan.
- `convexified` puts a convex function under each group. No level gets dearer or goes missing, so
  the recursion ends with a lower bound.

>>> from planner.lotsizing.single.forward.pieces import PIECE, lines_of
>>> pool = np.zeros(16, PIECE)
>>> pool[:3] = [(0, 0, 0.0, 0.0, 0, 0), (4, 4, 9.0, 0.0, 0, 0), (8, 8, 8.0, 0.0, 0, 0)]
>>> lines_of(pool, convexified(pool, Span(0, 3), 1))
[(0, 8, 0.0, 1.0)]
>>> lines_of(pool, sampled(pool, Span(0, 3), 1))
[(0, 0, 0.0, 0.0), (8, 8, 8.0, 0.0)]
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.single.forward.pieces import Pool, Span, cost_at, no_room, size, write
from planner.lotsizing.single.forward.stages import NEVER, Stages

_EXTRA_SIDES = 8
"""Hulls grow with every period, so each is held to `width` sides and this many more."""


@kernel_step
def sampled(pool: Pool, span: Span, width: int) -> Span:
    """Keep, in place, each group's most promising piece.

    The first piece stays too, and so does the highest level, which can go on whenever any can.
    """
    highest = span.first
    for row in range(span.first, span.stop):
        if pool[row].end > pool[highest].end:
            highest = row
    stop = span.first
    for number in range(width):
        group = _group(span, number, width)
        best = _farthest_below_chord(pool, group)
        for row in range(group.first, group.stop):
            if row in (best, highest, span.first):
                piece = pool[row]
                write(pool[stop], piece.start, piece.end, piece.cost, piece.slope, piece)
                stop += 1
    return Span(span.first, stop)


@kernel_step
def avoid_overflow(stages: Stages, periods: int) -> None:
    """Lower each ceiling to the stock that fits under all later ones, even with no more lots.

    The exact recursion can afford levels that turn out too high. `sampled` may keep no others.
    """
    for t in range(periods - 1, 0, -1):
        stage = stages[t]
        if stage.ceiling < min(stage.sellable, NEVER):
            fits = stage.ceiling + stage.demand - stage.supply
            stages[t - 1].ceiling = min(stages[t - 1].ceiling, fits)


@kernel_step
def convexified(pool: Pool, span: Span, width: int) -> Span:
    """Each group's lower convex hull, or some of its tangents. The multiple must be 1."""
    if span.stop + 2 * size(span) >= len(pool):
        return no_room(pool)
    stop = span.stop
    for number in range(width):
        hull = _lower_hull(pool, _group(span, number, width), stop)
        if size(hull) > width + _EXTRA_SIDES:
            hull = _tangents(pool, hull, width + _EXTRA_SIDES)
        stop = hull.stop
    return Span(span.stop, stop)


@kernel_step
def _group(span: Span, number: int, groups: int) -> Span:
    """One of `groups` runs of about equally many pieces."""
    first = span.first + size(span) * number // groups
    return Span(first, span.first + size(span) * (number + 1) // groups)


@kernel_step
def _farthest_below_chord(pool: Pool, group: Span) -> int:
    """The row whose level is cheapest for its size, against the line between the group's ends."""
    left = pool[group.first]
    right = pool[group.first]
    for row in range(group.first, group.stop):
        if pool[row].start < left.start:
            left = pool[row]
        if pool[row].end > right.end:
            right = pool[row]
    slope = (cost_at(right, right.end) - left.cost) / max(right.end - left.start, 1)
    best = group.first
    least_height = np.inf
    for row in range(group.first, group.stop):
        for level in (pool[row].start, pool[row].end):
            height = cost_at(pool[row], level) - slope * (level - left.start)
            if height < least_height:
                best = row
                least_height = height
    return best


@kernel_step
def _lower_hull(pool: Pool, group: Span, free: int) -> Span:
    """A monotone chain over the pieces' ends. Each corner's row is the side that it starts."""
    stop = free
    for row in range(group.first, group.stop):
        piece = pool[row]
        for level in (piece.start, piece.end):
            cost = cost_at(piece, level)
            while stop > free + 1 and cost <= cost_at(pool[stop - 2], level):
                stop -= 1
            if stop > free:
                side = pool[stop - 1]
                side.end = level - 1
                side.slope = (cost - side.cost) / (level - side.start)
            write(pool[stop], level, level, cost, 0.0, piece)
            stop += 1
            if piece.start == piece.end:
                break
    if stop > free + 1:
        # The last corner starts no side, so it joins the one before.
        stop -= 1
        pool[stop - 1].end += 1
    return Span(free, stop)


@kernel_step
def _tangents(pool: Pool, hull: Span, sides: int) -> Span:
    """Replace, in place, each run of a hull's sides by its middle one's line, which lies below."""
    for side in range(sides):
        run = _group(hull, side, sides)
        middle = pool[(run.first + run.stop - 1) // 2]
        start = pool[run.first].start
        end = pool[run.stop - 1].end
        write(pool[hull.first + side], start, end, cost_at(middle, start), middle.slope, middle)
    return Span(hull.first, hull.first + sides)
