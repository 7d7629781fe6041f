"""Smaller functions for a search: without the arguments that cannot matter, or rounded down.

`within_limit` and `undominated` trim a segment only at its two ends. A hole in the middle would
make two segments of one, and the work grows with their number.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.piecewise.segments import (
    SEGMENT,
    Piecewise,
    append,
    append_part,
    value_at,
)
from planner.lotsizing.core.tolerances import CLEARLY_WORSE


@kernel
def within_limit(
    f: Piecewise, g: Piecewise, total: float, rate: float, limit: float
) -> tuple[Piecewise, float]:
    """The part of f where f(x) + rate·x + g(total − x) ≤ `limit`, and the minimum of that sum.

    With f as the cost so far and g as a bound on the rest, this is a branch and bound's test.

    >>> from planner.lotsizing.core.piecewise.segments import line
    >>> kept, least = within_limit(line(0.0, 9.0, 0.0, 2.0), line(0.0, 9.0, 5.0, 0.0), 9., 0., 11.)
    >>> kept.tolist(), least
    ([(0.0, 3.0, 0.0, 2.0)], 5.0)
    """
    out = np.empty(len(f), SEGMENT)
    count = 0
    least = np.inf
    first_match = len(g) - 1  # As x rises, total − x runs down through g.
    for i in range(len(f)):
        segment = f[i]
        while first_match >= 0 and total - g[first_match].start < segment.start:
            first_match -= 1
        kept_start = np.inf
        kept_end = -np.inf
        for j in range(first_match, -1, -1):
            start = max(segment.start, total - g[j].end)
            end = min(segment.end, total - g[j].start)
            if start > end:
                break
            at_start = value_at(segment, start) + rate * start + value_at(g[j], total - start)
            at_end = value_at(segment, end) + rate * end + value_at(g[j], total - end)
            least = min(least, at_start, at_end)
            if min(at_start, at_end) > limit:
                continue
            if max(at_start, at_end) > limit:
                crossing = start + (end - start) * (limit - at_start) / (at_end - at_start)
                if at_start > limit:
                    start = np.floor(crossing)
                else:
                    end = min(np.ceil(crossing), end)
            kept_start = min(kept_start, start)
            kept_end = end
        if kept_start <= kept_end:
            count = append_part(out, count, segment, kept_start, kept_end)
    return out[:count].copy(), least


@kernel
def undominated(f: Piecewise, rival: Piecewise) -> Piecewise:
    """f, without the ends of its segments that lie clearly above `rival`."""
    out = np.empty(len(f), SEGMENT)
    count = 0
    j = 0
    for i in range(len(f)):
        segment = f[i]
        kept_start = np.inf
        kept_end = -np.inf
        x = segment.start
        while x <= segment.end:
            while j < len(rival) and rival[j].end < x:
                j += 1
            end = segment.end
            dominated = False
            if j < len(rival) and rival[j].start <= x:
                end = min(end, rival[j].end)
                above_at_x = value_at(segment, x) - value_at(rival[j], x)
                above_at_end = value_at(segment, end) - value_at(rival[j], end)
                margin = CLEARLY_WORSE * (abs(value_at(segment, x)) + 1)
                dominated = min(above_at_x, above_at_end) > margin
            elif j < len(rival):
                end = min(end, rival[j].start - 1)
            if not dominated:
                kept_start = min(kept_start, x)
                kept_end = end
            x = end + 1
        if kept_start <= kept_end:
            count = append_part(out, count, segment, kept_start, kept_end)
    return out[:count]


@kernel
def coarsened(f: Piecewise) -> Piecewise:
    """A function that is nowhere higher than f, with touching segments merged in pairs.

    A pair becomes its chord, lowered until it passes under the joint.
    """
    out = np.empty(len(f), SEGMENT)
    count = 0
    row = 0
    while row < len(f):
        left = f[row]
        if row + 1 == len(f) or f[row + 1].start != left.end + 1:
            count = append_part(out, count, left, left.start, left.end)
            row += 1
            continue
        right = f[row + 1]
        at_start = value_at(left, left.start)
        at_end = value_at(right, right.end)
        slope = (at_end - at_start) / (right.end - left.start)
        above_left = at_start + slope * (left.end - left.start) - value_at(left, left.end)
        above_right = at_start + slope * (right.start - left.start) - value_at(right, right.start)
        drop = max(0.0, above_left, above_right)
        count = append(out, count, left.start, right.end, min(at_start, at_end) - drop, slope)
        row += 2
    return out[:count]
