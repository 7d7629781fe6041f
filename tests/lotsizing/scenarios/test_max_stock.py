"""`max_stock` holds in every scenario. Seeded random problems, against full enumeration."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest

from planner.lotsizing.registry import solve
from planner.lotsizing.scenarios import first_plan
from tests.lotsizing.scenarios.checks import (
    NO_RECURSION,
    NO_RECURSION_BUT_MIP,
    check_claims,
    solved,
)
from tests.lotsizing.scenarios.oracle import RULES, all_plans, random_problem
from tests.lotsizing.scenarios.test_solver import BRIEF, yearly


def limited_problem(random, rule):
    problem = random_problem(random, rule)
    limits = [random.choice([None, 0, 2, 3, 4, 5]) for _ in problem["scenarios"][0]["demand"]]
    return problem | {"max_stock": limits if random.random() < 0.6 else random.randint(1, 5)}


@cache
def enumerated(rule):
    problems = [limited_problem(Random(f"limit {rule} {seed}"), rule) for seed in range(40)]
    return [(problem, all_plans(problem)) for problem in problems]


@pytest.mark.parametrize("rule", RULES)
def test_fronts_are_complete(rule):
    for problem, plans in enumerated(rule):
        result = solved(problem)
        assert result.status == ("optimal" if plans else "infeasible"), problem
        check_claims(problem, plans, result)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("effort", [replace(NO_RECURSION, proof_work=10**8), NO_RECURSION_BUT_MIP])
def test_a_sample_proves_its_choice(rule, effort):
    for problem, plans in enumerated(rule):
        problem = problem | {"max_plans": 5}
        result = solved(problem, effort=effort)
        assert (result.gap or 0) < 2e-6, problem
        check_claims(problem, plans, result)


LOW_AND_HIGH = {
    "model": "scenarios",
    "scenarios": [{"name": "low", "demand": [10, 10]}, {"name": "high", "demand": [20, 30]}],
    "unit_cost": 1,
    "max_stock": 25,
}


def test_the_low_scenario_limits_what_the_high_one_gets():
    result = solve(LOW_AND_HIGH | {"lost_sale_cost": 100})
    assert result.plan.production == (15, 30)
    assert (result.plan.stocks[0], result.plan.shortages[1]) == ((5, 25), (5, 0))


def test_a_conflict_names_both_scenarios():
    result = solve(LOW_AND_HIGH)
    assert result.status == "infeasible"
    assert 'by period 2, scenario "high" needs 5 more than scenario "low"' in result.message


ONLY_BY_LOSING = {
    "model": "scenarios",
    "scenarios": [{"demand": [0, 5]}, {"demand": [9, 5]}],
    "lost_sale_cost": 1,
    "safety_stock": [0, 2],
    "max_stock": 3,
}


def test_a_plan_is_found_that_keeps_the_safety_stock_only_by_losing_sales_first():
    assert solve(ONLY_BY_LOSING).plan.production == (1, 7)


def test_a_problem_too_large_to_tell_is_refused_and_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(first_plan, "_WORK", 0)
    monkeypatch.setattr(first_plan.Search, "add", lambda *_: None)
    result = solve(ONLY_BY_LOSING)
    assert result.status == "invalid"
    assert result.message.startswith("max_stock: no plan was found")


def test_a_year_keeps_the_limit_in_every_scenario():
    result = solved(yearly(max_stock=600), effort=BRIEF)
    assert len(result.plans) == 8
    assert max(max(stock) for plan in result.plans for stock in plan.stocks) == 600
    assert result.epsilon < 0.05
