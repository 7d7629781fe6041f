"""The complete Pareto set: upper and lower bound sets first, then the recursion (§5)."""

from itertools import combinations

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.scenarios.corners import Corners
from planner.lotsizing.scenarios.extreme import Gates
from planner.lotsizing.scenarios.front import Bounding, Front, pareto_front
from planner.lotsizing.scenarios.search import Search

_CORNERS = 150
_EXTREME_WORK = 200_000
_EXTREME_PLANS = 40
_SHARE_OF_TIME = 0.4


def complete_front(search: Search, bounding: bool = True) -> Front | None:
    """The whole Pareto set of the search's plan set, if the budget allows."""
    sets = _bound_sets(search) if bounding else None
    seconds = search.seconds_left(_SHARE_OF_TIME)
    if seconds <= 0:
        return None
    return pareto_front(search.network, search.gates, sets, search.effort.comparisons, seconds)


def _bound_sets(search: Search) -> Bounding:
    """Upper bounds are the known plans; lower bounds, the costs to go of weighted sums."""
    network = search.network
    for weights in _spread_weights(search.costs[efficient(search.costs)]):
        if not search.late(_SHARE_OF_TIME):
            search.solve_sum(weights)
    plain = network.rule != LOST_SALES and network.pack == network.least == 1
    if plain and not search.gates:
        extreme = pareto_front(network, Gates(network), None, _EXTREME_WORK, np.inf)
        if extreme:
            rows = np.arange(len(extreme.costs))[:: 1 + len(extreme.costs) // _EXTREME_PLANS]
            for path in extreme.paths(rows):
                search.add(path)
    corners = Corners(network.scenarios, _CORNERS)
    for costs in search.costs[efficient(search.costs)]:
        corners.add(costs)
    corners.learn(search.bounds)
    # A known plan may be efficient, so the recursion must find it too.
    points = np.vstack([corners.points, search.costs[efficient(search.costs)]])
    weights = np.array([bound.weights for bound in search.bounds]).reshape(-1, network.scenarios)
    return Bounding(search.bounds[::-1], points @ weights[::-1].T)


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
