"""The stages of a sample: the best costs, the choice, the alternatives, and what is proven."""

from collections.abc import Sequence

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Instance, Ints
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.algorithms import LOCAL_SEARCH
from planner.lotsizing.scenarios.answer import Answer, goal_of, latest_first, tied_for_choice
from planner.lotsizing.scenarios.effort import QUICK_PLANS, most_plans
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.local_search.ledger import path_costs
from planner.lotsizing.scenarios.mip import bound_by_mip, obstacle
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.sampling.alternatives import (
    bound_widest_gaps,
    fill_gaps,
    proven_epsilon,
)
from planner.lotsizing.scenarios.sampling.choice import improve_choice
from planner.lotsizing.scenarios.sampling.next_orders import with_other_next_orders
from planner.lotsizing.scenarios.sampling.proof import Proof
from planner.lotsizing.scenarios.sampling.spread import beginning, spread
from planner.lotsizing.scenarios.search import Search
from planner.lotsizing.scenarios.weighted.bound import Bound

_FIRST_WORK = 0.1
"""The share of a proof's work that comes before the alternatives."""
_FEW_PERIODS = 26
"""With so few setups to branch on, HiGHS is often the quicker, and gets a turn early."""


def sampled_answer(
    problem: ScenariosProblem, instances: Sequence[Instance], search: Search
) -> Answer:
    """The chosen plan with its gap, and alternatives with their epsilon."""
    timetable = search.timetable
    _prove_best_costs(search, instances, timetable.best_costs)
    goal = goal_of(problem, search.costs.min(axis=0))
    improve_choice(search, goal, timetable.choice)
    proof = Proof(search, goal, search.effort.proof_work)
    proof.advance(_FIRST_WORK, timetable.choice)
    extremes = sorted({search.best_row(goal), *search.costs.argmin(axis=0).tolist()})
    fill_gaps(search, extremes, most_plans(problem))
    _finish(proof, instances, timetable.proof)
    if problem.choose == "minimax_regret":  # Its gap includes what is unproven of the best costs.
        _prove_best_costs(search, instances, timetable.proof)

    paths, own_paths, epsilon = _list_plans(problem, search)
    if epsilon <= EXACT_PROOF:
        return Answer(paths=paths, own_paths=own_paths, epsilon=0.0)
    # A best cost that is not proven could be lower, and the chosen plan's regret that much higher.
    chosen_costs = path_costs(search.network, paths[0])
    value = float(goal_of(problem, search.ideal).values(chosen_costs))
    unproven = value - max(proof.lower, search.lower_bound(goal), 0)
    gap = unproven / value if unproven > EXACT_PROOF * chosen_costs.max() else 0.0
    notes = []
    if (search.costs.min(axis=0) > search.ideal * (1 + EXACT_PROOF)).any():
        notes.append("best_costs are the lowest found, not proven; the gap allows for that.")
    if proof.is_worth_more_time and (reason := obstacle(search, instances)):
        notes.append(f"HiGHS was not asked to close the gap, because {reason}.")
    return Answer(paths=paths, own_paths=own_paths, epsilon=epsilon, gap=gap, notes=tuple(notes))


def _prove_best_costs(search: Search, instances: Sequence[Instance], whole: Deadline) -> None:
    """Work on each scenario whose own best plan is not yet proven, since regrets rest on them."""
    scenarios = search.network.scenarios
    unproven = [
        weights for weights in np.eye(scenarios) if not search.is_solved(Goal.mean(weights))
    ]
    for done, weights in enumerate(unproven):
        if whole.passed:
            return
        deadline = whole.share(1 / (len(unproven) - done))
        own_cost = Goal.mean(weights)
        improve_choice(search, own_cost, deadline)
        proof = Proof(search, own_cost, search.effort.proof_work // (2 * len(unproven)))
        proof.advance(_FIRST_WORK, deadline)
        _finish(proof, instances, deadline)
        search.add_bound(Bound(weights, proof.lower))


def _finish(proof: Proof, instances: Sequence[Instance], deadline: Deadline) -> None:
    """Spend the proof's remaining work, and then the remaining time, on a gap that is left."""
    if proof.search.network.periods <= _FEW_PERIODS:
        _ask_highs(proof, instances, deadline.share(0.3))
    proof.advance(1.0, deadline)
    _ask_highs(proof, instances, deadline)


def _ask_highs(proof: Proof, instances: Sequence[Instance], deadline: Deadline) -> None:
    search = proof.search
    if not search.effort.mip or not proof.is_worth_more_time or deadline.passed:
        return
    if not obstacle(search, instances):
        proof.lower = max(proof.lower, bound_by_mip(search, instances, proof.goal, deadline))


def _list_plans(problem: ScenariosProblem, search: Search) -> tuple[Ints, Ints, float]:
    """The paths to list, with the chosen one first; each scenario's best path; and epsilon."""
    # Of plans with equal costs the filter keeps the first, which is to be the latest.
    paths = np.array(search.paths)
    rows = latest_first(paths)
    rows = rows[np.sort(efficient(search.costs[rows]))]
    costs = search.costs[rows]
    paths = paths[rows]
    own_rows = costs.argmin(axis=0)
    extremes = [int(tied_for_choice(problem, costs)[0]), *own_rows]
    most = most_plans(problem)
    is_shortlist = most <= QUICK_PLANS
    beginnings = paths[:, beginning(search.network)] if is_shortlist else None
    sample = spread(costs, extremes, most, search.timetable.bounds, beginnings)
    listed = paths[sample.rows]
    epsilon = bound_widest_gaps(search, costs[sample.rows])
    if epsilon > EXACT_PROOF and is_shortlist and LOCAL_SEARCH.accepts(search.features):
        goal = goal_of(problem, costs.min(axis=0))
        varied = with_other_next_orders(search, listed, len(set(extremes)), goal)
        if (varied != listed).any():
            listed = varied
            epsilon = proven_epsilon(
                search, np.array([path_costs(search.network, p) for p in listed])
            )
    return listed, paths[own_rows], epsilon
