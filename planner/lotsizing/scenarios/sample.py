"""A well-spread sample of a Pareto set, and the epsilon that is proven for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.scenarios.choice import direction
from planner.lotsizing.scenarios.corners import OPEN_SIDE, Corners
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.search import TOLERANCE, Search

_SPREAD_WORK = 300_000_000
_MOST_EXPLORED = 2000


@dataclass(frozen=True, slots=True)
class Sample:
    """Some rows of a set of cost vectors, which are within a factor 1 + `epsilon` of them all."""

    rows: list[int]
    epsilon: float


def spread(costs: Floats, keep: Sequence[int], most: int, late: Callable[[], bool]) -> Sample:
    """At most `most` rows: those in `keep`, then each time the row that is covered worst."""
    if len(costs) <= most:
        return Sample(list(dict.fromkeys([*keep, *range(len(costs))])), 0.0)
    rows = list(dict.fromkeys(keep))[:most]
    logs = np.log(np.ascontiguousarray(costs.T).clip(1 / OPEN_SIDE))
    misses = np.full(len(costs), np.inf)
    for count in range(most):
        if count == len(rows):
            if count * costs.size > _SPREAD_WORK or late():
                rows += np.argsort(-misses, kind="stable")[: most - count].tolist()
                misses[rows] = -np.inf
                break
            rows.append(int(misses.argmax()))
        np.minimum(misses, (logs[:, rows[count], None] - logs).max(axis=0), out=misses)
        misses[rows[count]] = -np.inf
    return Sample(rows, float(np.expm1(misses.max())))


def explore(search: Search, keep: Sequence[int], most: int) -> None:
    """Look for about `most` plans, each in the middle of the widest gap that the others leave."""
    corners = _corners(search, search.costs[list(keep)])
    tried: set[bytes] = set()
    for attempt in range(min(most - len(keep), _MOST_EXPLORED)):
        corner = _worst(corners, tried)
        if corner is None or search.late(0.8):
            return
        goal = _toward(corner)
        aim = direction(search, goal)
        if attempt < search.effort.sums:
            search.solve_sum(aim.weights)
            aim = direction(search, goal)
        search.add(aim.path)
        search.improve(goal, aim.weights, search.effort.moves)
        corners.add(search.costs[search.best(goal)])
        corners.learn(search.bounds)


def proven_epsilon(search: Search, listed: Floats) -> float:
    """How far any plan can be from the `listed` costs, after bounding the widest gaps again."""
    corners = _corners(search, listed)
    tried: set[bytes] = set()
    for _ in range(search.effort.sums // 3):
        corner = _worst(corners, set())
        if corner is None or search.late():
            break
        weights = direction(search, _toward(corner)).weights
        if weights.round(4).tobytes() in tried:
            break
        tried.add(weights.round(4).tobytes())
        search.solve_sum(weights, search.effort.haggling // 4)
        corners.learn(search.bounds)
    return float(corners.factors.max(initial=1)) - 1


def _corners(search: Search, costs: Floats) -> Corners:
    corners = Corners(costs.shape[1], search.effort.corners // costs.shape[1])
    corners.learn(search.bounds)
    for count, row in enumerate(np.sort(efficient(costs))):
        if count and search.late(0.95):
            break
        corners.add(costs[row])
        corners.learn(search.bounds)
    return corners


def _worst(corners: Corners, tried: set[bytes]) -> Floats | None:
    """The corner with the largest factor above 1 that is not yet `tried`, which it then is."""
    for row in np.argsort(-corners.factors, kind="stable"):
        corner: Floats = corners.points[row]
        if corners.factors[row] <= 1 + TOLERANCE:
            break
        if corner.tobytes() not in tried:
            tried.add(corner.tobytes())
            return corner
    return None


def _toward(corner: Floats) -> Goal:
    limited = corner < OPEN_SIDE
    return Goal(corner * limited, limited / corner)
