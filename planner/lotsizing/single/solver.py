"""Solve the single-item model: choose the algorithm, price its plan, and test for a horizon."""

from dataclasses import replace

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.instance import Ints, first_periods
from planner.lotsizing.core.pricing import price, waste_of
from planner.lotsizing.core.result import Plan
from planner.lotsizing.single.continuation import solve_continued
from planner.lotsizing.single.expectation import with_expectation
from planner.lotsizing.single.fill_rate import solve_to_fill_rate
from planner.lotsizing.single.forward.plan import FORWARD, exact_plan, thinned_plan
from planner.lotsizing.single.horizon.claims import NO_CLAIM, TOO_LARGE, Claim, claim_for
from planner.lotsizing.single.horizon.first import first_horizon
from planner.lotsizing.single.prepared import Prepared, prepare
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.repair import lot_rule_conflict
from planner.lotsizing.single.result import SingleResult
from planner.lotsizing.single.steadiness import solve_steadied
from planner.lotsizing.single.wagner_whitin import WAGNER_WHITIN, wagner_whitin


def solve(problem: SingleProblem) -> SingleResult:
    """The cheapest plan of a problem in whole steps.

    The exact plan may take half of `time_limit`. The other half is for the horizon tests or, if
    there is no exact plan by then, for a good plan and a lower bound.
    """
    if problem.lacks_a_price:
        return solve_to_fill_rate(problem, solve)
    if problem.start:
        return solve_steadied(problem, solve)
    if problem.stop_at_horizon:
        return _solve_to_first_horizon(problem)
    if problem.continuation or (problem.buffer_value and problem.has_error):
        return solve_continued(problem, _solve_prepared)
    prepared = prepare(problem)
    return with_expectation(_solve_prepared(prepared), prepared)


def _solve_prepared(prepared: Prepared) -> SingleResult:
    problem = prepared.problem
    instance = prepared.instance
    if WAGNER_WHITIN.accepts(prepared.features) and (found := wagner_whitin(instance)):
        return _optimal(prepared, found.method, found.production, found.plan)

    FORWARD.require(prepared.features, "single")
    if message := infeasibility(instance, problem.unit_step):
        return SingleResult(status="infeasible", message=message)
    production = exact_plan(instance, Deadline(problem.time_limit / 2))
    if production is not None:
        return _optimal(prepared, _forward_method(problem), production, price(instance, production))
    if message := lot_rule_conflict(prepared.instance, prepared.features):
        return SingleResult(status="infeasible", message=message)
    return _thinned(prepared)


def _optimal(prepared: Prepared, method: str, production: Ints, plan: Plan) -> SingleResult:
    claim = NO_CLAIM
    if prepared.problem.horizon:
        claim = claim_for(prepared, production, Deadline(prepared.problem.time_limit / 2))
    return _result(prepared, method, plan, claim)


def _thinned(prepared: Prepared) -> SingleResult:
    found = thinned_plan(prepared.instance, Deadline(prepared.problem.time_limit / 2))
    claim = TOO_LARGE if prepared.problem.horizon else NO_CLAIM
    result = _result(prepared, f"{FORWARD.name}, thinned", found.plan, claim)
    if found.is_optimal:
        return result
    return replace(result, status="approximate", gap=1 - found.lower_bound / found.plan.objective)


def _solve_to_first_horizon(problem: SingleProblem) -> SingleResult:
    """The proven periods alone. Without a horizon, the whole plan, in the time that is left."""
    deadline = Deadline(problem.time_limit)
    prepared = prepare(problem)
    FORWARD.require(prepared.features, "single")
    method: str | None = f"{FORWARD.name}, stopped at the first horizon"
    found = None
    # A proof says nothing if a later period has no plan. The whole problem then says why.
    instance = prepared.instance
    if not infeasibility(instance) and not lot_rule_conflict(instance, prepared.features):
        found = first_horizon(prepared, deadline.share(0.5))
    if found is None:
        whole_problem = {"stop_at_horizon": False, "time_limit": deadline.seconds_left}
        whole = solve(problem.model_copy(update=whole_problem))
        if whole.horizon is None:
            return whole
        method = whole.method
        proven = whole.plan.production[: whole.horizon.decision]
        found = (np.array(proven, np.int64), whole.horizon)
    production, horizon = found
    # A backlog may wait past the proven periods.
    plan = price(first_periods(prepared.instance, horizon.decision), production, check=False)
    result = _result(prepared, method, plan, Claim(horizon, regret_bound=0))
    return with_expectation(result, prepared)


def _result(prepared: Prepared, method: str | None, plan: Plan, claim: Claim) -> SingleResult:
    return SingleResult(
        status="optimal",
        method=method,
        plans=(plan,),
        chosen=0,
        horizon=claim.horizon,
        regret_bound=claim.regret_bound,
        horizon_note=claim.note,
        waste=waste_of(prepared.instance, plan) if prepared.problem.shelf_life else None,
    )


def _forward_method(problem: SingleProblem) -> str:
    """The paper has one algorithm for constant capacity and one for varying, so say which case."""
    capacity = problem.capacity
    if type(capacity) is tuple:
        if len(set(capacity)) > 1:
            return f"{FORWARD.name}, varying capacity"
        capacity = capacity[0]
    return f"{FORWARD.name}, {'unlimited' if capacity is None else 'constant'} capacity"
