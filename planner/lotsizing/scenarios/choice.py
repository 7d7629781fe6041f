"""The best plan for a goal when the Pareto set is too large to list, with a proven bound."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import LOST_SALES, Floats, Ints
from planner.lotsizing.scenarios.front import Bounding, pareto_front
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.search import TOLERANCE, Search

_CANDIDATES = 200
_BOUNDS = 8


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


def pursue(search: Search, goal: Goal, share: float) -> float:
    """Improve the best plan for `goal` until `share` of the time limit has passed, at the latest.

    Returns the value that no plan can beat.
    """

    def unfinished() -> bool:
        return not search.late(share) and not search.solved(goal)

    moves = 5 * search.effort.moves
    if unfinished():
        weights = _generate_columns(search, goal, share - 0.15)
        for heat in (0.1, 0.04, 0.01):
            if unfinished():
                search.improve(goal, weights, moves, heat)
        if search.network.rule == LOST_SALES and unfinished():
            weights = direction(search, goal).weights if goal.weights is None else weights
            search.solve_sum(weights, 15 * search.effort.haggling, share)
        if unfinished():
            search.improve(goal, weights, moves, 0.003)
    if search.solved(goal):
        return float(goal.values(search.costs).min())
    return _exhaust(search, goal, share)


def _generate_columns(search: Search, goal: Goal, share: float) -> Floats:
    """Solve weighted sums until none improves the best mixture; return the last weights."""
    if goal.weights is not None:
        search.solve_sum(goal.weights)
        return goal.weights
    aim = direction(search, goal)
    for _ in range(search.effort.sums):
        search.solve_sum(aim.weights)
        previous, aim = aim, direction(search, goal)
        reached = ((search.costs - goal.reference) @ previous.weights).min()
        noise = 1e-4 * abs(aim.value) if search.network.rule == LOST_SALES else 0
        noise += TOLERANCE * search.costs.min(axis=0).max()
        if reached >= previous.value - noise or search.late(share):
            break
    search.add(aim.path)
    return aim.weights


def _exhaust(search: Search, goal: Goal, share: float) -> float:
    """Run the recursion over the plans within ever higher targets, up to the best known value.

    Returns the value that no plan can beat: the last target that was met by none, or the optimum.
    """
    least, value = search.least(goal), float(goal.values(search.costs).min())
    tabled = [bound for bound in search.bounds if bound.tables]
    bounds = sorted(tabled, key=goal.least, reverse=True)[:_BOUNDS]
    bounds += [bound for bound in tabled if np.count_nonzero(bound.weights) == 1]
    for target in [least + (value - least) * part for part in (0.1, 0.35)] + [value]:
        bounding = Bounding(bounds, np.array([[goal.ceiling(bound, target) for bound in bounds]]))
        work, seconds = search.effort.comparisons // 2, search.seconds_left(share)
        front = pareto_front(search.network, search.gates, bounding, work, seconds)
        if front is None:
            break
        for path in front.paths(np.argsort(goal.values(front.costs), kind="stable")[:_BOUNDS]):
            search.add(path)
        found = float(goal.values(search.costs).min())
        if found <= target:
            return found
        least = target
    return least
