"""The complete Pareto set: upper and lower bound sets first, then the recursion (§5).

The recursion is only as quick as its upper bound set is tight. So if a short run fails, cheap runs
first look for plans that lie deep under the known ones, at ever smaller depths.

>>> from planner import Scenario, ScenariosProblem
>>> scenarios = [Scenario(demand=[2, 0]), Scenario(demand=[0, 2])]
>>> search = Search.of(ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=3))
>>> search.solve_each_alone()
>>> sorted(complete_front(search).costs.tolist())
[[0.0, 2.0], [3.0, 1.0], [6.0, 0.0]]
"""

from itertools import combinations

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.scenarios.algorithms import MULTIOBJECTIVE
from planner.lotsizing.scenarios.corners import corner_points
from planner.lotsizing.scenarios.dominance import work_budget
from planner.lotsizing.scenarios.exact.extreme import ExtremePlans
from planner.lotsizing.scenarios.exact.pruning import Wanted
from planner.lotsizing.scenarios.exact.recursion import Front, least_work, pareto_front
from planner.lotsizing.scenarios.search import Search

_CORNERS = 1000
_CORNER_PLANS = 400
"""The size of an upper bound set. A larger one prunes more, but its corners take too long."""
_EXTREME_WORK = 200_000
_DIRECT_WORK = 700_000
"""For the short run with two scenarios. With more it gets 60 times this, as deep runs cost more."""
_DEPTHS = (1 / 4, 1 / 8, 1 / 16, 1 / 40)


def complete_front(search: Search, bounding: bool = True) -> Front | None:
    """The whole Pareto set of the search's plan set, if the effort allows."""
    work = search.effort.comparisons
    if not MULTIOBJECTIVE.accepts(search.features):
        return None
    if least_work(search.network, search.extreme) > work:
        return None
    if not bounding:
        return _run(search, None, work)
    _find_lower_bounds(search)
    known = _upper_bound_set(search)
    direct_work = _DIRECT_WORK if search.network.scenarios == 2 else 60 * _DIRECT_WORK
    front = _run(search, _under(search, known, 0), min(work, direct_work))
    if front or work <= direct_work:
        return front
    for depth in _DEPTHS:
        deep = _run(search, _under(search, known, depth), work // 4)
        if deep is None:
            return None
        known = np.vstack([known, _thinned(deep.costs)])
    return _run(search, _under(search, known, 0), work)


def _run(search: Search, wanted: Wanted | None, work: int) -> Front | None:
    deadline = search.timetable.complete_front
    return pareto_front(search.network, search.extreme, wanted, work_budget(work), deadline)


def _find_lower_bounds(search: Search) -> None:
    """The costs to go of a few weighted sums form the lower bound set of every subproblem."""
    deadline = search.timetable.complete_front
    for weights in _weights_across(search.costs[efficient(search.costs)]):
        if not deadline.passed:
            search.solve_sum(weights, deadline, search.effort.price_iterations)


def _upper_bound_set(search: Search) -> Floats:
    """The plans found so far, and the efficient extreme plans where there are such (§3, §4)."""
    network = search.network
    has_extreme_plans = network.shortage_rule != LOST_SALES and network.pack == network.min_lot == 1
    if has_extreme_plans and not search.extreme:
        deadline = search.timetable.complete_front
        budget = work_budget(_EXTREME_WORK)
        if front := pareto_front(network, ExtremePlans(network), None, budget, deadline):
            return np.vstack([search.costs, _thinned(front.costs)])
    return search.costs


def _thinned(costs: Floats) -> Floats:
    """Evenly spaced rows, few enough to find their corners quickly."""
    places = np.linspace(0, len(costs) - 1, min(len(costs), _CORNER_PLANS)).round().astype(int)
    thinned: Floats = costs[np.lexsort(costs.T)[places]]
    return thinned


def _under(search: Search, known: Floats, depth: float) -> Wanted:
    """Want the plans that no `known` one beats, by a margin of `depth` times the front's span."""
    known = _thinned(known[efficient(known)])
    corners = corner_points(known, _CORNERS) - depth * np.ptp(known, axis=0)
    corners = corners[(corners > search.ideal * (1 + EQUAL_OBJECTIVES)).all(axis=1)]
    if not depth:  # A known plan may be efficient, and then the recursion must find it too.
        corners = np.vstack([corners, known])
    corners = corners[np.lexsort(corners.T)]  # Neighbours in the heap then have like ceilings.
    bounds = search.bounds[
        ::-1
    ]  # Mixed weights prune more than one scenario's, so test them first.
    weights = np.array([bound.weights for bound in bounds]).reshape(-1, known.shape[1])
    return Wanted(bounds, corners @ weights.T)


def _weights_across(costs: Floats) -> Floats:
    """A few directions across the front that `costs` outline; none if that is one point."""
    scenarios = costs.shape[1]
    spans = np.ptp(costs, axis=0)
    if not spans.any():
        return np.empty((0, scenarios))
    mixes = [np.ones(scenarios)]
    if scenarios == 2:
        mixes += [np.array([1, ratio]) for ratio in (0.2, 0.5, 2, 5)]
    elif scenarios <= 4:
        mixes += [first + second for first, second in combinations(np.eye(scenarios), 2)]
    weights = np.array(mixes) / np.maximum(spans, 1e-3 * spans.max())
    normalised: Floats = weights / weights.sum(axis=1, keepdims=True)
    return normalised
