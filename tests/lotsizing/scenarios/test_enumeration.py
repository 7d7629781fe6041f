"""Seeded random problems, with all the common keys, against full enumeration."""

from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
import pytest

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.registry import parse
from planner.lotsizing.scenarios.answer import goal_of
from planner.lotsizing.scenarios.exact import complete
from planner.lotsizing.scenarios.network import build_network, instances_of, path_of
from planner.lotsizing.scenarios.sampling.narrowing import narrowed
from planner.lotsizing.scenarios.weighted import recursion
from tests.lotsizing.scenarios.checks import (
    NO_RECURSION,
    NO_RECURSION_BUT_MIP,
    check_claims,
    solved,
)
from tests.lotsizing.scenarios.oracle import RULES, all_plans, is_extreme, random_problem

every_rule = pytest.mark.parametrize("rule", RULES)


@cache
def enumerated(rule, plain=False):
    problems = [random_problem(Random(f"{rule} {seed}"), rule, plain=plain) for seed in range(50)]
    return [(problem, all_plans(problem)) for problem in problems]


@every_rule
@pytest.mark.parametrize("bounding", [True, False])
def test_fronts_are_complete(rule, bounding):
    for problem, plans in enumerated(rule):
        result = solved(problem, bounding=bounding)
        assert result.status == ("optimal" if plans else "infeasible"), problem
        check_claims(problem, plans, result)


@every_rule
def test_fronts_are_complete_after_runs_that_only_tighten_the_upper_bounds(rule, monkeypatch):
    monkeypatch.setattr(complete, "_DIRECT_WORK", 0)
    for problem, plans in enumerated(rule)[:25]:
        result = solved(problem)
        assert result.status == ("optimal" if plans else "infeasible"), problem
        check_claims(problem, plans, result)


@pytest.mark.parametrize("rule", ["forbidden", "backlog"])
@pytest.mark.parametrize("options", [{}, {"bounding": False}, {"effort": NO_RECURSION}])
def test_extreme_sets(rule, options):
    for problem, plans in enumerated(rule, plain=True)[:30]:
        problem = problem | {"plan_set": "extreme", "max_plans": 30}
        extreme = {plan: costs for plan, costs in plans.items() if is_extreme(problem, plan)}
        result = solved(problem, **options)
        assert result.status == "optimal" or "effort" in options
        check_claims(problem, extreme, result)


@every_rule
@pytest.mark.parametrize("max_plans", [1, 5])
def test_a_thinned_front_keeps_the_true_choice(rule, max_plans):
    for problem, plans in enumerated(rule):
        problem = problem | {"max_plans": max_plans}
        result = solved(problem)
        assert result.gap is None
        check_claims(problem, plans, result)


@every_rule
def test_gap_and_epsilon_hold_without_the_recursion(rule):
    for problem, plans in enumerated(rule):
        problem = problem | {"max_plans": 5}
        check_claims(problem, plans, solved(problem, effort=NO_RECURSION))


@every_rule
def test_the_recursion_proves_a_choice_without_listing_the_front(rule):
    for problem, plans in enumerated(rule):
        problem = problem | {"max_plans": 2, "time_limit": 600}
        result = solved(problem, effort=replace(NO_RECURSION, proof_work=10**8, moves=0, sums=1))
        assert result.gap is None, problem
        check_claims(problem, plans, result)


@every_rule
def test_a_proof_that_runs_out_of_work_claims_no_more_than_it_has(rule):
    for seed, (problem, plans) in enumerate(enumerated(rule)):
        effort = replace(NO_RECURSION, proof_work=300 * (seed + 1), moves=0, sums=1)
        check_claims(problem, plans, solved(problem, effort=effort))


def test_narrowing_keeps_every_plan_that_is_good_enough():
    narrower = 0
    for problem, plans in enumerated("lost_sales"):
        typed = parse(problem)
        instances = instances_of(typed)
        network = build_network(instances)
        costs = np.array(list(plans.values()))
        goal = goal_of(typed, costs.min(axis=0))
        values = goal.values(costs)
        for value in np.quantile(values, [0, 0.05, 0.3], method="lower"):
            limits = narrowed(network, goal, value + 1e-6, costs.min(axis=0), Deadline()).min_output
            narrower += (limits > network.min_output).any()
            for production in np.array(list(plans))[values <= value]:
                assert (path_of(instances[0], production) >= limits).all(), problem
    assert narrower > 10


@every_rule
def test_the_mip_proves_a_choice(rule):
    for problem, plans in enumerated(rule)[:25]:
        problem = problem | {"max_plans": 2}
        result = solved(problem, effort=NO_RECURSION_BUT_MIP)
        assert (result.gap or 0) < 1e-6, problem
        check_claims(problem, plans, result)


@pytest.mark.parametrize("rule", ["forbidden", "backlog"])
def test_claims_hold_when_costs_to_go_are_rounded_down(rule, monkeypatch):
    monkeypatch.setattr(recursion, "MOST_SEGMENTS", 8)
    for problem, plans in enumerated(rule)[:25]:
        problem = problem | {"max_plans": 30}
        check_claims(problem, plans, solved(problem))
        check_claims(problem, plans, solved(problem, effort=NO_RECURSION))


@pytest.mark.parametrize("rule", ["forbidden", "backlog"])
def test_bounding_changes_no_plan(rule):
    for problem, _ in enumerated(rule):
        assert solved(problem).plans == solved(problem, bounding=False).plans, problem
