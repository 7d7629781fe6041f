"""The best plan for a goal when the Pareto set is too large to list, with a proven bound.

Column generation gives a bound and a mixture of plans, and annealing makes a good plan of that.
The multiobjective recursion then looks only for plans within a target value. If it finds none, the
target is a lower bound, and if it finds any, the best of them is optimal.

A billion plans are efficient here, and the even split has the least largest cost:

>>> from planner import Scenario, ScenariosProblem
>>> scenarios = [Scenario(demand=[10**9, 0]), Scenario(demand=[0, 10**9])]
>>> search = Search.of(ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=1))
>>> search.solve_each_alone()
>>> largest_cost = Goal.worst(np.zeros(2))
>>> optimise(search, largest_cost, Deadline())
500000000.0
>>> search.paths[search.best_row(largest_cost)].tolist()
[500000000, 1000000000]
"""

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.algorithms import MULTIOBJECTIVE
from planner.lotsizing.scenarios.exact.pruning import Wanted
from planner.lotsizing.scenarios.exact.recursion import pareto_front
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.sampling.mixture import best_mixture
from planner.lotsizing.scenarios.search import Search

_HEATS = (0.1, 0.04, 0.01)
_LAST_HEAT = 0.003
_TARGETS = (0.1, 0.35)
"""Shares of the way from the bound to the best plan. A lower target is far cheaper to rule out."""
_PRUNING_BOUNDS = 8
_PLANS_KEPT = 8
_SMALL_GAIN = 1e-4
"""With lost sales a sum's plan is not optimal, so a gain below this share is not worth a round."""


def optimise(search: Search, goal: Goal, deadline: Deadline) -> float:
    """Improve the search's best plan for `goal`, and return the value that no plan can beat."""

    def unfinished() -> bool:
        return not deadline.passed and not search.is_solved(goal)

    moves = 5 * search.effort.moves
    if unfinished():
        weights = _generate_columns(search, goal, deadline.share(0.8))
        for heat in _HEATS:
            if unfinished():
                search.improve(goal, weights, moves, heat)
        if search.network.shortage_rule == LOST_SALES and unfinished():
            if goal.weights is None:
                weights = best_mixture(search, goal).weights
            search.solve_sum(weights, deadline, 15 * search.effort.price_iterations)
        if unfinished():
            search.improve(goal, weights, moves, _LAST_HEAT)
    if search.is_solved(goal):
        return search.best_value(goal)
    return _rule_out_targets(search, goal, deadline)


def _generate_columns(search: Search, goal: Goal, deadline: Deadline) -> Floats:
    """Solve weighted sums until none improves the best mixture; return the last weights."""
    if goal.weights is not None:
        search.solve_sum(goal.weights, deadline)
        return goal.weights
    mixture = best_mixture(search, goal)
    for _ in range(search.effort.sums):
        previous = mixture
        search.solve_sum(previous.weights, deadline)
        mixture = best_mixture(search, goal)
        least_sum = ((search.costs - goal.reference) @ previous.weights).min()
        noise = EXACT_PROOF * search.costs.min(axis=0).max()
        if search.network.shortage_rule == LOST_SALES:
            noise += _SMALL_GAIN * abs(mixture.value)
        if least_sum >= previous.value - noise or deadline.passed:
            break
    search.add(mixture.path)
    return mixture.weights


def _rule_out_targets(search: Search, goal: Goal, deadline: Deadline) -> float:
    """Run the recursion over the plans within ever higher targets, up to the best known value.

    Returns the value that no plan can beat: the last target that was met by none, or the optimum.
    """
    lower = search.lower_bound(goal)
    if not MULTIOBJECTIVE.accepts(search.features):
        return lower
    value = search.best_value(goal)
    tabled = [bound for bound in search.bounds if bound.tables]
    bounds = sorted(tabled, key=goal.lower_bound, reverse=True)[:_PRUNING_BOUNDS]
    bounds += [bound for bound in tabled if np.count_nonzero(bound.weights) == 1]
    work = search.effort.comparisons // 2
    for target in [lower + (value - lower) * share for share in _TARGETS] + [value]:
        ceilings = np.array([[goal.ceiling(bound.weights, target) for bound in bounds]])
        wanted = Wanted(bounds, ceilings)
        front = pareto_front(search.network, search.extreme, wanted, work, deadline)
        if front is None:
            break
        search.algorithms_run.add(MULTIOBJECTIVE)
        for path in front.paths(np.argsort(goal.values(front.costs), kind="stable")[:_PLANS_KEPT]):
            search.add(path)
        if search.best_value(goal) <= target:
            return search.best_value(goal)
        lower = target
    return lower
