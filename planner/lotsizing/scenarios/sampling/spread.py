"""A few plans that stand for many: each next one is the plan that those so far cover worst."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.scenarios.corners import OPEN_SIDE

_MOST_WORK = 300_000_000
"""Numbers compared. Past this the remaining plans are picked in one go."""


@dataclass(frozen=True, slots=True)
class Sample:
    """Some rows of a set of cost vectors, which are within a factor 1 + `epsilon` of them all."""

    rows: list[int]
    epsilon: float


def spread(costs: Floats, keep: Sequence[int], most: int, deadline: Deadline) -> Sample:
    """At most `most` rows of `costs`, starting with those in `keep`.

    >>> costs = np.array([[10.0, 40.0], [11.0, 38.0], [20.0, 20.0], [40.0, 10.0]])
    >>> sample = spread(costs, keep=[0, 3], most=3, deadline=Deadline())
    >>> sample.rows, round(sample.epsilon, 3)
    ([0, 3, 2], 0.053)
    """
    if len(costs) <= most:
        return Sample(list(dict.fromkeys([*keep, *range(len(costs))])), 0.0)
    rows = list(dict.fromkeys(keep))[:most]
    logs = np.log(np.ascontiguousarray(costs.T).clip(1 / OPEN_SIDE))
    # For each row, the log of the least factor within which a picked row covers it.
    misses = np.full(len(costs), np.inf)
    for count in range(most):
        if count == len(rows):
            if count * costs.size > _MOST_WORK or deadline.passed:
                rows += np.argsort(-misses, kind="stable")[: most - count].tolist()
                misses[rows] = -np.inf
                break
            rows.append(int(misses.argmax()))
        np.minimum(misses, (logs[:, rows[count], None] - logs).max(axis=0), out=misses)
        misses[rows[count]] = -np.inf
    return Sample(rows, float(np.expm1(misses.max())))
