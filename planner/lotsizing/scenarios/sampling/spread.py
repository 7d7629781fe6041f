"""A few plans that stand for many: each next one is the plan that those so far cover worst.

A near neighbour of that plan fills the gap almost as well. So for a short list, the neighbour whose
first orders are least like those of the listed plans takes its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.corners import OPEN_SIDE
from planner.lotsizing.scenarios.network import Network

_MOST_WORK = 300_000_000
"""Numbers compared. Past this the remaining plans are picked in one go."""
_NEIGHBOURHOOD = 0.2
"""A neighbour leaves at most this share of the gap."""
_BEGINNING = 8
_FADING = 0.25
"""A difference in output counts this much less for each period that it lies further ahead."""


@dataclass(frozen=True, slots=True)
class Sample:
    """Some rows of a set of cost vectors, which are within a factor 1 + `epsilon` of them all."""

    rows: list[int]
    epsilon: float


def beginning(network: Network) -> slice:
    """The first periods in which a lot can arrive."""
    first = int((network.max_lot > 0).argmax())
    return slice(first, min(first + _BEGINNING, network.periods))


def spread(
    costs: Floats,
    keep: Sequence[int],
    most: int,
    deadline: Deadline,
    beginnings: Ints | None = None,
) -> Sample:
    """At most `most` rows of `costs`, starting with those in `keep`.

    `beginnings` has each plan's outputs in the periods of `beginning`, if they are to differ.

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
            row = int(misses.argmax())
            if beginnings is not None:
                row = _most_novel_neighbour(logs, misses, row, beginnings, rows)
            rows.append(row)
        np.minimum(misses, (logs[:, rows[count], None] - logs).max(axis=0), out=misses)
        misses[rows[count]] = -np.inf
    return Sample(rows, float(np.expm1(misses.max())))


def _most_novel_neighbour(
    logs: Floats, misses: Floats, worst: int, beginnings: Ints, listed: Sequence[int]
) -> int:
    """Of the rows that nearly cover the `worst`, the one that begins least like any `listed`."""
    left_open = (logs - logs[:, worst, None]).max(axis=0)
    is_unlisted = misses > -np.inf
    neighbours = np.flatnonzero(is_unlisted & (left_open <= _NEIGHBOURHOOD * max(misses[worst], 0)))
    fading = _FADING ** np.arange(beginnings.shape[1])
    novelty = np.full(len(neighbours), np.inf)
    for row in listed:
        novelty = np.minimum(novelty, np.abs(beginnings[neighbours] - beginnings[row]) @ fading)
    return int(neighbours[np.lexsort([left_open[neighbours], -novelty])[0]])
