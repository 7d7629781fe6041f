"""The min-plus convolution, x ↦ min over q of f(x − q) + g(q): the step of a lot-sizing recursion.

With f the cost of each stock and g the cost of each lot, it is the cost of each stock after the
lot. On one segment of each function the sum is linear in q. So at its minimum either q is at an
end of its segment, or x − q is at an end of its own, and only those need trying.

>>> from planner.lotsizing.core.piecewise.segments import evaluate, from_rows, line
>>> stock = line(0.0, 10.0, 0.0, 1.0)  # Up to 10 units are to be had, at 1 each.
>>> lot = from_rows([(0, 0, 0.0, 0.0), (1, 20, 5.5, 0.5)])  # None, or a setup of 5 and 0.5 each.
>>> after = convolved(stock, lot, 0.0, np.inf)
>>> [evaluate(after, x) for x in (8.0, 12.0, 25.0, 31.0)]
[8.0, 11.0, 20.0, inf]
>>> best_split(stock, lot, 25.0)
20.0
"""

import numpy as np

from planner.lotsizing.core.compiled import allocating_step, kernel, kernel_step
from planner.lotsizing.core.piecewise.pointwise import clipped, lower_envelope, shifted
from planner.lotsizing.core.piecewise.segments import (
    SAME_VALUE,
    SEGMENT,
    Piecewise,
    Segment,
    append,
    cheapest_end,
    value_at,
)


@kernel
def convolved(f: Piecewise, g: Piecewise, low: float, high: float) -> Piecewise:
    """x ↦ min over q of f(x − q) + g(q), from `low` to `high`."""
    longer = f if len(f) >= len(g) else g
    shorter = g if len(f) >= len(g) else f
    out = np.empty(0, SEGMENT)
    row = 0
    while row < len(shorter):
        count = _count_even_points(shorter, row)
        if shorter[row].start < shorter[row].end:
            part = convolved_with_segment(longer, shorter[row], low, high)
        else:
            part = _convolved_with_points(longer, shorter[row : row + count], low, high)
        out = lower_envelope(out, part)
        row += count
    return out.copy()


@allocating_step
def convolved_with_segment(f: Piecewise, g: Segment, low: float, high: float) -> Piecewise:
    """x ↦ min over q in one segment g of f(x − q) + g(q), from `low` to `high`, in linear time.

    A backward recursion, which wants f(x + lot), passes the segment of minus the lot.
    """
    at_start = shifted(f, g.start, value_at(g, g.start), low, high)
    at_end = shifted(f, g.end, value_at(g, g.end), low, high)
    return lower_envelope(lower_envelope(at_start, _from_corners(f, g, low, high)), at_end)


@allocating_step
def _from_corners(f: Piecewise, g: Segment, low: float, high: float) -> Piecewise:
    """The convolution where x − q is a corner: the end of a segment of f that suits g's slope.

    A corner c serves x from c + g.start to c + g.end, along a line of g's slope. The lines are
    parallel, so this is a sliding-window minimum. The queue holds the corners that still serve x
    and that no later one undercuts; its head is the cheapest.
    """
    corners = np.empty(len(f))
    heights = np.empty(len(f))
    head = 0
    tail = 0
    out = np.empty(2 * len(f), SEGMENT)
    count = 0
    x = -np.inf
    for row in range(len(f) + 1):
        corner = np.inf  # One past the last segment, to empty the queue.
        if row < len(f):
            corner = cheapest_end(f[row].start, f[row].end, f[row].slope - g.slope)
        while head < tail and x < corner + g.start:
            served_until = min(corners[head] + g.end, corner + g.start - 1)
            start = max(x, low)
            end = min(served_until, high)
            least = heights[head] + value_at(g, cheapest_end(start, end, g.slope) - corners[head])
            count = append(out, count, start, end, least, g.slope)
            x = served_until + 1
            if corners[head] + g.end < x:
                head += 1
        if row == len(f):
            break
        height = value_at(f[row], corner)
        while head < tail and heights[tail - 1] + g.slope * (corner - corners[tail - 1]) >= height:
            tail -= 1
        corners[tail] = corner
        heights[tail] = height
        tail += 1
        x = corner + g.start
    return out[:count]


@kernel_step
def _count_even_points(g: Piecewise, row: int) -> int:
    """How many segments from `row` on are single points, evenly spaced on one line. At least 1."""
    first = g[row]
    count = 1
    while row + count < len(g) and first.start == first.end:
        second = g[row + 1]
        point = g[row + count]
        place = first.start + count * (second.start - first.start)
        bend = point.least - g[row + count - 1].least - (second.least - first.least)
        # Bends add up along the run, so each gets only a small part of the tolerance.
        noise = SAME_VALUE / 20 * abs(point.least)
        if point.start != place or point.end != place or abs(bend) > noise:
            break
        count += 1
    return count


@allocating_step
def _convolved_with_points(f: Piecewise, points: Piecewise, low: float, high: float) -> Piecewise:
    """The convolution with n evenly spaced points on one line, as lot multiples are.

    Each envelope doubles the number of points that are covered, so log n of them suffice.
    """
    first = points[0]
    width = points[-1].start - first.start
    out = shifted(f, first.start, first.least, low - width, high)
    covered = 1
    while covered < len(points):
        more = min(covered, len(points) - covered)
        shift = points[more].start - first.start
        cost = points[more].least - first.least
        out = lower_envelope(out, shifted(out, shift, cost, -np.inf, high))
        covered += more
    return clipped(out, low, high) if width else out


@kernel
def best_split(f: Piecewise, g: Piecewise, x: float) -> float:
    """The largest q at which f(x − q) + g(q) is least. The convolution must be finite at x."""
    least = np.inf
    split = 0.0
    first_match = len(f) - 1  # As q rises, x − q runs down through f. So the last tie wins.
    for j in range(len(g)):
        while first_match >= 0 and f[first_match].start > x - g[j].start:
            first_match -= 1
        for i in range(first_match, -1, -1):
            smallest = max(g[j].start, x - f[i].end)
            largest = min(g[j].end, x - f[i].start)
            if smallest > largest:
                break
            for q in (smallest, largest):
                cost = value_at(f[i], x - q) + value_at(g[j], q)
                if cost <= least + SAME_VALUE * abs(cost):
                    least = min(least, cost)
                    split = q
    return split
