"""The best plan for a goal when the Pareto set is too large to list, with a proven bound."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, Floats, Ints
from planner.lotsizing.scenarios.front import Bounding, pareto_front
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.search import TOLERANCE, Search

_CANDIDATES = 200
_BOUNDS = 8
_SHARE_OF_TIME = 0.6


@dataclass(frozen=True, slots=True)
class Direction:
    """The best mixture of the known plans for a goal, and the weights that might improve on it."""

    weights: Floats
    path: Ints
    value: float


def direction(search: Search, goal: Goal) -> Direction:
    """Where to look next for a plan whose largest excess is least."""
    from planner.lotsizing.scenarios.linear import best_mixture

    rows = np.argsort(goal.values(search.costs), kind="stable")
    rows = np.union1d(rows[:_CANDIDATES], search.costs.argmin(axis=0))
    excess = goal.excess(search.costs[rows])
    mixture = best_mixture(excess)
    weights = np.zeros_like(goal.scale)
    weights[goal.scale > 0] = mixture.duals * goal.scale[goal.scale > 0]
    path = mixture.values @ np.array([search.paths[row] for row in rows])
    value = float((mixture.values @ excess).max())
    return Direction(weights / weights.sum(), path.round().astype(np.int64), value)


def pursue(search: Search, goal: Goal) -> float:
    """Improve the best plan for `goal`, and return the value that no plan can beat."""
    if not search.solved(goal) and not search.late(_SHARE_OF_TIME):
        weights = _generate_columns(search, goal)
        for heat in (0.1, 0.05, 0.02, 0.0):
            if not search.solved(goal) and not search.late(_SHARE_OF_TIME):
                search.improve(goal, weights, 5 * search.effort.moves, heat)
    if search.solved(goal) or _exhaust(search, goal):
        return float(goal.values(search.costs).min())
    return search.least(goal)


def _generate_columns(search: Search, goal: Goal) -> Floats:
    """Solve weighted sums until none improves the best mixture; return the last weights."""
    if goal.weights is not None:
        search.solve_sum(goal.weights)
        return goal.weights
    aim = direction(search, goal)
    for _ in range(search.effort.sums):
        search.solve_sum(aim.weights)
        previous, aim = aim, direction(search, goal)
        beaten = (search.costs - goal.reference) @ previous.weights
        noise = 1e-4 * abs(aim.value) if search.network.rule == LOST_SALES else 0
        noise += TOLERANCE * search.costs.min(axis=0).max()
        if beaten.min() >= previous.value - noise or search.late(_SHARE_OF_TIME):
            break
    search.add(aim.path)
    return aim.weights


def _exhaust(search: Search, goal: Goal) -> bool:
    """Run the recursion over the plans that could beat the best one; say whether it finished."""
    value = float(goal.values(search.costs).min())
    tabled = [bound for bound in search.bounds if bound.table]
    bounds = sorted(tabled, key=goal.least, reverse=True)[:_BOUNDS]
    if goal.weights is None:
        bounds += [bound for bound in tabled if np.count_nonzero(bound.weights) == 1]
        ceilings = [bound.weights @ (goal.reference + value) for bound in bounds]
    else:
        shares = [goal.share(bound) for bound in bounds]
        ceilings = [value / share if share else np.inf for share in shares]
    seconds = search.seconds_left(_SHARE_OF_TIME)
    if seconds <= 0:
        return False
    bounding = Bounding(bounds, np.array([ceilings]))
    work = search.effort.comparisons
    front = pareto_front(search.network, search.gates, bounding, work, seconds)
    if front is None:
        return False
    values = goal.values(front.costs)
    for path in front.paths(np.argsort(values, kind="stable")[:_BOUNDS]):
        search.add(path)
    return True
