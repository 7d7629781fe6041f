"""The Pareto filter that all models share. Every objective is minimised."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES


def efficient(objectives: Floats) -> Ints:
    """The rows that no other row dominates, in lexicographic order; of equal rows, the first.

    >>> efficient(np.array([[3.0, 1.0], [1.0, 3.0], [3.0, 3.0], [1.0, 3.0]])).tolist()
    [1, 0]
    """
    # Ranks give near-equal values one number, so that "equal" is transitive in the sweep.
    ranks = np.empty(objectives.shape, np.int64)
    for column, values in enumerate(objectives.T):
        order = np.argsort(values)
        ordered = values[order]
        rises = np.diff(ordered, prepend=ordered[:1]) > EQUAL_OBJECTIVES * np.abs(ordered)
        ranks[order, column] = np.cumsum(rises)
    return _sweep(ranks, np.lexsort(ranks.T[::-1]))


@kernel
def _sweep(ranks: Ints, order: Ints) -> Ints:
    """In lexicographic order only an earlier row can dominate, so one pass finds the front."""
    kept = np.empty(len(order), np.int64)
    count = 0
    width = ranks.shape[1]
    for row in order:
        dominated = False
        # With two objectives the last row kept is the best in the second, and the only rival.
        first_rival = max(count - 1, 0) if width == 2 else 0
        for index in range(count - 1, first_rival - 1, -1):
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
