"""Operations that combine values at one argument. Each is one pass over the segments."""

import numpy as np

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.piecewise.segments import (
    SAME_VALUE,
    SEGMENT,
    Piecewise,
    Segment,
    append,
    append_part,
    cheapest_end,
    value_at,
    write,
)


@kernel
def shifted(f: Piecewise, shift: float, cost: float, low: float, high: float) -> Piecewise:
    """x ↦ f(x − shift) + cost, from `low` to `high`.

    >>> from planner.lotsizing.core.piecewise.segments import line
    >>> shifted(line(0.0, 9.0, 0.0, 2.0), 5.0, 100.0, 8.0, np.inf).tolist()
    [(8.0, 14.0, 106.0, 2.0)]
    """
    out = np.empty(len(f), SEGMENT)
    count = 0
    for row in range(len(f)):
        segment = f[row]
        start = max(segment.start + shift, low)
        end = min(segment.end + shift, high)
        if start <= end:
            anchor = cheapest_end(start, end, segment.slope)
            write(out[count], start, end, value_at(segment, anchor - shift) + cost, segment.slope)
            count += 1
    return out[:count]


@kernel
def clipped(f: Piecewise, low: float, high: float) -> Piecewise:
    """f from `low` to `high` only."""
    return shifted(f, 0.0, 0.0, low, high)


@kernel
def plus_line(f: Piecewise, cost: float, rate: float) -> Piecewise:
    """x ↦ f(x) + cost + rate·x."""
    out = np.empty(len(f), SEGMENT)
    for row in range(len(f)):
        segment = f[row]
        slope = segment.slope + rate
        anchor = cheapest_end(segment.start, segment.end, slope)
        least = value_at(segment, anchor) + cost + rate * anchor
        write(out[row], segment.start, segment.end, least, slope)
    return out


@kernel
def added(f: Piecewise, g: Piecewise) -> Piecewise:
    """x ↦ f(x) + g(x)."""
    out = np.empty(len(f) + len(g), SEGMENT)
    count = 0
    i = 0
    j = 0
    while i < len(f) and j < len(g):
        start = max(f[i].start, g[j].start)
        end = min(f[i].end, g[j].end)
        slope = f[i].slope + g[j].slope
        anchor = cheapest_end(start, end, slope)
        least = value_at(f[i], anchor) + value_at(g[j], anchor)
        count = append(out, count, start, end, least, slope)
        if f[i].end == end:
            i += 1
        if g[j].end == end:
            j += 1
    return out[:count]


@kernel
def lower_envelope(f: Piecewise, g: Piecewise) -> Piecewise:
    """x ↦ min(f(x), g(x)).

    The result is a view of a larger array, so copy one that is kept for long.

    >>> from planner.lotsizing.core.piecewise.segments import line
    >>> lower_envelope(line(0.0, 9.0, 0.0, 3.0), line(0.0, 9.0, 10.0, 0.0)).tolist()
    [(0.0, 3.0, 0.0, 3.0), (4.0, 9.0, 10.0, 0.0)]
    """
    if len(f) == 0:
        return g
    if len(g) == 0:
        return f
    # Each segment's two ends cut the axis, and two lines cross at most once between two cuts.
    out = np.empty(4 * (len(f) + len(g)), SEGMENT)
    count = 0
    i = 0
    j = 0
    done = -np.inf  # The envelope is written up to here.
    while i < len(f) or j < len(g):
        f_start = max(f[i].start, done + 1) if i < len(f) else np.inf
        g_start = max(g[j].start, done + 1) if j < len(g) else np.inf
        if f_start < g_start:
            done = min(f[i].end, g_start - 1)
            count = append_part(out, count, f[i], f_start, done)
        elif g_start < f_start:
            done = min(g[j].end, f_start - 1)
            count = append_part(out, count, g[j], g_start, done)
        else:
            done = min(f[i].end, g[j].end)
            count = _append_lower(out, count, f[i], g[j], f_start, done)
        if i < len(f) and f[i].end <= done:
            i += 1
        if j < len(g) and g[j].end <= done:
            j += 1
    return out[:count]


@kernel_step
def _append_lower(
    out: Piecewise, count: int, first: Segment, second: Segment, start: float, end: float
) -> int:
    """Append the lower of two segments over a range that both cover. Ties go to `first`."""
    at_start = value_at(first, start)
    at_end = value_at(first, end)
    lead_at_start = value_at(second, start) - at_start
    lead_at_end = value_at(second, end) - at_end
    noise_at_start = SAME_VALUE * abs(at_start)
    noise_at_end = SAME_VALUE * abs(at_end)
    if lead_at_start >= -noise_at_start and lead_at_end >= -noise_at_end:
        return append_part(out, count, first, start, end)
    if lead_at_start <= noise_at_start and lead_at_end <= noise_at_end:
        return append_part(out, count, second, start, end)
    run = np.floor((end - start) * lead_at_start / (lead_at_start - lead_at_end))
    crossing = min(start + run, end - 1)
    left = first if lead_at_start > 0 else second
    right = second if lead_at_start > 0 else first
    count = append_part(out, count, left, start, crossing)
    return append_part(out, count, right, crossing + 1, end)
