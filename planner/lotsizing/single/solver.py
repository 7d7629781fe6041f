"""Solve the single-item model: choose the method, price its plan, and test for a horizon."""

from math import inf
from operator import attrgetter

import numpy as np

from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.instance import FORBIDDEN, Instance, Ints, build_instance
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import Plan
from planner.lotsizing.single.continuation import solve_continued
from planner.lotsizing.single.effort import MOST_ROWS, growing, pool_sizes, rows_within
from planner.lotsizing.single.forward import cheapest_plan
from planner.lotsizing.single.horizons import NO_CLAIM, TOO_HARD, claim_for
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import SingleResult
from planner.lotsizing.single.uncapacitated import uncapacitated_plan

_FIRST_WIDTH = 8


def solve(problem: SingleProblem) -> SingleResult:
    """The cheapest plan of a problem in whole steps.

    The exact plan may take half of `time_limit`. The other half is for the horizon tests or, if
    there is no exact plan by then, for a good plan and a lower bound.
    """
    if problem.continuation:
        return solve_continued(problem, solve)
    instance = build_instance(problem, problem.demand)
    production, seconds = np.empty(len(problem.demand), np.int64), problem.time_limit / 2
    plan = _without_capacity(instance, production)
    if plan is None:
        if message := infeasibility(instance, problem.unit_step):
            return SingleResult(status="infeasible", message=message)
        plan = _exact(instance, production, seconds)
    if plan is None:
        return _thinned(problem, instance, seconds)
    claim = NO_CLAIM
    if problem.horizon:
        within_capacity = problem.future_demand == "within_capacity"
        claim = claim_for(instance, production, plan.cost, within_capacity, seconds)
    horizon, regret_bound, note = claim
    return SingleResult(
        status="optimal",
        method=_method(problem),
        plans=(plan,),
        chosen=0,
        horizon=horizon,
        regret_bound=regret_bound,
        horizon_note=note,
    )


def _method(problem: SingleProblem) -> str:
    capacity = problem.capacity
    if type(capacity) is tuple:
        if len(set(capacity)) > 1:
            return "forward algorithm, varying capacity"
        capacity = capacity[0]
    if capacity is None:
        return "forward algorithm, unlimited capacity"
    return "forward algorithm, constant capacity"


def _without_capacity(instance: Instance, production: Ints) -> Plan | None:
    """The plan by the O(T log T) method, where that applies."""
    plain = instance.shortage_rule == FORBIDDEN and instance.min_lot <= 1 == instance.lot_multiple
    if not plain or len(instance.discounts) or len(instance.holding_discounts):
        return None
    size = uncapacitated_plan(
        instance.quantities, instance.rates, instance.opening_stock, instance.lead_time, production
    )
    if size == inf:
        return None
    plan = price(instance, production)
    # It charges holding to the end. Where that dwarfs the real cost, rounding could decide.
    return plan if size <= 16 * len(production) * plan.cost else None


def _exact(instance: Instance, production: Ints, seconds: float) -> Plan | None:
    for rows in pool_sizes(len(production), seconds):
        if cheapest_plan(*instance, rows, 0, False, production) < inf:
            return price(instance, production)
    return None


def _thinned(problem: SingleProblem, instance: Instance, seconds: float) -> SingleResult:
    """The best plan and the best lower bound of ever wider thinned recursions."""
    periods, plans, lower = instance.periods, [], 0.0
    production, arguments = np.empty(periods, np.int64), instance
    rows = rows_within(periods, seconds / 2)
    for width in growing(_FIRST_WIDTH, MOST_ROWS // (2 * periods + 200), seconds):
        if cheapest_plan(*arguments, rows, width, False, production) < inf:
            plans.append(price(instance, production))
        elif not plans:  # There must be a plan, and three pieces a period always fit.
            cheapest_plan(*arguments, rows_within(periods, inf), 1, False, production)
            plans.append(price(instance, production))
        bound = cheapest_plan(*arguments, rows, width, True, production)
        if bound == inf and not lower:
            bound = cheapest_plan(*arguments, rows, 1, True, production)
        if bound < inf:
            lower = max(lower, bound)
        plan = min(plans, key=attrgetter("cost"))
        if proven := plan.cost <= tidy(lower):
            break
    return SingleResult(
        status="optimal" if proven else "approximate",
        method="forward algorithm, thinned",
        plans=(plan,),
        chosen=0,
        gap=None if proven else 1 - lower / plan.cost,
        horizon_note=TOO_HARD.note if problem.horizon else None,
    )
