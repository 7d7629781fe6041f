"""The complete Pareto set: upper and lower bound sets first, then the recursion (§5)."""

from itertools import combinations

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.scenarios.corners import corner_points
from planner.lotsizing.scenarios.extreme import Gates
from planner.lotsizing.scenarios.front import Bounding, Front, pareto_front, within_reach
from planner.lotsizing.scenarios.search import Search

_CORNERS = 1000
_CORNER_PLANS = 400
_EXTREME_WORK = 200_000
_DIRECT_WORK = 700_000
_DEPTHS = (1 / 4, 1 / 8, 1 / 16, 1 / 40)
_SHARE_OF_TIME = 0.4


def complete_front(search: Search, bounding: bool = True) -> Front | None:
    """The whole Pareto set of the search's plan set, if the budget allows.

    The recursion is only as quick as its upper bound set is tight. So if a short run fails, cheap
    runs first look for plans that lie deep under the known ones, at ever smaller depths.
    """
    work = search.effort.comparisons
    if not within_reach(search.network, search.gates, work):
        return None
    if not bounding:
        return _run(search, None, work)
    _find_lower_bounds(search)
    known = _upper_bound_set(search)
    direct = _DIRECT_WORK * (1 if search.network.scenarios == 2 else 60)
    front = _run(search, _under(search, known, 0), min(work, direct))
    if front or work <= direct:
        return front
    for depth in _DEPTHS:
        deep = _run(search, _under(search, known, depth), work // 4)
        if deep is None:
            return None
        known = np.vstack([known, _some(deep.costs)])
    return _run(search, _under(search, known, 0), work)


def _run(search: Search, bounding: Bounding | None, work: int) -> Front | None:
    seconds = search.seconds_left(_SHARE_OF_TIME)
    return pareto_front(search.network, search.gates, bounding, work, seconds)


def _find_lower_bounds(search: Search) -> None:
    """The costs to go of a few weighted sums form the lower bound set of every subproblem."""
    for weights in _spread_weights(search.costs[efficient(search.costs)]):
        if not search.late(_SHARE_OF_TIME):
            search.solve_sum(weights, search.effort.haggling, _SHARE_OF_TIME)


def _upper_bound_set(search: Search) -> Floats:
    """The plans found so far, and the efficient extreme plans where there are such (§3, §4)."""
    network = search.network
    if network.rule != LOST_SALES and network.pack == network.least == 1 and not search.gates:
        seconds = search.seconds_left(_SHARE_OF_TIME)
        if extreme := pareto_front(network, Gates(network), None, _EXTREME_WORK, seconds):
            return np.vstack([search.costs, _some(extreme.costs)])
    return search.costs


def _some(costs: Floats) -> Floats:
    """Evenly spaced rows, few enough to find their corners quickly."""
    places = np.linspace(0, len(costs) - 1, min(len(costs), _CORNER_PLANS)).round().astype(int)
    some: Floats = costs[np.lexsort(costs.T)[places]]
    return some


def _under(search: Search, known: Floats, depth: float) -> Bounding:
    """Want the plans that no `known` one beats, by a margin of `depth` times the front's span."""
    known = _some(known[efficient(known)])
    points = corner_points(known, _CORNERS) - depth * np.ptp(known, axis=0)
    points = points[(points > search.ideal * (1 + EQUAL_OBJECTIVES)).all(axis=1)]
    if not depth:  # A known plan may be efficient, and then the recursion must find it too.
        points = np.vstack([points, known])
    points = points[np.lexsort(points.T)]
    weights = np.array([bound.weights for bound in search.bounds[::-1]])
    return Bounding(search.bounds[::-1], points @ weights.reshape(-1, known.shape[1]).T)


def _spread_weights(costs: Floats) -> Floats:
    """A few directions across the front that `costs` outline; none if that is one point."""
    scenarios, spans = costs.shape[1], np.ptp(costs, axis=0)
    if not spans.any():
        return np.empty((0, scenarios))
    axes = np.eye(scenarios)
    mixes = [np.ones(scenarios)]
    if scenarios == 2:
        mixes += [np.array([1, ratio]) for ratio in (0.2, 0.5, 2, 5)]
    elif scenarios <= 4:
        mixes += [first + second for first, second in combinations(axes, 2)]
    weights = np.array(mixes) / np.maximum(spans, 1e-3 * spans.max())
    spread: Floats = weights / weights.sum(axis=1, keepdims=True)
    return spread
