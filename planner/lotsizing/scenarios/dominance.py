"""Dominance among many vectors at once, by a k-d tree whose nodes know their least corner.

`core.pareto.efficient` filters whole plans. It cannot serve the multiobjective recursion, which
filters labels inside a kernel, at every node, and must count and stop that work. Labels also have
columns that must be no worse but that break no tie, and too many rows to compare every pair.

A row's rivals all lie below it in every column. So the search skips each node of the tree whose
least corner, the minimum of its rows in each column, does not.

>>> undominated_rows(np.array([[3.0, 1.0], [3.0, 3.0], [1.0, 3.0], [3.0, 1.0]])).tolist()
[0, 2]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import ROUNDING
from planner.lotsizing.scenarios.network import Record, Records

WorkBudget = Record
"""Kernels take their work off `comparisons`. Another thread may set `stopped`."""
_BUDGET = np.dtype((np.record, [("comparisons", np.int64), ("stopped", np.int64)]))

_NODE = np.dtype((np.record, [("first", np.int64), ("stop", np.int64), ("child", np.int64)]))
"""The rows `order[first:stop]`. The node's halves are `child` and `child` + 1, if it has any."""
_LEAF = 0
"""The `child` of a leaf. It is the root's index, which is no node's child."""
_LEAF_ROWS = 12


class _Tree(NamedTuple):
    order: Ints
    nodes: Records
    corners: Floats


class _Query(NamedTuple):
    """What the test of one row needs. It is allocated once for all rows."""

    ceiling: Floats
    """The row, with its costs raised by float noise."""
    stack: Ints
    alive: Ints
    costs: int


def work_budget(comparisons: int) -> WorkBudget:
    """A budget that a kernel can spend in place."""
    return np.array([(comparisons, False)], _BUDGET)[0]


def undominated_rows(points: Floats) -> Ints:
    """The rows that no other row dominates, in their order; of equal rows, the first."""
    count, width = points.shape
    return undominated(np.ascontiguousarray(points), count, width, width, work_budget(2**62))


@kernel
def undominated(points: Floats, count: int, width: int, costs: int, budget: WorkBudget) -> Ints:
    """The rows among the first `count` that no other row beats, in their order.

    A row beats another if it is no higher in the first `width` columns, and is either earlier or
    lower in one of the first `costs`. Once the budget is spent, the other rows are kept unchecked.
    """
    most_nodes = count // 2 + 3
    order = np.empty(count, np.int64)
    alive = np.empty(count, np.int64)
    for row in range(count):
        order[row] = row
        alive[row] = True
    tree = _Tree(order, np.empty(most_nodes, _NODE), np.empty((most_nodes, width)))
    query = _Query(np.empty(width), np.empty(most_nodes, np.int64), alive, costs)
    _build(tree, points)
    budget.comparisons -= 20 + 4 * count
    for row in range(count - 1, -1, -1):
        if budget.comparisons > 0:
            budget.comparisons -= _strike_if_beaten(tree, points, row, query)
    kept = 0
    for row in range(count):
        if alive[row]:
            order[kept] = row
            kept += 1
    return order[:kept]


@kernel_step
def _build(tree: _Tree, points: Floats) -> None:
    """Split each node at the middle of its widest column, while it is large and there is room."""
    order, nodes, corners = tree
    nodes[0].first = 0
    nodes[0].stop = len(order)
    used = 1
    index = 0
    while index < used:
        node = nodes[index]
        widest = 0.0
        axis = 0
        middle = 0.0
        for column in range(corners.shape[1]):
            low = np.inf
            high = -np.inf
            for place in range(node.first, node.stop):
                low = min(low, points[order[place], column])
                high = max(high, points[order[place], column])
            corners[index, column] = low
            if high - low > widest:
                widest = high - low
                axis = column
                middle = (low + high) / 2
        node.child = _LEAF
        if node.stop - node.first > _LEAF_ROWS and used + 2 <= len(nodes):
            split = _partition(order, node, points, axis, middle)
            if node.first < split < node.stop:
                node.child = used
                nodes[used].first = node.first
                nodes[used].stop = split
                nodes[used + 1].first = split
                nodes[used + 1].stop = node.stop
                used += 2
        index += 1


@kernel_step
def _partition(order: Ints, node: Record, points: Floats, axis: int, middle: float) -> int:
    """Move the node's rows that lie below `middle` to its front. Return where the others start."""
    split: int = node.first
    for place in range(node.first, node.stop):
        row = order[place]
        if points[row, axis] < middle:
            order[place] = order[split]
            order[split] = row
            split += 1
    return split


@kernel_step
def _strike_if_beaten(tree: _Tree, points: Floats, row: int, query: _Query) -> int:
    """Search the tree for a live row that beats `row`. Return the comparisons that it took."""
    ceiling, stack, alive, costs = query
    for column in range(len(ceiling)):
        value = points[row, column]
        ceiling[column] = value + ROUNDING * abs(value) if column < costs else value
    stack[0] = 0
    depth = 1
    work = 0
    while depth:
        depth -= 1
        work += 1
        node = tree.nodes[stack[depth]]
        if not _is_under(tree.corners, stack[depth], ceiling):
            continue
        if node.child != _LEAF:
            stack[depth] = node.child + 1
            stack[depth + 1] = node.child  # The lower half is likelier to hold a rival.
            depth += 2
            continue
        for place in range(node.first, node.stop):
            rival = tree.order[place]
            work += 1
            if not _is_under(points, rival, ceiling) or rival == row or not alive[rival]:
                continue
            wins_tie = rival < row
            for column in range(costs):
                noise = ceiling[column] - points[row, column]
                wins_tie |= points[rival, column] < points[row, column] - noise
            if wins_tie:
                alive[row] = False
                return work
    return work


@kernel_step
def _is_under(points: Floats, row: int, ceiling: Floats) -> bool:
    column = 0
    while column < len(ceiling) and points[row, column] <= ceiling[column]:
        column += 1
    return column == len(ceiling)
