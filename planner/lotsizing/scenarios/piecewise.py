"""Piecewise-linear functions of a whole number, so that work does not grow with quantities.

A function is a matrix of disjoint segments in rising order, and is infinite between them. A
segment holds its least value rather than an intercept, which a steep slope would swamp.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats

START, END, LOW, SLOPE = range(4)
NOISE = 1e-13
"""Values that differ by less than this share are equal."""
whole = cast(Callable[[int], int], np.int64)
"""Hides a constant's value. Numba compiles a kernel again for each literal that is passed to it."""


@kernel
def along(start: float, end: float, low: float, slope: float, point: float) -> float:
    """The value at `point` of a segment's line."""
    return low + slope * (point - (end if slope < 0 else start))


@kernel
def at(function: Floats, row: int, point: float) -> float:
    """The value at `point` of the line of one of a function's segments."""
    slope = function[row, SLOPE]
    anchor = function[row, END] if slope < 0 else function[row, START]
    return float(function[row, LOW] + slope * (point - anchor))


@kernel
def lookup(table: Floats, first: int, last: int, point: float) -> float:
    """The value at `point` of the function in the rows from `first` up to `last`."""
    low, high = first, last
    while low < high:
        middle = (low + high) // 2
        if table[middle, END] < point:
            low = middle + 1
        else:
            high = middle
    return at(table, low, point) if low < last and table[low, START] <= point else np.inf


@kernel
def put(out: Floats, count: int, start: float, end: float, low: float, slope: float) -> int:
    """Append a segment to the first `count`, joined to the last if in line; return the count."""
    if start > end:
        return count
    last = count - 1
    if count and out[last, END] + 1 == start:
        value, before = along(start, end, low, slope, start), out[last, SLOPE]
        parallel = abs(before - slope) <= NOISE * abs(slope)
        if parallel and abs(at(out, last, start) - value) <= NOISE * abs(value):
            out[last, END] = end
            if before < 0:
                out[last, LOW] = low
            return count
    out[count, START], out[count, END], out[count, LOW], out[count, SLOPE] = start, end, low, slope
    return count + 1


@kernel
def _put_part(out: Floats, count: int, source: Floats, row: int, start: float, end: float) -> int:
    slope = source[row, SLOPE]
    return put(out, count, start, end, at(source, row, end if slope < 0 else start), slope)


@kernel
def shifted(function: Floats, by: float, cost: float, start: float, end: float) -> Floats:
    """x ↦ cost + function(x + by), from `start` to `end`."""
    out, count = np.empty((len(function), 4)), whole(0)
    for row in range(len(function)):
        first, last = max(function[row, START] - by, start), min(function[row, END] - by, end)
        slope = function[row, SLOPE]
        low = cost + at(function, row, (last if slope < 0 else first) + by)
        count = put(out, count, first, last, low, slope)
    return out[:count]


@kernel
def added(left: Floats, right: Floats) -> Floats:
    """The sum of two functions."""
    out, count = np.empty((len(left) + len(right), 4)), whole(0)
    i, j = whole(0), whole(0)
    while i < len(left) and j < len(right):
        start, end = max(left[i, START], right[j, START]), min(left[i, END], right[j, END])
        slope = left[i, SLOPE] + right[j, SLOPE]
        anchor = end if slope < 0 else start
        count = put(out, count, start, end, at(left, i, anchor) + at(right, j, anchor), slope)
        i, j = i + (left[i, END] == end), j + (right[j, END] == end)
    return out[:count]


@kernel
def lower(left: Floats, right: Floats) -> Floats:
    """The lower envelope of two functions."""
    out, count = np.empty((4 * (len(left) + len(right)), 4)), whole(0)
    i, j, done = whole(0), whole(0), -np.inf
    while i < len(left) or j < len(right):
        left_start = max(left[i, START], done + 1) if i < len(left) else np.inf
        right_start = max(right[j, START], done + 1) if j < len(right) else np.inf
        if left_start < right_start:
            done = min(left[i, END], right_start - 1)
            count = _put_part(out, count, left, i, left_start, done)
        elif right_start < left_start:
            done = min(right[j, END], left_start - 1)
            count = _put_part(out, count, right, j, right_start, done)
        else:
            start, done = left_start, min(left[i, END], right[j, END])
            opening, closing = at(left, i, start), at(left, i, done)
            first, last = at(right, j, start) - opening, at(right, j, done) - closing
            if first >= -NOISE * abs(opening) and last >= -NOISE * abs(closing):
                count = _put_part(out, count, left, i, start, done)
            elif first <= NOISE * abs(opening) and last <= NOISE * abs(closing):
                count = _put_part(out, count, right, j, start, done)
            else:
                cross = min(start + np.floor((done - start) * first / (first - last)), done - 1)
                if first > 0:
                    count = _put_part(out, count, left, i, start, cross)
                    count = _put_part(out, count, right, j, cross + 1, done)
                else:
                    count = _put_part(out, count, right, j, start, cross)
                    count = _put_part(out, count, left, i, cross + 1, done)
        i += i < len(left) and left[i, END] <= done
        j += j < len(right) and right[j, END] <= done
    return out[:count]


@kernel
def after_lot(
    function: Floats, least: float, most: float, cost: float, rate: float, start: float, end: float
) -> Floats:
    """x ↦ min over least ≤ q ≤ most of cost + rate·(q − least) + function(x + q).

    The best q is `least`, `most`, or reaches a segment's better end, which a sliding minimum finds.
    """
    size = len(function)
    points, values = np.empty(size), np.empty(size)
    out, count = np.empty((2 * size + 1, 4)), whole(0)
    head, tail, row, x = 0, 0, whole(0), start
    while x <= end:
        stop = end
        while row < size:
            point = function[row, END] if function[row, SLOPE] < -rate else function[row, START]
            if point > x + most:
                stop = min(stop, point - most - 1)
                break
            value = at(function, row, point)
            while tail > head and value + rate * (point - points[tail - 1]) <= values[tail - 1]:
                tail -= 1
            points[tail], values[tail] = point, value
            tail, row = tail + 1, row + 1
        while head < tail and points[head] < x + least:
            head += 1
        if head < tail:
            stop = min(stop, points[head] - least)
            lot = points[head] - (stop if rate > 0 else x)
            count = put(out, count, x, stop, cost + rate * (lot - least) + values[head], -rate)
        x = stop + 1
    smallest = shifted(function, least, cost, start, end)
    largest = shifted(function, most, cost + rate * (most - least), start, end)
    return lower(lower(out[:count], smallest), largest)


@kernel
def coarsened(function: Floats) -> Floats:
    """A function that is nowhere higher, with touching segments merged in pairs."""
    out, count = np.empty((len(function), 4)), whole(0)
    row = whole(0)
    while row < len(function):
        other = row + (
            row + 1 < len(function) and function[row + 1, START] == function[row, END] + 1
        )
        start, joint, end = function[row, START], function[row, END], function[other, END]
        first, last = at(function, row, start), at(function, other, end)
        slope = (last - first) / max(end - start, 1.0)
        drop = 0.0
        if other > row:
            drop = max(drop, first + slope * (joint - start) - at(function, row, joint))
            drop = max(drop, first + slope * (joint + 1 - start) - at(function, other, joint + 1))
        count = put(out, count, start, end, min(first, last) - drop, slope)
        row = other + 1
    return out[:count]
