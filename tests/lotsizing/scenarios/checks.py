"""What every result must satisfy, given all the plans of its set."""

from dataclasses import replace

import pytest

from planner.lotsizing.registry import parse
from planner.lotsizing.scenarios.effort import QUICK
from planner.lotsizing.scenarios.solver import solve
from tests.lotsizing.scenarios.oracle import pareto, rule_value

NO_RECURSION = replace(QUICK, comparisons=0, moves=100, sums=6, price_iterations=4, mip=False)
"""Makes a small problem take the way of a large one."""
NO_RECURSION_BUT_MIP = replace(NO_RECURSION, moves=0, sums=1, price_iterations=0, mip=True)


def solved(problem, **options):
    return solve(parse(problem), **options)


def rounded(costs):
    return tuple(round(cost, 7) for cost in costs)


def check_claims(problem, plans, result):
    """Every cost is right, and the status, the gap and epsilon claim nothing false."""
    if not plans:
        assert result.status == "infeasible"
        return
    listed = [rounded(plan.costs) for plan in result.plans]
    assert listed == [plans[plan.production] for plan in result.plans]
    assert listed == pareto(listed)
    assert len(listed) <= problem.get("max_plans", 1000)
    front = pareto(plans.values())
    best_costs = tuple(map(min, zip(*front, strict=True)))
    if "best_costs" not in (result.message or ""):
        assert rounded(result.best_costs) == best_costs
        if problem.get("max_plans", 1000) > len(best_costs):
            assert tuple(map(min, zip(*listed, strict=True))) == best_costs
    optimum = min(rule_value(problem, costs, best_costs) for costs in front)
    value = rule_value(problem, result.plan.costs, best_costs)
    assert value * (1 - (result.gap or 0)) <= optimum + 1e-6
    if result.status == "optimal":
        assert (listed, result.gap, result.epsilon) == (front, None, None)
    elif result.epsilon is None:
        assert "No epsilon" in result.message
    else:
        for costs in front:
            ceiling = [cost * (1 + result.epsilon) + 1e-6 for cost in costs]
            assert any(all(map(float.__le__, plan.costs, ceiling)) for plan in result.plans)
    for plan in result.plans:
        regrets = [cost - best for cost, best in zip(plan.costs, result.best_costs, strict=True)]
        assert plan.regrets == pytest.approx(regrets, abs=1e-7)
