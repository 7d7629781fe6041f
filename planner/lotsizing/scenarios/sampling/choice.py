"""A good plan for a goal when the Pareto set is too large to list, and a first bound for it.

Column generation gives a bound and a mixture of plans, and annealing makes a good plan of that.
`proof` takes on whatever gap is left.

A billion plans are efficient here, and the even split has the least largest cost:

>>> import numpy as np
>>> from planner import Scenario, ScenariosProblem
>>> scenarios = [Scenario(demand=[10**9, 0]), Scenario(demand=[0, 10**9])]
>>> search = Search.of(ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=1))
>>> search.solve_each_alone()
>>> largest_cost = Goal.worst(np.zeros(2))
>>> improve_choice(search, largest_cost, Deadline())
>>> search.lower_bound(largest_cost)
500000000.0
>>> search.paths[search.best_row(largest_cost)].tolist()
[500000000, 1000000000]
"""

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.sampling.mixture import best_mixture
from planner.lotsizing.scenarios.search import Search

_HEATS = (0.1, 0.04, 0.01)
_LAST_HEAT = 0.003
_SMALL_GAIN = 1e-4
"""With lost sales a sum's plan is not optimal, so a gain below this share is not worth a round."""


def improve_choice(search: Search, goal: Goal, deadline: Deadline) -> None:
    """Improve the search's best plan for `goal`, and its bounds."""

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
