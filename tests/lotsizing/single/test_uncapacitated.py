import random
from math import inf

import numpy as np
import pytest

import planner
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.registry import parse
from planner.lotsizing.single.uncapacitated import uncapacitated_plan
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
        production = np.empty(instance.periods, np.int64)
        size = uncapacitated_plan(
            instance.quantities,
            instance.rates,
            instance.opening_stock,
            instance.lead_time,
            production,
        )
        cost = inf if size == inf else oracle.plan_cost(problem, production.tolist())
        assert cost == pytest.approx(oracle.least_cost(problem)), problem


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
