"""The Pareto filter that all models share. Every objective is minimised."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints

RELATIVE_TOLERANCE = 1e-12
"""Objectives this close are equal: the same sum in another order differs by float noise."""


def efficient(objectives: Floats) -> Ints:
    """The rows that no other row dominates, in lexicographic order; of equal rows, the first.

    >>> efficient(np.array([[3.0, 1.0], [1.0, 3.0], [3.0, 3.0], [1.0, 3.0]])).tolist()
    [1, 0]
    """
    ranks = np.empty(objectives.shape, np.int64)
    for column, values in enumerate(objectives.T):
        order = np.argsort(values)
        ordered = values[order]
        rises = np.diff(ordered, prepend=ordered[:1]) > RELATIVE_TOLERANCE * np.abs(ordered)
        ranks[order, column] = np.cumsum(rises)
    return _sweep(ranks, np.lexsort(ranks.T[::-1]))


@kernel
def _sweep(ranks: Ints, order: Ints) -> Ints:
    kept, count, width = np.empty(len(order), np.int64), 0, ranks.shape[1]
    for row in order:
        dominated = False
        # With two objectives the last row kept is the best in the second.
        for index in range(count - 1, max(count - 2, -1) if width == 2 else -1, -1):
            column = 1
            while column < width and ranks[kept[index], column] <= ranks[row, column]:
                column += 1
            if column == width:
                dominated = True
                break
        if not dominated:
            kept[count] = row
            count += 1
    return kept[:count]
