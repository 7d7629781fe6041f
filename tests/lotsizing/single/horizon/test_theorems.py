import random
from collections import Counter

import pytest

import planner
from planner.lotsizing.single.horizon.theorems import longest_holding
from tests.lotsizing.single import generators, textbook

ALONE = {"horizon_tests": "theorems"}


@pytest.mark.parametrize(
    ("costs", "k"),
    [
        ((1.2, 1, 0.1), 2),
        ((5, 1, 0.26), 15),
        ((5, 1, 0.16), 25),
        ((2, 1, 0), None),
        ((1, 1, 0), 0),
        ((1, 2, 0.5), 0),
    ],
)
def test_k_is_exact(costs, k):
    assert longest_holding(*costs) == k


def test_a_theorem_is_named_where_it_holds_and_none_holds_sooner():
    named = Counter()
    for seed in range(230, 360):
        problem = textbook.plain_problem(random.Random(seed), 8)
        result = planner.solve(problem)
        production, horizon = result.plan.production, result.horizon
        for sooner in range(1, horizon.forecast if horizon else 9):
            assert not textbook.theorems_proving(problem, production, sooner, 1), problem
        if horizon:
            holding = textbook.theorems_proving(
                problem, production, horizon.forecast, horizon.decision
            )
            assert horizon.test in (holding or {"zero regret"}), problem
            named[horizon.test] += 1
    assert set(named) == {"theorem 15", "theorem 16", "theorem 17", "zero regret"}


def test_the_theorems_alone_find_the_first_horizon_that_one_of_them_proves():
    named = Counter()
    for seed in range(230, 330):
        problem = textbook.plain_problem(random.Random(seed), 10)
        result = planner.solve(problem | ALONE)
        production, horizon = result.plan.production, result.horizon
        for sooner in range(1, horizon.forecast if horizon else 11):
            assert not textbook.theorems_proving(problem, production, sooner, 1), problem
        if horizon is None:
            assert "None of Theorems 15 to 17" in result.horizon_note
            continue
        forecast, decision = horizon.forecast, horizon.decision
        assert horizon.test in textbook.theorems_proving(problem, production, forecast, decision)
        if decision < forecast:
            assert not textbook.theorems_proving(problem, production, forecast, decision + 1)
        strongest = planner.solve(problem).horizon
        assert strongest.forecast <= forecast
        named[horizon.test, strongest.forecast < forecast] += 1
    assert {test for test, _ in named} == {"theorem 15", "theorem 16", "theorem 17"}
    assert named["theorem 15", True] > 5


def test_no_hostile_future_breaks_a_theorem_with_opening_stock_and_varying_capacity():
    tried = 0
    for seed in range(80):
        rng = random.Random(seed)
        problem = textbook.plain_problem(rng, 10)
        problem["capacity"] = [rng.choice([0, 3, 6, 9]) for _ in range(10)]
        problem["opening_stock"] = rng.choice([0, 3, 20])
        result = planner.solve(problem | ALONE | {"stop_at_horizon": True})
        if result.horizon:
            tried += 1
            for future in generators.hostile_futures(rng, problem, "any", 5):
                forecast = result.horizon.forecast
                assert generators.regret(problem, forecast, future, result.plan.production) < 1e-9
    assert tried > 30


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max_stock": 4}, "they do not cover max_stock"),
        ({"lost_sale_cost": None}, "they need lost_sale_cost"),
        ({"setup_cost": [1, 2]}, "the same in every period"),
    ],
)
def test_outside_the_papers_model_the_theorems_prove_nothing_and_say_why(keys, words):
    result = planner.solve({"demand": [3, 4], "lost_sale_cost": 2} | keys | ALONE)
    assert (result.status, result.horizon, result.regret_bound) == ("optimal", None, None)
    assert words in result.horizon_note
