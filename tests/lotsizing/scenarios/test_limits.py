"""The time limit, extreme sizes, the caps, and what `method` and `message` say of them."""

from dataclasses import replace
from itertools import count, product
from random import Random

import numba
import numpy as np
import pytest

from planner.lotsizing.core import deadline
from planner.lotsizing.core.mip import highs
from planner.lotsizing.registry import solve
from planner.lotsizing.scenarios import solver
from planner.lotsizing.scenarios.local_search.moves import draw
from tests.lotsizing.scenarios.checks import NO_RECURSION, NO_RECURSION_BUT_MIP, solved
from tests.lotsizing.scenarios.oracle import RULES, net_stocks, random_problem


def noisy(scenarios, periods, most=500, **keys):
    random = Random(1)
    demands = [[random.randint(most // 4, most) for _ in range(periods)] for _ in range(scenarios)]
    costs = {"setup_cost": 3 * most, "unit_cost": 2, "holding_cost": 0.3}
    return {"model": "scenarios", "scenarios": [{"demand": d} for d in demands]} | costs | keys


@pytest.mark.parametrize(
    "problem",
    [noisy(5, 52, lost_sale_cost=9, lot_multiple=12), noisy(20, 1000, lost_sale_cost=9)],
    ids=["ends in HiGHS", "largest size"],
)
def test_the_time_limit_is_kept(problem, monkeypatch):
    """On a clock that moves a hundredth of a second at each reading, whatever the load."""
    readings = count()
    monkeypatch.setattr(deadline, "clock", lambda: next(readings) / 100)
    result = solve(problem | {"time_limit": 1})
    assert next(readings) / 100 < 1.5
    assert 0 < result.gap <= 1


@pytest.mark.parametrize("huge", [999_000, 20_000_000])
@pytest.mark.parametrize("effort", [NO_RECURSION, NO_RECURSION_BUT_MIP])
@pytest.mark.parametrize("shortage", [{}, {"backlog_cost": 1}, {"lost_sale_cost": 10**6}])
def test_a_tiny_demand_beside_a_huge_one_pays_for_its_setup(huge, effort, shortage):
    scenarios = [{"demand": [0, 10, 0, huge, 30]}, {"demand": [10, 0, 0, huge, 30]}]
    keys = {"setup_cost": 10**5, "holding_cost": 2, "choose": "minimax_cost", "max_plans": 1}
    result = solved({"model": "scenarios", "scenarios": scenarios} | keys | shortage, effort=effort)

    def largest_cost(production):
        costs = []
        for scenario in scenarios:
            nets = net_stocks(scenario | shortage, production)
            short = sum(max(-net, 0) for net in nets)
            price = sum(shortage.values()) if shortage else 10**12
            setups = sum(map(bool, production))
            costs.append(10**5 * setups + 2 * sum(max(net, 0) for net in nets) + price * short)
        return max(costs)

    lots = product([0, 10, huge + 40], [0, 10], [0], [0, huge, huge + 30, huge + 40], [0, 30])
    optimum = min(largest_cost(plan) for plan in lots if sum(plan) == huge + 40)
    assert max(result.plan.costs) == optimum
    assert (result.gap or 0) < 1e-3


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("effort", [None, NO_RECURSION, NO_RECURSION_BUT_MIP])
def test_the_method_names_highs_whenever_it_ran(rule, effort, monkeypatch):
    programs = []
    load = highs.load

    def watched(matrix, *arguments):
        programs.append(matrix.integer.any())
        return load(matrix, *arguments)

    monkeypatch.setattr(highs, "load", watched)
    for seed in range(8):
        programs.clear()
        problem = random_problem(Random(seed), rule, plain=True) | {"max_plans": 2}
        method = solved(problem, effort=effort).method
        assert ("HiGHS" in method) == bool(programs), method
        assert ("mixed-integer" in method) == any(programs), method


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (noisy(3, 6, most=10**7, lost_sale_cost=9), "past 1,000,000 steps; a larger unit_step"),
        (noisy(3, 6, lost_sale_cost=9, holding_cost=1e-9), "100,000,000 times another"),
        (noisy(7, 300, backlog_cost=1), "scenarios × periods is past 2,000"),
        (noisy(3, 12, backlog_cost=1, plan_set="extreme"), "it cannot obey plan_set"),
    ],
)
def test_a_cap_that_leaves_a_gap_is_named(problem, reason):
    result = solved(problem | {"max_plans": 1}, effort=NO_RECURSION_BUT_MIP)
    assert result.gap
    assert reason in result.message


def test_a_key_that_no_algorithm_supports_is_refused_by_name(monkeypatch):
    without = replace(solver.WEIGHTED, supports=solver.WEIGHTED.supports - {"min_lot"})
    monkeypatch.setattr(solver, "WEIGHTED", without)
    result = solve(noisy(2, 3, min_lot=5))
    assert result.status == "invalid"
    assert result.message.startswith("min_lot: the scenarios model cannot obey")


def test_the_random_generator_is_the_same_when_compiled():
    def draws(generator):
        return [(draw(generator, 52), draw(generator, 10) < 5) for _ in range(50)]

    with np.errstate(over="ignore"):
        plain = draws(np.array([5], np.uint64))
    assert numba.njit(draws)(np.array([5], np.uint64)) == plain
