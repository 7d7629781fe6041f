"""The `scenarios` solver: the complete Pareto set if the budget allows, or else a sample."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.instance import Floats, Ints, build_instance
from planner.lotsizing.core.pricing import price
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.scenarios.choice import pursue
from planner.lotsizing.scenarios.complete import complete_front
from planner.lotsizing.scenarios.corners import OPEN_SIDE
from planner.lotsizing.scenarios.dominance import survivors
from planner.lotsizing.scenarios.effort import QUICK, Effort, effort_for, most_plans
from planner.lotsizing.scenarios.front import Front
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.network import Network, build_network
from planner.lotsizing.scenarios.problem import Scenario, ScenariosProblem
from planner.lotsizing.scenarios.report import rounded_up, scenario_plan
from planner.lotsizing.scenarios.result import ScenariosResult
from planner.lotsizing.scenarios.sample import explore, proven_epsilon, spread
from planner.lotsizing.scenarios.search import TOLERANCE, Search
from planner.lotsizing.scenarios.weighted import Bound


@dataclass(frozen=True, slots=True)
class _Answer:
    """The plans to list, the chosen one first, with each scenario's best known plan."""

    paths: Ints
    best_paths: Ints
    method: str
    epsilon: float
    gap: float = 0.0
    bests_proven: bool = True


def solve(
    problem: ScenariosProblem, *, bounding: bool = True, effort: Effort | None = None
) -> ScenariosResult:
    """Solve a problem that is in steps. Without `bounding` the recursion prunes nothing.

    >>> early, late = Scenario(demand=[4, 0]), Scenario(demand=[0, 4])
    >>> problem = ScenariosProblem(scenarios=[early, late], holding_cost=1, backlog_cost=3)
    >>> solve(problem).plan.regrets
    (3.0, 3.0)
    """
    _compile_kernels()
    instances = [build_instance(problem.costs_in(part), part.demand) for part in problem.scenarios]
    for index, instance in enumerate(instances):
        if message := infeasibility(instance, problem.unit_step):
            return ScenariosResult(
                status="infeasible", message=f"{problem.place(index)}: {message}"
            )
    network = build_network(instances)
    effort = effort or effort_for(problem)
    search = Search(network, problem.plan_set == "extreme", effort, problem.time_limit)
    search.solve_each_alone()
    most = most_plans(problem)
    if front := complete_front(search, bounding):
        method = "multiobjective dynamic programming" + " with branch and bound" * bounding
        answer = _from_front(problem, search, front, most, method)
    else:
        answer = _from_search(problem, search, most)
    return _result(problem, network, answer)


@cache
def _compile_kernels() -> None:
    """Compile before the clock starts, so that a first solve gives the same plan as later ones."""
    problem = ScenariosProblem(scenarios=(Scenario(demand=(1,)),))
    network = build_network([build_instance(problem, (1,))])
    search = Search(network, False, QUICK, np.inf)
    search.solve_each_alone()
    complete_front(search)
    price(network.instances[0], search.paths[0])


def _goal(problem: ScenariosProblem, best_costs: Floats) -> Goal:
    if problem.choose == "expected":
        return Goal.mean(np.array(problem.probabilities))
    return Goal.worst(best_costs * (problem.choose == "minimax_regret"))


def _near_best(goal: Goal, costs: Floats) -> Ints:
    """The rows that tie for the best value."""
    values = goal.values(costs)
    noise = EQUAL_OBJECTIVES * costs[values.argmin()].max()
    return np.flatnonzero(values <= values.min() + noise)


def _latest(paths: Ints) -> int:
    """The row that produces latest."""
    return int(np.lexsort(paths.T[::-1])[0])


def _from_front(
    problem: ScenariosProblem, search: Search, front: Front, most: int, method: str
) -> _Answer:
    bests = front.costs.argmin(axis=0)
    ties = _near_best(_goal(problem, front.costs.min(axis=0)), front.costs)[:10_000]
    chosen = int(ties[_latest(front.paths(ties))])
    sample = spread(front.costs, [chosen, *bests], most, search.late)
    return _Answer(front.paths(np.array(sample.rows)), front.paths(bests), method, sample.epsilon)


def _from_search(problem: ScenariosProblem, search: Search, most: int) -> _Answer:
    for scenario, axis in enumerate(np.eye(search.network.scenarios)):
        unproven = search.costs[:, scenario].min() > search.ideal[scenario] * (1 + TOLERANCE)
        if unproven and not search.late(0.5):
            alone = Goal.mean(axis)
            search.prove(Bound(axis, _by_mip(search, alone, pursue(search, alone, 0.5), 0.5)))
    goal = _goal(problem, search.costs.min(axis=0))
    least = pursue(search, goal, 0.7)
    explore(search, sorted({search.best(goal), *search.costs.argmin(axis=0).tolist()}), most)
    least = _by_mip(search, goal, least, 0.85)
    paths = np.array(search.paths)
    rows = np.lexsort(paths.T[::-1])
    rows = rows[survivors(search.costs[rows])]
    costs, paths, ideal = search.costs[rows], paths[rows], search.ideal
    bests = costs.argmin(axis=0)
    chosen = int(_near_best(_goal(problem, costs.min(axis=0)), costs)[0])
    listed = spread(costs, [chosen, *bests], most, search.late).rows
    epsilon = proven_epsilon(search, costs[listed])
    # A best cost that is not proven could be lower, and the chosen plan's regret that much higher.
    value = float(_goal(problem, ideal).values(costs[chosen]))
    complete = epsilon <= TOLERANCE
    shortfall = 0 if complete else value - max(least, search.least(goal), 0)
    return _Answer(
        paths[listed],
        paths[bests],
        "weighted dynamic programming and local search",
        0.0 if complete else epsilon,
        shortfall / value if shortfall > TOLERANCE * costs[chosen].max() else 0.0,
        bool((costs.min(axis=0) <= ideal * (1 + TOLERANCE)).all()),
    )


def _by_mip(search: Search, goal: Goal, least: float, share: float) -> float:
    """The bound `least`, raised by HiGHS until `share` of the time if the effort allows that."""
    if search.effort.mip and not search.gates and least < goal.values(search.costs).min():
        from planner.lotsizing.scenarios.proof import prove

        return max(least, prove(search, goal, search.seconds_left(share)))
    return least


def _result(problem: ScenariosProblem, network: Network, answer: _Answer) -> ScenariosResult:
    instances, probabilities = network.instances, problem.probabilities
    own_plans = zip(instances, network.production(answer.best_paths), strict=True)
    best_costs = tuple(price(instance, production).cost for instance, production in own_plans)
    plans = [
        scenario_plan(instances, production, probabilities, best_costs)
        for production in network.production(answer.paths)
    ]
    order = sorted(range(len(plans)), key=lambda row: plans[row].costs)
    notes = []
    if not answer.bests_proven:
        notes.append("best_costs are the lowest found, not proven; the gap allows for that.")
    unbounded = answer.epsilon > OPEN_SIDE**0.5
    if unbounded:
        notes.append("No epsilon is proven, because some scenario's cost may be as low as 0.")
    complete = not answer.epsilon
    return ScenariosResult(
        status="optimal" if complete else "approximate",
        method=answer.method + ", extreme plans" * (problem.plan_set == "extreme"),
        plans=tuple(plans[row] for row in order),
        chosen=order.index(0),
        gap=min(rounded_up(answer.gap), 1.0) if answer.gap else None,
        epsilon=None if complete or unbounded else rounded_up(answer.epsilon),
        message=" ".join(notes) or None,
        best_costs=best_costs,
    )
