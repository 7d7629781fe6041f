"""Dominance among many labels at once, by a k-d tree whose nodes know their least corner.

The shared Pareto filter compares every pair, which is too slow inside the recursion.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.piecewise import NOISE

_LEAF = 12
_FIRST, _LAST, _CHILD = range(3)


@kernel
def _tree(points: Floats, count: int, width: int) -> tuple[Ints, Ints, Floats]:
    """The rows in tree order, each node's span of them and first child, and its least corner."""
    size = count // 2 + 3
    order, nodes = np.empty(count, np.int64), np.empty((size, 3), np.int64)
    corners = np.empty((size, width))
    for row in range(count):
        order[row] = row
    nodes[0, _FIRST], nodes[0, _LAST] = 0, count
    node, used = 0, 1
    while node < used:
        first, last = nodes[node, _FIRST], nodes[node, _LAST]
        widest, axis, middle = 0.0, 0, 0.0
        for column in range(width):
            low, high = np.inf, -np.inf
            for place in range(first, last):
                value = points[order[place], column]
                low, high = min(low, value), max(high, value)
            corners[node, column] = low
            if high - low > widest:
                widest, axis, middle = high - low, column, (low + high) / 2
        nodes[node, _CHILD] = 0
        if last - first > _LEAF and used + 2 <= size:
            split = first
            for place in range(first, last):
                if points[order[place], axis] < middle:
                    order[split], order[place] = order[place], order[split]
                    split += 1
            if first < split < last:
                nodes[node, _CHILD] = used
                nodes[used, _FIRST], nodes[used, _LAST] = first, split
                nodes[used + 1, _FIRST], nodes[used + 1, _LAST] = split, last
                used += 2
        node += 1
    return order, nodes, corners


@kernel
def undominated(points: Floats, count: int, width: int, costs: int, meter: Ints) -> Ints:
    """The rows among the first `count` that no other row beats, in their order.

    A row beats another if it is no higher in the first `width` columns, and is either earlier or
    lower in one of the first `costs`. The comparisons are taken off meter[0]; once that is spent,
    the remaining rows are kept unchecked.
    """
    order, nodes, corners = _tree(points, count, width)
    alive, stack = np.empty(count, np.int64), np.empty(len(nodes), np.int64)
    for row in range(count):
        alive[row] = 1
    ceiling = np.empty(width)
    meter[0] -= 20 + 4 * count
    for row in range(count - 1, -1, -1):
        for column in range(width):
            value = points[row, column]
            ceiling[column] = value + NOISE * abs(value) if column < costs else value
        stack[0], depth, work = 0, int(meter[0] > 0), 0
        while depth and alive[row]:
            depth, work = depth - 1, work + 1
            node, column = stack[depth], 0
            while column < width and corners[node, column] <= ceiling[column]:
                column += 1
            if column < width:
                continue
            if nodes[node, _CHILD]:
                stack[depth], stack[depth + 1] = nodes[node, _CHILD] + 1, nodes[node, _CHILD]
                depth += 2
                continue
            for place in range(nodes[node, _FIRST], nodes[node, _LAST]):
                other, column, work = order[place], 0, work + 1
                while column < width and points[other, column] <= ceiling[column]:
                    column += 1
                if column == width and other != row and alive[other]:
                    beats = other < row
                    for column in range(costs):
                        beats |= points[other, column] < 2 * points[row, column] - ceiling[column]
                    if beats:
                        alive[row] = 0
                        break
        meter[0] -= work
    kept = 0
    for row in range(count):
        if alive[row]:
            order[kept] = row
            kept += 1
    return order[:kept]


def survivors(points: Floats) -> Ints:
    """The rows that no other row dominates, in their order; of equal rows, the first."""
    count, width = points.shape
    return undominated(np.ascontiguousarray(points), count, width, width, np.array([2**62]))
