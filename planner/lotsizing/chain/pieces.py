"""Piecewise-linear functions of a whole number, as kernels.

A function is an array with a row for each piece: its first and last argument, its value at the
first, and its slope. Pieces are in order and do not overlap. Elsewhere the value is infinite.
"""

import numpy as np

from planner.lotsizing.chain.arcs import ZERO
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats

FIRST, LAST, VALUE, SLOPE = range(4)
_ROUNDING = 2e-14
_CLEARLY = 1e-10


@kernel
def _at(f: Floats, row: int, x: float) -> float:
    return float(f[row, VALUE] + f[row, SLOPE] * (x - f[row, FIRST]))


@kernel
def _append(f: Floats, count: int, first: float, last: float, value: float, slope: float) -> int:
    """Add a piece after the `count` that `f` has, or lengthen the last one, and count again."""
    if first > last:
        return count
    if count and f[count - 1, LAST] + 1 == first:
        noise, row = _ROUNDING * abs(value), count - 1
        if abs(_at(f, row, first) - value) <= noise and (
            abs(f[row, SLOPE] - slope) * (last - first) <= noise
        ):
            f[row, LAST] = last
            return count
        if f[row, FIRST] == f[row, LAST] and abs(value - slope - f[row, VALUE]) <= noise:
            f[row, LAST], f[row, SLOPE] = last, slope
            return count
    f[count, FIRST], f[count, LAST], f[count, VALUE], f[count, SLOPE] = first, last, value, slope
    return count + 1


@kernel
def moved(f: Floats, shift: float, cost: float, rate: float, low: float, high: float) -> Floats:
    """x ↦ f(x − shift) + cost + rate·x, from `low` to `high`."""
    out, count = np.empty((len(f), 4)), 0
    for row in range(len(f)):
        first, last = max(f[row, FIRST] + shift, low), min(f[row, LAST] + shift, high)
        if first <= last:
            out[count, FIRST], out[count, LAST] = first, last
            out[count, VALUE] = _at(f, row, first - shift) + cost + rate * first
            out[count, SLOPE] = f[row, SLOPE] + rate
            count += 1
    return out[:count]


@kernel
def lower(f: Floats, g: Floats) -> Floats:
    """The pointwise minimum."""
    if len(f) == 0 or len(g) == 0:
        return f if len(f) else g
    out = np.empty((4 * (len(f) + len(g)), 4))
    count = i = j = ZERO
    x = -np.inf
    while i < len(f) or j < len(g):
        f_from = max(f[i, FIRST], x) if i < len(f) else np.inf
        g_from = max(g[j, FIRST], x) if j < len(g) else np.inf
        x = min(f_from, g_from)
        end = min(
            f[i, LAST] if f_from == x else f_from - 1, g[j, LAST] if g_from == x else g_from - 1
        )
        value, slope = (_at(f, i, x), f[i, SLOPE]) if f_from == x else (_at(g, j, x), g[j, SLOPE])
        if f_from == g_from:
            other, other_slope = _at(g, j, x), g[j, SLOPE]
            if other < value - _ROUNDING * abs(value):
                value, slope, other, other_slope = other, other_slope, value, slope
            if (slope - other_slope) * (end - x) > other - value + _ROUNDING * abs(value):
                run = min(max(np.floor((other - value) / (slope - other_slope)), 0.0), end - x)
                count = _append(out, count, x, x + run, value, slope)
                x, value, slope = x + run + 1, other + other_slope * (run + 1), other_slope
        count = _append(out, count, x, end, value, slope)
        x = end + 1
        i += i < len(f) and f[i, LAST] < x
        j += j < len(g) and g[j, LAST] < x
    return out[:count].copy()


@kernel
def _from_corners(f: Floats, first: float, last: float, value: float, slope: float) -> Floats:
    """The minimum of one piece, started from the better end of each piece of f."""
    corners, heights = np.empty(len(f)), np.empty(len(f))
    out = np.empty((2 * len(f), 4))
    count = head = tail = ZERO
    x = -np.inf
    for row in range(len(f) + 1):
        corner = np.inf
        if row < len(f):
            corner = f[row, FIRST] if f[row, SLOPE] >= slope else f[row, LAST]
        while head < tail and x < corner + first:
            end = min(corners[head] + last, corner + first - 1)
            start = heights[head] + value + slope * (x - first - corners[head])
            count = _append(out, count, x, end, start, slope)
            x = end + 1
            head += corners[head] + last < x
        if row < len(f):
            height = _at(f, row, corner)
            while (
                head < tail and heights[tail - 1] + slope * (corner - corners[tail - 1]) >= height
            ):
                tail -= 1
            corners[tail], heights[tail], x = corner, height, corner + first
            tail += 1
    return out[:count]


@kernel
def _even_points(f: Floats, row: int) -> int:
    """How many pieces from `row` on are single points, evenly spaced on one line. At least 1."""
    count = 1
    while row + count < len(f) and f[row, FIRST] == f[row, LAST]:
        at = row + count
        place = f[row, FIRST] + count * (f[row + 1, FIRST] - f[row, FIRST])
        rise = f[at, VALUE] - f[at - 1, VALUE] - (f[row + 1, VALUE] - f[row, VALUE])
        noise = _ROUNDING / 20 * abs(f[at, VALUE])
        if f[at, FIRST] != place or f[at, LAST] != place or abs(rise) > noise:
            break
        count += 1
    return count


@kernel
def convolved(f: Floats, g: Floats, low: float, high: float) -> Floats:
    """x ↦ min over q of f(x − q) + g(q), from `low` to `high`.

    On two pieces the sum is linear in q, so at its minimum one argument is at its piece's end.
    """
    if len(g) > len(f):
        f, g = g, f
    out, row = np.empty((0, 4)), ZERO
    while row < len(g):
        first, last, value = g[row, FIRST], g[row, LAST], g[row, VALUE]
        count, done = _even_points(g, row), 1
        part = moved(f, first, value, 0.0, low - (g[row + count - 1, FIRST] - first), high)
        while done < count:  # Lot multiples: each step doubles the points that are covered.
            more = min(done, count - done)
            shift, cost = g[row + more, FIRST] - first, g[row + more, VALUE] - value
            part, done = lower(part, moved(part, shift, cost, 0.0, -np.inf, high)), done + more
        if count > 1:
            part = moved(part, 0.0, 0.0, 0.0, low, high)
        if first < last:
            between = _from_corners(f, first, last, value, g[row, SLOPE])
            part = lower(part, moved(between, 0.0, 0.0, 0.0, low, high))
            part = lower(part, moved(f, last, _at(g, row, last), 0.0, low, high))
        out, row = lower(out, part), row + count
    return out


@kernel
def best_split(f: Floats, g: Floats, x: float) -> tuple[float, float]:
    """The least f(x − q) + g(q), and the largest q that gives it."""
    best, split = np.inf, 0.0
    for j in range(len(g)):
        for i in range(len(f) - 1, -1, -1):
            low, high = max(g[j, FIRST], x - f[i, LAST]), min(g[j, LAST], x - f[i, FIRST])
            for end in range(2 if low <= high else 0):
                q = high if end else low
                cost = _at(f, i, x - q) + _at(g, j, q)
                if cost <= best + _ROUNDING * abs(cost):
                    best, split = min(best, cost), q
    return best, split


@kernel
def within(f: Floats, g: Floats, shift: float, rate: float, limit: float) -> tuple[Floats, float]:
    """The part of f where f(x) + rate·x + g(shift − x) ≤ `limit`, and that sum's minimum."""
    out, count = np.empty((len(f), 4)), ZERO
    least, j = np.inf, len(g) - 1
    for i in range(len(f)):
        while j >= 0 and shift - g[j, FIRST] < f[i, FIRST]:
            j -= 1
        kept_from, kept_to = np.inf, -np.inf
        for k in range(j, -1, -1):
            low, high = max(f[i, FIRST], shift - g[k, LAST]), min(f[i, LAST], shift - g[k, FIRST])
            if low > high:
                break
            start = _at(f, i, low) + rate * low + _at(g, k, shift - low)
            end = _at(f, i, high) + rate * high + _at(g, k, shift - high)
            least = min(least, start, end)
            if min(start, end) <= limit:
                if max(start, end) > limit:
                    crossing = low + (high - low) * (limit - start) / (end - start)
                    low = np.floor(crossing) if start > limit else low
                    high = min(np.ceil(crossing), high) if end > limit else high
                kept_from, kept_to = min(kept_from, low), high
        if kept_from <= kept_to:
            count = _append(out, count, kept_from, kept_to, _at(f, i, kept_from), f[i, SLOPE])
    return out[:count].copy(), least


@kernel
def unbeaten(f: Floats, g: Floats) -> Floats:
    """f, without the ends of its pieces that lie clearly above g."""
    out, count, j = np.empty((len(f), 4)), ZERO, ZERO
    for i in range(len(f)):
        kept_from, kept_to, x = np.inf, -np.inf, f[i, FIRST]
        while x <= f[i, LAST]:
            while j < len(g) and g[j, LAST] < x:
                j += 1
            if j < len(g) and g[j, FIRST] <= x:
                end = min(f[i, LAST], g[j, LAST])
                margin = min(_at(f, i, x) - _at(g, j, x), _at(f, i, end) - _at(g, j, end))
                beaten = margin > _CLEARLY * (abs(_at(f, i, x)) + 1)
            else:
                end, beaten = min(f[i, LAST], g[j, FIRST] - 1 if j < len(g) else np.inf), False
            if not beaten:
                kept_from, kept_to = min(kept_from, x), end
            x = end + 1
        if kept_from <= kept_to:
            count = _append(out, count, kept_from, kept_to, _at(f, i, kept_from), f[i, SLOPE])
    return out[:count]
