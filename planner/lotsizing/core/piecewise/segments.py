"""The representation: a function is an array of segments, in rising order and without overlap.

Between and beyond its segments a function is infinite, which stands for "cannot be reached".

A segment holds its least value, and neither an intercept nor the value at its start. With a
penalty of 10**15 a unit short, a cost of 7.25 at the falling segment's end would drown in either.
Measured from the least value, each value has the full precision of its own size.

>>> shortage_then_holding = from_rows([(0, 4, 7.25, -1e15), (5, 9, 0.0, 2.0)])
>>> [evaluate(shortage_then_holding, x) for x in (4.0, 8.0, 10.0)]
[7.25, 6.0, inf]
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.tolerances import TIE

_FIELDS = [
    ("start", np.float64),
    ("end", np.float64),  # Included, so a single point has `start` = `end`.
    ("least", np.float64),  # The value at `end` if the segment falls, else at `start`.
    ("slope", np.float64),
]
SEGMENT = np.dtype((np.record, _FIELDS))
Segment = Any
"""One record of `SEGMENT`. Kernels write `segment.start`; Python writes `segment["start"]`."""
Piecewise = NDArray[Any]

SAME_VALUE = 2 * TIE
"""Values that differ by less than this share count as equal. Each of the two may be a `TIE` off."""


def from_rows(rows: Iterable[tuple[float, float, float, float]]) -> Piecewise:
    """The function with these segments, each given as (start, end, least, slope)."""
    return np.array(list(rows), SEGMENT)


@kernel
def line(start: float, end: float, value: float, slope: float) -> Piecewise:
    """The function of one segment that has `value` at `start`.

    It has no segment if the range is empty or the value infinite.
    """
    out = np.empty(1, SEGMENT)
    if start > end or value == np.inf:
        return out[:0]
    least = value + slope * (end - start) if slope < 0 else value
    write(out[0], start, end, least, slope)
    return out


@kernel_step
def cheapest_end(start: float, end: float, slope: float) -> float:
    """Where a segment with this range and slope has its least value."""
    return end if slope < 0 else start


@kernel_step
def value_at(segment: Segment, x: float) -> float:
    """The value at x of the line through a segment."""
    anchor = cheapest_end(segment.start, segment.end, segment.slope)
    return float(segment.least + segment.slope * (x - anchor))


@kernel
def evaluate(function: Piecewise, x: float) -> float:
    """The function's value at x."""
    return evaluate_rows(function, 0, len(function), x)


@kernel_step
def evaluate_rows(table: Piecewise, first: int, stop: int, x: float) -> float:
    """The value at x of the function `table[first:stop]`, where one table holds many."""
    low = first
    high = stop
    while low < high:
        middle = (low + high) // 2
        if table[middle].end < x:
            low = middle + 1
        else:
            high = middle
    if low < stop and table[low].start <= x:
        return value_at(table[low], x)
    return np.inf


@kernel_step
def write(segment: Segment, start: float, end: float, least: float, slope: float) -> None:
    """Fill in a segment."""
    segment.start = start
    segment.end = end
    segment.least = least
    segment.slope = slope


@kernel_step
def append(out: Piecewise, count: int, start: float, end: float, least: float, slope: float) -> int:
    """Add a segment after the first `count` of `out`, which must have room. Return the new count.

    An empty range adds nothing. A segment in line with the one before is joined to it, or else
    functions would splinter as one operation follows another.

    >>> out = np.empty(2, SEGMENT)
    >>> count = append(out, 0, 0.0, 4.0, 10.0, 1.0)
    >>> count = append(out, count, 5.0, 9.0, 15.0, 1.0)
    >>> out[:count].tolist()
    [(0.0, 9.0, 10.0, 1.0)]
    """
    if start > end:
        return count
    if count and out[count - 1].end + 1 == start and _join(out[count - 1], end, least, slope):
        return count
    write(out[count], start, end, least, slope)
    return count + 1


@kernel_step
def append_part(out: Piecewise, count: int, segment: Segment, start: float, end: float) -> int:
    """`append` the part of a segment from `start` to `end`."""
    least = value_at(segment, cheapest_end(start, end, segment.slope))
    return append(out, count, start, end, least, segment.slope)


@kernel_step
def _join(last: Segment, end: float, least: float, slope: float) -> bool:
    """Lengthen `last` over the segment that follows it, if one line serves both."""
    start = last.end + 1
    rise = slope * (end - start)
    at_start = least - min(rise, 0.0)
    at_end = least + max(rise, 0.0)
    noise = SAME_VALUE * abs(at_start)
    meets = abs(value_at(last, start) - at_start) <= noise
    drift = abs(last.slope - slope) * (end - start)
    if not (meets and drift <= max(noise, SAME_VALUE * abs(at_end))):
        # A single point has no slope of its own, so it can take that of its successor.
        misses_point = abs(at_start - slope - last.least) > SAME_VALUE * abs(last.least)
        if last.start < last.end or misses_point:
            return False
        last.slope = slope
    last.end = end
    if last.slope < 0:
        last.least = at_end
    return True
