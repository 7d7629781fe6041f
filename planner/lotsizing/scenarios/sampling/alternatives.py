"""Plans for the widest gaps of the front, and the epsilon that is proven for a list of plans.

The widest gap is the corner with the largest proven factor (see `corners`). A plan in the middle of
it is one whose largest relative excess over that corner is least, which is a goal like any other.
"""

from collections.abc import Collection, Sequence

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.corners import OPEN_SIDE, Corners
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.sampling.mixture import best_mixture
from planner.lotsizing.scenarios.search import Search

_MOST_SOUGHT = 2000
_ALWAYS_CUT = 25
"""The corners of this many plans take a moment, and are found however late it is."""


def fill_gaps(search: Search, keep: Sequence[int], most: int) -> None:
    """Look for plans to go with the rows in `keep`, until there are about `most` in all."""
    deadline = search.timetable.alternatives
    corners = _corners_of(search, search.costs[list(keep)])
    tried: set[bytes] = set()
    for attempt in range(min(most - len(keep), _MOST_SOUGHT)):
        corner = _widest_gap(corners, tried)
        if corner is None or deadline.passed:
            return
        tried.add(corner.tobytes())
        goal = _below(corner)
        mixture = best_mixture(search, goal)
        if attempt < search.effort.sums:
            search.solve_sum(mixture.weights, deadline)
            mixture = best_mixture(search, goal)
        search.add(mixture.path)
        search.improve(goal, mixture.weights, search.effort.moves)
        corners.add(search.costs[search.best_row(goal)])
        corners.learn(search.bounds)


def proven_epsilon(search: Search, listed: Floats) -> float:
    """How far any plan can be from the `listed` costs, by the bounds that are known."""
    return _corners_of(search, listed).epsilon


def bound_widest_gaps(search: Search, listed: Floats) -> float:
    """Solve the weighted sums that narrow the widest gaps, and return the epsilon then proven."""
    deadline = search.timetable.bounds
    corners = _corners_of(search, listed)
    tried: set[bytes] = set()
    for _ in range(search.effort.sums // 3):
        corner = _widest_gap(corners)
        if corner is None or deadline.passed:
            break
        weights = best_mixture(search, _below(corner)).weights
        if weights.round(4).tobytes() in tried:
            break
        tried.add(weights.round(4).tobytes())
        search.solve_sum(weights, deadline, search.effort.price_iterations // 4)
        corners.learn(search.bounds)
    return corners.epsilon


def _corners_of(search: Search, costs: Floats) -> Corners:
    """The corners of `costs`, or, if time runs out, of the first of them."""
    scenarios = costs.shape[1]
    corners = Corners(scenarios, search.effort.corners // scenarios)
    corners.learn(search.bounds)
    for count, row in enumerate(np.sort(efficient(costs)), 1):
        corners.add(costs[row])
        corners.learn(search.bounds)
        if count >= _ALWAYS_CUT and search.timetable.epsilon.passed:
            break
    return corners


def _widest_gap(corners: Corners, tried: Collection[bytes] = ()) -> Floats | None:
    """The corner with the largest factor above 1, of those that were not `tried`."""
    for row in np.argsort(-corners.factors, kind="stable"):
        corner: Floats = corners.points[row]
        if corners.factors[row] <= 1 + EXACT_PROOF:
            break
        if corner.tobytes() not in tried:
            return corner
    return None


def _below(corner: Floats) -> Goal:
    """The largest excess over a corner, as a share of it. Its open sides do not count."""
    limited = corner < OPEN_SIDE
    return Goal(reference=np.where(limited, corner, 0), scale=np.where(limited, 1 / corner, 0))
