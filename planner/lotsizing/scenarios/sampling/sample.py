"""The stages of a sample: the best costs, the choice, the alternatives, and what is proven."""

from collections.abc import Sequence

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Instance
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.answer import Answer, goal_of, latest_first, tied_for_choice
from planner.lotsizing.scenarios.effort import most_plans
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.mip import bound_by_mip, obstacle
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.sampling.alternatives import fill_gaps, proven_epsilon
from planner.lotsizing.scenarios.sampling.choice import optimise
from planner.lotsizing.scenarios.sampling.spread import spread
from planner.lotsizing.scenarios.search import Search
from planner.lotsizing.scenarios.weighted.bound import Bound


def sampled_answer(
    problem: ScenariosProblem, instances: Sequence[Instance], search: Search
) -> Answer:
    """The chosen plan with its gap, and alternatives with their epsilon."""
    timetable = search.timetable
    most = most_plans(problem)
    _prove_best_costs(search, instances)
    goal = goal_of(problem, search.costs.min(axis=0))
    lower = optimise(search, goal, timetable.choice)
    fill_gaps(search, sorted({search.best_row(goal), *search.costs.argmin(axis=0).tolist()}), most)
    lower = _raised_by_mip(search, instances, goal, lower, timetable.mip)

    # Of plans with equal costs the filter keeps the first, which is to be the latest.
    paths = np.array(search.paths)
    rows = latest_first(paths)
    rows = rows[np.sort(efficient(search.costs[rows]))]
    costs = search.costs[rows]
    paths = paths[rows]
    own_rows = costs.argmin(axis=0)
    chosen = int(tied_for_choice(problem, costs)[0])
    listed = spread(costs, [chosen, *own_rows], most, timetable.bounds).rows
    ideal = search.ideal
    epsilon = proven_epsilon(search, costs[listed])
    if epsilon <= EXACT_PROOF:
        return Answer(paths=paths[listed], own_paths=paths[own_rows], epsilon=0.0)

    # A best cost that is not proven could be lower, and the chosen plan's regret that much higher.
    value = float(goal_of(problem, ideal).values(costs[chosen]))
    unproven = value - max(lower, search.lower_bound(goal), 0)
    gap = unproven / value if unproven > EXACT_PROOF * costs[chosen].max() else 0.0
    notes = []
    if (costs.min(axis=0) > ideal * (1 + EXACT_PROOF)).any():
        notes.append("best_costs are the lowest found, not proven; the gap allows for that.")
    if gap and search.effort.mip and (reason := obstacle(search, instances)):
        notes.append(f"HiGHS was not asked to close the gap, because {reason}.")
    return Answer(
        paths=paths[listed], own_paths=paths[own_rows], epsilon=epsilon, gap=gap, notes=tuple(notes)
    )


def _prove_best_costs(search: Search, instances: Sequence[Instance]) -> None:
    """Work on each scenario whose own best plan is not yet proven, since regrets rest on them."""
    deadline = search.timetable.best_costs
    for scenario, weights in enumerate(np.eye(search.network.scenarios)):
        unproven = search.costs[:, scenario].min() > search.ideal[scenario] * (1 + EXACT_PROOF)
        if unproven and not deadline.passed:
            own_cost = Goal.mean(weights)
            lower = optimise(search, own_cost, deadline)
            lower = _raised_by_mip(search, instances, own_cost, lower, deadline)
            search.add_bound(Bound(weights, lower))


def _raised_by_mip(
    search: Search, instances: Sequence[Instance], goal: Goal, lower: float, deadline: Deadline
) -> float:
    """The bound `lower`, raised by HiGHS if it leaves a gap and the effort allows that."""
    if not search.effort.mip or lower >= search.best_value(goal):
        return lower
    if deadline.passed or obstacle(search, instances):
        return lower
    return max(lower, bound_by_mip(search, instances, goal, deadline))
