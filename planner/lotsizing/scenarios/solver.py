"""The `scenarios` solver: the complete Pareto set if the effort allows, or else a sample."""

import numpy as np

from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.features import features_of
from planner.lotsizing.scenarios.algorithms import (
    LINEAR_PROGRAMS,
    LOCAL_SEARCH,
    MIP,
    MULTIOBJECTIVE,
    WEIGHTED,
)
from planner.lotsizing.scenarios.answer import Answer, latest_first, tied_for_choice
from planner.lotsizing.scenarios.effort import (
    QUICK_PLANS,
    Effort,
    Timetable,
    effort_for,
    most_plans,
)
from planner.lotsizing.scenarios.exact.complete import complete_front
from planner.lotsizing.scenarios.exact.recursion import Front
from planner.lotsizing.scenarios.first_plan import why_infeasible
from planner.lotsizing.scenarios.network import build_network, instances_of
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.report import result_of
from planner.lotsizing.scenarios.result import ScenariosResult
from planner.lotsizing.scenarios.sampling.sample import sampled_answer
from planner.lotsizing.scenarios.sampling.spread import beginning, spread
from planner.lotsizing.scenarios.search import Search

_MOST_TIES = 10_000
"""Of the plans that tie for the choice, this many are traced to find the latest."""


def solve(
    problem: ScenariosProblem, *, bounding: bool = True, effort: Effort | None = None
) -> ScenariosResult:
    """Solve a problem that is in steps.

    Args:
        problem: The scenarios and the keys that they share.
        bounding: Whether the multiobjective recursion prunes by §5's branch and bound.
        effort: Budgets in place of those that `max_plans` and `time_limit` imply.

    >>> from planner import Scenario
    >>> scenarios = [Scenario(demand=[4, 0]), Scenario(demand=[0, 4])]
    >>> result = solve(ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=3))
    >>> result.plan.production, result.plan.regrets
    ((3, 1), (3.0, 3.0))
    """
    timetable = Timetable(problem.time_limit)
    features = features_of(problem)
    WEIGHTED.require(features, problem.model)
    instances = instances_of(problem)
    for index, instance in enumerate(instances):
        if reason := infeasibility(instance, problem.unit_step):
            return ScenariosResult(status="infeasible", message=f"{problem.place(index)}: {reason}")
    search = Search(build_network(instances), features, effort or effort_for(problem), timetable)
    if reason := why_infeasible(problem, search):
        return ScenariosResult(status="infeasible", message=reason)
    search.solve_each_alone()
    if front := complete_front(search, bounding):
        answer = _answer_from(front, problem, search)
        method = MULTIOBJECTIVE.name + (" with branch and bound" if bounding else "")
        assistants = [LOCAL_SEARCH, LINEAR_PROGRAMS]
    else:
        answer = sampled_answer(problem, instances, search)
        method = WEIGHTED.name
        assistants = [LOCAL_SEARCH, MULTIOBJECTIVE, LINEAR_PROGRAMS, MIP]
    names = [method, *(other.name for other in assistants if other in search.algorithms_run)]
    if search.extreme:
        names.append("extreme plans")
    return result_of(problem, instances, answer, ", ".join(names))


def _answer_from(front: Front, problem: ScenariosProblem, search: Search) -> Answer:
    """The exact choice, and the whole front or as much of it as `max_plans` allows."""
    own_rows = front.costs.argmin(axis=0)
    ties = tied_for_choice(problem, front.costs)[:_MOST_TIES]
    chosen = int(ties[latest_first(front.paths(ties))[0]])
    most = most_plans(problem)
    beginnings = None
    if most < len(front.costs) and most <= QUICK_PLANS:
        periods = beginning(search.network)
        beginnings = front.paths(np.arange(len(front.costs)), periods.stop)[:, periods]
    sample = spread(front.costs, [chosen, *own_rows], most, search.timetable.bounds, beginnings)
    return Answer(
        paths=front.paths(np.array(sample.rows)),
        own_paths=front.paths(own_rows),
        epsilon=sample.epsilon,
    )
