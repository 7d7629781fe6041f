"""The plant model against oracles that share no code with it."""

import json
import re
from functools import cache
from itertools import count
from math import inf

import pytest

import planner
from planner.lotsizing.core import deadline
from planner.lotsizing.plant import coordination
from tests.lotsizing.plant import oracle
from tests.lotsizing.plant.generators import line_plant, mixed_plant
from tests.shared_data import cases, shared_path

MIXED_SEEDS = range(150)


@cache
def mixed_optimum(seed):
    return oracle.least_cost(mixed_plant(seed))


@pytest.fixture
def without_highs(monkeypatch):
    """Small problems then go the way of large ones, and meet the same oracle."""
    for limit in ("TINY_GROUP", "SMALL_GROUP", "LARGEST_PROGRAM"):
        monkeypatch.setattr(coordination, limit, 0)
    # Only the count of work ends the search, so a busy machine changes nothing.
    monkeypatch.setattr(deadline, "clock", lambda: 0.0)


def checked_cost(problem, plan):
    """The plan's cost, which the oracle must confirm, as it must each load."""
    productions = [item.production for item in plan.items]
    assert plan.cost == pytest.approx(oracle.plan_cost(problem, productions)), problem
    for resource in plan.resources:
        loads = map(oracle.item_load, problem["items"], productions, [resource.name] * 10**4)
        assert resource.load == pytest.approx(tuple(sum(loads))), problem
        assert min(resource.price) >= 0
    return plan.cost


def test_small_problems_with_all_keys_are_solved_exactly():
    statuses = []
    for seed in MIXED_SEEDS:
        problem = mixed_plant(seed)
        result = planner.solve(problem)
        statuses.append((result.status, result.method == "independent plans"))
        if mixed_optimum(seed) == inf:
            assert result.status == "infeasible", problem
            assert re.search(
                r'"(line|store)".* periods? \d|^item "item \d": Period', result.message
            )
        else:
            assert result.status == "optimal", problem
            assert checked_cost(problem, result.plan) == pytest.approx(mixed_optimum(seed)), problem
            assert result.bound == result.plan.cost
    assert statuses.count(("optimal", False)) > 30
    assert statuses.count(("infeasible", False)) > 10


def test_the_search_alone_never_claims_too_much(without_highs):
    missed = 0
    for seed in MIXED_SEEDS:
        problem = mixed_plant(seed)
        optimum = mixed_optimum(seed)
        result = planner.solve(problem | {"time_limit": 0.01})
        if not result.plans:
            assert result.status == "unknown" or optimum == inf, problem
            missed += optimum < inf
            continue
        cost = checked_cost(problem, result.plan)
        assert result.bound <= optimum + 1e-6 <= cost + 2e-6, problem
        assert result.status == "approximate" or cost == pytest.approx(optimum), problem
        missed += cost > optimum + 1e-6
    assert missed < len(MIXED_SEEDS) / 5


def test_the_flow_search_meets_the_textbook_program(without_highs):
    excess = []
    for seed in range(20):
        problem = line_plant(seed)
        optimum = oracle.least_cost_of_line(problem)
        result = planner.solve(problem | {"time_limit": 0.05})
        if optimum == inf:
            assert not result.plans
        else:
            assert result.bound <= optimum + 1e-6 <= checked_cost(problem, result.plan) + 2e-6
            excess.append(result.plan.cost / optimum - 1)
    assert len(excess) >= 15
    assert sum(excess) / len(excess) < 0.005


@pytest.mark.parametrize("keys", [{}, {"lot_multiple": 5}, {"capacity": 90, "lead_time": 1}])
def test_one_problem_gives_one_plan(keys, without_highs):
    problem = line_plant(3, items=30, periods=12) | {"target_gap": 0.01}
    problem["items"] = [item | keys | {"opening_stock": 80} for item in problem["items"]]
    problem["resources"][0]["capacity"] *= 0.85
    first = planner.solve(problem)
    assert first.gap <= 0.01 and first.method != "independent plans"
    assert planner.solve(problem).plans == first.plans


def test_a_crowd_gets_a_small_gap_from_little_work(without_highs):
    problem = line_plant(1, items=400, periods=20, load=1.0)
    problem["resources"] = [{"name": "line", "capacity": problem["resources"][0]["capacity"]}]
    result = planner.solve(problem | {"time_limit": 0.15})
    assert result.bound <= checked_cost(problem, result.plan)
    assert 0 < result.gap < 0.001


@pytest.mark.parametrize("keys", [{"min_lot": 10}, {"demand_sd": 3}])
def test_lost_sales_give_a_plan_even_if_no_time_is_left(keys, without_highs, monkeypatch):
    problem = line_plant(2, items=20, periods=10, load=1.1)
    problem["resources"] = [{"name": "line", "capacity": problem["resources"][0]["capacity"]}]
    for item in problem["items"]:
        item.pop("backlog_cost", None)
        item |= keys | {"lost_sale_cost": 9}
    monkeypatch.setattr(deadline, "clock", count().__next__)  # A second passes at each look.
    result = planner.solve(problem | {"time_limit": 0.5})
    line = result.plan.resources[0]
    assert sum(line.load) / (10 * problem["resources"][0]["capacity"]) > 0.6
    assert max(line.load) <= problem["resources"][0]["capacity"]
    assert result.bound <= result.plan.objective


TIGHT_LINES = {"G1": 38_791, "X12419A": 59_100, "X12429A": 58_556}
"""G1's optimum by HiGHS, and other searches' costs. Hardly any setups fit these lines."""


def trigeiro(name):
    lines = shared_path("cases/plant/trigeiro.jsonl").read_text("utf-8").splitlines()
    return next(case["problem"] for case in map(json.loads, lines) if case["name"] == name)


def test_a_tight_line_gets_a_good_plan_under_lot_rules_too(without_highs):
    problem = trigeiro("G1")
    problem["items"] = [item | {"min_lot": 10} for item in problem["items"]]
    result = planner.solve(problem | {"time_limit": 0.5})
    assert checked_cost(problem, result.plan) < 1.05 * TIGHT_LINES["G1"]


@pytest.mark.parametrize("name", TIGHT_LINES)
def test_a_tight_line_gets_a_good_plan_from_the_search_alone(name, without_highs):
    problem = trigeiro(name)
    result = planner.solve(problem | {"time_limit": 0.25})
    assert result.bound <= TIGHT_LINES[name]
    assert checked_cost(problem, result.plan) < 1.03 * TIGHT_LINES[name]


@pytest.mark.parametrize("case", [*cases("plant/trigeiro.jsonl", "plant")][::14])
def test_published_instances_get_a_plan_and_a_true_bound(case):
    result = planner.solve(case["problem"] | {"target_gap": 0.1})
    assert result.bound <= checked_cost(case["problem"], result.plan)
    assert result.bound <= min(case["expect"].values(), default=inf)
