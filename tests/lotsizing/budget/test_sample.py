"""A front that is too long to list: what the sample holds, and what it proves."""

from random import Random

import pytest

from planner.lotsizing.registry import solve
from tests.lotsizing.budget.problems import TABLE_6, weekly

EMISSIONS = {"setup": 120, "unit": 0.4, "holding": 0.05}


def pairs(result):
    return [(round(plan.cost, 9), round(plan.expenditure, 9)) for plan in result.plans]


def lost(result):
    return [sum(plan.shortage) for plan in result.plans]


def without_lost_sales(problem):
    return {key: value for key, value in problem.items() if key != "lost_sale_cost"}


def roastery(seed):
    """A year like the demo's coffee, whose front is mostly plans that lose sales."""
    random = Random(seed)
    demand = [random.randint(100, 145) for _ in range(52)]
    rates = {"setup_cost": 130, "unit_cost": 42, "holding_cost": 0.5, "lost_sale_cost": 75}
    budget = {"model": "budget", "expenditure": EMISSIONS, "block": 13, "max_plans": 20}
    return {"demand": demand, "opening_stock": 170} | rates | budget


@pytest.fixture(scope="module")
def long_front():
    problem = TABLE_6 | {"block": 4, "lost_sale_cost": 12, "capacity": 45}
    result = solve(problem)
    assert result.status == "optimal" and len(result.plans) > 100
    return problem, pairs(result)


@pytest.mark.parametrize("most", [3, 8, 30])
def test_a_spread_keeps_both_ends_and_its_epsilons_hold(long_front, most):
    problem, front = long_front
    result = solve(problem | {"max_plans": most, "limit": 200, "alternatives": True})
    listed = pairs(result)
    assert (result.status, result.gap, len(listed)) == ("approximate", None, most)
    assert (listed[0], listed[-1]) == (front[0], front[-1])
    assert listed[result.chosen] == next(point for point in front if point[1] <= 200)
    factor, amount = 1 + result.epsilon + 1e-9, result.absolute_epsilon + 1e-9
    for cost, peak in front:
        assert any(c <= cost * factor and e <= peak * factor for c, e in listed)
        assert any(c <= cost + amount and e <= peak + amount for c, e in listed)


@pytest.mark.parametrize("epsilon", [0.01, 7, 40])
def test_an_epsilon_dominating_set(long_front, epsilon):
    problem, front = long_front
    result = solve(problem | {"epsilon": epsilon})
    listed = pairs(result)
    assert set(listed) <= set(front)
    assert len(listed) <= 2 + (front[0][1] - front[-1][1]) / epsilon
    assert (result.absolute_epsilon or 0) <= epsilon
    for cost, peak in front:
        assert any(c <= cost + epsilon and e <= peak + epsilon for c, e in listed)


@pytest.mark.parametrize("seed", range(3))
def test_most_of_a_sample_is_spent_where_all_demand_can_be_served(seed):
    problem = roastery(seed)
    result = solve(problem)
    least = solve(without_lost_sales(problem) | {"limit": 0}).least_limit
    assert len(result.plans) == 20 and result.epsilon < 0.5
    assert sum(plan.expenditure >= least for plan in result.plans) >= 12
    assert lost(result).count(0) >= 10
    assert result.plans[-1].production == (0,) * 52  # The extreme is still there.
    knee = [plan for plan in result.plans if not any(plan.shortage)][-1]
    past_knee = knee.expenditure - 0.15 * (result.plans[0].expenditure - knee.expenditure)
    assert any(solve(problem | {"limit": past_knee}).plan.shortage)


@pytest.mark.parametrize("seed", range(10, 13))
def test_where_few_plans_serve_all_demand_each_is_listed(seed):
    problem = weekly(seed, 26) | {"model": "budget", "block": 13, "capacity": 470}
    problem |= {"expenditure": EMISSIONS, "max_plans": 20}
    serving = solve(without_lost_sales(problem))
    result = solve(problem)
    assert serving.status == "optimal" and len(result.plans) == 20
    assert set(pairs(serving)) <= set(pairs(result))


def test_a_limit_that_loses_sales_is_shown_with_the_way_back_to_losing_none():
    result = solve(roastery(3) | {"limit": 900, "alternatives": True})
    losses = lost(result)
    assert losses.count(0) >= 5
    assert sum(0 < loss < losses[result.chosen] for loss in losses) >= 5
