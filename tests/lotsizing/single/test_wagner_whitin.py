import random
from math import inf

import pytest

import planner
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.registry import parse
from planner.lotsizing.single.wagner_whitin import wagner_whitin
from tests.lotsizing.single import oracle
from tests.lotsizing.single.generators import random_problem

NOT_COVERED = ("lost_sale_cost", "backlog_cost", "min_lot", "lot_multiple")


def test_the_queue_and_the_tree_find_the_oracles_cost():
    for seed in range(300):
        rng = random.Random(seed)
        problem = random_problem(rng, rng.randint(1, 20), size=5, variety=0.5)
        problem = {k: v for k, v in problem.items() if k not in NOT_COVERED and "disc" not in k}
        problem["capacity"] = [rng.choice([0, *[None] * 5]) for _ in problem["demand"]]
        instance = build_instance(parse(problem), problem["demand"])
        found = wagner_whitin(instance)
        if found is None and oracle.least_cost(problem) == 0:
            continue  # Any holding to the end dwarfs a cost of 0.
        cost = oracle.plan_cost(problem, found.plan.production) if found else inf
        assert cost == pytest.approx(oracle.least_cost(problem)), problem


@pytest.mark.parametrize(
    ("keys", "method"),
    [
        ({}, "Wagner-Whitin in O(T)"),
        ({"min_lot": 1, "capacity": [None, 0, None], "safety_stock": 2}, "Wagner-Whitin in O(T)"),
        ({"unit_cost": [1, 9, 1]}, "Wagner-Whitin in O(T log T)"),
        ({"min_lot": 2}, "forward algorithm, unlimited capacity"),
        ({"max_stock": 2}, "forward algorithm, unlimited capacity"),
        ({"shelf_life": 2}, "forward algorithm, unlimited capacity"),
        ({"capacity": 50}, "forward algorithm, constant capacity"),
        ({"capacity": [50, 40, None]}, "forward algorithm, varying capacity"),
    ],
)
def test_the_method_is_the_one_that_ran(keys, method):
    problem = {"demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2}
    assert planner.solve(problem | keys).method == method


@pytest.mark.parametrize("highest_unit_cost", [0, 4])
def test_a_capacity_that_never_binds_changes_no_plan(highest_unit_cost):
    rng = random.Random(1)
    problem = {"demand": [rng.randint(0, 9) for _ in range(3000)]}
    for key, most in (("setup_cost", 200), ("unit_cost", highest_unit_cost), ("holding_cost", 2)):
        problem[key] = [rng.randint(0, most) for _ in range(3000)]
    assert planner.solve(problem).plan == planner.solve(problem | {"capacity": 10**6}).plan


def test_one_vast_demand_does_not_drown_the_small_decisions_in_rounding():
    problem = {"demand": [10**12] + [1] * 3999, "setup_cost": 7, "holding_cost": 1}
    assert planner.solve(problem).plan.cost == 1000 * (7 + 3 + 2 + 1)


def test_the_longest_problem_with_every_lot_a_candidate():
    problem = {"demand": [1] * 100_000, "setup_cost": 2 * 10**8, "holding_cost": 1}
    production = planner.solve(problem | {"horizon": False}).plan.production
    assert [lot for lot in production if lot] == [20_000] * 5
